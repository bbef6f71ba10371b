"""What the Live page does to the workspace, without a browser."""

import pytest

from dashboard.live import pictures
from dashboard.live.controller import LiveController, response_of
from dashboard.live.logbook import record_of
from dashboard.views import charts
from dashboard.views.plan_view import PlanView
from dashboard.workspace import bundle, edits, library
from dashboard.workspace.edits import FieldChange
from dashboard.workspace.planning import LANE
from dashboard.workspace.roads import Upload, snapped_of
from dashboard.workspace.store import PlanResult
from dashboard.workspace.workspace import Workspace
from solver import InputError
from solver.live import pins
from solver.model.events import Event
from tests.analysis.forks import by_day
from tests.dashboard.valley import valley, valley_plan
from tests.live.test_duty_news import told_by_day
from tests.live.test_news import told, whole

TREE = Event(kind="new_site", id="tree", lon=10.0, lat=-0.005, hours=1)


@pytest.fixture
def controller(tmp_path):
    """Call it for the desk as it is once the work under way is done."""
    workspace = Workspace(tmp_path)
    workspace.kernels.ready.set()
    first = library.add(workspace.store, valley())
    workspace.store.save_result(PlanResult.untraced(first, valley_plan(valley()), None))

    def latest(key=first.scenario_id):
        if job := workspace.jobs.last(LANE, key):
            job.finished.wait()
            assert job.error is None
        return LiveController(
            workspace, workspace.store.latest(key), lambda note, edit: workspace.store.edit(key, note, edit)
        )

    latest.store = workspace.store
    latest.key = first.scenario_id
    yield latest
    workspace.close()


def finishes(controller):
    return response_of(controller().result).finish


def test_a_refused_report_changes_nothing(controller):
    controller().report(2, [])
    before = controller()
    with pytest.raises(InputError, match="has not started"):
        before.report(3, [TREE, Event(kind="finished", id="slide")])
    assert (controller().revision, len(controller().logbook.plans(controller().revision))) == (before.revision, 2)
    controller().report(2.5, [])
    with pytest.raises(InputError, match="changed in another window"):
        before.report(3, [])


def test_a_correction_works_out_the_later_entries_and_edits_again(controller):
    controller().report(2, [Event(kind="late", id="bridge", hours=10)])
    rename = {"name": FieldChange("Slide", "Rockfall")}
    controller.store.edit(controller.key, "Rename", lambda latest: edits.update(latest, "sites", "slide", rename))
    controller().report(6, [Event(kind="need", id="mill", weight=40)])
    assert controller().scenario.sites[0].open_at == 13
    controller().correct(0, 0, 2, Event(kind="late", id="bridge", hours=1))
    scenario = controller().scenario
    assert (scenario.now, scenario.sites[1].name, scenario.demands[1].weight) == (6, "Rockfall", 40)
    assert (scenario.sites[0].open_at, finishes(controller)["slide"]) == (4, 8)
    controller().strike(0, 0)
    assert (finishes(controller), len(record_of(controller().scenario))) == ({"bridge": 3, "slide": 7}, 1)
    controller().strike(0, 0)
    assert (controller().scenario.past, controller().scenario.sites[1].name, controller().result.plan.cost) == (
        None,
        "Rockfall",
        8490,
    )


def test_an_entry_that_a_later_one_rests_on_cannot_be_undone(controller):
    controller().report(1, [TREE])
    controller().report(1, [Event(kind="clear", id="tree")])
    with pytest.raises(InputError, match=r"The later entry of 1 h: .* 'tree' is not among the sites"):
        controller().strike(0, 0)
    assert len(record_of(controller().scenario)) == 2


def test_the_record_travels_in_a_copy_and_a_download(controller):
    controller().report(2, [TREE])
    scenario = controller().scenario
    assert bundle.unpack(controller.store, [Upload("a.zip", bundle.pack(scenario))]).past == scenario.past
    copy = library.add(controller.store, scenario).scenario_id
    controller(copy).strike(0, 0)
    assert (len(controller(copy).scenario.sites), controller().scenario) == (2, scenario)


