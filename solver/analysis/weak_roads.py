"""Before any disaster: the stretches of road whose loss alone cuts people off."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from solver.analysis.relief_routes import ReliefRoutes
from solver.model.graph import Graph
from solver.model.snapped import SnappedScenario


@dataclass(frozen=True)
class WeakStretch:
    """Adjoining roads. The loss of any one of them cuts off the same demands."""

    people: float
    demands: tuple[str, ...]
    km: float
    names: tuple[str, ...]  # of its roads, the longest first
    roads: tuple[int, ...]  # in the flat graph


Stretch = WeakStretch  # its former name, which programs may still import


def weak_roads(
    flat: SnappedScenario, *, progress: Callable[[float], None] | None = None, stop: Callable[[], bool] | None = None
) -> list[WeakStretch]:
    """Most people first. It ignores the sites, and keeps one-way roads, turn bans and distance limits.

    The answer is exact. `progress` gets the share done; after `stop`, lesser stretches are missing or shorter.
    """
    scenario = flat.scenario
    cut = defaultdict(list)
    if not flat.supply_nodes:
        return []
    routes = ReliefRoutes(flat)
    routes.search(flat.supply_nodes)
    people = {demand.id: demand.weight for demand in scenario.demands}
    limits = {demand.id: demand.km_limit(scenario.rules, routes.km_to(demand.id)) for demand in scenario.demands}

    def is_served(demand: str) -> bool:
        return math.inf > routes.km_to(demand) <= limits[demand]

    # Only a road on every acceptable path cuts a demand off, so each detour found clears many roads at once.
    suspects = {demand: routes.roads_to(demand) for demand in people if is_served(demand)}
    users = defaultdict(list)
    for demand, roads in suspects.items():
        for road in roads:
            users[road].append(demand)
    queue = sorted((-sum(map(people.__getitem__, demands)), road) for road, demands in users.items())
    while queue and not (stop and stop()):
        _, road = heapq.heappop(queue)
        if at_risk := [demand for demand in users[road] if road in suspects[demand]]:
            routes.search(flat.supply_nodes, without=road)
            for demand in at_risk:
                if is_served(demand):
                    suspects[demand] &= routes.roads_to(demand)
                else:
                    cut[road].append(demand)
        if progress:
            progress(1 - len(queue) / len(users))

    alike = defaultdict(list)
    for road, demands in sorted(cut.items()):
        alike[tuple(demands)].append(road)
    stretches = [
        _stretch(flat.graph, sum(map(people.__getitem__, demands)), demands, adjoining)
        for demands, roads in alike.items()
        for adjoining in _adjoining(flat.graph, roads)
    ]
    return sorted(stretches, key=lambda stretch: (-stretch.people, -stretch.km))


def _adjoining(graph: Graph, roads: list[int]) -> Iterator[list[int]]:
    nodes, ends = np.unique(np.concatenate([graph.tail[roads], graph.head[roads]]), return_inverse=True)
    tails, heads = np.split(ends, 2)
    count, part = connected_components(coo_array((np.ones(len(roads)), (tails, heads)), (len(nodes), len(nodes))))
    for index in range(count):
        yield np.array(roads)[part[tails] == index].tolist()


def _stretch(graph: Graph, people: float, demands: tuple[str, ...], roads: list[int]) -> WeakStretch:
    km: dict[str, float] = defaultdict(float)
    for road in roads:
        km[graph.tags[road].name] += float(graph.km[road])
    names = tuple(name for name in sorted(km, key=km.__getitem__, reverse=True) if name)
    return WeakStretch(people, demands, sum(km.values()), names, tuple(roads))
