"""The Lagrangian bound never passes the optimum, and comes close to it."""

import itertools
import math
import os
import random

import numpy as np
import pytest

from benchmarks import generate
from solver import Scenario, flatten, solve
from solver.engine.bounds.lagrangian import bound, crew_routes, demand_side, outlook, route_labels
from solver.engine.bounds.lagrangian.bound import LagrangianBound, problem_to_price
from solver.engine.bounds.lagrangian.duty_clock import DutyClock
from solver.engine.bounds.lagrangian.intervals import Intervals
from solver.engine.bounds.lagrangian.turns import own_weights
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.instance import Instance, core_of
from solver.engine.reduce.repair_sets import EnumerationBudget
from solver.engine.search.dispatch import dispatch
from tests.engine.enumeration import Enumeration
from tests.engine.scenarios import random_scenario

SEEDS = range(int(os.environ.get("ROADMEND_TEST_SEEDS", "12")))
SHAPES = {
    "any rules": {},
    "one crew": {"crews": 1, "sites": 5, "junctions": 6, "plain": True},
    "pins": {"pins": True},
    "shifts": {"shifts": True},
    "services": {"services": True},
}
ON_THE_GRAPH = EnumerationBudget(labels=1, relaxation=1)


def first_plan(problem):
    return dispatch(problem, new_timeline(problem), None)


def bound_of(instance, epochs):
    prices = LagrangianBound(problem_to_price(instance), first_plan(core_of(instance.problem)))
    while epochs and prices.advance(1):
        epochs -= prices.take_candidate() is not None
    return prices.bound


def coarsen(monkeypatch, draw):
    """No setting may make the bound untrue."""
    monkeypatch.setattr(crew_routes, "FINE_STEPS_PER_VISIT", draw.choice([0.7, 2, 5, 96]))
    monkeypatch.setattr(outlook, "HORIZON", draw.choice([0.4, 1.2, 3]))
    monkeypatch.setattr(demand_side, "MOST_INTERVALS", draw.choice([1, 3, 40]))
    monkeypatch.setattr(crew_routes, "FINE_SLOTS", draw.choice([1, 3, 8]))
    monkeypatch.setattr(route_labels, "MOST_LABELS", draw.choice([600, 1_500_000]))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_passes_the_optimum(seed, shape, monkeypatch):
    scenario = random_scenario(seed, **SHAPES[shape])
    optimum = Enumeration(scenario).optimum()
    if optimum == math.inf:
        pytest.skip("no plan does all that is asked")
    if seed % 3 == 2:
        coarsen(monkeypatch, random.Random(seed))
    budget = ON_THE_GRAPH if seed % 4 < 3 else None
    monkeypatch.setattr(bound, "MOSTLY_LISTED", 0 if seed % 4 == 2 else 2)  # lists that are cut short, or the graph
    assert bound_of(Instance(flatten(scenario), budget=budget), epochs=2) <= optimum + 1e-9


