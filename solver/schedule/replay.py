"""Works out a plan's times and cost from its decisions alone, one rule at a time.

This is the definition that the compiled evaluator is tested against, so it is kept plain.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from solver.errors import BrokenRuleError
from solver.model.members import Crew, Demand, Site
from solver.model.plan import Plan, Relief, Route, Stop
from solver.model.scenario import TERMS, Term
from solver.schedule.crew_clock import CrewClock
from solver.schedule.road_lookup import RoadLookup
from solver.schedule.timing import Contribution, shared_work_end

TEAMWORK_ROUNDING = 1e-6

# Each crew is a generator, as in a process-based simulation. It yields the site that it waits for, and is resumed
# once that is finished.
Process = Iterator[str]


def replay(lookup: RoadLookup, plan: Plan) -> Plan:
    """The plan with its true times, terms and cost. Raises BrokenRuleError if it cannot be carried out."""
    return Replay(lookup, plan).plan


class Replay:
    """Carries a plan out. The results are the timed `plan`, each site's `finish`, and each crew's `activities`."""

    def __init__(self, lookup: RoadLookup, plan: Plan) -> None:
        scenario = lookup.scenario
        self._lookup = lookup
        self._rules = scenario.rules
        self._teams = _teams(lookup, plan.crews)
        self._terms: dict[Term, float] = dict.fromkeys(TERMS, 0.0)
        self._arrive: dict[tuple[str, str], float] = {}
        self._start: dict[tuple[str, str], float] = {}
        self.finish = {site.id: site.open_at for site in scenario.sites if site.open_at is not None}

        clocks = {route.id: self._new_clock(route) for route in plan.crews}
        self._interleave({route.id: self._follow(clocks[route.id], route) for route in plan.crews})
        self.activities = {crew: clock.activities for crew, clock in clocks.items()}
        self._charge_lateness()
        given = {relief.id: relief for relief in plan.demands}
        demands = [self._relieve(demand, given.get(demand.id, Relief(id=demand.id))) for demand in scenario.demands]
        routes = [route.replace(stops=[self._timed(route.id, stop) for stop in route.stops]) for route in plan.crews]
        cost = sum(scenario.weight(term) * value for term, value in self._terms.items())
        self.plan = plan.replace(crews=routes, demands=demands, terms=self._terms, cost=cost)

    def _new_clock(self, route: Route) -> CrewClock:
        overruns = min(self._rules.gamma, len(route.stops))
        return CrewClock(
            self._lookup.crews[route.id], self._lookup.duty[route.id], self._lookup.origin[route.id], overruns
        )

    def _interleave(self, processes: dict[str, Process]) -> None:
        waiting: dict[str, str | None] = dict.fromkeys(processes)
        while waiting:
            free = [crew for crew, site in waiting.items() if site is None or site in self.finish]
            if not free:
                raise BrokenRuleError(*(f"Crew {c!r} waits for ever for site {s!r}." for c, s in waiting.items()))
            for crew in free:
                waiting[crew] = next(processes[crew], None)
                if waiting[crew] is None:
                    del waiting[crew]

    def _follow(self, clock: CrewClock, route: Route) -> Process:
        crew = clock.crew
        for stop in route.stops:
            site = self._lookup.sites[stop.site]
            yield from self._drive(clock, stop.path, self._lookup.site_node[site.id], site.id)
            self._arrive[crew.id, site.id] = clock.now
            yield from self._wait(clock, self._prerequisites(crew, site), at=site.id)
            clock.come_on_duty()
            self._start[crew.id, site.id] = clock.now
            yield from self._repair(clock, site)
        if route.stops:
            if crew.returns:
                yield from self._drive(clock, route.return_path or (), self._lookup.home[crew.id], None)
            self._terms["makespan"] = max(self._terms["makespan"], clock.now)

    def _drive(self, clock: CrewClock, path: Sequence[str], destination: str, bound_for: str | None) -> Process:
        crew = clock.crew
        if not path or (path[0], path[-1]) != (clock.node, destination):
            raise BrokenRuleError(f"Crew {crew.id!r} needs a path from {clock.node!r} to {destination!r}.")
        for node, road in zip(path[1:], self._lookup.along(path, f"Crew {crew.id!r}"), strict=True):
            for blocker in self._lookup.blockers.get(clock.node, ()):
                yield from self._wait(clock, [blocker], at=blocker)
            clock.drive(node, road.hours, bound_for)
            self._terms["crew_travel"] += road.hours * crew.travel_factor
        clock.halt()

    def _wait(self, clock: CrewClock, sites: Sequence[str], at: str) -> Process:
        """A crew never waits for its own repairs: its clock has counted them, overruns and all."""
        yield from (site for site in sites if site not in self.finish)
        others = [site for site in sites if clock.crew.id not in self._teams.get(site, ())]
        if others:
            last = max(others, key=self.finish.__getitem__)
            clock.wait_until(self.finish[last], at=at, cause=last)

    def _prerequisites(self, crew: Crew, site: Site) -> list[str]:
        if crew.area in (None, site.area):
            return list(site.after)
        return [*site.after, *(other for other in self._teams if self._lookup.sites[other].area == crew.area)]

    def _repair(self, clock: CrewClock, site: Site) -> Process:
        team = self._teams[site.id]
        if len(team) == 1:
            clock.repair_alone(site)
            self.finish[site.id] = clock.now
            return
        if all((member, site.id) in self._start for member in team):
            self.finish[site.id] = self._shared_finish(site)
        else:
            yield site.id
        clock.repair_until(site, self.finish[site.id], self._contributions(site))

    def _contributions(self, site: Site) -> list[Contribution]:
        lookup = self._lookup
        hours = Crew.long_hours if self._rules.gamma else Crew.usual_hours
        return [
            Contribution(lookup.duty[crew], self._start[crew, site.id], hours(lookup.crews[crew], site))
            for crew in self._teams[site.id]
        ]

    def _shared_finish(self, site: Site) -> float:
        least = self._rules.teamwork_hours
        if least is None:
            raise BrokenRuleError(f"Site {site.id!r} has several crews, but teamwork_hours is not set.")
        team = self._contributions(site)
        if any(work.hours == 0 for work in team):
            raise BrokenRuleError(f"Site {site.id!r} takes no time, so it cannot be shared.")
        finish = shared_work_end(team)
        for crew, work in zip(self._teams[site.id], team, strict=True):
            if work.start > finish + TEAMWORK_ROUNDING:
                raise BrokenRuleError(f"Crew {crew!r} comes to {site.id!r} after the others have finished it.")
            saved = shared_work_end([other for other in team if other is not work]) - finish
            if saved < least - TEAMWORK_ROUNDING:
                raise BrokenRuleError(f"Crew {crew!r} saves {saved:.3f} h at {site.id!r}, less than {least:g} h.")
        return finish

    def _charge_lateness(self) -> None:
        for site_id, team in self._teams.items():
            site = self._lookup.sites[site_id]
            if site.start_by is not None:
                began = min(self._start[crew, site_id] for crew in team)
                self._terms["lateness"] += site.late_weight * max(0.0, began - site.start_by)

    def _relieve(self, demand: Demand, relief: Relief) -> Relief:
        unfinished = [site for site in demand.waits_for if site not in self.finish]
        is_served = bool(relief.path) if demand.by_road else not unfinished
        if not is_served:
            return relief.replace(opens=None, path=None)
        if unfinished:
            raise BrokenRuleError(f"Demand {demand.id!r} waits for {unfinished[0]!r}, which is never repaired.")
        path = relief.path if demand.by_road else None
        crossed, hours = self._drive_relief(demand, path) if path else ([], 0.0)
        opens = max((self.finish[site] for site in (*crossed, *demand.waits_for)), default=0.0)
        self._terms["isolation"] += demand.harm(opens)
        self._terms["relief_travel"] += demand.weight * hours
        return relief.replace(opens=opens, path=path)

    def _drive_relief(self, demand: Demand, path: Sequence[str]) -> tuple[list[str], float]:
        """The sites on a demand's path, and its driving hours."""
        lookup = self._lookup
        who = f"The relief path of {demand.id!r}"
        if path[0] not in lookup.sources[demand.service] or path[-1] != lookup.demand_node[demand.id]:
            depot = "a supply depot" if demand.service is None else f"a depot that offers {demand.service!r}"
            raise BrokenRuleError(f"{who} must run from {depot} to it.")
        hours = lookup.length_of(path, who).hours
        crossed = [site for node in filter(lookup.blockers.__contains__, path) for site in lookup.blockers[node]]
        for site in crossed:
            if site not in self.finish:
                raise BrokenRuleError(f"{who} crosses {site!r}, which is never repaired.")
        return crossed, hours

    def _timed(self, crew: str, stop: Stop) -> Stop:
        visit = (crew, stop.site)
        return stop.replace(arrive=self._arrive[visit], start=self._start[visit], finish=self.finish[stop.site])


