"""A plan as things that happen in time: each crew's day, and the people reconnected."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import accumulate

import numpy as np

from dashboard.languages import _
from dashboard.views import wording
from dashboard.views.clock import ScenarioClock
from dashboard.views.colours import crew_styles
from dashboard.views.gathering import gathered
from dashboard.views.numbering import stop_numbers
from dashboard.workspace.shifts import zone_warning
from solver import Crew, Plan, Scenario
from solver.checkup import FindingGroup, serious_findings
from solver.model.communities import Community, communities_of, people_in, people_of
from solver.model.graph import Floats, Graph
from solver.model.past import MOMENT as MOMENT
from solver.model.past import Activity
from solver.model.past import ActivityKind as ActivityKind
from solver.model.plan import Relief, Stop
from solver.model.snapped import SnappedScenario
from solver.roads.geometry import km_along, point_at
from solver.schedule.duty import DutyCalendar, duty_calendar
from solver.schedule.schedule import Schedule
from solver.schedule.stints import overwork_warning

# As shares of a Gantt chart's row.
BAR_WIDTHS: dict[ActivityKind, float] = {"Repairing": 0.66, "Driving": 0.2, "Waiting": 0.4, "Resting": 0.66}

Span = tuple[float, float]  # from and to, in hours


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

    @cached_property
    def has_rests(self) -> bool:
        """Whether time off duty holds up any crew's orders from now on."""
        return any(activity.kind == "Resting" for crew in self.scenario.crews for activity in self.ahead(crew.id))

    @cached_property
    def overwork(self) -> str | None:
        """The warning that some crews work too long on end, which a plan from elsewhere may lack."""
        return overwork_warning(self.scenario, self.activities)

    @cached_property
    def serious_findings(self) -> list[FindingGroup]:
        """What the check-up finds so wrong that the plan's figures may be too."""
        return serious_findings(self.snapped, self.plan)

    @cached_property
    def warnings(self) -> list[str]:
        """The plan's warnings and any about its time zone, less `overwork` and the serious findings, shown apart."""
        apart = {self.overwork, *(group.line for group in self.serious_findings)}
        warnings = [zone_warning(self.snapped), *self.plan.warnings]
        return gathered(warning for warning in warnings if warning and warning not in apart)

    @cached_property
    def communities(self) -> list[Community]:
        """The demands, grouped by whose needs they are."""
        return communities_of(self.scenario)

    def awaited_by(self, relief: Relief) -> list[str]:
        """The sites that must be finished before a demand opens."""
        return [*self.sites_on(relief.path or ()), *self.demands[relief.id].waits_for]

    @cached_property
    def landmarks(self) -> dict[int | None, str]:
        """The name of the site or depot at a node, by the node's index."""
        depots = {self.snapped.depot_nodes[depot.id]: depot.label for depot in self.scenario.depots}
        sites = {self.snapped.site_nodes[site.id]: site.label for site in self.scenario.sites}
        return dict([*depots.items(), *sites.items()])

    def ahead(self, crew_id: str) -> list[Activity]:
        """A crew's activities from now on: the rest of what it has in hand, then the plan's."""
        now = self.scenario.now
        in_hand = [activity for activity in self.past.get(crew_id, ()) if activity.end > now + MOMENT]
        return [*(activity.replace(begin=max(activity.begin, now)) for activity in in_hand), *self.activities[crew_id]]

    def off_duty(self, crew_ids: Iterable[str], end: float) -> list[Span]:
        """The spans before `end` in which none of these crews is on duty, whether or not they have work."""
        return _none_on_duty([self.lookup.duty[crew] for crew in crew_ids if crew in self.lookup.duty], end)

    def nights(self, end: float) -> list[Span]:
        """The spans before `end` in which no crew at all is on duty."""
        return nights_of(self.scenario, end)

    def crews_at(self, site_id: str) -> set[str]:
        """The crews that work at a site from now on, or have a part in a repair that is under way there."""
        return {crew.id for crew, _stop in self.visits.get(site_id, ())} | set(self.repairs_for(site_id))

    def stop_label(self, crew_id: str, site_id: str) -> str:
        """A stop's short name, such as B3 for the third stop of the second crew. Stops that are done count."""
        return f"{self.styles[crew_id].letter}{self._stop_numbers[crew_id][site_id]}"

    @cached_property
    def _stop_numbers(self) -> dict[str, dict[str, int]]:
        return {crew: stop_numbers(self.scenario, route) for crew, route in self.routes.items()}

    def label(self, site_id: str | None) -> str:
        """A site's name, or "its depot" for None. The past may name a site that has been deleted since."""
        return _("its depot") if site_id is None else self.sites[site_id].label if site_id in self.sites else site_id

    def in_hand(self, crew_id: str) -> list[Activity]:
        """The repairs that a crew is at, or has promised to join, before the plan's first stop."""
        repairs = [activity for activity in self.past.get(crew_id, ()) if activity.kind == "Repairing"]
        last_parts = {repair.site: repair for repair in repairs if repair.end > self.scenario.now + MOMENT}
        return list(last_parts.values())

    def meanwhile(self, crew_id: str) -> str:
        """A sentence on the repairs that a crew has in hand, or nothing."""
        work = [f"{self.label(one.site)} ({self.clock.by(one.end, 'at')})" for one in self.in_hand(crew_id)]
        return _("First finishes {repairs}.", repairs=wording.listing(work, len(work))) + " " if work else ""

    def repairs_for(self, site_id: str) -> list[str]:
        """The crews that have repaired a site before this plan, or are at it."""
        finish = self.sites[site_id].open_at if site_id in self.sites else None
        if finish is None:
            return []
        crews = []
        for crew, day in self.past.items():
            parts = [activity for activity in day if activity.kind == "Repairing" and activity.site == site_id]
            # A crew that is off duty at the finish has left its part to another.
            if parts and (parts[-1].end == finish or (parts[-1].left and parts[-1].end < finish)):
                crews.append(crew)
        return crews


