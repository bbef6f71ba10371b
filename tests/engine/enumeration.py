"""The optimum of a tiny scenario, by trying every plan with the plain replay. It shares no code with the engine."""

import math
from functools import cache
from itertools import combinations

from solver import BrokenRuleError, Plan, flatten
from solver.model.plan import Route, Stop
from solver.schedule.replay import replay
from solver.schedule.road_lookup import RoadLookup


class Enumeration:
    def __init__(self, scenario):
        self.scenario = scenario
        self.lookup = RoadLookup(flatten(scenario))
        staying = [crew.replace(returns=False) for crew in scenario.crews]
        self._without_returns = RoadLookup(flatten(scenario.replace(crews=staying, demands=[])))
        self._without_demands = RoadLookup(flatten(scenario.replace(demands=[])))
        self.paths = cache(self._paths)
        self.openable = self.lookup.openable
        self.fixed = {site.id: site.open_at for site in scenario.sites if site.open_at is not None}
        self.relief = {demand.id: self._relief_paths(demand) for demand in scenario.demands}

    def optimum(self):
        """Infinite if no plan keeps the rules."""
        return min(self._costs({crew.id: () for crew in self.scenario.crews}, self.fixed, 0), default=math.inf)

    def soonest(self, crew, origin, target, clock, finish):
        """The arrival, the driving and the path; None if there is no way."""
        ways = []
        for path in self.paths(origin, target):
            time = clock
            driving = 0
            for node, road in zip(path, self.lookup.along(path, ""), strict=False):
                time = max([time, *(finish.get(site, math.inf) for site in self.lookup.blockers.get(node, ()))])
                time = self.lookup.duty[crew.id].after(time, road.hours * crew.travel_factor)
                driving = driving + road.hours * crew.travel_factor
            if time < math.inf:
                ways.append((round(time, 9), driving, path))
        return min(ways, default=None)

    def _paths(self, origin, target):
        """Every legal path. Only one that must get round a ban has reason to pass a node twice."""
        approaches = {turn[:2] for turn in self.lookup.banned}
        found = []
        stack = [((origin,), {origin})]
        while stack:
            path, seen = stack.pop()
            if path[-1] == target:
                found.append(path)
                continue
            for node in self.lookup.roads[path[-1]]:
                state = (path[-1], node) if (path[-1], node) in approaches else node
                if state not in seen and (*path[-2:], node) not in self.lookup.banned:
                    stack.append(((*path, node), seen | {state}))
        return found

    def _relief_paths(self, demand):
        awaited = frozenset(demand.waits_for)
        if not demand.by_road:
            return {(awaited, 0)} if awaited <= self.openable else set()
        node = self.lookup.demand_node[demand.id]
        usable = set()
        for path in (path for source in self.lookup.sources[demand.service] for path in self.paths(source, node)):
            roads = self.lookup.along(path, "")
            sites = awaited.union(site for node in path for site in self.lookup.blockers.get(node, ()))
            length = sum(getattr(road, demand.limit_unit) for road in roads)
            if length <= self.lookup.limit(demand) and sites <= self.openable:
                usable.add((sites, sum(road.hours for road in roads)))
        return usable

    def _way(self, crew, stops, target, finish):
        origin = self.lookup.site_node[stops[-1].site] if stops else self.lookup.origin[crew.id]
        way = self.soonest(crew, origin, target, finish[stops[-1].site] if stops else crew.available, finish)
        return way and way[2]

    def _is_its_turn(self, crew, stops, site):
        due = [other for other in self.scenario.turns(crew) if other.id in self.openable][len(stops) :]
        return not due or due[0] is site

    def _costs(self, stops, finish, now):
        """Plans are built in the order of their finishes, so each leg knows every site that could help it."""
        yield from self._cost_if_whole(stops, finish)
        crews = self.scenario.crews
        largest = 1 if self.scenario.rules.teamwork_hours is None else len(crews)
        for site in (site for site in self.scenario.sites if site.id not in finish):
            paths = {crew.id: self._way(crew, stops[crew.id], self.lookup.site_node[site.id], finish) for crew in crews}
            free = [crew for crew, path in paths.items() if path and self._is_its_turn(crew, stops[crew], site)]
            for team in (team for size in range(largest) for team in combinations(free, size + 1)):
                longer = stops | {crew: (*stops[crew], Stop(site=site.id, path=paths[crew])) for crew in team}
                try:
                    plan = self._replay(longer, {}, self._without_returns)
                except BrokenRuleError:
                    continue
                finishes = self.fixed | {stop.site: stop.finish for route in plan.crews for stop in route.stops}
                if finishes[site.id] >= now - 1e-9 and finish.items() <= finishes.items():
                    yield from self._costs(longer, finishes, finishes[site.id])

    def _replay(self, stops, ways_home, lookup):
        return replay(
            lookup, Plan(crews=[Route(id=c, stops=s, return_path=ways_home.get(c)) for c, s in stops.items()])
        )

    def _cost_if_whole(self, stops, finish):
        scenario = self.scenario
        left = self.openable - finish.keys()
        if any(self.lookup.sites[site].is_required(scenario.rules) for site in left):
            return
        cost = 0
        for demand in (demand for demand in scenario.demands if self.relief[demand.id]):
            costs = [
                scenario.weight("isolation") * demand.harm(max(map(finish.get, sites), default=0))
                + scenario.weight("relief_travel") * demand.weight * hours
                for sites, hours in self.relief[demand.id]
                if sites <= finish.keys()
            ]
            if not costs:
                return
            cost += min(costs)
        returning = [crew for crew in scenario.crews if crew.returns and stops[crew.id]]
        ways_home = {crew.id: self._way(crew, stops[crew.id], self.lookup.home[crew.id], finish) for crew in returning}
        if all(ways_home.values()):
            yield cost + self._replay(stops, ways_home, self._without_demands).cost
