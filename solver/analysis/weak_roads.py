"""Before any disaster: the stretches of road whose loss alone cuts people off."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from solver.analysis.relief_routes import ReliefRoutes
from solver.model.communities import community_by_demand, people_among
from solver.model.graph import Graph
from solver.model.members import Demand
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
    """Most people first. It ignores the sites, and keeps one-way roads, turn bans, and each need's depots and limit.

    The answer is exact. `progress` gets the share done; after `stop`, lesser stretches are missing or shorter.
    """
    communities = community_by_demand(flat.scenario)

    def people_in(demands: Sequence[str]) -> float:
        return people_among({communities[one].id: communities[one] for one in demands}.values(), demands)

    alike_needs = defaultdict(list)
    for demand in flat.scenario.demands:
        if demand.by_road and flat.source_nodes(demand.service):
            alike_needs[demand.service, demand.limit_unit].append(demand)
    searches = [_CutSearch(flat, demands) for demands in alike_needs.values()]
    users: dict[int, list[str]] = defaultdict(list)
    for search in searches:
        for road, demands in search.users.items():
            users[road] += demands
    cut = {}
    for done, road in enumerate(sorted(users, key=lambda road: (-people_in(users[road]), road)), start=1):
        if stop and stop():
            break
        if lost := tuple(demand for search in searches for demand in search.cut_off_without(road)):
            cut[road] = lost
        if progress:
            progress(done / len(users))

    alike = defaultdict(list)
    for road, lost in sorted(cut.items()):
        alike[lost].append(road)
    stretches = [
        _stretch(flat.graph, people_in(lost), lost, adjoining)
        for lost, roads in alike.items()
        for adjoining in _adjoining(flat.graph, roads)
    ]
    return sorted(stretches, key=lambda stretch: (-stretch.people, -stretch.km))


class _CutSearch:
    """For demands of one service, with limits in one unit.

    Only a road on every acceptable path cuts a demand off, so each detour found clears many suspects at once.
    """

    def __init__(self, snapped: SnappedScenario, demands: Sequence[Demand]) -> None:
        self._sources = snapped.source_nodes(demands[0].service)
        self._routes = ReliefRoutes(snapped, demands[0].limit_unit)
        self._routes.search(self._sources)
        rules = snapped.scenario.rules
        self._limits = {demand.id: demand.limit(rules, self._routes.length_to(demand.id)) for demand in demands}
        self._suspects = {one.id: self._routes.roads_to(one.id) for one in demands if self._is_served(one.id)}
        self.users: dict[int, list[str]] = defaultdict(list)  # by road: whose shortest path takes it
        for demand, roads in self._suspects.items():
            for road in roads:
                self.users[road].append(demand)

    def cut_off_without(self, road: int) -> Iterator[str]:
        at_risk = [demand for demand in self.users.get(road, ()) if road in self._suspects[demand]]
        if at_risk:
            self._routes.search(self._sources, without=road)
        for demand in at_risk:
            if self._is_served(demand):
                self._suspects[demand] &= self._routes.roads_to(demand)
            else:
                yield demand

    def _is_served(self, demand: str) -> bool:
        return math.inf > self._routes.length_to(demand) <= self._limits[demand]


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
