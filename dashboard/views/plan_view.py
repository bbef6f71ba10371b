"""A plan as things that happen in time: each crew's day, and the people reconnected."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from dashboard.views import wording
from dashboard.views.clock import ScenarioClock
from dashboard.views.colours import crew_styles
from solver import Crew, Plan, Scenario
from solver.model.past import MOMENT as MOMENT
from solver.model.past import Activity
from solver.model.past import ActivityKind as ActivityKind
from solver.model.plan import Stop
from solver.model.snapped import SnappedScenario
from solver.roads.geometry import km_along
from solver.schedule.schedule import Schedule

BAR_WIDTHS: dict[ActivityKind, float] = {"Repairing": 0.66, "Driving": 0.2, "Waiting": 0.4}  # of a Gantt chart's row


class PlanView(Schedule):
    """A Schedule with what it takes to show it: names, crews' colours and a clock.

    `activities` holds what the plan orders; `past` what came before it, or is under way.
    """

    def __init__(self, snapped: SnappedScenario, plan: Plan) -> None:
        super().__init__(snapped, plan)
        self.sites = {site.id: site for site in self.scenario.sites}
        self.demands = {demand.id: demand for demand in self.scenario.demands}
        self.styles = crew_styles(self.scenario)
        self.opens = {relief.id: relief.opens for relief in plan.demands}
        self.visits: dict[str, list[tuple[Crew, Stop]]] = {}  # by site
        for crew in self.scenario.crews:
            for stop in self.routes[crew.id].stops:
                self.visits.setdefault(stop.site, []).append((crew, stop))
        self.past = self.scenario.past.days if self.scenario.past else {}
        ends = [day[-1].end for days in (self.activities, self.past) for day in days.values() if day]
        self.horizon = max([self.scenario.now, *ends, *self.finish.values()])
        self.clock = ScenarioClock(self.scenario, self.horizon)

    def stop_label(self, crew_id: str, site_id: str) -> str:
        """A stop's short name, such as B3 for the third stop of the second crew."""
        order = [stop.site for stop in self.routes[crew_id].stops]
        return f"{self.styles[crew_id].letter}{order.index(site_id) + 1}"

    def label(self, site_id: str | None) -> str:
        """A site's name, or "its depot" for None. The past may name a site that has been deleted since."""
        return "its depot" if site_id is None else self.sites[site_id].label if site_id in self.sites else site_id

    def in_hand(self, crew_id: str) -> list[Activity]:
        """The repairs that a crew is at, or has promised to join, before the plan's first stop."""
        day = self.past.get(crew_id, ())
        return [
            activity for activity in day if activity.kind == "Repairing" and activity.end > self.scenario.now + MOMENT
        ]

    def meanwhile(self, crew_id: str) -> str:
        """A sentence on the repairs that a crew has in hand, or nothing."""
        work = [f"{self.label(one.site)} ({self.clock.by(one.end, 'at')})" for one in self.in_hand(crew_id)]
        return f"First finishes {wording.listing(work, len(work))}. " if work else ""

    def repairs_for(self, site_id: str) -> list[str]:
        """The crews that have repaired a site before this plan, or are at it."""
        finish = self.sites[site_id].open_at
        activities = (
            (crew, activity) for crew, day in self.past.items() for activity in day if activity.kind == "Repairing"
        )
        return [crew for crew, activity in activities if (activity.site, activity.end) == (site_id, finish)]


def timed_line(plan_view: PlanView, crew_id: str) -> Iterator[tuple[tuple[float, float], float]]:
    """Each lon and lat that a crew passes, and when. Between two halts its speed is taken as even."""
    for activity in plan_view.activities[crew_id]:
        if line := plan_view.snapped.graph.line_along(activity.path):
            km = km_along(np.array(line))
            yield from zip(
                line, (activity.begin + (activity.end - activity.begin) * km / (km[-1] or 1)).tolist(), strict=True
            )


def is_drawable(snapped: SnappedScenario, plan: Plan) -> bool:
    """False for a plan whose nodes these roads lack, as when another release split them differently."""
    paths = [stop.path for route in plan.crews for stop in route.stops]
    paths += [route.return_path or () for route in plan.crews] + [relief.path or () for relief in plan.demands]
    return all(node in snapped.graph.node_index for path in paths for node in path)


def reconnected(scenario: Scenario, plan: Plan) -> list[tuple[float, float]]:
    """The accessibility curve: from each time on, how many of those who had to wait have a relief path."""
    weights = {demand.id: demand.weight for demand in scenario.demands}
    gained: dict[float, float] = defaultdict(float, {0.0: 0.0})
    for relief in plan.demands:
        if relief.opens:
            gained[relief.opens] += weights[relief.id]
    times = sorted(gained)
    return list(zip(times, accumulate(gained[time] for time in times), strict=True))


def curve_steps(plan_view: PlanView, plan: Plan, end: float) -> list[tuple[float, float]]:
    """The curve of the plan in view, or of a rival to it, carried on to `end`."""
    # A plan may keep people waiting for a better road whom another serves at once: all count from one total.
    head_start = waiting_people(plan_view.scenario, plan_view.plan) - waiting_people(plan_view.scenario, plan)
    steps = [(hours, people + head_start) for hours, people in reconnected(plan_view.scenario, plan)]
    return [*steps, (end, steps[-1][1])]


def axis_end(plan_view: PlanView, baseline: Plan | None) -> float:
    """Where the time axis of the Gantt chart and the curve ends."""
    theirs = reconnected(plan_view.scenario, baseline)[-1][0] if baseline else 0
    return 1.02 * max(plan_view.horizon, theirs) or 1


def waiting_people(scenario: Scenario, plan: Plan) -> float:
    """Those without relief at the start, whether or not the plan reaches them."""
    served = {relief.id for relief in plan.demands if relief.opens == 0}
    return sum(demand.weight for demand in scenario.demands if demand.id not in served)
