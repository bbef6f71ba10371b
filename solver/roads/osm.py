"""Builds a graph from OpenStreetMap's nodes, ways and turn restrictions, whether from a file or a download."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from solver.errors import InputError
from solver.files import limits
from solver.model.graph import Graph, Place, RoadTags
from solver.model.map_details import Barrier, ClosureReason, DroppedWays
from solver.roads import osm_tags
from solver.roads.geometry import lengths_km, spans_of
from solver.roads.osm_power import OsmPower, build_power_grid
from solver.roads.osm_water import OsmWater, build_water
from solver.roads.restrictions import TurnRestriction, banned_turns
from solver.roads.split import without_parallels

_MOST_DROPPED_POINTS = 2_000_000  # they only serve a warning, and must not crowd out the roads


class OsmWay(NamedTuple):
    """A drivable way: the ids of its nodes, and what its tags say."""

    nodes: list[int]  # in the direction of travel, if one-way
    oneway: bool
    tags: RoadTags


@dataclass
class OsmExtract:
    """The part of OpenStreetMap that matters here, by id. The order of arrival makes no difference."""

    positions: dict[int, tuple[float, float]] = field(default_factory=dict)
    ways: dict[int, OsmWay] = field(default_factory=dict)
    restrictions: dict[int, TurnRestriction] = field(default_factory=dict)
    places: dict[tuple[str, int], Place] = field(default_factory=dict)  # by type of element, and id
    barriers: dict[int, ClosureReason] = field(default_factory=dict)  # by node
    dropped: dict[int, tuple[str, list[int]]] = field(default_factory=dict)  # why each way is left out, and its nodes
    deleted_roads: list[list[int]] = field(default_factory=list)  # their junctions stay, so that node ids do
    water: OsmWater = field(default_factory=OsmWater)
    power: OsmPower = field(default_factory=OsmPower)
    _dropped_points: int = 0
    _ends: set[int] = field(default_factory=set)  # of the ways so far: these are sure to be junctions
    _points: int = 0

    def add_node(self, node: int, lon: float, lat: float, tags: osm_tags.Tags) -> None:
        """Keeps a node's position, and the place or barrier that it may be."""
        self.positions[node] = (lon, lat)
        if tags:
            self.add_place(("node", node), lon, lat, tags)
            self.power.add_node(node, tags)
            if reason := osm_tags.closure_reason(tags):
                self.barriers[node] = reason

    def add_way(self, way: int, nodes: list[int], tags: osm_tags.Tags) -> None:
        """Keeps a road, water or a power line, or notes why a highway is no road. Refuses one road too many."""
        self.water.add_way(way, nodes, tags)
        self.power.add_way(way, nodes, tags)
        if osm_tags.is_road(tags) or osm_tags.is_struck_off(tags):
            self._add_road(way, nodes, tags)
        elif (reason := osm_tags.why_dropped(tags)) and self._dropped_points < _MOST_DROPPED_POINTS:
            self.dropped[way] = (reason, nodes)
            self._dropped_points += len(nodes)

    def _add_road(self, way: int, nodes: list[int], tags: osm_tags.Tags) -> None:
        direction = osm_tags.direction(tags)
        distinct = [node for node, _ in groupby(nodes)]
        self.ways[way] = OsmWay(distinct[:: direction or 1], direction != 0, osm_tags.road_tags(tags))
        self._ends.update(node for node in distinct[:1] + distinct[-1:] if node in self.positions)
        self._points += len(distinct)
        limits.JUNCTIONS.check(len(self._ends))
        limits.ROADS.check(len(self.ways))
        limits.VALUES.check(2 * self._points)

    def add_place(self, element: tuple[str, int], lon: float, lat: float, tags: osm_tags.Tags) -> None:
        """Keeps the element if its tags make it a settlement, hospital or shelter."""
        if place := osm_tags.place_at(lon, lat, tags):
            self.places[element] = place

    def add_relation(self, relation: int, members: Iterable[tuple[str, str, int]], tags: osm_tags.Tags) -> None:
        """Keeps water, or a turn restriction that binds trucks. A member is its role, n or w, and its id."""
        if kind := osm_tags.restriction_kind(tags):
            listed = list(members)
            roles = (("from", "w"), ("via", "n"), ("via", "w"), ("to", "w"))
            ids = ([member[2] for member in listed if member[:2] == role] for role in roles)
            self.restrictions[relation] = TurnRestriction(kind, *ids)
        else:
            self.water.add_relation(relation, members, tags)


