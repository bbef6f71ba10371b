"""Works out a plan's times and cost from its decisions alone, one rule at a time.

This is the definition that the compiled evaluator is tested against, so it is kept plain.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from solver.model.errors import BrokenRuleError
from solver.model.members import Crew, Demand, Site
from solver.model.plan import Plan, Relief, Route
from solver.model.roadbook import Roadbook
from solver.model.scenario import TERMS, Term

TEAMWORK_ROUNDING = 1e-6

# A crew's day is a generator. It yields the site that it waits for, and is resumed once that is finished.
Waits = Iterator[str]


def replay(book: Roadbook, plan: Plan) -> Plan:
    """The plan with its true times, terms and cost. Raises BrokenRuleError if it cannot be carried out."""
    run = _Replay(book, plan.crews)
    given = {relief.id: relief for relief in plan.demands}
    demands = [run.relieve(demand, given.get(demand.id, Relief(id=demand.id))) for demand in book.scenario.demands]
    cost = sum(book.scenario.weight(term) * value for term, value in run.terms.items())
    return plan.replace(crews=[run.timed(route) for route in plan.crews], demands=demands, terms=run.terms, cost=cost)


class _Clock:
    """Entry g is the crew's worst time when g of its own repairs have overrun."""

    def __init__(self, time: float, overruns: int) -> None:
        self.times = [time] * (overruns + 1)

    @property
    def worst(self) -> float:
        return self.times[-1]

    def drive(self, hours: float) -> None:
        self.times = [time + hours for time in self.times]

    def wait_until(self, moment: float) -> None:
        self.times = [max(time, moment) for time in self.times]

    def repair(self, usual: float, long: float) -> None:
        overran = [0.0] + [time + long for time in self.times]
        self.times = [max(time + usual, late) for time, late in zip(self.times, overran, strict=False)]


