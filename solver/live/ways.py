"""Single drives that no plan holds: the way home of a crew with no work left, and the way to a blocked site."""

import heapq
import math
from collections.abc import Callable, Mapping
from itertools import count

from solver.model.members import Crew
from solver.schedule.road_lookup import RoadLookup
from solver.schedule.timing import drive_end

Path = tuple[str, ...]
Gate = Callable[[str, float], float]  # when a crew that comes to this site at this time can go on


def way_home(lookup: RoadLookup, crew: Crew, finish: Mapping[str, float]) -> Path | None:
    """The soonest path to a crew's depot, waiting for the repairs in `finish`. None if there is none."""

    def waiting(site: str, hours: float) -> float:
        return max(hours, finish.get(site, math.inf))

    return soonest_way(lookup, crew, crew.node or lookup.origin[crew.id], lookup.home[crew.id], waiting)


def soonest_way(lookup: RoadLookup, crew: Crew, origin: str, target: str, gate: Gate) -> Path | None:
    """The path on which a crew, leaving when it is available, arrives soonest; among equals, with the least driving."""
    approaches_with_bans = {turn[:2] for turn in lookup.banned}
    least_driving: dict[tuple[str, str], float] = {}
    ties = count()
    trail: list[tuple[str, int]] = []  # a node, and the entry before it
    queue = [(crew.available, 0.0, next(ties), "", origin, -1)]
    while queue:
        hours, driven, _, before, node, parent = heapq.heappop(queue)
        # A later arrival is kept if it drove less: a wait further on may make the two equally soon.
        if driven >= least_driving.get((before, node), math.inf):
            continue
        least_driving[before, node] = driven
        trail.append((node, parent))
        if node == target and hours < math.inf:
            return _unwound(trail)
        for site in lookup.blockers.get(node, ()):
            hours = gate(site, hours)
        for beyond, road in lookup.roads[node].items() if hours < math.inf else ():
            if (before, node, beyond) not in lookup.banned:
                remembered = node if (node, beyond) in approaches_with_bans else ""
                there = drive_end(crew, lookup.duty[crew.id], hours, road.hours)
                heapq.heappush(queue, (there, driven + road.hours, next(ties), remembered, beyond, len(trail) - 1))
    return None


def _unwound(trail: list[tuple[str, int]]) -> Path:
    nodes = []
    entry = len(trail) - 1
    while entry >= 0:
        node, entry = trail[entry]
        nodes.append(node)
    return tuple(reversed(nodes))
