"""The What if page's studies and sentences, without a browser."""

import pytest

from dashboard.what_if import answers, charts, running, studies, variants
from dashboard.what_if.differences import differences
from dashboard.what_if.findings import Study, last_finding
from dashboard.what_if.scenes import winners_scene
from dashboard.what_if.sentences import crews_sentence, percent
from dashboard.workspace import bundle, library
from dashboard.workspace.roads import Upload
from dashboard.workspace.store import PlanResult, WorkspaceStore
from dashboard.workspace.workspace import Workspace
from solver import flatten, solve
from solver.analysis.batch import Effort
from solver.analysis.comparison import PlanScore
from solver.analysis.fairness import leave_nobody_last
from solver.analysis.simulation import simulate
from solver.analysis.vary import with_crews, with_repair_factor
from tests.analysis.forks import by_day, changed, fork, network
from tests.dashboard.valley import valley

QUICK = Effort(iterations=200)
FAR_VILLAGE = network([("base", "town", 1), ("base", "hamlet", 1), ("base", "village", 5)])


@pytest.fixture
def workspace(tmp_path):
    shared = Workspace(tmp_path)
    shared.kernels.ready.set()
    return shared


def found(workspace, revision, study, **options):
    job = running.start_study(workspace, revision, study, QUICK, **options)
    job.finished.wait()
    assert job.error is None
    return last_finding(workspace.store, study, revision.scenario_id)


def compared(store, judge=None, **scenarios):
    results = [
        (name, PlanResult(store.create(one), solve(one, iterations=200), None, ())) for name, one in scenarios.items()
    ]
    judge = judge or results[0][1].revision.scenario
    entries = variants.compare(results, judge)
    return entries, variants.verdict(entries, judge)


def test_a_variant_that_helps_wins_and_the_sentence_says_whom(store):
    _, verdict = compared(store, Now=fork(), Two=with_crews(fork(), 2))
    assert verdict == "“Two” is best, and costs 10% less: it reconnects 101 people about 4 h sooner."


@pytest.mark.parametrize(
    "abandoning",
    [fork(sites=changed(fork().sites, village={"needs": ["boat"]})), fork(demands=fork().demands[::2])],
    ids=["out of reach", "deleted"],
)
def test_a_variant_never_wins_by_abandoning_people(store, abandoning):
    (now, cheap), verdict = compared(store, Now=fork(), Cheap=abandoning)
    assert cheap.score.cost < now.score.cost
    assert verdict == "“Now” is best: “Cheap” leaves 100 people more unreached, whom its cost does not count."
    _, verdict = compared(store, Now=fork(), Cheap=abandoning, Two=with_crews(fork(), 2))
    assert verdict.startswith("“Two” is best")
    assert verdict.endswith("“Cheap” looks cheaper, but leaves 100 people more unreached.")


def test_variants_with_other_goals_are_priced_under_one(store):
    own = fork(network=FAR_VILLAGE)
    quick = own.replace(objective={"makespan": 1})
    assert variants.goals_differ([own, quick])
    assert variants.goals_differ([own, leave_nobody_last(own, 3)])
    assert not variants.goals_differ([own, with_crews(own, 2)])
    entries, verdict = compared(store, Own=own, Quick=quick)
    assert [entry.score.cost for entry in entries] == [4320, entries[1].result.plan.terms["isolation"]]
    assert verdict.startswith("“Own” is best")
    entries, verdict = compared(store, quick, Own=own, Quick=quick)
    assert [entry.score.cost for entry in entries] == [20, 16]
    assert verdict.startswith("“Quick” is best")


def test_differences_name_what_was_changed():
    before = fork()
    after = with_crews(with_repair_factor(before, 2), 2).replace(rules={"repair_all": False}, objective={"makespan": 1})
    after = after.replace(demands=changed(before.demands[:2], town={"weight": 1500}, village={"node": "base"}))
    assert differences(before, before.replace(name="Other")) == []
    assert differences(before, after) == [
        "Adds 1 crew: dozer-2",
        "Repair time (h): differs for 3 sites",
        "Drops 1 community: hamlet",
        "Moves village",
        "People of town: 1,000 → 1,500",
        "Repair every site: yes → no",
        "Goal: Reconnect people soonest → Finish soonest",
    ]


def test_the_map_marks_who_gains_and_who_loses():
    scene = winners_scene(flatten(valley()), {"upper": 7, "mill": 3, "near": 1}, {"upper": 5, "mill": 4})
    symbols = {marker.id: marker.symbol for marker in scene.markers if marker.kind == "demands"}
    assert symbols == {"upper": "sooner", "mill": "later", "near": "cut"}


def test_variants_stay_with_their_scenario_through_deletes_and_downloads(store, tmp_path):
    base = library.add_example(store)
    first = variants.add_variant(store, base, "More", with_crews(base.scenario, 4))
    second = variants.add_variant(store, first, "More", valley())
    assert [one.scenario.name for one in store.family(second.scenario_id)] == [base.scenario.name, "More", "More (2)"]

    uploads = [Upload("all.zip", bundle.pack(base.scenario, [first.scenario, second.scenario]))]
    other = WorkspaceStore(tmp_path / "other")
    copy = library.add(other, bundle.unpack(other, uploads), bundle.unpack_variants(other, uploads))
    assert [len(one.scenario.crews) for one in other.family(copy.scenario_id)] == [3, 4, 2]

    store.delete(first.scenario_id)
    assert store.family(base.scenario_id) == [base, second]
    store.delete(base.scenario_id)
    assert store.family(second.scenario_id) == [second]


