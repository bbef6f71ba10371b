"""Reports on their way into the record.

A report is accepted exactly when an event on record names it. That is one edit, so no crash can lose or double it,
and undoing the entry puts the report back.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cached_property
from typing import Literal

from dashboard.live.controller import LiveController
from dashboard.live.forms import on_its_road
from dashboard.views import wording
from dashboard.views.clock import ScenarioClock
from dashboard.views.news import event_words
from dashboard.views.numbering import site_tags
from dashboard.workspace import planning
from dashboard.workspace.jobs import Job
from dashboard.workspace.reports import NOT_ENTERED, OTHER_SYSTEM, ReportBox, StoredReport, entered_reports
from dashboard.workspace.roads import placeable
from dashboard.workspace.store import Edit, Revision
from dashboard.workspace.workspace import Workspace
from solver import InputError
from solver.live.advancing import EventError
from solver.model.events import Event
from solver.model.past import MOMENT

LANE = "inbox"
ROUTINE_KINDS = ("started", "finished", "late")
LONGEST_ROUTINE_DELAY = 4  # hours
DRILL_AFTER_HOURS = 72  # a report made this long after the plan's end cannot be on the scenario's calendar

ReportState = Literal["waiting", "accepted", "dismissed"]


def state_of(report: StoredReport, entered: set[str]) -> ReportState:
    """What has become of a report."""
    return "accepted" if report.id in entered else "dismissed" if report.dismissed else "waiting"


class Inbox:
    """A scenario's reports, as seen from one revision. Once one is accepted, take a new Inbox."""

    def __init__(self, box: ReportBox, controller: LiveController) -> None:
        self.box = box
        self._controller = controller
        self._scenario = controller.scenario
        self.reports = box.reports(controller.revision.scenario_id)
        self.entered = entered_reports(controller.scenario)

    @property
    def waiting(self) -> list[StoredReport]:
        """Those that nobody has accepted or dismissed, the earliest first."""
        return [report for report in self.reports if state_of(report, self.entered) == "waiting"]

    def stated_hour(self, report: StoredReport) -> float | None:
        """When it happened, in hours of the response. None if the scenario is not on today's calendar."""
        stated: float | None = report.content.fields.get("at")
        return self._hour_on_the_calendar(report.made) if stated is None else stated

    def hour(self, report: StoredReport) -> float:
        """The hour at which it is entered."""
        stated = self.stated_hour(report)
        return self._scenario.now if stated is None else stated

    def reported_damage(self) -> list[tuple[float, float]]:
        """The lon and lat of the new damage that waits, for the planner to see before accepting it."""
        said = (report.content.fields for report in self.waiting)
        return [(fields["lon"], fields["lat"]) for fields in said if fields["kind"] == "new_site" and "lon" in fields]

    def needs_a_place(self, report: StoredReport) -> bool:
        """Whether it is new damage that came with no position."""
        fields = report.content.fields
        return fields["kind"] == "new_site" and "lon" not in fields and "node" not in fields

    def words(self, report: StoredReport, clock: ScenarioClock) -> str:
        """What it says, in a sentence."""
        if self.needs_a_place(report):
            return "New damage, with no position. Ask where, and correct it."
        event = Event.from_dict(report.content.fields)
        with suppress(InputError):  # accepting it will say what is wrong
            event = self._named(event)
        tags = site_tags(self._scenario)
        earlier = [tags.get(site, site) for site in report.content.earlier_sites]
        rest = (
            f" So {'is' if len(earlier) == 1 else 'are'} {wording.listing(earlier)}, of the same order."
            if earlier
            else ""
        )
        return event_words(self._scenario, event, clock.time) + rest

    def is_routine(self, report: StoredReport) -> bool:
        """Whether it only tells how a crew's own work goes, with nothing for the planner to read or weigh."""
        fields, earlier_sites, note = report.content
        if report.sender == OTHER_SYSTEM or note or fields["kind"] not in ROUTINE_KINDS:
            return False
        past = self._scenario.past.days.get(report.sender, ()) if self._scenario.past else ()
        own = {activity.site for activity in past if activity.kind == "Repairing"}
        own |= {order.site for order in self._controller.orders if report.sender in order.crews}
        return {fields["id"], *earlier_sites} <= own and fields.get("hours", 0) <= LONGEST_ROUTINE_DELAY

    def accept(self, report_id: str, corrected: Event | None = None, remark: str = "Accepted.") -> None:
        """Enters a report at its own time, or else as corrected, and replans. A refusal is noted beside it too."""
        report = next((one for one in self.waiting if one.id == report_id), None)
        if report is None:
            raise InputError("That report has been dealt with in another window.")
        try:
            at = self.hour(report) if corrected is None or corrected.at is None else corrected.at
            event = self._as_news(report, at) if corrected is None else corrected
            events = [one.replace(at=None, report=report.id) for one in (*self._earlier(report, event, at), event)]
            entered_at = self._controller.enter(at, events)
        except InputError as error:
            reason = error.reason if isinstance(error, EventError) else str(error)
            self.box.set_remark(report.id, NOT_ENTERED + reason)
            raise InputError(NOT_ENTERED + reason) from None
        if entered_at > at + MOMENT:
            remark += " It counts from the last advance, since the record until then was made elsewhere."
        self.box.set_remark(report.id, remark)

    def _hour_on_the_calendar(self, moment: datetime) -> float | None:
        start = ScenarioClock(self._scenario, self._scenario.now).start
        if start is None:
            return None
        hours = (moment - start) / timedelta(hours=1)
        end = max([self._scenario.now, *self._finishes.values()])
        return hours if 0 <= hours <= end + DRILL_AFTER_HOURS else None

    @cached_property
    def _finishes(self) -> dict[str, float]:
        """By site: as known, or as the orders in force promise."""
        known = {site.id: site.open_at for site in self._scenario.sites if site.open_at is not None}
        return {order.site: order.finish for order in self._controller.orders} | known

    def _as_news(self, report: StoredReport, at: float) -> Event:
        """A crew cannot know that the plan had its repair finished already."""
        if self.needs_a_place(report):
            raise InputError("it has no position. Press Correct, and click the place on the map.")
        event = self._named(Event.from_dict(report.content.fields))
        if report.sender == OTHER_SYSTEM or self._finishes.get(event.id or "", math.inf) >= at:
            return event
        if event.kind == "late":
            return event.replace(hours=None, until=at + (event.hours or 0))
        return event.replace(kind="finished") if event.kind == "clear" else event

    def _named(self, event: Event) -> Event:
        return on_its_road(self._scenario, event) if event.kind == "new_site" else event

    def _earlier(self, report: StoredReport, event: Event, at: float) -> Iterator[Event]:
        """The rest of a whole order. The sites that the plan has finished by then keep their times."""
        if event.kind in ("finished", "clear") and event.id == report.content.fields.get("id"):
            known = {site.id for site in self._scenario.sites}
            for site in dict.fromkeys(report.content.earlier_sites):
                if site in known and site != event.id and self._finishes.get(site, math.inf) > at:
                    yield Event.from_dict(report.content.fields | {"id": site})


def pass_routine(workspace: Workspace, scenario_id: str) -> Job | None:
    """Starts entering the routine reports that wait, if the planner lets them through. Each is tried only once."""
    box = ReportBox(workspace.store.database)

    def save(note: str, change: Edit) -> Revision:
        return workspace.store.edit(scenario_id, note, lambda latest: placeable(change(latest)))

    def work(job: Job) -> None:
        while planning.await_kernels(workspace, job) and not job.stopping.is_set():
            controller = LiveController(workspace, workspace.store.latest(scenario_id), save)
            inbox = Inbox(box, controller)
            report = next((one for one in inbox.waiting if not one.remark and inbox.is_routine(one)), None)
            if report is None or not box.lets_routine_through(scenario_id):
                return
            with suppress(InputError):  # it waits for the planner, with the reason
                inbox.accept(report.id, remark="Let through as routine.")

    return workspace.jobs.start(LANE, scenario_id, work) if box.lets_routine_through(scenario_id) else None
