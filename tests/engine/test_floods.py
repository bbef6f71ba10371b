"""Dense damage: the search over trees, the promise to keep a start, and scenarios too large for tables."""

import itertools
import random

import pytest

from benchmarks.generate import flooded_grid
from benchmarks.greedy_rule import greedy_cost
from solver import Scenario, check, flatten, solve
from solver.engine.bounds.release import release_bound
from solver.engine.evaluate.pricing import evaluate
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.instance import Instance
from solver.engine.reduce import reduction
from solver.engine.search.dispatch import dispatch
from solver.engine.trees.list_scheduling import schedule_tasks, tasks_of
from solver.engine.trees.tree_annealer import TreeAnnealer
from solver.methods.catalogue import CATALOGUE
from solver.model.plan import Route
from tests.engine.scenarios import random_scenario


def network_to_build(seed, towns):
    """Every pair of towns may be linked, and driving is free. Returns the scenario, its work and its weights."""
    draw = random.Random(seed)
    work = {pair: draw.randint(1, 50) for pair in itertools.combinations(range(towns), 2)}
    weights = [0, *(draw.choice([0, draw.randint(1, 99)]) + (town == 1) for town in range(1, towns))]
    scenario = Scenario(
        network={
            "nodes": [{"id": str(node)} for node in (*range(towns), *work)],
            "roads": [{"from": str(town), "to": str(pair), "km": 1, "hours": 0} for pair in work for town in pair],
        },
        depots=[{"id": "base", "node": "0"}],
        crews=[{"id": "crew", "depot": "base"}],
        sites=[{"id": str(pair), "node": str(pair), "repair_hours": hours} for pair, hours in work.items()],
        demands=[{"id": str(town), "node": str(town), "weight": w} for town, w in enumerate(weights) if w],
        rules={"repair_all": False},
    )
    return scenario, work, weights


def least_harm(work, weights):
    """Dynamic programming over the sets of towns that are linked."""
    towns = range(len(weights))
    best = {frozenset([0]): 0}
    for size in range(1, len(weights)):
        for linked in [linked for linked in best if len(linked) == size]:
            waiting = sum(weights[town] for town in towns if town not in linked)
            for town in set(towns) - linked:
                cost = best[linked] + waiting * min(work[min(town, other), max(town, other)] for other in linked)
                best[linked | {town}] = min(cost, best.get(linked | {town}, cost))
    return best[frozenset(towns)]


@pytest.mark.parametrize("seed", range(6))
def test_the_search_over_trees_finds_the_best_network_to_build(seed):
    scenario, work, weights = network_to_build(seed, towns=11)
    problem = Instance(flatten(scenario), tabled=False).problem
    annealer = TreeAnnealer(problem, seed)
    annealer.advance(20_000, annealer.rough_cost / 20, annealer.rough_cost / 2000)
    solution, _ = next(annealer.proposals(new_timeline(problem)))
    assert evaluate(problem, solution).cost == pytest.approx(least_harm(work, weights))


@pytest.mark.parametrize("traits", [{}, {"crews": 1}, {"pace": 0}, {"depots": 3, "decades": 5}], ids=str)
def test_a_flood_is_planned_better_than_by_the_greedy_rule(traits):
    snapped = flatten(flooded_grid(150, **traits))
    assert not Instance(snapped).lists_every_repair_set
    assert check(snapped, solve(snapped, iterations=40_000)).cost < 0.99 * greedy_cost(snapped)


@pytest.mark.parametrize(
    ("sites", "traits"), [(500, {"closed": 1, "demands_per_site": 1}), (300, {"closed": 1, "pace": 20})]
)
def test_the_first_plans_of_a_tree_include_one_with_a_fitting_dislike_of_driving(sites, traits):
    problem = Instance(flatten(flooded_grid(sites, **traits))).problem
    timeline = new_timeline(problem)
    annealer = TreeAnnealer(problem)
    found = min(cost for _, cost in annealer.proposals(timeline))
    tasks = tasks_of(problem, annealer._state.tree.jobs)
    plans = [dispatch(problem, timeline, schedule_tasks(problem, timeline, tasks, 3.0**power)) for power in range(7)]
    costs = [evaluate(problem, plan).cost for plan in plans]
    assert found < 1.05 * min(costs) < max(costs)


