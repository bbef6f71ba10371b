"""A plan as things that happen in time: each crew's day, and the people reconnected."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

import numpy as np

from dashboard.views.clock import Clock
from dashboard.views.colours import crew_styles
from solver import Crew, Plan, Scenario
from solver.model.flat import Flat
from solver.model.plan import Route, Stop
from solver.roads.geometry import km_along

MOMENT = 1e-6  # hours; anything shorter is rounding

Activity = Literal["Driving", "Waiting", "Repairing"]
BAR_WIDTHS: dict[Activity, float] = {"Repairing": 0.66, "Driving": 0.2, "Waiting": 0.4}  # of a Gantt chart's row


class Spell(NamedTuple):
    activity: Activity
    begin: float
    end: float
    site: str | None  # where it is going, what it waits for, or what it repairs; None on the way home
    path: tuple[str, ...] = ()  # the nodes driven


class Schedule:
    def __init__(self, flat: Flat, plan: Plan) -> None:
        self.flat, self.scenario, self.plan = flat, flat.scenario, plan
        self.sites = {site.id: site for site in self.scenario.sites}
        self.demands = {demand.id: demand for demand in self.scenario.demands}
        self.styles = crew_styles(self.scenario)
        self.routes = {crew.id: Route(id=crew.id, stops=()) for crew in self.scenario.crews}
        self.routes |= {route.id: route for route in plan.crews}
        self.opens = {relief.id: relief.opens for relief in plan.demands}
        self.finish = {site.id: site.open_at for site in self.scenario.sites if site.open_at is not None}
        self.finish |= {stop.site: stop.finish or 0.0 for route in plan.crews for stop in route.stops}
        self.visits: dict[str, list[tuple[Crew, Stop]]] = {}  # by site
        for crew in self.scenario.crews:
            for stop in self.routes[crew.id].stops:
                self.visits.setdefault(stop.site, []).append((crew, stop))
        self._blockers: dict[str, list[str]] = defaultdict(list)
        for site in self.scenario.sites:
            if site.blocks:
                self._blockers[flat.graph.node_ids[flat.site_nodes[site.id]]].append(site.id)
        self.days = {crew.id: list(self._day(crew)) for crew in self.scenario.crews}
        ends = [day[-1].end for day in self.days.values() if day]
        self.horizon = max([0.0, *ends, *self.finish.values()])
        self.clock = Clock(self.scenario, self.horizon)

    def sites_on(self, path: Sequence[str]) -> list[str]:
        return [site for node in path for site in self._blockers.get(node, ())]

    def stop_label(self, crew_id: str, site_id: str) -> str:
        """Such as B3: the third stop of the second crew."""
        order = [stop.site for stop in self.routes[crew_id].stops]
        return f"{self.styles[crew_id].letter}{order.index(site_id) + 1}"

    def _day(self, crew: Crew) -> Iterator[Spell]:
        now, route = crew.available, self.routes[crew.id]
        for stop in route.stops:
            arrive, start, finish = stop.arrive or 0.0, stop.start or 0.0, stop.finish or 0.0
            yield from self._drive(crew, stop.path, now, stop.site)
            if start > arrive + MOMENT:
                yield Spell("Waiting", arrive, start, stop.site)
            yield Spell("Repairing", start, finish, stop.site)
            now = finish
        if route.stops and route.return_path:
            yield from self._drive(crew, route.return_path, now, None)

    def _drive(self, crew: Crew, path: tuple[str, ...], now: float, goal: str | None) -> Iterator[Spell]:
        """A plan gives only the arrival, so the waits at closed sites on the way are worked out again."""
        graph, first, left = self.flat.graph, 0, now
        for step, (here, there) in enumerate(pairwise(path)):
            for site in self._blockers.get(here, ()):
                if self.finish[site] > now + MOMENT:
                    if step > first:
                        yield Spell("Driving", left, now, goal, path[first : step + 1])
                    yield Spell("Waiting", now, self.finish[site], site)
                    first, left, now = step, self.finish[site], self.finish[site]
            arc = graph.arcs_between(graph.node_index[here], graph.node_index[there])[0]
            now += float(graph.hours[arc // 2]) * crew.travel_factor
        if len(path) - 1 > first:
            yield Spell("Driving", left, now, goal, path[first:])


def timed_line(schedule: Schedule, crew_id: str) -> Iterator[tuple[tuple[float, float], float]]:
    """Each lon and lat that a crew passes, and when. Between two halts its speed is taken as even."""
    for spell in schedule.days[crew_id]:
        if line := schedule.flat.graph.line_along(spell.path):
            km = km_along(np.array(line))
            yield from zip(line, (spell.begin + (spell.end - spell.begin) * km / (km[-1] or 1)).tolist(), strict=True)


def is_drawable(flat: Flat, plan: Plan) -> bool:
    """False for a plan whose nodes these roads lack, as when another release split them differently."""
    paths = [stop.path for route in plan.crews for stop in route.stops]
    paths += [route.return_path or () for route in plan.crews] + [relief.path or () for relief in plan.demands]
    return all(node in flat.graph.node_index for path in paths for node in path)


def reconnected(scenario: Scenario, plan: Plan) -> list[tuple[float, float]]:
    """The accessibility curve: from each time on, how many of those who had to wait have a relief path."""
    weights = {demand.id: demand.weight for demand in scenario.demands}
    gained: dict[float, float] = defaultdict(float, {0.0: 0.0})
    for relief in plan.demands:
        if relief.opens:
            gained[relief.opens] += weights[relief.id]
    times = sorted(gained)
    return list(zip(times, accumulate(gained[time] for time in times), strict=True))


def curve_steps(schedule: Schedule, plan: Plan, end: float) -> list[tuple[float, float]]:
    """The curve of the schedule's plan, or of a rival to it, carried on to `end`."""
    # A plan may keep people waiting for a better road whom another serves at once: all count from one total.
    head_start = waiting_people(schedule.scenario, schedule.plan) - waiting_people(schedule.scenario, plan)
    steps = [(hours, people + head_start) for hours, people in reconnected(schedule.scenario, plan)]
    return [*steps, (end, steps[-1][1])]


def axis_end(schedule: Schedule, baseline: Plan | None) -> float:
    """Where the time axis of the Gantt chart and the curve ends."""
    theirs = reconnected(schedule.scenario, baseline)[-1][0] if baseline else 0
    return 1.02 * max(schedule.horizon, theirs) or 1


def waiting_people(scenario: Scenario, plan: Plan) -> float:
    """Those without relief at the start, whether or not the plan reaches them."""
    served = {relief.id for relief in plan.demands if relief.opens == 0}
    return sum(demand.weight for demand in scenario.demands if demand.id not in served)