def _teams(lookup: RoadLookup, routes: Sequence[Route]) -> dict[str, list[str]]:
    """The crews of each planned site."""
    teams: dict[str, list[str]] = defaultdict(list)
    broken = []
    listed = set()
    for route in routes:
        crew = lookup.crews.get(route.id)
        if crew is None or route.id in listed:
            broken.append(f"Crew {route.id!r} is {'listed twice' if crew else 'not in the scenario'}.")
            continue
        listed.add(route.id)
        for stop in route.stops:
            site = lookup.sites.get(stop.site)
            if site is None:
                broken.append(f"Site {stop.site!r} is not in the scenario.")
            elif site.open_at is not None:
                broken.append(f"Site {site.id!r} opens by itself, so no crew may be planned for it.")
            elif not site.allows(crew.id):
                broken.append(f"Crew {crew.id!r} repairs site {site.id!r}, which its pins do not allow.")
            elif not crew.has_skills_for(site):
                broken.append(f"Crew {crew.id!r} lacks a skill that site {site.id!r} needs.")
            elif crew.id in teams[site.id]:
                broken.append(f"Crew {crew.id!r} repairs site {site.id!r} twice.")
            else:
                teams[site.id].append(crew.id)
    if broken:
        raise BrokenRuleError(*broken)
    return dict(teams)