def test_a_finding_outlasts_a_restart_and_is_out_of_date_after_an_edit(workspace, tmp_path):
    revision = workspace.store.create(fork())
    finding = found(workspace, revision, studies.CREWS, most=3)
    assert [option.plan.cost for option in finding.data] == [3912, 3506, 3502]
    store = WorkspaceStore(tmp_path)
    again = last_finding(store, studies.CREWS, revision.scenario_id)
    assert (again.data, again.share) == (finding.data, 1)
    assert again.is_current(store, store.edit(revision.scenario_id, "Rename", lambda one: one.replace(name="New")))
    assert not again.is_current(store, store.edit(revision.scenario_id, "Slow", lambda one: with_repair_factor(one, 2)))


def test_a_stopped_study_keeps_what_is_finished(workspace):
    def stopping(brief):
        for share, options in studies.CREWS.work(brief, 8):
            yield share, options
            brief.job.stopping.set()

    finding = found(workspace, workspace.store.create(fork()), Study("crews", studies.CREWS.shape, stopping))
    assert (finding.share, [option.value for option in finding.data]) == (1 / 8, [1])


def test_the_trade_off_and_the_fair_plan_are_told_with_their_price(workspace):
    scenario = fork(network=FAR_VILLAGE)
    revision = workspace.store.create(scenario)
    finding = found(workspace, revision, studies.TRADE_OFF)
    points = answers.frontier(scenario, finding.data)
    assert [(one.plan.terms["makespan"], one.plan.terms["isolation"]) for one in points] == [(20, 4320), (16, 4606)]
    assert answers.trade_off(points, finding.basis) == "The repairs can finish 4 h sooner, for 7% more time cut off."
    finding = found(workspace, revision, studies.FAIRNESS)
    fair = answers.fairest(scenario, finding.basis, finding.data)
    sentence = answers.fairness(scenario, finding.basis, fair)
    assert sentence.startswith("The fair plan cuts the longest wait from 20 h to 16 h, for ")


def test_the_least_caution_that_is_safe_is_advised(workspace):
    scenario = fork(sites=changed(fork().sites, town={"overrun_hours": 1}))
    cautions = found(workspace, workspace.store.create(scenario), studies.RISKS).data.cautions
    assert [(one.overruns, one.latency_violation) for one in cautions] == [(0, 1), (1, 0), (2, 0), (3, 0)]
    assert answers.caution(scenario, cautions, answers.advised(cautions)) == (
        "This plan promises a longest wait of 13 h, and is late somewhere in 0% of runs. "
        "Its promised cost is 28% above that of a plan with no margin."
    )


def test_a_crew_that_reaches_more_people_is_praised_though_the_cost_rises():
    plans = {
        1: (PlanScore(100, 100, 3000), {"town": 3, "village": None}),
        2: (PlanScore(0, 0, 3500), {"town": 3, "village": 5}),
    }
    assert crews_sentence(fork(), plans) == "A second crew reaches 100 people who had no way in."


def test_a_chance_is_never_rounded_to_a_certainty():
    assert [percent(share) for share in (0, 0.001, 0.5, 0.999, 1)] == ["0%", "under 1%", "50%", "over 99%", "100%"]


def test_curves_show_the_clock_and_the_nights_that_all_their_scenarios_share():
    def look(figure):
        return figure.layout.xaxis.ticktext is not None, [shape.name for shape in figure.layout.shapes]

    days = by_day(fork(), "17:00")
    plan = solve(days, iterations=200)
    assert look(charts.risk_band(days, plan, simulate(flatten(days), plan, runs=10))) == (True, ["No crew on duty"])
    for other, expected in (
        (with_crews(days, 2), (True, ["No crew on duty"])),
        (days.replace(crews=fork().crews), (True, [])),
        (by_day(fork(), "08:00"), (False, [])),
    ):
        plans = [("Days", days, plan), ("Other", other, solve(other, iterations=200))]
        assert look(charts.still_cut_off(plans)) == expected


def test_a_plan_that_ignores_golden_times_is_priced_by_them(store):
    urgent = fork(demands=changed(fork().demands, hamlet={"golden_hours": 4, "golden_penalty": 10_000}))
    assert variants.NO_GOLDEN_TIMES in variants.quick_changes(urgent)
    assert variants.NO_GOLDEN_TIMES not in variants.quick_changes(fork())
    blind = variants.QUICK_CHANGES[variants.NO_GOLDEN_TIMES](urgent)
    assert blind == fork()
    (_, without), verdict = compared(store, With=urgent, Without=blind)
    assert without.score.cost == without.result.plan.cost + 10_000
    assert verdict.startswith("“With” is best.")