def nights_of(scenario: Scenario, end: float) -> list[Span]:
    """The spans before `end` in which none of a scenario's crews is on duty."""
    return _none_on_duty([duty_calendar(scenario, crew) for crew in scenario.crews], end)


def _none_on_duty(calendars: Sequence[DutyCalendar], end: float) -> list[Span]:
    spans = []
    covered = 0.0
    for on, off in sorted(span for calendar in calendars for span in calendar.spans_between(0, end)):
        if on > covered:
            spans.append((covered, on))
        covered = max(covered, off)
    return [*spans, (covered, end)] if calendars and covered < end else spans


def driven_line(graph: Graph, drive: Activity) -> list[tuple[float, float]]:
    """The lon and lat that an activity passes. A rest may have broken its drive off partway along a road."""
    line = graph.line_along(drive.path)
    begun, ended = drive.part
    if len(line) < 2 or (begun, ended) == (0, 1):
        return line

    def km_of(road: tuple[str, ...]) -> float:
        return float(km_along(np.array(graph.line_along(road)).reshape(-1, 2))[-1])

    points = np.array(line)
    km = km_along(points)
    low = begun * km_of(drive.path[:2])
    high = km[-1] - (1 - ended) * km_of(drive.path[-2:])
    cut = np.vstack([point_at(points, km, low), points[(low < km) & (km < high)], point_at(points, km, high)])
    return [(lon, lat) for lon, lat in cut.tolist()]


def timed_line(plan_view: PlanView, crew_id: str) -> tuple[Floats, Floats]:
    """Each lon and lat that a crew passes, and when. Between two halts its speed is taken as even."""
    lines = [np.empty((0, 2))]
    times = [np.empty(0)]
    for activity in plan_view.activities[crew_id]:
        if line := driven_line(plan_view.snapped.graph, activity):
            lines.append(np.array(line))
            km = km_along(lines[-1]) if len(line) > 1 else np.zeros(1)
            times.append(activity.begin + (activity.end - activity.begin) * km / (km[-1] or 1))
    return np.concatenate(lines), np.concatenate(times)


def is_drawable(snapped: SnappedScenario, plan: Plan) -> bool:
    """False for a plan whose nodes these roads lack, as when another release split them differently."""
    paths = [stop.path for route in plan.crews for stop in route.stops]
    paths += [route.return_path or () for route in plan.crews] + [relief.path or () for relief in plan.demands]
    return snapped.graph.node_index.keys() >= set().union(*paths)


def reconnected(scenario: Scenario, plan: Plan) -> list[tuple[float, float]]:
    """The accessibility curve: from each time on, how many of those who had to wait have all that they need."""
    opens = {relief.id: relief.opens for relief in plan.demands}
    gained: dict[float, float] = defaultdict(float, {0.0: 0.0})
    for community in communities_of(scenario):
        waits = [(opens.get(need.id), people_of(need)) for need in community.needs]
        still_waiting = max((people for hours, people in waits if hours is None), default=0)
        for hours, people in sorted(((hours, people) for hours, people in waits if hours), reverse=True):
            if people >= still_waiting:
                gained[hours] += people - still_waiting
                still_waiting = people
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
    theirs = max((relief.opens or 0 for relief in baseline.demands), default=0) if baseline else 0
    return 1.02 * max(plan_view.horizon, theirs) or 1


def waiting_people(scenario: Scenario, plan: Plan) -> float:
    """Those who lack anything at the start, each once, whether or not the plan reaches them."""
    served = {relief.id for relief in plan.demands if relief.opens == 0}
    return people_in(scenario, [demand.id for demand in scenario.demands if demand.id not in served])
