"""The replay, the check and the reasons, on a case worked by hand."""

import pytest

from dashboard.views.plan_view import PlanView
from dashboard.views.reasons import reasons
from solver import BrokenRuleError, InputError, Plan, Scenario, check, flatten, solve
from tests.services.lifelines import changed, lifelines, lifelines_plan

ROAD = ["base", "slide", "village", "bridge", "farm"]


def decisions(*, without_crew=None, **paths):
    plan = lifelines_plan(lifelines())
    crews = [
        {"id": route.id, "stops": [{"site": stop.site, "path": stop.path} for stop in route.stops]}
        for route in plan.crews
        if route.id != without_crew
    ]
    demands = [{"id": one.id, "path": paths.get(one.id.rpartition("/")[2], one.path)} for one in plan.demands]
    return Plan(crews=crews, demands=demands)


def opens(plan):
    return {relief.id: relief.opens for relief in plan.demands}


def test_each_need_opens_with_its_own_last_site():
    plan = lifelines_plan(lifelines())
    assert opens(plan) == {"village": 5, "farm": 9, "village/hospital": 9, "village/power": 12}
    assert plan.cost == 10 * 5 + 1 * 9 + 20 * 9 + 5 * 12
    assert plan.terms["relief_travel"] == 10 * 2 + 1 * 4 + 20 * 2
    assert plan.demands[-1].path is None


def test_a_need_by_road_waits_for_its_path_and_its_sites():
    assert opens(check(changed(lifelines(), village={"waits_for": ["pole"]}), decisions()))["village"] == 12
    assert opens(check(changed(lifelines(), farm={"waits_for": ["slide"]}), decisions()))["farm"] == 9


def test_a_need_by_line_ignores_the_damage_at_its_door():
    scenario = changed(lifelines(), power={"node": "bridge", "waits_for": []})
    assert opens(check(scenario, decisions()))["village/power"] == 0


def test_a_limit_in_hours_takes_the_place_of_the_detour_rule():
    track = decisions(village=["base", "village"])
    assert opens(check(changed(lifelines(), village={"max_hours": 5}), track))["village"] == 0
    with pytest.raises(BrokenRuleError, match=r"60\.000 km long, over its limit of 30\.000 km"):
        check(lifelines(), track)


@pytest.mark.parametrize(
    ("changes", "plan", "words"),
    [
        ({}, {"hospital": ROAD[:3]}, "must run from a depot that offers 'hospital' to it"),
        ({}, {"village": ROAD[:1:-1]}, "must run from a supply depot to it"),
        ({}, {"hospital": None}, "'village/hospital' can be reached, but has no relief path"),
        ({"hospital": {"max_hours": 1.9}}, {}, r"2\.000 hours long, over its limit of 1\.900 hours"),
        ({}, {"without_crew": "b"}, "'village/power' waits for a site that can be repaired, but no crew does it"),
        ({"farm": {"waits_for": ["pole"]}}, {"without_crew": "b"}, "'farm' waits for 'pole', which is never repaired"),
    ],
)
def test_the_check_names_the_broken_rule(changes, plan, words):
    scenario = changed(lifelines(rules={"repair_all": False}), **changes)
    with pytest.raises(BrokenRuleError, match=words):
        check(scenario, decisions(**plan))


def test_the_line_crew_follows_the_road_crew_and_the_plan_is_proven():
    """The track takes the line crew to its pole at 5, an hour before the slide would."""
    crews = [{"id": "a", "depot": "depot", "skills": ["earth"]}, {"id": "b", "depot": "depot", "skills": ["power"]}]
    earth = {"needs": ["earth"]}
    scenario = changed(lifelines(crews=crews), slide=earth, bridge=earth, pole={"needs": ["power"]})
    by_track = check(scenario, solve(scenario, iterations=200))
    assert (opens(by_track)["village/power"], by_track.cost, by_track.status) == (11, 294, "optimal")
    no_track = scenario.replace(network=scenario.network.replace(roads=scenario.network.roads[:-1]))
    assert opens(check(no_track, solve(no_track, iterations=200)))["village/power"] == 12


def test_a_need_that_no_repair_meets_costs_nothing_and_says_why():
    scenario = changed(lifelines(), pole={"needs": ["power"]}, hospital={"max_hours": 1})
    plan = check(scenario, solve(scenario, iterations=200))
    hospital, power = plan.demands[2:]
    assert (hospital.opens, power.opens) == (None, None)
    assert "120 minutes" in hospital.reason
    assert "pole" in power.reason
    assert plan.cost == 10 * 5 + 1 * 8


def test_each_repair_says_which_service_it_restores():
    scenario = lifelines()
    assert reasons(PlanView(flatten(scenario), lifelines_plan(scenario))) == {
        "slide": "Reconnects 10 people in Village.",
        "bridge": "Reconnects 1 person in farm. Hospital again for 10 people in Village.",
        "pole": "Power again for 10 people in Village.",
    }


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"service": "fuel"}, r"demands\[1\] \(id 'farm'\)\.service: no depot offers 'fuel'\. Add it to"),
        ({"waits_for": ["poll"]}, r"demands\[1\] \(id 'farm'\)\.waits_for: 'poll' is not among the sites.*'pole'"),
        ({"max_km": 1, "max_hours": 1}, r"demands\[1\] \(id 'farm'\).* both max_km and max_hours\. Keep one"),
    ],
)
def test_a_bad_need_in_a_scenario_is_named_with_its_cure(change, words):
    fields = lifelines().to_dict()
    fields["demands"][1] |= change
    with pytest.raises(InputError, match=words):
        Scenario.from_dict(fields)
