"""The compiled evaluator against the plain replay, on solutions that no search would choose."""

import math
import random

import pytest

from benchmarks.generate import flooded_grid, generate
from solver import check, flatten
from solver.engine.evaluate.pricing import evaluate
from solver.engine.evaluate.solution import new_solution
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.instance import Instance, core_of
from solver.engine.plan_builder import PlanBuilder
from solver.engine.reduce.repair_sets import EnumerationBudget
from solver.engine.search.annealer import Annealer
from solver.engine.search.dispatch import dispatch
from solver.engine.search.sisr import SisrAnnealer
from tests.engine.scenarios import random_scenario


def random_solution(problem, draw):
    sites = len(problem.sites)
    crews = len(problem.crews)
    priorities = new_solution(problem, draw.sample(range(sites), draw.randint(0, sites)))
    priorities.lead[:] = [draw.randrange(crews) for _ in range(sites)]
    if problem.objective.teamwork < math.inf:
        priorities.helpers[:] = [draw.randrange(2**crews) for _ in range(sites)]
    return dispatch(problem, new_timeline(problem), priorities)


def feasible_solution(problem, draw):
    for _ in range(10):
        solution = random_solution(problem, draw)
        if problem.objective.is_feasible(evaluate(problem, solution).cost):
            return solution
    return None


def assert_replay_agrees(instance, solution, evaluation):
    plan = check(instance.snapped, PlanBuilder(instance, "test", 0).plan(solution, None, 0))
    assert (evaluation.cost, evaluation.makespan) == pytest.approx((plan.cost, plan.terms["makespan"]))
    assert evaluation.driving >= plan.terms["crew_travel"] - 1e-9  # among equally soon ways, the plan takes the least


RULES = {"any rules": {}, "shifts": {"shifts": True}, "services": {"services": True}}


@pytest.mark.parametrize("rules", RULES.values(), ids=RULES)
def test_any_solution_costs_what_its_replay_costs(rules):
    compared = 0
    for seed in range(200):
        instance = Instance(flatten(random_scenario(seed, sites=9, junctions=9, **rules)))
        if solution := feasible_solution(instance.problem, random.Random(seed)):
            assert_replay_agrees(instance, solution, evaluate(instance.problem, solution))
            compared += 1
    assert compared > 160


UNLISTED = {"lists cut short": {"budget": EnumerationBudget(labels=3)}, "no tables": {"tabled": False}}


@pytest.mark.parametrize("rules", RULES.values(), ids=RULES)
@pytest.mark.parametrize("settings", UNLISTED.values(), ids=UNLISTED)
def test_pricing_on_the_graph_agrees_with_the_lists_and_the_replay(settings, rules):
    on_graph = 0
    for seed in range(120):
        snapped = flatten(random_scenario(seed, sites=9, junctions=9, **rules))
        instance = Instance(snapped, **settings)
        if solution := feasible_solution(instance.problem, random.Random(seed)):
            evaluation = evaluate(instance.problem, solution)
            assert_replay_agrees(instance, solution, evaluation)
            assert evaluate(Instance(snapped).problem, solution.clone()).cost == pytest.approx(evaluation.cost), seed
            on_graph += len(instance.problem.relief.sinks) > 0
    assert on_graph > 60


@pytest.mark.parametrize("tabled", [True, False])
@pytest.mark.parametrize("traits", [{}, {"max_detour": 0.6}, {"crews": 1, "repair_all": True}], ids=str)
def test_moves_on_a_flood_keep_true_costs_and_lower_them(traits, tabled):
    instance = Instance(flatten(flooded_grid(120, **traits)), budget=EnumerationBudget(labels=3), tabled=tabled)
    solution = random_solution(instance.problem, random.Random(0))
    cost = evaluate(instance.problem, solution).cost
    annealer = Annealer(instance.problem, 0)
    annealer.begin(solution, is_feasible=True)
    annealer.advance(8000, cost / 1000, cost / 50_000)
    best = annealer.best
    evaluation = evaluate(instance.problem, best)
    assert annealer.best_cost == pytest.approx(evaluation.cost)
    assert evaluation.cost < 0.6 * cost
    assert_replay_agrees(instance, best, evaluation)


@pytest.mark.parametrize(
    "shape",
    [
        {},
        {"crews": 1, "plain": True},
        {"shifts": True},
        {"services": True},
        {"services": True, "crews": 1, "plain": True},
    ],
    ids=["any rules", "tour", "shifts", "services", "tour with services"],
)
def test_costs_kept_move_by_move_equal_a_fresh_decoding(shape):
    scenarios = [random_scenario(seed, sites=12, junctions=10, **shape) for seed in range(80)]
    scenarios += [random_scenario(seed, sites=30, junctions=16, **shape) for seed in range(20)]
    scenarios += [generate(140, crews=shape.get("crews", 3), seed=seed) for seed in range(2)]
    compared = 0
    for seed, scenario in enumerate(scenarios):
        whole = Instance(flatten(scenario), tabled=seed % 3 != 2).problem
        problem = core_of(whole) if seed % 4 < 2 else whole
        if solution := feasible_solution(problem, random.Random(seed)):
            annealer = Annealer(problem, seed)
            annealer.begin(solution, is_feasible=True)
            for temperature in (1000, 30, 1):
                annealer.advance(700, temperature, temperature)
                assert annealer.best_cost == pytest.approx(evaluate(problem, annealer.best).cost)
            compared += 1
    assert compared > 60


def test_constant_time_moves_keep_true_costs():
    compared = 0
    for seed in range(60):
        scenario = random_scenario(seed, sites=12, junctions=10)
        sites = [site.replace(blocks=False, after=(), start_by=None) for site in scenario.sites]
        crews = [crew.replace(area=None) for crew in scenario.crews]
        objective = {"makespan": 1, "crew_travel": seed % 3}
        problem = Instance(flatten(scenario.replace(sites=sites, crews=crews, rules={}, objective=objective))).problem
        if problem.fast_paths.sisr and (solution := feasible_solution(problem, random.Random(seed))):
            annealer = SisrAnnealer(problem, seed)
            annealer.begin(solution)
            annealer.advance(3000, 3, 0.1)
            assert annealer.best_cost == pytest.approx(evaluate(problem, annealer.best).cost)
            compared += 1
    assert compared > 40
