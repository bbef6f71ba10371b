"""With no news, advancing and solving again leaves the past alone and costs no more."""

import importlib.util
import random
from collections import Counter
from itertools import pairwise

import pytest

from solver import Scenario, check, flatten, solve
from solver.live.advancing import advance
from solver.live.response import ResponseSchedule
from solver.live.steady import replan
from solver.model.past import whole_repairs
from solver.roads.flatten import inline
from solver.schedule.duty import duty_calendar
from tests.engine.scenarios import random_scenario
from tests.live.rotas import on_shifts

SEEDS = range(60)
SEARCH = {"iterations": 300, "workers": 1}


def drawn(seed):
    scenario = random_scenario(seed, sites=5, pins=seed % 5 == 0)
    teamwork = {"teamwork_hours": 0.1} if seed % 3 == 0 else {}
    return scenario.replace(rules=scenario.rules.replace(gamma=0, **teamwork))


def moments(response, draw):
    """Any time until a little after the end, and the very times at which something starts or ends."""
    activities = [activity for day in response.activities.values() for activity in day]
    now = response.scenario.now
    edges = [time for activity in activities for time in (activity.begin, activity.end) if time >= now] or [now]
    return draw.choice(edges) if draw.random() < 0.3 else draw.uniform(now, now + (max(edges) - now) * 0.6 + 0.1)


def history(days, until):
    """What each crew has done by a time, part by part. Its rests are held to its calendar instead."""
    parts = [
        (crew, one.kind, one.site, one.begin, min(one.end, until))
        for crew, day in days.items()
        for one in day
        if one.kind != "Resting" and one.begin < until - 1e-6
    ]
    return sorted(parts, key=lambda part: (part[0], part[3], part[4], part[1], part[2] or ""))


def assert_same_history(recorded, known, seed):
    assert [part[:3] for part in recorded] == [part[:3] for part in known], seed
    times = [time for part in known for time in part[3:]]
    assert [time for part in recorded for time in part[3:]] == pytest.approx(times, abs=1e-6), seed


def no_higher(new, old):
    return new <= old + 1e-6 * (1 + old)


def started(seed, shifts=False):
    snapped = flatten(on_shifts(drawn(seed), seed) if shifts else drawn(seed))
    return ResponseSchedule(snapped, solve(snapped, **SEARCH)), random.Random(seed)


def assert_keeps_the_calendar(scenario, seed):
    for crew in scenario.crews:
        duty = duty_calendar(scenario, crew)
        day = scenario.past.days[crew.id]
        assert all(one.end <= following.begin + 1e-6 for one, following in pairwise(day)), seed
        for one in day:
            on_duty = 0 if one.kind == "Resting" else one.end - one.begin
            assert duty.hours_between(one.begin, one.end) == pytest.approx(on_duty, abs=1e-5), (seed, one)


def advance_four_times(before, draw, seed):
    """Checks each advance, and counts the cases that it has met."""
    seen = Counter()
    for _ in range(0 if before.plan.incomplete else 4):
        at = moments(before, draw)
        snapped = flatten(Scenario.from_json(advance(before.snapped, before.plan, at).to_json()))
        scenario = snapped.scenario
        days = scenario.past.days
        known = {crew: [*before.past.days.get(crew, ()), *day] for crew, day in before.activities.items()}
        assert_same_history(history(days, at), history(known, at), seed)
        assert_keeps_the_calendar(scenario, seed)
        opens = {site.id: site.open_at for site in scenario.sites}
        repairs = [one for day in days.values() for one in whole_repairs(day)]
        assert all(opens[one.site] == one.end == before.finish[one.site] for one in repairs), seed
        assert all(crew.available >= at for crew in scenario.crews), seed
        rests = [one for day in days.values() for one in day if one.kind == "Resting" and one.begin < at <= one.end]
        seen["advances"] += 1
        seen["joining"] += any(one.begin > at for one in repairs)
        seen["on the road"] += any(day and day[-1].kind == "Driving" for day in days.values())
        seen["resting"] += bool(rests)
        seen["resting in a repair"] += any(one.site for one in rests)
        seen["resting on the road"] += any(one.node is None for one in rests)

        plain = solve(snapped, **SEARCH)
        assert no_higher(plain.cost, before.plan.cost), seed
        steady = replan(snapped, least_gain=draw.choice([0, 5]), **SEARCH)
        after = ResponseSchedule(snapped, check(snapped, steady.plan))
        assert after.score[:2] == before.score[:2], seed
        assert no_higher(steady.verdict.carrying_on.cost, before.cost), seed
        assert no_higher(after.cost, before.cost), seed
        if not scenario.weight("makespan") and not scenario.weight("crew_travel"):
            assert no_higher(ResponseSchedule(snapped, plain).cost, before.cost), seed
        before = after
    return seen


def test_the_past_stays_and_the_whole_response_costs_no_more():
    seen = sum((advance_four_times(*started(seed), seed) for seed in SEEDS), Counter())
    assert seen["joining"] > 3
    assert seen["on the road"] > 30


@pytest.mark.thorough
def test_that_holds_with_shifts_and_at_night():
    seen = sum((advance_four_times(*started(seed, shifts=True), seed) for seed in SEEDS), Counter())
    assert seen["joining"] > 3
    assert seen["resting in a repair"] > 10
    assert seen["resting on the road"] > 10


@pytest.mark.thorough
@pytest.mark.parametrize("group", ["shifts", "days"])
def test_that_holds_on_the_reference_cases(shared, group):
    seen = Counter()
    for case in sorted((shared / "cases" / group).glob("*.json")):
        snapped = flatten(Scenario.read(case))
        first = ResponseSchedule(snapped, solve(snapped, **SEARCH))
        seen += advance_four_times(first, random.Random(case.name), case.name)
    assert seen["resting in a repair"] > 3


def test_the_referee_prices_a_plan_for_an_advanced_scenario_as_we_do(shared):
    module = importlib.util.spec_from_file_location("referee", shared / "tools" / "referee.py")
    referee = importlib.util.module_from_spec(module)
    module.loader.exec_module(referee)
    for seed in (seed for seed in range(40) if seed % 5):  # it knows no pins
        before, draw = started(seed, shifts=seed % 4 > 1)
        if not before.plan.incomplete:
            snapped = flatten(advance(before.snapped, before.plan, moments(before, draw)))
            plan = replan(snapped, **SEARCH).plan
            assert referee.judge(inline(snapped).to_dict(), plan.to_dict())["cost"] == pytest.approx(plan.cost), seed
