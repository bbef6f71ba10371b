"""Puts a scenario on its roads."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

import numpy as np

from solver.errors import InputError
from solver.model.findings import Finding, fold
from solver.model.graph import Graph
from solver.model.members import Demand, Kind, Located, Site
from solver.model.network import RoadFactor
from solver.model.record import LARGEST
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario
from solver.roads.closures import rejoining_splits, sites_by_closure, without_struck_off
from solver.roads.geometry import chainage_of
from solver.roads.graph_cache import cached_per_graph
from solver.roads.inline import network_of
from solver.roads.load import load_network
from solver.roads.snap import Snap, inner_share, roads_alongside, snap_all
from solver.roads.snap_findings import no_second_carriageway, position_findings, unmarked_closure
from solver.roads.split import RoadSplit, split, unused_id, without_parallels

Member = TypeVar("Member", bound=Located)


def flatten(scenario: Scenario) -> SnappedScenario:
    """Loads the roads and gives every point a node, splitting a road where the point lies along it.

    A new node's id depends only on its road and its place there, so other points never change it.
    """
    loaded = load_network(scenario.network)
    unmarked = [closure for closure, sites in sites_by_closure(loaded, scenario.sites).items() if not sites]
    snapper = _PointSnapper(without_struck_off(loaded, unmarked))
    depots = snapper.place("depots", scenario.depots)
    crews = snapper.place("crews", scenario.crews)
    sites = snapper.place("sites", scenario.sites)
    demands = snapper.place("demands", scenario.demands)
    snapper.add_named_nodes()
    crews = {crew.id: crews.get(crew.id) or depots[crew.depot] for crew in scenario.crews}

    base = snapper.base
    graph = split(
        _timed(base, scenario.road_factors) if scenario.road_factors else base, snapper.splits + snapper.crossings
    )
    if snapper.crossings:
        graph = without_parallels(graph)
    added = {node: row for row, node in enumerate(graph.node_ids[len(base.node_ids) :], len(base.node_ids))}

    def rows(nodes: dict[str, str]) -> dict[str, int]:
        return {member: added[node] if node in added else base.node_index[node] for member, node in nodes.items()}

    findings = (*snapper.findings, *(unmarked_closure(scenario, loaded, closure) for closure in unmarked))
    warnings = tuple(group.line for group in fold(findings))
    return SnappedScenario(scenario, graph, rows(depots), rows(crews), rows(sites), rows(demands), warnings, findings)


def inline(flat: SnappedScenario) -> Scenario:
    """The same scenario with its network spelt out and every point on a node."""
    scenario = flat.scenario
    ids = flat.graph.node_ids

    def on_nodes(members: Sequence[Member], nodes: dict[str, int]) -> list[Member]:
        return [
            member if member.lon is None else member.replace(node=ids[nodes[member.id]], lon=None, lat=None)
            for member in members
        ]

    return scenario.replace(
        network=network_of(flat.graph),
        road_factors=(),
        depots=on_nodes(scenario.depots, flat.depot_nodes),
        crews=on_nodes(scenario.crews, flat.crew_nodes),
        # The other carriageway and the roads alongside now run through the site's node.
        sites=[
            site.replace(both_carriageways=False, closes_within_m=0)
            for site in on_nodes(scenario.sites, flat.site_nodes)
        ],
        demands=on_nodes(scenario.demands, flat.demand_nodes),
    )


def locate_node_id(base: Graph, node: str) -> tuple[int, float] | None:
    """The road, and the share of its length, that the id of a node along a road stands for."""
    if match := re.fullmatch(r"(.+)@(\d+\.\d)'*", node, re.DOTALL):
        ends = match[1]
        km = float(match[2]) / 1000
        for hyphen in re.finditer("-", ends):
            tail = base.node_index.get(ends[: hyphen.start()])
            head = base.node_index.get(ends[hyphen.end() :])
            for arc in base.arcs_between(tail, head) if tail is not None and head is not None else ():
                if arc % 2 == 0 and km <= (length := chainage_of(base, arc // 2)[-1]) and length:
                    return arc // 2, float(km / length)
    return None


def roads_between(base: Graph, one: str, other: str) -> set[int]:
    """The roads that join two nodes, in either direction. Empty if a node is unknown."""
    a = base.node_index.get(one)
    b = base.node_index.get(other)
    return set() if a is None or b is None else {arc // 2 for arc in base.arcs_between(a, b) + base.arcs_between(b, a)}


@lru_cache(maxsize=2)
def _timed(base: Graph, factors: tuple[RoadFactor, ...]) -> Graph:
    hours = base.hours.copy()
    for row, change in enumerate(factors):
        if not (roads := roads_between(base, change.from_, change.to)):
            raise InputError(
                f"road_factors[{row}]: no road joins {change.from_!r} and {change.to!r}. "
                "Name two neighbouring junctions, or remove it."
            )
        hours[list(roads)] *= change.factor
        if hours[list(roads)].max() > LARGEST:
            raise InputError(f"road_factors[{row}]: the road would take over {LARGEST:g} h. Mark a site on it instead.")
    return replace(base, hours=hours)


class _PointSnapper:
    """Gathers the road splits that give points their nodes."""

    def __init__(self, base: Graph) -> None:
        self.base = base
        self.splits: list[RoadSplit] = []
        self.crossings = list(rejoining_splits(base))  # these lead a second road through a node
        self.findings: list[Finding] = []
        self._roads: dict[str, int] = {}  # of each new node
        self._communities: set[tuple[float | None, float | None]] = set()
        self._named: dict[str, tuple[int, float]] = {}

    def place(self, kind: Kind, members: Sequence[Located]) -> dict[str, str]:
        """The node id of each member that has a position."""
        snaps = self._snaps(kind, members)
        nodes = {}
        for row, member in enumerate(members):
            snapped = snaps.get(member.id)
            if member.node is not None:
                if member.node not in self.base.node_index:
                    # Advancing the clock may leave a crew along a road, at a point that is deleted later.
                    if kind != "crews" or (along := locate_node_id(self.base, member.node)) is None:
                        raise InputError(
                            f"{kind}[{row}] (id {member.id!r}).node: {member.node!r} is not a junction of the "
                            "network. Name one of its nodes, or give lon and lat."
                        )
                    self._named[member.node] = along
                nodes[member.id] = member.node
            elif snapped is not None:
                nodes[member.id] = self._node_at(snapped)
                if self._is_first_by_road(member):
                    self.findings += position_findings(self.base, kind, member, snapped)
            if isinstance(member, Site) and (member.both_carriageways or member.closes_within_m):
                self._widen(member, nodes[member.id], snapped)
        return nodes

    def add_named_nodes(self) -> None:
        """Makes the nodes along roads that were asked for by id, unless a point has made them already."""
        for node, (road, share) in self._named.items():
            if node not in self._roads:
                self._split_at(road, share, node)

    def _is_first_by_road(self, member: Located) -> bool:
        """False for a need that takes no road, or that stands where another need of its community does."""
        if not isinstance(member, Demand):
            return True
        place = (member.lon, member.lat)
        is_first = member.by_road and (member.service is None or place not in self._communities)
        if member.by_road:
            self._communities.add(place)
        return is_first

    def _snaps(self, kind: Kind, members: Sequence[Located]) -> dict[str, Snap]:
        positions = {
            member.id: (member.lon, member.lat)
            for member in members
            if member.lon is not None and member.lat is not None
        }
        try:
            snaps = snap_all(self.base, list(positions.values()), connected=kind != "sites")
        except InputError as error:
            raise InputError(f"{kind} (id {next(iter(positions))!r}): has lon and lat, but {error}") from None
        return dict(zip(positions, snaps, strict=True))

    def _node_at(self, snapped: Snap) -> str:
        base = self.base
        road = snapped.road
        tail = base.node_ids[int(base.tail[road])]
        head = base.node_ids[int(base.head[road])]
        if snapped.share in (0, 1):
            return head if snapped.share else tail
        metres = 1000 * snapped.share * chainage_of(base, road)[-1]
        node = unused_id(base, f"{tail}-{head}@{metres:.1f}")
        while self._roads.setdefault(node, road) != road:  # ids with hyphens can spell the same name for two roads
            node = unused_id(base, node + "'")
        self._split_at(road, snapped.share, node)
        return node

    def _split_at(self, road: int, share: float, node: str) -> None:
        self.splits.append(RoadSplit(road, share, node))
        self.crossings += [RoadSplit(reverse, 1 - share, node) for reverse in self._reverses(road)]

    def _reverses(self, road: int) -> Iterator[int]:
        """One street may be written as two one-way roads on the same line. A point on it lies on both."""
        base = self.base
        if base.oneway[road]:
            for arc in base.arcs_between(int(base.head[road]), int(base.tail[road])):
                if np.array_equal(base.shape(arc // 2), base.shape(road)[::-1]):
                    yield arc // 2

    def _widen(self, site: Site, node: str, snapped: Snap | None) -> None:
        """Leads the other carriageway, and the roads alongside, through the site's node."""
        base = self.base
        row = base.node_index.get(node)
        if snapped is None and row is not None and row in np.union1d(base.tail[base.mapped], base.head[base.mapped]):
            snapped = snap_all(base, [(base.lon[row], base.lat[row])])[0]
        others = dict(_alongside(base, snapped, site.closes_within_m / 1000)) if snapped else {}
        if site.both_carriageways and snapped and snapped.opposite:
            others.update([snapped.opposite])
        elif site.both_carriageways:
            self.findings.append(no_second_carriageway(site, snapped))
        for road, share in others.items():
            if row not in (base.tail[road], base.head[road]):
                self.crossings.append(RoadSplit(road, share, node))


@cached_per_graph
def _alongside(base: Graph, snapped: Snap, km: float) -> list[tuple[int, float]]:
    from solver.roads.index import index_of

    position = np.array([snapped.lon, snapped.lat])
    nearby = index.within(position, km) if km and (index := index_of(base)) else []
    return [(road, inner_share(where)) for road, where in roads_alongside(base, snapped.road, position, nearby)]
