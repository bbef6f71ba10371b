"""Finds sites that traffic gets round within a few metres: by a twin road, the other carriageway or a service lane.

A road beside a site is a bypass if no site closes it, and it forms a long, thin loop with the site's own road. That
tells it from a driveway, which leads nowhere, and from the next leg of a hairpin, which lies beyond the site.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.analysis.isolation import cut_off
from solver.checkup.survey import NetworkSurvey
from solver.model.findings import Cure, Finding, MemberChange, Severity
from solver.model.graph import Graph
from solver.model.members import Site
from solver.roads.geometry import on_plane
from solver.roads.snap import opposite_carriageway, roads_alongside
from solver.roads.topology import without_roads

BESIDE_KM = 0.02  # a road this near to a site lies in the same damage
TWIN_KM = 0.003  # and one this near, on average, is the same road drawn twice
_SHORTEST_TWIN_KM = 0.025  # the lanes of a junction run side by side for less than this
_WIDEST_LOOP_KM = 0.03  # on average
_MOST_NODES = 400  # that the search for a loop visits on each side of a site


class _Bypass(NamedTuple):
    site: Site
    roads: list[int]
    nearest_km: float
    farthest_km: float
    is_carriageway: bool
    is_twin: bool


class _Loop(NamedTuple):
    """The strip between a site's road and a way round it."""

    width_km: float  # on average
    length_km: float

    @property
    def is_twin(self) -> bool:
        return self.width_km <= TWIN_KM and self.length_km >= _SHORTEST_TWIN_KM


def bypassed_sites(survey: NetworkSurvey) -> Iterator[Finding]:
    """A bypass is serious if it is a twin, or if people count as reached only because their relief takes one."""
    bypasses = list(_bypasses(survey))
    relied_on = _relied_on(survey, bypasses)
    for bypass in bypasses:
        site = bypass.site
        metres = 1000 * bypass.nearest_km
        if bypass.is_carriageway:
            way = "on the other carriageway"
            change: dict[str, object] = {"both_carriageways": True}
        else:
            way = "on a twin of its road" if bypass.is_twin else "on a road beside it"
            change = {"closes_within_m": math.ceil(1000 * bypass.farthest_km + 0.5)}
        is_relied_on = not relied_on.isdisjoint(bypass.roads)
        effect = " People count as reached only because of it." if is_relied_on else ""
        yield Finding(
            "bypassed_site",
            Severity.SERIOUS if bypass.is_twin or is_relied_on else Severity.WARNING,
            f"Traffic gets round the site {site.label!r} {way}, {metres:.0f} m away.{effect}",
            "If the damage reaches that too, let the site close both.",
            f"{site.label!r} ({metres:.0f} m)",
            survey.snapped.position(survey.snapped.site_nodes[site.id]),
            ("sites", site.id),
            size=is_relied_on - bypass.nearest_km,
            cure=Cure("Close both", (MemberChange("sites", site.id, change),)),
        )


def _bypasses(survey: NetworkSurvey) -> Iterator[_Bypass]:
    graph = survey.graph
    site_nodes = survey.snapped.site_nodes
    sites = [site for site in survey.blocking_sites if not np.isnan(graph.lon[site_nodes[site.id]])]
    if not sites or survey.index is None:
        return
    nodes = np.array([site_nodes[site.id] for site in sites])
    positions = np.column_stack([graph.lon[nodes], graph.lat[nodes]])
    rows, roads = survey.index.pairs_within(positions, BESIDE_KM)
    is_own = (graph.tail[roads] == nodes[rows]) | (graph.head[roads] == nodes[rows])
    own = defaultdict(list)
    beside = defaultdict(list)
    for row, road, owned in zip(rows.tolist(), roads.tolist(), is_own.tolist(), strict=True):
        if owned:
            own[row].append(road)
        elif not survey.closed_roads[road]:
            beside[row].append(road)
    loops = _LoopFinder(graph)
    for row, own_roads in sorted(own.items()):
        site = sites[row]
        road = min(own_roads)
        alongside = roads_alongside(graph, road, positions[row], beside[row]) if beside[row] else []
        thin = {other: loop for other, _ in alongside if (loop := loops.thin_loop(int(nodes[row]), own_roads, other))}
        ways_round = {other: at.offset_km for other, at in alongside if other in thin}
        is_twin = any(loop.is_twin and ways_round[other] <= TWIN_KM for other, loop in thin.items())
        opposite = None if site.both_carriageways else opposite_carriageway(graph, survey.index, road, positions[row])
        if opposite and not is_twin and not survey.closed_roads[opposite[0]] and ways_round.keys() <= {opposite[0]}:
            km = opposite[1].offset_km
            yield _Bypass(site, [opposite[0]], km, km, is_carriageway=True, is_twin=False)
        elif ways_round:
            offsets = ways_round.values()
            yield _Bypass(site, list(ways_round), min(offsets), max(offsets), is_carriageway=False, is_twin=is_twin)


