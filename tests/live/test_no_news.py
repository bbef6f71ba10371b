"""With no news, advancing and solving again leaves the past alone and costs no more."""

import importlib.util
import random

import pytest

from solver import Scenario, check, flatten, solve
from solver.live.advancing import advance
from solver.live.response import ResponseSchedule
from solver.live.steady import replan
from solver.roads.flatten import inline
from tests.engine.scenarios import random_scenario

SEEDS = range(120)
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


def repairs(days):
    return {
        (crew, one.site): (one.begin, one.end) for crew, day in days.items() for one in day if one.kind == "Repairing"
    }


def no_higher(new, old):
    return new <= old + 1e-6 * (1 + old)


def started(seed):
    snapped = flatten(drawn(seed))
    return ResponseSchedule(snapped, solve(snapped, **SEARCH)), random.Random(seed)


def test_the_past_stays_and_the_whole_response_costs_no_more():
    joining = on_the_road = 0
    for seed in SEEDS:
        before, draw = started(seed)
        for _ in range(0 if before.plan.warnings else 4):
            at = moments(before, draw)
            snapped = flatten(Scenario.from_json(advance(before.snapped, before.plan, at).to_json()))
            scenario = snapped.scenario
            recorded = repairs(snapped.scenario.past.days)
            known = repairs(before.past.days) | repairs(before.activities)
            assert recorded.items() <= known.items(), seed
            assert {work for work, (begin, _) in known.items() if begin < at - 1e-6} <= recorded.keys(), seed
            opens = {site.id: site.open_at for site in scenario.sites}
            assert all(opens[site] == end for (_, site), (_, end) in recorded.items()), seed
            assert all(crew.available >= at for crew in scenario.crews), seed
            joining += any(begin > at for begin, _ in recorded.values())
            on_the_road += any(day and day[-1].kind == "Driving" for day in scenario.past.days.values())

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
    assert joining > 3
    assert on_the_road > 30


def test_the_referee_prices_a_plan_for_an_advanced_scenario_as_we_do(shared):
    module = importlib.util.spec_from_file_location("referee", shared / "tools" / "referee.py")
    referee = importlib.util.module_from_spec(module)
    module.loader.exec_module(referee)
    for seed in (seed for seed in range(40) if seed % 5):  # it knows no pins
        before, draw = started(seed)
        if not before.plan.warnings:
            snapped = flatten(advance(before.snapped, before.plan, moments(before, draw)))
            plan = replan(snapped, **SEARCH).plan
            assert referee.judge(inline(snapped).to_dict(), plan.to_dict())["cost"] == pytest.approx(plan.cost), seed