def build_graph(extract: OsmExtract) -> Graph:
    """The road graph of an extract, with a road between each two junctions of a way. Ways meet at shared nodes."""
    roads = _roads(extract)
    if not roads:
        raise InputError("it holds no road that a vehicle can use. Choose an area with roads, and keep their nodes.")
    junctions, ends = np.unique([(nodes[0], nodes[-1]) for _, nodes in roads], return_inverse=True)
    lon, lat = np.array([extract.positions[node] for node in junctions.tolist()]).T
    points = np.array([extract.positions[node] for _, nodes in roads for node in nodes])
    spans = spans_of(np.array([len(nodes) for _, nodes in roads]))
    ways = [way for way, _ in roads]
    graph = Graph(
        node_ids=[f"n{node}" for node in junctions.tolist()],
        lon=lon,
        lat=lat,
        tail=ends[:, 0].astype(np.int64),
        head=ends[:, 1].astype(np.int64),
        km=lengths_km(points, spans),
        hours=np.zeros(len(roads)),
        oneway=np.array([extract.ways[way].oneway for way in ways]),
        banned_turns=np.empty((0, 3), np.int64),
        tags=[extract.ways[way].tags for way in ways],
        points=points,
        spans=spans,
        places=tuple(extract.places[element] for element in sorted(extract.places)),
        credit=osm_tags.CREDIT,
        barriers=_barriers(extract),
        dropped_ways=_dropped_ways(extract),
    )
    graph = without_parallels(graph, banned_turns(graph, ways, junctions.tolist(), extract.restrictions.values()))
    limits.JUNCTIONS.check(len(graph.node_ids))
    limits.ROADS.check(len(graph.tail))
    water = build_water(extract.water, extract.positions, graph)
    return replace(graph, water=water, power_grid=build_power_grid(extract.power, extract.positions))


def _roads(extract: OsmExtract) -> list[tuple[int, list[int]]]:
    """The way and the nodes of each road.

    Struck-off ways come last and split no other road, so that the rest has the node ids it would have without them.
    `closures.rejoining_splits` joins them up.
    """
    uses = Counter(node for rule in extract.restrictions.values() for node in rule.via_nodes)
    uses.update(node for nodes in extract.deleted_roads for node in nodes)
    roads = []
    for struck_off in (False, True):
        ways = sorted(number for number, way in extract.ways.items() if way.tags.struck_off == struck_off)
        runs = [(way, run) for way in ways for run in _located_runs(extract, extract.ways[way].nodes)]
        uses.update(node for _, run in runs for node in run)
        roads += [(way, nodes) for way, run in runs for nodes in _between_junctions(run, uses)]
    return roads


def _barriers(extract: OsmExtract) -> tuple[Barrier, ...]:
    """Those on roads that are otherwise open."""
    open_ways = (way for way in extract.ways.values() if extract.barriers and not way.tags.closed)
    nodes = {node for way in open_ways for run in _located_runs(extract, way.nodes) for node in run}
    return tuple(
        Barrier(*extract.positions[node], extract.barriers[node]) for node in sorted(nodes & extract.barriers.keys())
    )


def _dropped_ways(extract: OsmExtract) -> DroppedWays | None:
    ways = (extract.dropped[way] for way in sorted(extract.dropped))
    runs = [(reason, run) for reason, nodes in ways for run in _located_runs(extract, nodes)]
    if not runs:
        return None
    points = np.array([extract.positions[node] for _, run in runs for node in run])
    return DroppedWays([reason for reason, _ in runs], points, np.array([len(run) for _, run in runs], np.int64))


def _located_runs(extract: OsmExtract, nodes: list[int]) -> Iterator[list[int]]:
    """A clipped extract lacks some of a way's nodes. No road is invented across the gap."""
    for located, group in groupby(nodes, extract.positions.__contains__):
        if located and len(run := list(group)) > 1:
            yield run


def _between_junctions(run: list[int], uses: Counter[int]) -> Iterator[list[int]]:
    start = 0
    for stop in range(1, len(run)):
        if uses[run[stop]] > 1 or stop == len(run) - 1:
            yield run[start : stop + 1]
            start = stop