def _relied_on(survey: NetworkSurvey, bypasses: list[_Bypass]) -> set[int]:
    """The roads that relief takes to the people whom closing every bypass would cut off."""
    if not bypasses or not survey.scenario.demands:
        return set()
    closed = [road for bypass in bypasses for road in bypass.roads]
    dependent = cut_off(replace(survey.snapped, graph=without_roads(survey.graph, closed))) - survey.cut_off
    return survey.relief_roads(dependent, survey.closed_nodes) if dependent else set()


class _LoopFinder:
    """Searches the roads round a site, in either direction of travel."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph

    def thin_loop(self, site: int, own_roads: list[int], other: int) -> _Loop | None:
        """The loop from the site to both ends of the other road, if there is one that encloses only a thin strip."""
        graph = self._graph
        ends = (int(graph.tail[other]), int(graph.head[other]))
        first_arcs = [2 * road + int(graph.tail[road] != site) for road in own_roads]
        paths = [path for arc in first_arcs if (path := self._path_to(arc, ends))]
        to_tail, to_head = ([arcs for end, arcs in paths if end == wanted] for wanted in ends)
        loops = ([*out, 2 * other, *(arc ^ 1 for arc in reversed(back))] for out in to_tail for back in to_head)
        thinnest = min(map(self._measured, loops), default=None)
        return thinnest if thinnest and thinnest.width_km <= _WIDEST_LOOP_KM else None

    def _path_to(self, first_arc: int, ends: tuple[int, int]) -> tuple[int, list[int]] | None:
        """The nearer end, and the arcs that lead to it from the site, by Dijkstra's algorithm.

        It passes other sites, since a long twin gets round all of them at once.
        """
        first, arcs, heads, km = self._adjacency
        queue = [(0.0, heads[first_arc], first_arc)]
        site = heads[first_arc ^ 1]
        arrivals = {site: -1}
        while queue and len(arrivals) < _MOST_NODES:
            distance, node, arc = heapq.heappop(queue)
            if node in arrivals:
                continue
            arrivals[node] = arc
            if node in ends:
                path = [arc]
                while path[-1] != first_arc:
                    path.append(arrivals[heads[path[-1] ^ 1]])
                return node, path[::-1]
            for onward in arcs[first[node] : first[node + 1]]:
                heapq.heappush(queue, (distance + km[onward // 2], heads[onward], onward))
        return None

    def _measured(self, loop: list[int]) -> _Loop:
        """The width is twice the area that the arcs enclose (the shoelace formula), over the length round it."""
        points = np.concatenate([self._graph.shape(arc // 2)[:: -1 if arc % 2 else 1] for arc in loop])
        x, y = on_plane(points, points[0]).T
        perimeter = np.hypot(np.diff(x), np.diff(y)).sum()
        width = abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / perimeter if perimeter else 0.0
        return _Loop(float(width), float(perimeter) / 2)

    @cached_property
    def _adjacency(self) -> tuple[list[int], list[int], list[int], list[float]]:
        """Where each node's arcs start in the list of arcs, that list, each arc's head, and each road's km."""
        graph = self._graph
        origins = np.column_stack([graph.tail, graph.head]).ravel()
        arcs = np.argsort(origins, kind="stable")
        first = np.searchsorted(origins[arcs], np.arange(len(graph.node_ids) + 1))
        return first.tolist(), arcs.tolist(), origins[np.arange(len(origins)) ^ 1].tolist(), graph.km.tolist()
