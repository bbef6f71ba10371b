"""Reports on their way into the record. The plan has the bridge repaired from 1 h to 3 h, the slide from 4 to 7."""

import sqlite3
from contextlib import closing

import pytest

from dashboard.field.inbox import pass_routine
from dashboard.field.shift_orders import shift_orders
from dashboard.live.forms import finished_as_far_as
from dashboard.live.logbook import record_of
from dashboard.views.clock import ScenarioClock
from dashboard.workspace.crew_links import CrewLinks
from dashboard.workspace.database import APPLICATION_ID
from dashboard.workspace.reports import ReportBox
from dashboard.workspace.schema import MIGRATIONS
from dashboard.workspace.store import WorkspaceStore
from solver import InputError, solve
from solver.model.events import Event
from tests.dashboard.street import street, street_plan
from tests.dashboard.valley import valley
from tests.field.room import Room, begun, planned
from tests.live.test_news import SEARCH, told


def about(hours):
    """The wall clock runs on while a test does."""
    return pytest.approx(hours, abs=0.2)


def test_a_report_counts_from_when_it_was_made_and_only_once(workspace):
    room = Room(workspace, begun(4))
    report = room.send("dozer", "finished", "bridge", hours_ago=2)
    seen_elsewhere = room.inbox
    room.inbox.accept(report)
    assert room.opens["bridge"] == about(2)
    assert room.inbox.waiting == []
    for inbox, words in ((room.inbox, "dealt with"), (seen_elsewhere, "changed in another window")):
        with pytest.raises(InputError, match=words):
            inbox.accept(report)
    assert [event.report for entry in record_of(room.controller.scenario) for event in entry.events] == [report]
    assert list(room.phone("dozer")["reports"].values()) == ["accepted"]

    room.controller.strike(0, 0)
    assert [one.id for one in room.inbox.waiting] == [report]


def test_a_report_from_before_the_last_advance_is_worked_into_the_record(workspace):
    room = Room(workspace, begun(6))
    room.controller.report(1.5, [])
    room.controller.report(3.5, [])
    room.controller.report(5, [Event(kind="need", id="upper", weight=2000)])
    room.accept(room.send("dozer", "finished", "bridge", hours_ago=4))
    scenario = room.controller.scenario
    assert room.opens == {"bridge": about(2), "slide": about(6)}
    assert [[event.kind for event in entry.events] for entry in record_of(scenario)] == [[], ["finished"], ["need"]]
    assert (scenario.now, scenario.demands[0].weight) == (5, 2000)


def test_a_record_from_elsewhere_takes_a_late_report_at_its_last_advance_and_says_so(workspace):
    room = Room(workspace, told(2.5, scenario=begun(4)), lambda scenario: solve(scenario, **SEARCH))
    room.accept(room.send("dozer", "finished", "bridge", hours_ago=2))
    assert room.opens["bridge"] == 2.5
    assert "counts from the last advance" in room.inbox.reports[0].remark


@pytest.mark.parametrize(("kind", "details", "opens"), [("late", {"hours": 1}, 6), ("clear", {}, 5)])
def test_a_crew_need_not_know_that_the_plan_has_its_repair_finished(workspace, kind, details, opens):
    room = Room(workspace, begun(5))
    room.accept(room.send("dozer", kind, "bridge", **details))
    assert room.opens == {"bridge": about(opens), "slide": None}


def test_finishing_a_whole_order_opens_all_its_sites(workspace):
    room = Room(workspace, street(start=begun(1.5).start, time_zone="UTC"), street_plan)
    sites = [site["id"] for site in room.phone("dozer")["orders"][0]["sites"]]
    report = room.send("dozer", "finished", *sites)
    words = room.inbox.words(room.inbox.waiting[0], ScenarioClock(room.controller.scenario, 0))
    assert words == "Flood, 40 m of road (#3) is finished. So are #1 and #2, of the same order."
    room.accept(report)
    assert room.opens == {"n3": pytest.approx(1.15), "n4": about(1.5), "n5": about(1.5), "l1": None, "l2": None}
    assert room.controller.scenario.crews[0].node == "n5"


def test_the_planner_can_finish_a_crews_stops_as_far_as_one(workspace):
    room = Room(workspace, street(), street_plan)
    room.controller.report(1.5, [])
    controller = room.controller
    controller.enter(2, finished_as_far_as(shift_orders(controller.result).view, "l1", 2))
    assert room.opens == {"n3": pytest.approx(1.15), "n4": 2, "n5": 2, "l1": 2, "l2": None}
    assert room.phone("dozer")["orders"][0]["label"] == "A5"


def test_damage_with_no_position_waits_for_its_correction(workspace):
    room = Room(workspace, valley())
    report = room.send("digger", "new_site", note="Tree on the south road")
    with pytest.raises(InputError, match="no position"):
        room.inbox.accept(report)
    assert room.inbox.waiting[0].is_refused
    assert room.inbox.stated_hour(room.inbox.waiting[0]) is None
    room.inbox.accept(report, Event(kind="new_site", at=0.5, id="tree", lon=10, lat=-0.005))
    assert (room.controller.scenario.now, list(room.opens), room.inbox.waiting) == (
        0.5,
        ["bridge", "slide", "tree"],
        [],
    )


def test_only_routine_reports_are_let_through_and_only_if_the_planner_says_so(workspace):
    room = Room(workspace, begun(2))
    room.send("dozer", "started", "bridge", hours_ago=0.5)
    room.send("dozer", "finished", "bridge")
    others = [
        room.send("dozer", "finished", "slide"),
        room.send("digger", "late", "slide", hours=8),
        room.send("digger", "late", "slide", hours=1, note="We need fuel"),
        room.send("digger", "breakdown"),
        room.send("dozer", "finished", "bridge"),
    ]
    assert pass_routine(workspace, room.id) is None
    room.box.let_routine_through(room.id, True)
    job = pass_routine(workspace, room.id)
    job.finished.wait()
    assert job.error is None
    assert room.opens == {"bridge": about(2), "slide": None}
    assert [one.id for one in room.inbox.waiting] == others
    assert "was reported finished" in room.inbox.waiting[-1].remark


@pytest.mark.parametrize("version", [3, 4])
def test_a_workspace_from_before_the_inbox_gains_it_and_keeps_its_work(tmp_path, version):
    today = WorkspaceStore(tmp_path / "today")
    scenario_id = planned(today, valley())
    (tmp_path / "old").mkdir()
    with closing(sqlite3.connect(tmp_path / "old" / "workspace.sqlite", isolation_level=None)) as db:
        db.executescript(";".join(statement for migration in MIGRATIONS[:version] for statement in migration))
        db.executescript(f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {version}")
        db.execute("ATTACH ? AS today", (str(today.database.path),))
        for table in ("scenarios", "networks", "revisions", "plans"):
            db.execute(f"INSERT INTO {table} SELECT * FROM today.{table}")
    store = WorkspaceStore(tmp_path / "old")
    assert store.result(store.latest(scenario_id)).plan.cost == 8490
    assert ReportBox(store.database).reports(scenario_id) == []
    assert CrewLinks(store.database).contacts(scenario_id, ["dozer"], "")["dozer"].link.startswith("/crew/")
