"""The roads that their source marks as closed, and the sites that stand for them.

Only a site closes a road in a plan, and only a site gets repaired. So each closure needs one: its own, made when the
roads are loaded, or one that the user marks there.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from solver.model.graph import Graph, Ints
from solver.model.map_details import ClosureReason
from solver.model.members import Site
from solver.model.scenario import Scenario
from solver.roads.geometry import chainage_of, km_between, point_at, project_onto
from solver.roads.graph_cache import cached_per_graph
from solver.roads.snap import JUNCTION_KM, Snap, snap_all
from solver.roads.split import RoadSplit
from solver.roads.topology import chain_labels, without_roads

SAME_PLACE_KM = 0.1  # a site this near to a closure, with no junction between them, stands for it
_SHARES = (0.5, 0.3, 0.7)  # where along its road a closure's site is tried, in case another road crosses there


class Closure(NamedTuple):
    """A barrier, or closed roads in a row with no junction between them. One site closes all of it."""

    reason: ClosureReason
    position: Snap  # where its site goes
    roads: tuple[int, ...] = ()  # none for a barrier
    struck_off: bool = False

    @property
    def label(self) -> str:
        """Its road's name, or else its position."""
        return self.position.name or f"the road at {self.position.lat:.5f}, {self.position.lon:.5f}"


@cached_per_graph
def closures_of(graph: Graph) -> tuple[Closure, ...]:
    """Every closure that has coordinates."""
    closed = np.zeros(len(graph.tail), bool)
    closed[graph.mapped] = [bool(graph.tags[road].closed) for road in graph.mapped.tolist()]
    chains = defaultdict(list)
    if closed.any():
        for road, chain in zip(np.flatnonzero(closed).tolist(), chain_labels(graph, closed)[closed], strict=True):
            chains[chain].append(road)
    barriers = snap_all(graph, [(barrier.lon, barrier.lat) for barrier in graph.barriers])
    return (
        *(_closure_along(graph, roads) for roads in chains.values()),
        *(Closure(barrier.reason, snapped) for barrier, snapped in zip(graph.barriers, barriers, strict=True)),
    )


def sites_by_closure(graph: Graph, sites: Sequence[Site]) -> dict[Closure, list[Site]]:
    """For each closure, the blocking sites that stand for it, repaired or not."""
    standing: dict[Closure, list[Site]] = {closure: [] for closure in closures_of(graph)}
    if not standing:
        return standing
    chains = _chains(graph)
    on_chain = defaultdict(list)
    for closure in standing:
        on_chain[chains[closure.position.road]].append(closure)
    for site, position, roads in _whereabouts(graph, [site for site in sites if site.blocks]):
        for closure in (closure for chain in set(chains[roads].tolist()) for closure in on_chain[chain]):
            # A junction at the end of a struck-off road was a site's place before that road was read at all.
            if closure.struck_off and len(roads) > 2:
                continue
            if not set(roads).isdisjoint(closure.roads) or _km_to(graph, closure, position) <= SAME_PLACE_KM:
                standing[closure].append(site)
    return standing


def site_fields(scenario: Scenario, graph: Graph, closure: Closure) -> dict[str, Any]:
    """The fields of a site for a closure, but for its id. Its hours come from the scenario's repair times."""
    damaged = [road for road in closure.roads if graph.tags[road].closed in ("collapsed", "destroyed")]
    is_bridge = any(graph.tags[road].bridge for road in damaged)
    hours = scenario.assumed("bridge_complete") if is_bridge else 0.0
    if km := sum(float(graph.km[road]) for road in damaged if not graph.tags[road].bridge):
        hours += scenario.assumed("setup") + km * scenario.assumed("road_destroyed")
    if not closure.roads and closure.reason in ("collapsed", "destroyed"):  # a bridge mapped as a point
        hours = scenario.assumed("bridge_complete")
    what = f"{closure.reason.capitalize()} {'bridge' if is_bridge else 'road'}"
    return {
        "name": f"{what}, {closure.position.name}" if closure.position.name else what,
        "lon": closure.position.lon,
        "lat": closure.position.lat,
        "repair_hours": round(hours or scenario.assumed("site"), 2),
    }


