"""The studies and the check-up, where a community has several needs."""

import pytest

from dashboard.views.plan_view import reconnected
from dashboard.what_if import answers, variants
from dashboard.what_if.differences import differences
from dashboard.what_if.scenes import winners_scene
from dashboard.what_if.studies import WeakRoad
from dashboard.workspace.store import PlanResult, WorkspaceStore
from solver import Depot, flatten, solve
from solver.analysis.batch import Effort
from solver.analysis.comparison import WaitChange, opening_times, price_under, score_of, wait_change
from solver.analysis.depots import Disasters, rank_depots, try_depots
from solver.analysis.fairness import waits
from solver.analysis.key_sites import delay_harms, opening_gains
from solver.analysis.overtime import overtime_options
from solver.analysis.simulation import simulate
from solver.analysis.sweep import sweep
from solver.analysis.vary import Axis
from solver.analysis.weak_roads import weak_roads
from solver.checkup import check_up
from solver.model.communities import communities_of
from solver.model.findings import Severity
from solver.model.needs import with_need, without_need
from tests.services.feeder import feeder
from tests.services.lifelines import changed, lifelines, lifelines_plan

QUICK = Effort(iterations=200)
UNMENDED = {"needs": ["power"]}


@pytest.fixture
def verdict(tmp_path):
    store = WorkspaceStore(tmp_path)

    def of(**scenarios):
        results = [
            (name, PlanResult.untraced(store.create(one), solve(one, iterations=200)))
            for name, one in scenarios.items()
        ]
        judge = results[0][1].revision.scenario
        return variants.verdict(variants.compare(results, judge), judge)

    return of


def findings(scenario):
    return {group.kind: group for group in check_up(scenario)}


def test_a_simulation_times_every_need_and_counts_people_once():
    scenario = changed(lifelines(), pole={"overrun_hours": 2})
    plan = lifelines_plan(scenario)
    risk = simulate(flatten(scenario), plan, runs=2000)
    assert [one.late for one in risk.demands] == [0, 0, 0, 1]
    assert risk.demands[-1].opens["mean"] == pytest.approx(13, abs=0.05)
    assert risk.cost["mean"] == pytest.approx(299 + 5, abs=0.25)
    assert set(risk.curve["p50"]) == {people for _, people in reconnected(scenario, plan)} == {0, 1, 11}


def test_a_delay_holds_up_each_person_once():
    scenario = lifelines()
    harms = delay_harms(flatten(scenario), lifelines_plan(scenario), 1)
    assert harms == [("slide", 10 + 1 + 20 + 5, 11), ("bridge", 1 + 20, 11), ("pole", 5, 10)]


def test_an_open_fault_reaches_those_who_lack_another_need_too():
    scenario = changed(lifelines(), pole=UNMENDED, hospital={"max_hours": 1})
    plan = solve(scenario, iterations=200)
    assert score_of(scenario, plan).shortfall == (10, 20)
    gains = {gain.site: gain.people for gain in opening_gains(flatten(scenario), plan, effort=QUICK)}
    assert gains == {"slide": 0, "bridge": 0, "pole": 10}


def test_a_change_counts_a_person_once_by_the_need_that_changes_most():
    scenario = changed(lifelines(), power={"headcount": 4})
    before = opening_times(lifelines_plan(scenario))
    after = before | {"village": 4, "village/hospital": 11, "village/power": 6}
    assert wait_change(communities_of(scenario), before, after) == WaitChange(10, (4 * 6 + 6 * 1) / 10, 10, 2, 0, 0)


def test_a_community_waits_until_its_last_need_is_met():
    assert waits(lifelines(), lifelines_plan(lifelines())) == (12, 1.5, (10 * 12 + 9) / 11)


def test_overtime_tells_of_people_and_not_of_weights():
    """Crew a would stop an hour short of clearing the slide and, after it, of mending the bridge."""
    crews = [{"id": "a", "depot": "depot", "shifts": ["07:00-11:00"]}, {"id": "b", "depot": "depot"}]
    scenario = lifelines(crews=crews, start="2027-06-01T07:00", time_zone="UTC")
    best = overtime_options(flatten(scenario), lifelines_plan(scenario))[0]
    assert (best.site, best.people_sooner, best.main_gain) == ("slide", 11, (11, 21))


