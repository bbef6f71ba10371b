"""The compiled evaluator against the plain replay, on drafts that no search would choose."""

import math
import random

import pytest

from benchmarks.generate import generate
from solver import check, flatten
from solver.engine.evaluate.draft import new_draft
from solver.engine.evaluate.pricing import evaluate
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.expand import Expander
from solver.engine.instance import Instance, core_of
from solver.engine.reduce.enabling import Budget
from solver.engine.search.dispatch import dispatch
from solver.engine.search.fixed_roads import RouteWalker, has_fixed_roads
from solver.engine.search.incumbent import Incumbent
from solver.engine.search.walker import Walker
from tests.engine.scenarios import random_scenario


def random_draft(problem, draw):
    sites = len(problem.sites)
    crews = len(problem.crews)
    wishes = new_draft(problem, draw.sample(range(sites), draw.randint(0, sites)))
    wishes.lead[:] = [draw.randrange(crews) for _ in range(sites)]
    if problem.goal.teamwork < math.inf:
        wishes.helpers[:] = [draw.randrange(2**crews) for _ in range(sites)]
    return dispatch(problem, new_timeline(problem), wishes)


def whole_draft(problem, draw):
    for _ in range(10):
        draft = random_draft(problem, draw)
        if problem.goal.is_whole(evaluate(problem, draft).cost):
            return draft
    return None


def assert_replay_agrees(instance, draft, price):
    plan = check(instance.snapped, Expander(instance, "test", 0).plan(draft, None, 0))
    assert (price.cost, price.makespan) == pytest.approx((plan.cost, plan.terms["makespan"]))
    assert price.driving >= plan.terms["crew_travel"] - 1e-9  # among equally soon ways, the plan takes the least


def test_any_draft_costs_what_its_replay_costs():
    compared = 0
    for seed in range(200):
        instance = Instance(flatten(random_scenario(seed, sites=9, junctions=9)))
        if draft := whole_draft(instance.problem, random.Random(seed)):
            assert_replay_agrees(instance, draft, evaluate(instance.problem, draft))
            compared += 1
    assert compared > 160


def test_a_plan_is_priced_exactly_even_where_options_were_too_many_to_list():
    cut_short = 0
    for seed in range(60):
        instance = Instance(flatten(random_scenario(seed, sites=9, junctions=9)), budget=Budget(labels=3))
        incumbent = Incumbent(instance)
        incumbent.offer(random_draft(instance.problem, random.Random(seed)))
        incumbent.price_exactly()
        if incumbent.is_whole:
            assert_replay_agrees(instance, incumbent.draft, incumbent.price)
            cut_short += not instance.knows_every_option
    assert cut_short > 30


@pytest.mark.parametrize("shape", [{}, {"crews": 1, "plain": True}], ids=["any rules", "tour"])
def test_costs_kept_move_by_move_equal_a_fresh_decoding(shape):
    scenarios = [random_scenario(seed, sites=12, junctions=10, **shape) for seed in range(80)]
    scenarios += [generate(140, crews=shape.get("crews", 3), seed=seed) for seed in range(2)]
    compared = 0
    for seed, scenario in enumerate(scenarios):
        whole = Instance(flatten(scenario)).problem
        problem = core_of(whole) if seed % 4 < 2 else whole
        if draft := whole_draft(problem, random.Random(seed)):
            walker = Walker(problem, seed)
            walker.begin(draft, is_whole=True)
            for temperature in (1000, 30, 1):
                walker.advance(700, temperature, temperature)
                assert walker.best_cost == pytest.approx(evaluate(problem, walker.best).cost)
            compared += 1
    assert compared > 60


def test_constant_time_moves_keep_true_costs():
    compared = 0
    for seed in range(60):
        scenario = random_scenario(seed, sites=12, junctions=10)
        sites = [site.replace(blocks=False, after=(), start_by=None) for site in scenario.sites]
        crews = [crew.replace(area=None) for crew in scenario.crews]
        goal = {"makespan": 1, "crew_travel": seed % 3}
        problem = Instance(flatten(scenario.replace(sites=sites, crews=crews, rules={}, objective=goal))).problem
        if has_fixed_roads(problem) and (draft := whole_draft(problem, random.Random(seed))):
            walker = RouteWalker(problem, seed)
            walker.begin(draft)
            walker.advance(3000, 3, 0.1)
            assert walker.best_cost == pytest.approx(evaluate(problem, walker.best).cost)
            compared += 1
    assert compared > 40