def test_pins_are_priced_and_an_earlier_plans_orders_can_be_given_again(controller):
    controller().pin(pins.leave_out(valley(), "slide"))
    job = controller().price_pins(controller().result)
    job.finished.wait()
    assert [merit.unreached for merit in job.outcome[1:]] == [1200, 0]
    controller().pin(pins.in_order(valley(), "digger", ["bridge", "slide"]))
    controller().pin(valley())
    logbook = controller().logbook
    assert [order.crews for order in controller().orders] == [("digger",), ("digger",)]
    controller().return_to(logbook.result(logbook.plans(controller().revision)[-1]))
    assert [order.crews for order in controller().orders] == [("dozer",), ("digger",)]
    decision = logbook.decision(logbook.plans(controller().revision)[0].id)
    assert [change.crew for change in decision.changes] == ["dozer", "digger"]


def test_an_order_by_hand_is_kept_as_turns_with_the_plan_that_was_priced(controller):
    controller().report(0, [TREE, Event(kind="breakdown", id="digger")])
    tried = controller().tried(pins.in_order(controller().scenario, "dozer", ["bridge", "tree", "slide"]))
    controller().keep_by_hand(tried)
    assert [site.id for site in controller().scenario.turns("dozer")] == ["bridge", "tree", "slide"]
    assert controller().result.plan.cost == tried.cost == pytest.approx(30 * 3 + 500 * 5.5 + 1200 * 11, rel=1e-3)


def test_the_charts_show_the_past_beside_the_promise(controller):
    controller().report(10, [Event(kind="failed", id="bridge", hours=1), Event(kind="breakdown", id="digger")])
    result = controller().result
    schedule = PlanView(snapped_of(result.revision), result.plan)
    curves = {
        one.name: list(zip(one.x, one.y, strict=True))
        for one in pictures.promised_against_actual(schedule, response_of(result)).data
    }
    assert curves["First promised"][:3] == [(0, 1230), (3, 1200), (7, 0)]
    assert curves["Actual"][:4] == [(0, 1230), (3, 1200), (7, 0), (10, 1230)]
    assert curves["This plan"][:2] == [(10, 1230), (11, 0)]
    repairs = [
        list(zip(bar.y, bar.base, strict=True))
        for bar in charts.gantt(schedule).data
        if bar.name == "Repairing" and bar.x[0] is not None
    ]
    assert repairs == [[(0, 10)], [(0, 1), (1, 4)]]
    assert pictures.finishes(schedule)[1] == ("Bridge (#1)", "Planned", "3 h", "11 h", "8 h later")


def test_the_charts_shade_the_nights_as_far_as_any_promise_reaches():
    """The first plan ends at 19 h. With a call-out, all is done before the morning's shift begins at 14 h."""
    response = whole(
        told_by_day(1, *({"kind": "works_until", "id": crew, "until": 12} for crew in ("dozer", "digger")))
    )
    schedule = PlanView(response.snapped, response.plan)
    curve = pictures.promised_against_actual(schedule, response)
    gantt = charts.gantt(schedule, until=curve.layout.xaxis.range[1])
    assert schedule.horizon < 12
    assert gantt.layout.xaxis.tickvals == curve.layout.xaxis.tickvals
    assert [figure.layout.shapes[0].path[:8] for figure in (curve, gantt)] == ["M12.0000"] * 2


def test_the_headline_rounds_up_to_ten_minutes_as_the_plans_does():
    response = whole(told(1, scenario=by_day(valley(), "08:03")))
    clock = PlanView(response.snapped, response.plan).clock
    reach = pictures.headlines(response.scenario, clock, frozenset(), response)[3]
    assert reach[:3] == ("Everyone reached by", "Mon 15:10", "first promised: Mon 15:10")
