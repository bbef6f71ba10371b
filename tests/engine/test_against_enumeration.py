"""No bound above the optimum and no false "optimal", over random mixes of every rule."""

import math
import os

import pytest

from solver import check, flatten, solve
from solver.engine.exact.prover import Prover
from solver.engine.instance import Instance
from solver.engine.reduce.repair_sets import EnumerationBudget
from solver.engine.search.incumbent import Incumbent
from tests.engine.enumeration import Enumeration
from tests.engine.scenarios import random_scenario

SEEDS = range(int(os.environ.get("ROADMEND_TEST_SEEDS", "120")))
QUICK_SEEDS = 30
SHAPES = {
    "any rules": {},
    "one crew": {"crews": 1, "sites": 5, "junctions": 6, "plain": True},
    "pins": {"pins": True},
    "shifts": {"shifts": True},
}
WITH_SERVICES = SEEDS[: len(SEEDS) // 5]
CASES = [(seed, shape, False) for shape in SHAPES for seed in SEEDS]
CASES += [(seed + 1000 * row, shape, True) for row, shape in enumerate(SHAPES) for seed in WITH_SERVICES]
CASES = [pytest.param(*case, marks=[pytest.mark.thorough] * (case[0] % 1000 >= QUICK_SEEDS)) for case in CASES]


def bounds_of(instance):
    """Every bound that the prover states on its way, with no help from the annealing."""
    prover = Prover(instance.relaxation)
    incumbent = Incumbent(instance)
    yield prover.bound
    while not prover.is_over:
        prover.advance(7, incumbent.cost)
        if (candidate := prover.take_candidate()) is not None:
            incumbent.offer(candidate)
        yield prover.bound


def assert_every_leg_is_soonest(plain, plan):
    finish = plain.fixed | {stop.site: stop.finish for route in plan.crews for stop in route.stops}
    for crew, route in zip(plain.scenario.crews, plan.crews, strict=True):
        clock = crew.available
        for stop in route.stops:
            arrival, driving, _ = plain.soonest(crew, stop.path[0], stop.path[-1], clock, finish)
            assert stop.arrive == pytest.approx(arrival)
            hours = sum(road.hours for road in plain.lookup.along(stop.path, ""))
            assert hours * crew.travel_factor == pytest.approx(driving)
            clock = stop.finish


@pytest.mark.parametrize(("seed", "shape", "services"), CASES)
def test_plans_and_bounds_meet_the_optimum(seed, shape, services):
    scenario = random_scenario(seed, services=services, **SHAPES[shape])
    plain = Enumeration(scenario)
    optimum = plain.optimum()
    plan = solve(scenario, iterations=20_000, seed=seed, workers=1)
    baseline = solve(scenario, method="nearest")
    if optimum == math.inf:
        assert (plan.status, plan.bound) == ("feasible", None)
        assert plan.incomplete
        return
    assert check(scenario, plan).cost == pytest.approx(optimum)
    assert plan.status == "optimal"
    assert check(scenario, baseline).cost >= optimum - 1e-6
    assert_every_leg_is_soonest(plain, plan)
    assert_every_leg_is_soonest(plain, baseline)

    snapped = flatten(scenario)
    assert max(bounds_of(Instance(snapped))) == pytest.approx(optimum)
    too_small = EnumerationBudget(labels=2 + seed % 9, relaxation=1 + seed % 5)
    assert max(bounds_of(Instance(snapped, budget=too_small))) <= optimum + 1e-6