@pytest.mark.parametrize("seed", SEEDS)
def test_the_pool_alone_is_true_where_crews_need_no_time_to_drive(seed):
    scenario = random_scenario(seed, crews=1 + seed % 3 // 2, shifts=seed % 4 == 3, plain=seed % 2 == 0)
    roads = [road.replace(hours=0) for road in scenario.network.roads]
    scenario = scenario.replace(network=scenario.network.replace(roads=roads))
    assert bound_of(Instance(flatten(scenario)), epochs=5) <= Enumeration(scenario).optimum() + 1e-9


def visits_to_equals(seed, sites=6):
    """One crew, and a demand at each site, with a road between every two places."""
    draw = random.Random(seed)
    points = [(draw.randint(0, 6), draw.randint(0, 6)) for _ in range(sites + 1)]
    roads = [
        {"from": str(a), "to": str(b), "km": 1, "hours": math.dist(points[a], points[b])}
        for b in range(len(points))
        for a in range(b)
    ]
    others = [str(place) for place in range(1, sites + 1)]
    return Scenario(
        network={"nodes": [{"id": place} for place in ["0", *others]], "roads": roads},
        depots=[{"id": "base", "node": "0"}],
        crews=[{"id": "crew", "depot": "base", "returns": seed % 2 == 0, "available": seed % 3}],
        sites=[{"id": place, "node": place, "repair_hours": draw.choice([0, 0, 1.5])} for place in others],
        demands=[{"id": place, "node": place, "weight": draw.uniform(1, 1.03)} for place in others],
        objective={"isolation": 1, "makespan": draw.choice([0, 1]), "crew_travel": draw.choice([0, 2])},
    )


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_counting_in_turns_is_true_and_close(seed):
    scenario = visits_to_equals(seed + seed // 2)
    instance = Instance(flatten(scenario))
    core = core_of(instance.problem)
    assert own_weights(core, outlook.outlook_of(core, first_plan(core))) is not None
    optimum = solve(scenario, iterations=200_000, workers=1)
    assert optimum.status == "optimal"
    assert 0.9 * optimum.cost < bound_of(instance, epochs=3) <= optimum.cost


def test_a_rising_bound_counts_as_catching_up_if_two_more_such_rises_would_do():
    core = core_of(Instance(flatten(generate.generate(20, crews=2))).problem)
    prices = LagrangianBound(core, first_plan(core))
    assert not prices.is_catching_up(1)
    bounds = []
    while len(bounds) < 3 and prices.advance(1):
        bounds += [prices.bound] * (prices.take_candidate() is not None)
    rise = bounds[-1] - bounds[-2]
    assert prices.is_catching_up(bounds[-1] + 1.9 * rise)
    assert not prices.is_catching_up(bounds[-1] + 2.1 * rise)


def test_lists_are_priced_where_few_are_cut_short():
    snapped = flatten(generate.generate(40))
    few, most = (Instance(snapped, budget=EnumerationBudget(labels=labels)) for labels in (16, 8))
    assert most.listed_share < bound.MOSTLY_LISTED < few.listed_share < 1
    assert len(problem_to_price(few).demands) > len(problem_to_price(few).relief.sinks) == 0
    assert len(problem_to_price(most).relief.sinks) > len(problem_to_price(most).demands) == 0


def test_rounds_still_see_the_routes_where_the_labels_of_short_steps_would_not_fit(monkeypatch):
    for module in (route_labels, crew_routes):
        monkeypatch.setattr(module, "MOST_LABELS", 5000)
    core = core_of(Instance(flatten(generate.generate(30))).problem)
    scales = outlook.outlook_of(core, first_plan(core))
    routes = crew_routes.RouteRelaxation(core, scales, Intervals(scales.horizon, 4))
    search = routes.best(np.ones((30, 4)), np.zeros(30), routes.coarse_grid(0))
    with pytest.raises(StopIteration) as end:
        [next(search) for _ in range(10_000)]
    assert end.value.value.visits[routes.sites].sum() > 10


def test_mean_hours_on_duty_are_those_of_a_fine_sum():
    problem = Instance(flatten(random_scenario(3, shifts=True, crews=3))).problem
    edges = np.array([0, 0.5, 9, 31, 80])
    assert problem.crews["duty_first"].any()
    for crew in problem.crews:
        clock = DutyClock(problem, crew)
        fine = [clock.hours_by(np.linspace(*ends, 20_001)).mean() for ends in itertools.pairwise(edges)]
        assert clock.mean_hours(edges) == pytest.approx(fine, abs=1e-3)
        moments = np.linspace(crew["available"], 80, 999)
        assert (clock.moment_of(clock.hours_by(moments)) <= moments + 1e-9).all()


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("scenario", "most_gap"),
    [
        (lambda: generate.generate(60, crews=3), 0.1),
        (lambda: generate.deadlines(40, crews=8), 0.2),
        (lambda: generate.flooded_grid(60), 0.2),
    ],
    ids=["crews", "deadlines", "flood"],
)
def test_a_plan_too_large_to_prove_gets_a_close_bound(scenario, most_gap):
    plan = solve(scenario(), iterations=400_000, workers=1)
    assert plan.cost * (1 - most_gap) < plan.bound <= plan.cost
