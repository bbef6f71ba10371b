"""Plans and bounds where crews go off duty. test_against_enumeration.py has the random mixes with every other rule."""

import json
import math
import os
import random
import runpy

import pytest

from solver import Scenario, check, flatten, solve
from solver.engine.evaluate.pricing import evaluate
from solver.engine.exact.prover import Prover
from solver.engine.instance import Instance
from solver.engine.plan_builder import PlanBuilder
from tests.engine.enumeration import Enumeration
from tests.engine.scenarios import random_scenario, with_calendars
from tests.engine.test_against_enumeration import bounds_of
from tests.engine.test_evaluator import feasible_solution

SEEDS = range(int(os.environ.get("ROADMEND_TEST_SEEDS", "60")))
DAY = {"shifts": ["07:00-19:00"]}
NIGHT = {"shifts": ["19:00-07:00"]}


def yard(hours, crews=(DAY,), start="2027-06-01T07:00", site=None, **fields):
    """Sites with these repair hours and one person behind each. There is no driving."""
    names = [f"s{number}" for number in range(len(hours))]
    return Scenario(
        start=start,
        time_zone="Europe/Andorra",
        network={
            "nodes": [{"id": name} for name in ("yard", *names)],
            "roads": [{"from": "yard", "to": name, "km": 1, "hours": 0} for name in names],
        },
        depots=[{"id": "yard", "node": "yard"}],
        crews=[{"id": f"c{number}", "depot": "yard"} | crew for number, crew in enumerate(crews)],
        sites=[{"id": n, "node": n, "repair_hours": h} | (site or {}) for n, h in zip(names, hours, strict=True)],
        demands=[{"id": name, "node": name} for name in names],
        **fields,
    )


def first_bound(scenario):
    return Prover(Instance(flatten(scenario)).relaxation).bound


@pytest.mark.parametrize(
    ("scenario", "cost"),
    [
        pytest.param(yard([12]), 12, id="ends just as the shift does"),
        pytest.param(yard([12 + 5e-8]), 12, id="passes it by less than the slack"),
        pytest.param(yard([12.001]), 24.001, id="passes it by seconds"),
        pytest.param(yard([0.1] * 3 + [11.7]), 0.1 + 0.2 + 0.3 + 12, id="a sum that rounds past the end"),
        pytest.param(yard([0], [DAY | {"available": 12}]), 24, id="no time, but no start off duty"),
        pytest.param(yard([13], [DAY | {"overtime": [[12, 13]]}]), 13, id="overtime saves the night"),
        pytest.param(yard([13], [DAY | {"overtime": [[12, 13]], "rest": [[12.5, 30]]}]), 30.5, id="rest comes first"),
        pytest.param(yard([3], [{"rest": [[1, 5]]}]), 7, id="rest without shifts"),
        pytest.param(yard([30], [DAY, NIGHT], rules={"teamwork_hours": 1}), 30, id="day and night in turn"),
        pytest.param(yard([30], [DAY, NIGHT]), 54, id="day and night, not sharing"),
        pytest.param(yard([13], start="2027-03-27T07:00"), 24, id="a short night"),
        pytest.param(yard([13], start="2027-10-30T07:00"), 26, id="a long night"),
        pytest.param(yard([13], [NIGHT], start="2027-10-30T19:00"), 13, id="a long night shift"),
        pytest.param(yard([11], site={"overrun_hours": 2}, rules={"gamma": 1}), 25, id="an overrun costs a night"),
    ],
)
def test_cases_worked_out_by_hand_are_proven(scenario, cost):
    plan = solve(scenario, iterations=2000)
    assert (check(scenario, plan).cost, plan.status) == (pytest.approx(cost), "optimal")
    assert Enumeration(scenario).optimum() == pytest.approx(cost)
    assert max(bounds_of(Instance(flatten(scenario)))) == pytest.approx(cost)


@pytest.mark.parametrize(
    ("scenario", "bound"),
    [
        pytest.param(yard([6] * 4), 6 + 12 + 30 + 36, id="isolation"),
        pytest.param(yard([6] * 4, objective={"makespan": 1}), 36, id="makespan of two full days"),
        pytest.param(yard([5] * 5, objective={"makespan": 1}), 49, id="makespan into a third"),
        pytest.param(yard([6] * 8, [DAY, NIGHT], objective={"makespan": 1}), 48, id="day and night crews"),
        # They start at 0, 6, 24 and 30. Bounded in fractions, 3 sites wait at 0 h, 1 all night, and none from 30 h.
        pytest.param(yard([6] * 4, site={"start_by": 0}, objective={"lateness": 1}), 24 + 12 + 3, id="lateness"),
    ],
)
def test_the_first_bound_counts_the_nights(scenario, bound):
    assert first_bound(scenario) == pytest.approx(bound, rel=1e-6)


def queue_for_few_crews(seed):
    """More work than a shift holds, and little else, so that the pooled bounds decide and are nearly tight."""
    draw = random.Random(seed)
    crews = [
        {"repair_factor": draw.choice([1, 1, 2]), "available": draw.choice([0, 0, 3])} for _ in range(seed % 3 + 1)
    ]
    scenario = yard(
        [draw.randint(0, 6) if seed % 2 else draw.uniform(0.5, 6) for _ in range(7)],
        crews,
        objective={draw.choice(["isolation", "isolation", "makespan", "lateness"]): 1},
        rules={
            "teamwork_hours": draw.choice([None, None, 1]) if len(crews) < 3 else None,
            "gamma": int(seed % 10 == 0),
        },
    )
    sites = [site.replace(start_by=draw.randint(0, 12), overrun_hours=draw.randint(0, 2)) for site in scenario.sites]
    golden = {"golden_hours": 9, "weight_after": 12} if seed % 5 == 0 else {}
    demands = [demand.replace(weight=draw.randint(1, 9), **golden) for demand in scenario.demands]
    return with_calendars(scenario.replace(sites=sites, demands=demands), seed)


@pytest.mark.thorough
def test_beyond_the_reach_of_enumeration_no_bound_passes_a_plan_that_annealing_finds():
    met = 0
    for seed in SEEDS:
        snapped = flatten(queue_for_few_crews(seed))
        plan = solve(snapped, iterations=20_000, workers=1)
        prover = Prover(Instance(snapped).relaxation)
        prover.advance(200_000, math.inf)
        assert prover.bound <= plan.cost * (1 + 1e-9) + 1e-9, seed
        met += prover.bound == pytest.approx(plan.cost)
    assert met > 0.8 * len(SEEDS)


def test_the_referee_agrees_with_the_evaluator_and_the_replay_on_any_solution(shared):
    judge = runpy.run_path(str(shared / "tools" / "referee.py"))["judge"]
    compared = 0
    for seed in SEEDS:
        snapped = flatten(random_scenario(seed, sites=8, junctions=8, pins=seed % 5 == 0, shifts=True))
        instance = Instance(snapped)
        if solution := feasible_solution(instance.problem, random.Random(seed)):
            cost = evaluate(instance.problem, solution).cost
            plan = PlanBuilder(instance, "test", 0).plan(solution, None, 0)
            verdict = judge(json.loads(snapped.scenario.to_json()), json.loads(plan.to_json()))
            assert (verdict["cost"], plan.cost) == pytest.approx((cost, cost)), seed
            compared += 1
    assert compared > 0.6 * len(SEEDS)
