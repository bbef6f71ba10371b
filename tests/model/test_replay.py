import pytest

from solver import BrokenRuleError, check
from tests.model.gorge import gorge, plan_of

ALONE = plan_of(a=["base slide", "slide village bridge"])
APART = plan_of(a=["base slide"], b=["base slide village bridge"])
TOGETHER = plan_of(a=["base slide", "slide village bridge"], b=["base slide"])


def times(plan, crew=0):
    return [(stop.arrive, stop.start, stop.finish) for stop in plan.crews[crew].stops]


def test_one_crew_opens_the_valley_in_turn():
    plan = check(gorge(), ALONE)
    assert times(plan) == [(1, 1, 5), (7, 7, 9)]
    assert plan.terms == {"isolation": 59, "relief_travel": 24, "makespan": 9, "crew_travel": 3, "lateness": 0}
    assert plan.cost == 59


def test_a_crew_waits_at_another_crews_site_and_waiting_is_not_driving():
    plan = check(gorge(), APART)
    assert times(plan, 1) == [(7, 7, 9)]
    assert plan.terms["crew_travel"] == 4


def test_a_site_that_does_not_block_holds_up_nobody():
    plan = check(gorge(slide={"blocks": False}), APART)
    assert times(plan, 1) == [(3, 3, 5)]
    assert [relief.opens for relief in plan.demands] == [0, 5]


@pytest.mark.parametrize(
    "changes",
    [
        {"slide": {"blocks": False}, "bridge": {"after": ["slide"]}},
        {"slide": {"blocks": False, "area": "low"}, "b": {"area": "low"}},
    ],
)
def test_after_and_area_delay_the_start_but_not_the_arrival(changes):
    assert times(check(gorge(**changes), APART), 1) == [(3, 5, 7)]


def test_factors_own_hours_and_a_late_start():
    crew = {"travel_factor": 2, "repair_factor": 0.5, "available": 1}
    assert times(check(gorge(a=crew, bridge={"crew_hours": {"a": 7}}), ALONE)) == [(3, 3, 5), (9, 9, 16)]


def test_a_shared_site_finishes_when_the_parts_add_up():
    plan = check(gorge(b={"available": 2}, rules={"teamwork_hours": 1}), TOGETHER)
    assert (times(plan)[0], times(plan, 1)) == ((1, 1, 4), [(3, 3, 4)])


@pytest.mark.parametrize(("gamma", "finishes"), [(0, [5, 9]), (1, [6, 12]), (2, [6, 13]), (99, [6, 13])])
def test_the_worst_overruns_count_up_to_gamma(gamma, finishes):
    scenario = gorge(slide={"overrun_hours": 1}, bridge={"overrun_hours": 3}, rules={"gamma": gamma})
    assert [stop.finish for stop in check(scenario, ALONE).crews[0].stops] == finishes


@pytest.mark.parametrize(("golden", "harm"), [(5, 50), (3, 30 + 2 * 100 + 7)])
def test_a_golden_time_costs_only_when_it_is_passed(golden, harm):
    scenario = gorge(village={"golden_hours": golden, "weight_after": 100, "golden_penalty": 7})
    assert check(scenario, ALONE).cost == harm + 9


def test_lateness_and_the_way_home_are_weighed():
    scenario = gorge(
        a={"returns": True}, bridge={"start_by": 4, "late_weight": 2}, objective={"lateness": 1, "makespan": 10}
    )
    route = ALONE.crews[0].replace(return_path=["bridge", "village", "slide", "base"])
    assert check(scenario, ALONE.replace(crews=[route])).cost == 6 + 120


@pytest.mark.parametrize(
    ("changes", "plan", "words"),
    [
        ({}, plan_of(a=["base bridge"]), "no road leads"),
        ({}, plan_of(a=["village slide"]), "needs a path from 'base'"),
        ({}, plan_of(a=["base slide village bridge", "bridge village slide"]), "waits for ever"),
        ({}, plan_of(a=["base slide"]), "never repaired"),
        ({}, plan_of(z=[]), "not in the scenario"),
        ({}, plan_of(a=["base slide", "slide"]), "twice"),
        ({}, TOGETHER, "teamwork_hours is not set"),
        ({"b": {"available": 2}, "rules": {"teamwork_hours": 1.5}}, TOGETHER, "saves 1.000 h"),
        ({"slide": {"needs": ["digger"]}}, ALONE, "lacks a skill"),
        ({"slide": {"open_at": 3}}, ALONE, "opens by itself"),
        ({"network": {"banned_turns": [["slide", "village", "bridge"]]}}, ALONE, "banned turn"),
        ({"farm": {"max_km": 39}}, ALONE, "over its limit"),
        ({"a": {"returns": True}}, ALONE, "needs a path from 'bridge'"),
        ({"demands": []}, plan_of(a=["base slide"]), "'bridge' can be repaired and must be"),
        ({}, ALONE.replace(demands=[]), "has no relief path"),
        ({}, ALONE.replace(cost=58), "cost is 59, not 58"),
        ({}, ALONE.replace(bound=60), "above the cost"),
        ({}, ALONE.replace(status="optimal", bound=50), "called optimal"),
    ],
)
def test_a_broken_rule_is_named(changes, plan, words):
    with pytest.raises(BrokenRuleError, match=words):
        check(gorge(**changes), plan)


def test_no_ban_holds_at_a_site():
    assert check(gorge(network={"banned_turns": [["base", "slide", "village"]]}), APART).cost == 59