@pytest.mark.parametrize("seed", [0, 1, 2, pytest.param(3, marks=pytest.mark.thorough)])
def test_no_method_returns_a_plan_worse_than_a_valid_start(seed):
    traits = [{}, {"crews": 1, "max_detour": 1}, {"repair_all": True}, {"depots": 2, "closed": 0.8}][seed]
    snapped = flatten(flooded_grid(60, seed=seed, **traits))
    start = solve(snapped, iterations=20_000)
    covering = [name for name, method in CATALOGUE.items() if not method.first_unsupported(snapped.scenario)]
    assert len(covering) >= 9
    for method in covering:
        limits = {"seconds": 0} if method in ("mip", "benders") else {"iterations": 5}
        plan = check(snapped, solve(snapped, method=method, start=start, seed=seed + 1, **limits))
        assert plan.cost <= start.cost * (1 + 1e-9), method
        assert plan.method == method


def test_a_kept_start_says_so_and_gets_its_true_figures():
    scenario = flooded_grid(60)
    start = solve(scenario, iterations=5000)
    slower = scenario.replace(crews=[crew.replace(repair_factor=2 * crew.repair_factor) for crew in scenario.crews])
    plan = check(slower, solve(slower, method="nearest", start=start))
    assert "nearest found nothing better than the plan that it started from, so that plan is kept." in plan.warnings
    assert 1.5 * start.cost < plan.cost < solve(slower, method="nearest").cost
    assert {site.id for site in plan.unrepaired} == {site.id for site in start.unrepaired}


def test_a_start_that_is_cheap_only_by_breaking_a_rule_is_not_kept():
    scenario = flooded_grid(60)
    idle = solve(scenario, iterations=0).replace(
        crews=[Route(id=crew.id, stops=()) for crew in scenario.crews], demands=()
    )
    assert check(scenario, solve(scenario, method="nearest", start=idle)).cost == solve(scenario, method="nearest").cost


def test_a_large_scenario_is_planned_with_no_table_of_all_pairs(monkeypatch):
    monkeypatch.setattr(reduction, "MOST_TABLED_PLACES", 50)
    snapped = flatten(flooded_grid(120, repair_all=True))
    assert Instance(snapped).problem.roads.intact.size == 0
    plan = check(snapped, solve(snapped, iterations=4000))
    assert 0 < plan.bound < plan.cost < greedy_cost(snapped)
    assert not plan.unrepaired


@pytest.mark.parametrize("rules", [{}, {"shifts": True}, {"services": True}], ids=str)
@pytest.mark.thorough
def test_the_bound_without_tables_is_below_every_proven_optimum(rules):
    informative = 0
    for seed in range(120):
        snapped = flatten(random_scenario(seed, **rules))
        best = solve(snapped, iterations=10**5)
        if best.status == "optimal":
            bound = release_bound(Instance(snapped, tabled=False).problem)
            assert bound <= best.cost + 1e-6, seed
            informative += bound > 0.3 * best.cost
    assert informative > 25


def test_preparing_shows_its_progress():
    shares = []
    solve(flooded_grid(130, seed=7), iterations=0, preparing=shares.append)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert len(set(shares)) > 20


@pytest.mark.parametrize(("method", "planned_by"), [("auto", "auto"), ("genetic", "nearest"), ("mip", "nearest")])
def test_stop_is_heard_while_preparing_and_a_plan_still_comes(method, planned_by):
    scenario = flooded_grid(200, seed=len(method))
    shares = []
    plan = solve(scenario, method=method, preparing=shares.append, stop=lambda: len(shares) > 2)
    assert max(shares) < 0.5
    assert check(scenario, plan).method == planned_by
    assert (f"It was stopped before {method} could begin." in plan.warnings) == (method != planned_by)


def test_a_crew_at_the_end_of_a_one_way_street_digs_itself_out_and_goes_on_with_the_tree():
    one_way = [("base", "first"), ("first", "village"), ("village", "exit"), ("exit", "base")]
    two_way = [("base", "second"), ("second", "town")]
    scenario = Scenario(
        network={
            "nodes": [{"id": node} for node in ("base", "first", "village", "exit", "second", "town")],
            "roads": [
                {"from": tail, "to": head, "km": 1, "hours": 0.1, "oneway": (tail, head) in one_way}
                for tail, head in one_way + two_way
            ],
        },
        depots=[{"id": "base", "node": "base"}],
        crews=[{"id": "crew", "depot": "base"}],
        sites=[{"id": node, "node": node, "repair_hours": 1} for node in ("first", "exit", "second")],
        demands=[{"id": "village", "node": "village", "weight": 100}, {"id": "town", "node": "town", "weight": 1}],
        rules={"repair_all": False},
    )
    problem = Instance(flatten(scenario), tabled=False).problem
    tasks = tasks_of(problem, TreeAnnealer(problem)._state.tree.jobs)
    assert sorted(tasks["site"][1:]) == [0, 2]
    assert schedule_tasks(problem, new_timeline(problem), tasks, 0.0).sites.tolist() == [0, 1, 2]