class _Replay:
    def __init__(self, book: Roadbook, routes: Sequence[Route]) -> None:
        self.book, self.rules = book, book.scenario.rules
        self.teams = _teams(book, routes)
        self.terms: dict[Term, float] = dict.fromkeys(TERMS, 0.0)
        self.finish = {site.id: site.open_at for site in book.scenario.sites if site.open_at is not None}
        self.arrive: dict[tuple[str, str], float] = {}
        self.start: dict[tuple[str, str], float] = {}
        self._interleave({route.id: self._day(book.crews[route.id], route) for route in routes})
        for site_id, team in self.teams.items():
            site = book.sites[site_id]
            if site.start_by is not None:
                began = min(self.start[crew, site_id] for crew in team)
                self.terms["lateness"] += site.late_weight * max(0.0, began - site.start_by)

    def _interleave(self, days: dict[str, Waits]) -> None:
        waiting: dict[str, str | None] = dict.fromkeys(days)
        while waiting:
            free = [crew for crew, site in waiting.items() if site is None or site in self.finish]
            if not free:
                raise BrokenRuleError(*(f"Crew {c!r} waits for ever for site {s!r}." for c, s in waiting.items()))
            for crew in free:
                waiting[crew] = next(days[crew], None)
                if waiting[crew] is None:
                    del waiting[crew]

    def _day(self, crew: Crew, route: Route) -> Waits:
        clock = _Clock(crew.available, min(self.rules.gamma, len(route.stops)))
        here = self.book.origin[crew.id]
        for stop in route.stops:
            site = self.book.sites[stop.site]
            yield from self._drive(crew, clock, stop.path, here, self.book.site_node[site.id])
            here = self.book.site_node[site.id]
            self.arrive[crew.id, site.id] = clock.worst
            yield from self._wait(crew, clock, self._prerequisites(crew, site))
            self.start[crew.id, site.id] = clock.worst
            yield from self._repair(crew, clock, site)
        if route.stops:
            if crew.returns:
                yield from self._drive(crew, clock, route.return_path or (), here, self.book.home[crew.id])
            self.terms["makespan"] = max(self.terms["makespan"], clock.worst)

    def _drive(self, crew: Crew, clock: _Clock, path: Sequence[str], origin: str, destination: str) -> Waits:
        if not path or (path[0], path[-1]) != (origin, destination):
            raise BrokenRuleError(f"Crew {crew.id!r} needs a path from {origin!r} to {destination!r}.")
        for node, stretch in zip(path, self.book.along(path, f"Crew {crew.id!r}"), strict=False):
            yield from self._wait(crew, clock, self.book.blockers.get(node, ()))
            clock.drive(stretch.hours * crew.travel_factor)
            self.terms["crew_travel"] += stretch.hours * crew.travel_factor

    def _wait(self, crew: Crew, clock: _Clock, sites: Iterable[str]) -> Waits:
        for site in sites:
            if site not in self.finish:
                yield site
            if crew.id not in self.teams.get(site, ()):
                clock.wait_until(self.finish[site])

    def _prerequisites(self, crew: Crew, site: Site) -> list[str]:
        if crew.area in (None, site.area):
            return list(site.after)
        return [*site.after, *(other for other in self.teams if self.book.sites[other].area == crew.area)]

    def _repair(self, crew: Crew, clock: _Clock, site: Site) -> Waits:
        team = self.teams[site.id]
        if len(team) == 1:
            clock.repair(crew.usual_hours(site), crew.long_hours(site))
            self.finish[site.id] = clock.worst
            return
        if all((member, site.id) in self.start for member in team):
            self.finish[site.id] = self._shared_finish(site, [self.book.crews[member] for member in team])
        else:
            yield site.id
        clock.times = [self.finish[site.id]] * len(clock.times)

    def _shared_finish(self, site: Site, team: list[Crew]) -> float:
        least = self.rules.teamwork_hours
        if least is None:
            raise BrokenRuleError(f"Site {site.id!r} has several crews, but teamwork_hours is not set.")
        hours = {crew.id: crew.long_hours(site) if self.rules.gamma else crew.usual_hours(site) for crew in team}
        if 0 in hours.values():
            raise BrokenRuleError(f"Site {site.id!r} takes no time, so it cannot be shared.")

        def finish_by(crews: Iterable[str]) -> float:
            rates = {crew: 1 / hours[crew] for crew in crews}
            return (1 + sum(self.start[crew, site.id] * rate for crew, rate in rates.items())) / sum(rates.values())

        finish = finish_by(hours)
        for crew in hours:
            saved = finish_by(other for other in hours if other != crew) - finish
            if saved < least - TEAMWORK_ROUNDING:
                raise BrokenRuleError(f"Crew {crew!r} saves {saved:.3f} h at {site.id!r}, less than {least:g} h.")
        return finish

    def relieve(self, demand: Demand, relief: Relief) -> Relief:
        path, who = relief.path, f"The relief path of {demand.id!r}"
        if not path:
            return relief.replace(opens=None, path=None)
        if path[0] not in self.book.supply or path[-1] != self.book.demand_node[demand.id]:
            raise BrokenRuleError(f"{who} must run from a supply depot to it.")
        hours = sum(stretch.hours for stretch in self.book.along(path, who))
        opens = 0.0
        for site in (site for node in path for site in self.book.blockers.get(node, ())):
            if site not in self.finish:
                raise BrokenRuleError(f"{who} crosses {site!r}, which is never repaired.")
            opens = max(opens, self.finish[site])
        self.terms["isolation"] += demand.harm(opens)
        self.terms["relief_travel"] += demand.weight * hours
        return relief.replace(opens=opens)

    def timed(self, route: Route) -> Route:
        stops = [
            stop.replace(
                arrive=self.arrive[route.id, stop.site],
                start=self.start[route.id, stop.site],
                finish=self.finish[stop.site],
            )
            for stop in route.stops
        ]
        return route.replace(stops=stops)


def _teams(book: Roadbook, routes: Sequence[Route]) -> dict[str, list[str]]:
    """The crews of each planned site."""
    teams: dict[str, list[str]] = defaultdict(list)
    broken, listed = [], set()
    for route in routes:
        crew = book.crews.get(route.id)
        if crew is None or route.id in listed:
            broken.append(f"Crew {route.id!r} is {'listed twice' if crew else 'not in the scenario'}.")
            continue
        listed.add(route.id)
        for stop in route.stops:
            site = book.sites.get(stop.site)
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
