"""A first plan that needs nothing compiled: each free crew takes the nearest site that it may repair."""

from collections.abc import Callable, Iterable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from solver.errors import BrokenRuleError
from solver.model.graph import Floats
from solver.model.members import Crew, LimitUnit, Site
from solver.model.plan import PROVISIONAL, Plan, Relief, Route, Stop, Unrepaired
from solver.model.snapped import SnappedScenario
from solver.model.turns import expand_turns
from solver.schedule.audit import audit
from solver.schedule.replay import Replay
from solver.schedule.road_lookup import RoadLookup

RELIEF_SEARCHES = 40  # with more repairs than this, a demand may get a path that opens later than its first


def provisional_plan(snapped: SnappedScenario, stop: Callable[[], bool] = lambda: False) -> Plan | None:
    """An audited plan that repairs all it can. None if it is stopped, or if this simple rule breaks another."""
    lookup = RoadLookup(snapped)
    roads = _Roads(snapped)
    dispatch = _Dispatch(snapped, roads)
    while dispatch.send_a_crew():
        if stop():
            return None
    left = [site for site in snapped.scenario.sites if site.id not in dispatch.opened]
    plan = Plan(
        method="nearest",
        crews=dispatch.routes(),
        unrepaired=tuple(Unrepaired(id=site.id, reason="No crew could be sent there.") for site in left),
        warnings=(PROVISIONAL, *snapped.warnings),
    )
    try:
        return audit(snapped, plan.replace(demands=_relief(lookup, roads, Replay(lookup, plan).finish)))
    except BrokenRuleError:
        return None


class _Ways:
    """The shortest ways from some nodes."""

    def __init__(self, roads: "_Roads", lengths: Floats, before: np.ndarray) -> None:
        self._roads = roads
        self._before = before
        longest_first = np.argsort(-lengths)
        self._state = np.empty(len(roads.names), np.int64)
        self._state[roads.moves.node[longest_first]] = longest_first
        self.length: Floats = lengths[self._state]  # by node

    def to(self, node: int) -> tuple[str, ...]:
        states = [self._state[node]]
        while self._before[states[-1]] >= 0:
            states.append(self._before[states[-1]])
        return tuple(self._roads.names[node] for node in self._roads.moves.node[states[::-1]])


class _Roads:
    def __init__(self, snapped: SnappedScenario) -> None:
        self._snapped = snapped
        self.names = snapped.graph.node_ids
        self.moves = expand_turns(snapped)
        self._first = np.searchsorted(self.moves.tail, np.arange(len(self.moves.node) + 1))

    def closed(self, opened: Iterable[str]) -> np.ndarray:
        """By node: whether it holds damage that blocks, and is not among the `opened`."""
        blocking = {site.id for site in self._snapped.scenario.sites if site.blocks}.difference(opened)
        closed = np.zeros(len(self.names), bool)
        closed[[self._snapped.site_nodes[site] for site in blocking]] = True
        return closed

    def ways(self, sources: list[int], closed: np.ndarray, unit: LimitUnit) -> _Ways:
        moves = self.moves
        lengths = np.where(closed[moves.node[moves.tail]], np.inf, getattr(self._snapped.graph, unit)[moves.road])
        network = csr_array((lengths, moves.head, self._first), shape=(len(moves.node),) * 2)
        return _Ways(self, *dijkstra(network, indices=sources, min_only=True, return_predecessors=True)[:2])


class _Dispatch:
    """Its clocks leave out shifts and waiting, and only say whose turn it is. The replay works out the times."""

    def __init__(self, snapped: SnappedScenario, roads: _Roads) -> None:
        self._snapped = snapped
        self._scenario = snapped.scenario
        self._roads = roads
        self.opened = {site.id for site in self._scenario.sites if site.open_at is not None}
        self._stops: dict[str, list[Stop]] = {crew.id: [] for crew in self._scenario.crews}
        self._node = dict(snapped.crew_nodes)
        self._clock = {crew.id: crew.available for crew in self._scenario.crews}

    def send_a_crew(self) -> bool:
        """The first that is free and has a site within reach. False if none has."""
        closed = self._roads.closed(self.opened)
        nodes = self._snapped.site_nodes
        for crew in sorted(self._scenario.crews, key=lambda crew: self._clock[crew.id]):
            if sites := self._sites_for(crew):
                ways = self._roads.ways([self._node[crew.id]], closed, "hours")
                site = sites[ways.length[[nodes[site.id] for site in sites]].argmin()]
                if (hours := ways.length[nodes[site.id]]) < np.inf:
                    self._stops[crew.id].append(Stop(site=site.id, path=ways.to(nodes[site.id])))
                    self._clock[crew.id] += crew.travel_factor * hours + crew.usual_hours(site)
                    self._node[crew.id] = nodes[site.id]
                    self.opened.add(site.id)
                    return True
        return False

    def routes(self) -> tuple[Route, ...]:
        closed = self._roads.closed(self.opened)
        routes = []
        for crew in self._scenario.crews:
            stops = tuple(self._stops[crew.id])
            home = self._snapped.depot_nodes[crew.depot]
            way_home = self._roads.ways([self._node[crew.id]], closed, "hours").to(home) if crew.returns else None
            routes.append(Route(id=crew.id, stops=stops, return_path=way_home if stops else None))
        return tuple(routes)

    def _sites_for(self, crew: Crew) -> list[Site]:
        """Its pinned turn comes first, then its own area."""
        due = [site for site in self._scenario.turns(crew.id) if site.id not in self.opened][:1]
        sites = [site for site in due or self._scenario.sites if site.id not in self.opened and crew.can_repair(site)]
        in_area = [site for site in sites if crew.area is not None and site.area == crew.area]
        return [site for site in in_area or sites if self.opened.issuperset(site.after)]


def _relief(lookup: RoadLookup, roads: _Roads, finish: dict[str, float]) -> list[Relief]:
    """Each demand gets the first acceptable path that opens."""
    snapped = lookup.snapped
    demands = snapped.scenario.demands
    waiting = [demand for demand in demands if demand.by_road and finish.keys() >= set(demand.waits_for)]
    paths: dict[str, tuple[str, ...]] = {}
    moments = np.quantile([0, *finish.values()], np.linspace(0, 1, RELIEF_SEARCHES), method="higher")
    for moment in np.unique(moments):
        closed = roads.closed(site for site, time in finish.items() if time <= moment)
        lifelines = {(demand.service, demand.limit_unit) for demand in waiting if snapped.source_nodes(demand.service)}
        ways = {(service, unit): roads.ways(snapped.source_nodes(service), closed, unit) for service, unit in lifelines}
        for demand in waiting:
            node = snapped.demand_nodes[demand.id]
            found = ways.get((demand.service, demand.limit_unit))
            if found is None or closed[node] or found.length[node] == np.inf:
                continue
            if found.length[node] <= lookup.limit(demand):
                paths[demand.id] = found.to(node)
        waiting = [demand for demand in waiting if demand.id not in paths]
    return [
        Relief(id=demand.id, path=paths.get(demand.id))
        if demand.id in paths or (not demand.by_road and finish.keys() >= set(demand.waits_for))
        else Relief(id=demand.id, reason="No repair in this plan opens it.")
        for demand in demands
    ]