def test_slower_roads_put_the_hospital_out_of_reach():
    rows = sweep(flatten(lifelines()), [Axis.parse("travel_factor=1,2")], effort=QUICK)
    assert {row.settings["travel_factor"]: row.unreached for row in rows} == {1: 0, 2: 10}


def test_weak_roads_follow_each_service_from_its_own_depots():
    scenario = lifelines()
    found = weak_roads(flatten(scenario))
    assert [(one.people, set(one.demands), one.km) for one in found] == [
        (11, {"village", "farm"}, 20),
        (11, {"farm", "village/hospital"}, 20),
    ]
    sentence = answers.weak_roads(scenario, [WeakRoad(found[1], [])], complete=True)
    assert sentence.endswith("leaves 11 people without relief, or too far from a hospital.")


@pytest.mark.parametrize("disasters", [Disasters(count=1, chance=1), Disasters(count=2, cuts=1)])
def test_the_hospital_stays_while_the_depot_moves(disasters):
    candidates = [Depot(id="service-1", node="base"), Depot(id="clinic", node="village")]
    trials = [trial for _, trial in try_depots(lifelines(), candidates, disasters, effort=QUICK)]
    best, other = rank_depots(trials)
    assert (best.depot, other.depot, best.mean.unreached) == ("clinic", "service-1", 0)
    if disasters.cuts is None:  # the bridge is done at 3, and the pole at 6 by the other crew
        assert best.mean.cost == (1 + 20) * 3 + 5 * 6


def test_a_depot_never_wins_by_leaving_those_who_lack_a_hospital_anyway():
    scenario = changed(lifelines(), hospital={"max_hours": 1}, village={"max_km": 10})
    candidates = [Depot(id="far", node="base"), Depot(id="near", node="slide")]
    ((_, trial),) = try_depots(scenario, candidates, Disasters(count=1, chance=1), effort=QUICK)
    assert (trial["far"].unreached, trial["near"].unreached) == (10, 0)


def test_a_variant_never_wins_by_dropping_a_need_of_those_who_lack_another(verdict):
    dark = changed(lifelines(), pole=UNMENDED)
    assert verdict(Now=dark, Cheap=without_need(dark, "hospital")) == (
        "“Now” is best: “Cheap” leaves the unreached with more of their needs unmet, which its cost does not count."
    )
    assert "leaves 10 people more unreached" in verdict(Now=lifelines(), Cheap=without_need(dark, "hospital"))


def test_a_variant_never_wins_by_counting_a_need_for_less():
    light = changed(lifelines(), hospital={"weight": 1})
    assert variants.goals_differ([lifelines(), light])
    assert price_under(lifelines(), light, lifelines_plan(light)) == 299
    assert differences(lifelines(), without_need(light, "power")) == [
        "Hospital. An hour without it counts: twice as much → a tenth as much",
        "Power. Drops 1 community: Village",
    ]


def test_the_map_tells_each_need_that_changes():
    scenario = with_need(feeder(), "power")
    before = dict.fromkeys((demand.id for demand in scenario.demands), 5)
    scene = winners_scene(flatten(scenario), before, before | {"A": 4, "A/power": 8})
    marker = next(marker for marker in scene.markers if marker.id == "A")
    assert (marker.symbol, marker.lines) == ("later", ["100 people, reached 1 h sooner; power: reached 3 h later"])


def test_the_check_up_names_a_hospital_that_was_always_too_far():
    assert findings(lifelines()) == {}
    (group,) = findings(changed(lifelines(), hospital={"max_hours": 1})).values()
    assert (group.kind, group.severity) == ("no_service_before_damage", Severity.SERIOUS)
    assert "(10 people) within its limit" in group.line
    assert "Allow a longer drive" in group.line


def test_the_check_up_names_faults_that_nobody_waits_for():
    untraced = with_need(feeder(), "power")
    assert findings(untraced)["nobody_waits"].summary.startswith("300 people get a service by a line or pipe")
    assert findings(without_need(untraced, None))["nobody_waits"].severity == Severity.SERIOUS
    partly = changed(untraced, power={"waits_for": ["y"]}, y={"after": ["x"]})
    assert {kind: [one.member[1] for one in group.findings] for kind, group in findings(partly).items()} == {
        "fault_not_awaited": ["z", "w"]
    }
