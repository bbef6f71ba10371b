"""A planning room for the valley: a workspace with a plan, and what a planner or a phone does there."""

from datetime import UTC, datetime, timedelta
from itertools import count

from dashboard.field.inbox import Inbox
from dashboard.field.phone import phone_view
from dashboard.field.receiving import PhoneReport, receive_report
from dashboard.live.controller import LiveController
from dashboard.workspace.planning import LANE
from dashboard.workspace.reports import ReportBox
from dashboard.workspace.store import PlanResult
from tests.dashboard.valley import valley, valley_plan

_keys = count()


def begun(hours_ago, **changes):
    """The valley, on today's calendar."""
    start = datetime.now(UTC) - timedelta(hours=hours_ago)
    return valley(start=start.isoformat(), time_zone="UTC", **changes)


def planned(store, scenario, plan=valley_plan):
    """Stores a scenario with its plan, and returns its id."""
    revision = store.create(scenario)
    store.save_result(PlanResult.untraced(revision, plan(scenario), None))
    return revision.scenario_id


class Room:
    def __init__(self, workspace, scenario, plan=valley_plan):
        self.workspace = workspace
        self.store = workspace.store
        self.box = ReportBox(self.store.database)
        self.id = planned(self.store, scenario, plan)

    @property
    def controller(self):
        """Once any replanning is done."""
        if job := self.workspace.jobs.last(LANE, self.id):
            job.finished.wait()
            assert job.error is None
        revision = self.store.latest(self.id)
        return LiveController(self.workspace, revision, lambda note, edit: self.store.edit(self.id, note, edit))

    @property
    def inbox(self):
        return Inbox(self.box, self.controller)

    @property
    def opens(self):
        return {site.id: site.open_at for site in self.controller.scenario.sites}

    def send(self, crew, kind, *sites, hours_ago=0, **fields):
        """Returns the report's id."""
        key = f"key-{next(_keys)}"
        report = PhoneReport(key=key, age=3600 * hours_ago, kind=kind, sites=sites, **fields)
        assert receive_report(self.box, self.id, crew, report)
        return next(one.id for one in self.box.reports(self.id) if one.key == key)

    def accept(self, report_id):
        self.inbox.accept(report_id)

    def phone(self, crew):
        return phone_view(self.store, self.controller.revision, crew)