def without_struck_off(graph: Graph, unmarked: Iterable[Closure]) -> Graph:
    """The graph without the struck-off roads of these closures. With no site to repair them, nobody drives there."""
    roads = frozenset(road for closure in unmarked for road in closure.roads if graph.tags[road].struck_off)
    return _without_roads(graph, roads) if roads else graph


@cached_per_graph
def rejoining_splits(graph: Graph) -> tuple[RoadSplit, ...]:
    """The splits that join struck-off roads to the roads that they meet part way along."""
    struck_off = [road for road, tags in enumerate(graph.tags) if tags.struck_off]
    if not struck_off:
        return ()
    from solver.roads.index import index_of

    index = index_of(graph)
    splits = []
    for node in np.union1d(graph.tail[struck_off], graph.head[struck_off]).tolist():
        position = np.array([graph.lon[node], graph.lat[node]])
        for road in index.within(position, JUNCTION_KM) if index else ():
            shared = np.flatnonzero((graph.shape(road) == position).all(axis=1))
            chainage = chainage_of(graph, road)
            if len(shared) and chainage[-1] and node not in (graph.tail[road], graph.head[road]):
                splits.append(RoadSplit(road, float(chainage[shared[0]] / chainage[-1]), graph.node_ids[node]))
    return tuple(splits)


def _closure_along(graph: Graph, roads: list[int]) -> Closure:
    longest = max(roads, key=lambda road: graph.km[road])
    chainage = chainage_of(graph, longest)
    points = [point_at(graph.shape(longest), chainage, share * chainage[-1]) for share in _SHARES]
    tried = snap_all(graph, [(lon, lat) for lon, lat in points])
    position = next((snapped for snapped in tried if snapped.road == longest), tried[0])
    tags = [graph.tags[road] for road in roads]
    reason = next((one.closed for one in tags if one.closed in ("collapsed", "destroyed")), tags[0].closed)
    return Closure(reason, position, tuple(roads), any(one.struck_off for one in tags))


@cached_per_graph
def _chains(graph: Graph) -> Ints:
    return chain_labels(graph)


def _whereabouts(graph: Graph, sites: Sequence[Site]) -> Iterable[tuple[Site, tuple[float, float], list[int]]]:
    """Each site, its position on the roads, and the roads that it closes."""
    located = {site.id: (site.lon, site.lat) for site in sites if site.lon is not None and site.lat is not None}
    snaps = dict(zip(located, snap_all(graph, list(located.values())), strict=True))
    for site in sites:
        snapped = snaps.get(site.id)
        if snapped and 0 < snapped.share < 1:
            opposite = [snapped.opposite[0]] if snapped.opposite and site.both_carriageways else []
            yield site, (snapped.lon, snapped.lat), [snapped.road, *opposite]
        elif snapped or site.node in graph.node_index:
            ends = graph.head if snapped and snapped.share else graph.tail
            node = int(ends[snapped.road]) if snapped else graph.node_index[site.node or ""]
            yield site, (graph.lon[node], graph.lat[node]), _roads_at(graph, node)


@cached_per_graph
def _roads_at(graph: Graph, node: int) -> list[int]:
    return list(np.flatnonzero((graph.tail == node) | (graph.head == node)).tolist())


def _km_to(graph: Graph, closure: Closure, position: tuple[float, float]) -> float:
    point = np.array(position)
    to_site = float(km_between(point, np.array([closure.position.lon, closure.position.lat])))
    return min([to_site, *(project_onto(graph, road, point).offset_km for road in closure.roads)])


_without_roads = lru_cache(maxsize=2)(without_roads)  # the same graph each time, so that its caches are of use
