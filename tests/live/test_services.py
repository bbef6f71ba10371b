"""Live with a hospital and a power line. The plan has the slide done at 5 h, the bridge at 9 and the pole at 12."""

import random

import pytest

from dashboard.live.pictures import headlines, live_scene
from dashboard.views.clock import ScenarioClock
from solver import Scenario, flatten, solve
from solver.analysis.isolation import cut_off
from solver.live.advancing import advance
from solver.live.response import ResponseSchedule
from solver.model.events import Event
from tests.live.test_news import SEARCH, whole
from tests.live.test_no_news import advance_four_times
from tests.services.lifelines import changed, lifelines, lifelines_plan


def told(at, *events):
    return advance(lifelines(), lifelines_plan(lifelines()), at, [Event(**event) for event in events])


def harm_until(response, hours):
    """By the whole response's cost, less what is still to come."""
    assert response.past.now == hours
    return response.cost - response.cost_to_come


def test_people_with_several_needs_wait_once():
    snapped = flatten(told(6))
    response = ResponseSchedule(flatten(lifelines()), lifelines_plan(lifelines()))
    assert response.cut_off(0) == ((0, 11), (9, 10), (12, 0))
    waiting = headlines(snapped.scenario, ScenarioClock(snapped.scenario, 6), frozenset(cut_off(snapped)), None)[1]
    assert (waiting.value, waiting.detail) == ("11", "1 cut off; 10 too far from a hospital; 10 without power")


@pytest.mark.parametrize("kind", ["finished", "clear"])
def test_power_comes_back_when_the_awaited_site_is_reported_done(kind):
    response = whole(told(10, {"kind": kind, "id": "pole", "at": 7}))
    assert response.cut_off(0) == ((0, 11), (9, 0))
    assert response.cost == 10 * 5 + 1 * 9 + 20 * 9 + 5 * 7


def test_the_hours_with_power_before_a_fault_fails_again_are_no_harm():
    response = whole(told(15, {"kind": "failed", "id": "pole", "hours": 2}))
    assert response.cut_off(0) == ((0, 11), (9, 10), (12, 0), (15, 10), (17, 0))
    assert response.cost == 10 * 5 + 1 * 9 + 20 * 9 + 5 * (12 + 2)


def test_more_people_in_a_community_count_for_each_of_its_needs_from_then_on():
    response = whole(told(10, {"kind": "need", "id": "Village", "weight": 30}))
    assert [demand.weight for demand in response.scenario.demands] == [30, 1, 60, 15]
    assert response.cost == 10 * 5 + 1 * 9 + 20 * 9 + 5 * 10 + 15 * 2


def test_the_live_map_knows_which_service_each_community_lacks_now():
    snapped = flatten(told(10))
    scene = live_scene(snapped, frozenset(cut_off(snapped)), None, None)
    assert [service.name for service in scene.services] == ["Relief", "Hospital", "Power"]


def test_giving_up_a_second_need_is_worse_though_it_costs_less():
    def score(*left_out):
        scenario = changed(lifelines(), **{site: {"leave_out": True} for site in left_out})
        return ResponseSchedule(flatten(scenario), solve(scenario, **SEARCH)).score

    no_hospital = score("bridge")
    nor_power = score("bridge", "pole")
    assert no_hospital.unreached == nor_power.unreached
    assert nor_power.cost < no_hospital.cost
    assert no_hospital < nor_power


def reference_cases(shared):
    return [(path.name, Scenario.read(path)) for path in sorted((shared / "cases" / "services").glob("*.json"))]


@pytest.mark.thorough
def test_with_no_news_the_reference_cases_cost_no_more(shared):
    advances = 0
    for name, scenario in reference_cases(shared):
        snapped = flatten(scenario.replace(rules=scenario.rules.replace(gamma=0)))
        first = ResponseSchedule(snapped, solve(snapped, **SEARCH))
        advances += advance_four_times(first, random.Random(name), name)["advances"]
    assert advances >= 24


@pytest.mark.thorough
def test_no_news_rewrites_the_harm_so_far_in_the_reference_cases(shared):
    """New damage counts from hour 0, and late news takes back what was supposed: any other leaves the past alone."""
    kinds = set()
    for name, scenario in reference_cases(shared):
        draw = random.Random(name)
        scenario = scenario.replace(objective={"isolation": 1})
        plan = solve(scenario, **SEARCH)
        at = plan.terms["makespan"] * draw.uniform(0.4, 0.9)
        before = whole(advance(scenario, plan, at))
        site = draw.choice([one for one in before.scenario.sites if one.is_open(at)])
        demand = draw.choice(scenario.demands)
        for event in (Event(kind="failed", id=site.id), Event(kind="need", id=demand.id, weight=7)):
            after = whole(advance(before.snapped, before.plan, at, [event]))
            if after.score.unreached == before.score.unreached == 0:
                assert harm_until(after, at) == pytest.approx(harm_until(before, at)), (name, event)
                kinds.add(event.kind)
    assert kinds == {"failed", "need"}
