import itertools
import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from benchmarks.generate import generate
from solver import InputError, Scenario, check, flatten, solve
from solver.analysis.isolation import cut_off
from solver.engine.exact.branch_and_bound import BranchAndBound
from solver.engine.exact.tour_a_star import TourAStar
from solver.engine.instance import Instance, core_of
from solver.engine.reduce.paths import digraph, explore
from tests.engine.scenarios import random_scenario
from tests.model.gorge import gorge


def orders(plan):
    return [[stop.site for stop in route.stops] for route in plan.crews]


def star(sites, **fields):
    """Each site, given as (hours from the depot, repair hours, people), lies on a road of its own."""
    roads = [{"from": "hub", "to": name, "km": 1, "hours": site[0]} for name, site in sites.items()]
    return Scenario(
        network={"nodes": [{"id": name} for name in ("hub", *sites)], "roads": roads},
        depots=[{"id": "hub", "node": "hub"}],
        sites=[{"id": name, "node": name, "repair_hours": site[1]} for name, site in sites.items()],
        demands=[{"id": name, "node": name, "weight": site[2]} for name, site in sites.items()],
        **({"crews": [{"id": "crew", "depot": "hub"}]} | fields),
    )


def test_nearest_goes_by_distance_and_auto_by_people():
    scenario = star({"near": (1, 5, 1), "far": (2, 1, 100)})
    nearest = solve(scenario, method="nearest")
    auto = solve(scenario)
    assert (orders(nearest), nearest.cost, nearest.bound) == ([["near", "far"]], 1006, None)
    assert (orders(auto), auto.cost, auto.status) == ([["far", "near"]], 311, "optimal")


def test_a_crew_goes_round_when_that_is_sooner_than_waiting():
    plan = solve(gorge(slide={"repair_hours": 10}))
    assert ("base", "village", "bridge") in [stop.path for route in plan.crews for stop in route.stops]


def test_once_everyone_is_reached_the_rest_ends_soonest():
    sites = {"town": (1, 1, 5), "a": (1, 3, 0), "b": (1, 3, 0), "c": (9, 1, 0), "d": (1, 3, 0)}
    plan = solve(star(sites), iterations=20_000)
    assert (orders(plan)[0][0], orders(plan)[0][-1], plan.terms["makespan"]) == ("town", "c", 28)


def test_sites_that_help_nobody_are_left_where_the_rules_allow():
    scenario = gorge(rules={"repair_all": False, "max_detour": None})
    plan = solve(scenario.replace(demands=scenario.demands[:1]))
    assert (orders(plan), plan.cost, plan.status) == ([[], []], 0, "optimal")
    assert {site.reason for site in plan.unrepaired} == {"Every community is reached without it."}


@pytest.mark.parametrize(
    ("changes", "site_reason", "demand_reason"),
    [
        ({"bridge": {"needs": ["crane"]}}, "skills that it needs: crane", "damage that no crew can repair"),
        ({"crews": []}, "There is no crew", "damage that no crew can repair"),
        ({"slide": {"needs": ["x"]}, "bridge": {"after": ["slide"]}}, "must wait for slide", "no crew can repair"),
    ],
)
def test_what_cannot_be_done_is_reported_and_does_not_stop_the_plan(changes, site_reason, demand_reason):
    scenario = gorge(**changes)
    plan = check(scenario, solve(scenario))
    assert plan.status == "optimal"
    assert site_reason in plan.unrepaired[-1].reason
    assert (plan.demands[1].opens, plan.demands[1].path) == (None, None)
    assert demand_reason in plan.demands[1].reason


@pytest.mark.parametrize("method", ["auto", "nearest"])
@pytest.mark.parametrize("empty", ["sites", "demands", "sites demands crews", "sites demands crews depots"])
def test_an_empty_scenario_has_an_empty_plan(empty, method):
    scenario = gorge(**{kind: [] for kind in empty.split()})
    assert check(scenario, solve(scenario, method=method)).cost == 0


def test_seed_and_iterations_fix_the_plan_whatever_the_workers():
    scenario = generate(90, crews=3)
    plans = [solve(scenario, iterations=6000, seed=5, workers=workers).replace(seconds=0) for workers in (1, 2, 5)]
    assert plans[0] == plans[1] == plans[2]
    assert orders(solve(scenario, iterations=6000, seed=6)) != orders(plans[0])


def test_progress_closes_in_and_stop_returns_the_best_so_far():
    scenario = generate(120, crews=2)
    reports = []
    plan = solve(scenario, seconds=3600, progress=reports.append, stop=lambda: len(reports) >= 12)
    assert len(reports) == 12
    for earlier, later in itertools.pairwise(reports):
        assert earlier.bound <= later.bound <= later.cost <= earlier.cost * (1 + 1e-9)
    assert check(scenario, reports[0].plan()).cost == pytest.approx(reports[0].cost)
    assert check(scenario, plan).cost == pytest.approx(reports[-1].cost)


def test_a_start_is_never_made_worse():
    needed_the_start = 0
    for seed in range(30):
        snapped = flatten(random_scenario(seed, sites=10, junctions=9))
        first = solve(snapped, iterations=3000)
        if first.incomplete:
            continue
        again = solve(snapped, iterations=0, start=first)
        assert not again.incomplete, seed
        assert again.cost <= first.cost + 1e-6, seed
        needed_the_start += solve(snapped, iterations=0).cost > first.cost + 1e-6
    assert needed_the_start >= 10


def test_a_small_edit_reuses_the_reduction_and_the_last_plan():
    scenario = generate(90, crews=3)
    first = solve(scenario, iterations=40_000)
    sites = [scenario.sites[0].replace(repair_hours=2), *scenario.sites[1:]]
    edited = scenario.replace(sites=sites, crews=[*scenario.crews, scenario.crews[0].replace(id="new")])
    before, after = (Instance(flatten(one)).reduction for one in (scenario, edited))
    assert after.crews is before.crews
    assert after.lifelines[0].roads is before.lifelines[0].roads
    assert check(edited, solve(edited, iterations=0, start=first)).cost < solve(edited, iterations=0).cost
    fewer = scenario.replace(sites=scenario.sites[5:], crews=scenario.crews[1:])
    assert check(fewer, solve(fewer, iterations=0, start=first)).cost > 0


@pytest.mark.parametrize("seed", range(25))
def test_the_two_exact_searches_agree_beyond_the_reach_of_enumeration(seed):
    problem = core_of(Instance(flatten(generate(11, damage=0.5, max_detour=[0.1, None][seed % 2], seed=seed))).problem)
    searches = TourAStar(problem, 0.0), BranchAndBound(problem, 0.0)
    for search in searches:
        while not search.is_over:
            search.advance(100_000, math.inf)
    assert searches[0].is_proven
    assert searches[0].bound == pytest.approx(searches[1].bound)


def test_at_its_memory_cap_the_exact_search_keeps_a_true_bound():
    scenario = generate(40, seed=1)
    best = solve(scenario, iterations=10**7)
    search = TourAStar(core_of(Instance(flatten(scenario)).problem), 0.0, memory=30_000)
    while not search.is_over:
        search.advance(1000, math.inf)
    assert (best.status, search.is_proven) == ("optimal", False)
    assert best.cost / 2 < search.bound < best.cost


@pytest.mark.parametrize("seed", range(40))
def test_the_quick_count_of_who_is_cut_off_matches_a_plan_with_no_crews(seed):
    scenario = random_scenario(seed, sites=6, junctions=8)
    sites = [site.replace(crew_hours={}) for site in scenario.sites]
    plan = solve(scenario.replace(crews=[], sites=sites, objective={"isolation": 1}))
    assert cut_off(flatten(scenario)) == {relief.id for relief in plan.demands if relief.opens != 0}


@pytest.mark.parametrize(
    "setting", [{"seconds": -1}, {"seconds": math.nan}, {"iterations": -1}, {"workers": 0}, {"method": "magic"}]
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(InputError, match=f"^{next(iter(setting))}: "):
        solve(gorge(), **setting)


def test_warming_up_leaves_no_kernel_to_compile_while_the_clock_runs():
    program = (
        "import gc, numba; from solver.planning import warm_up; warm_up();"
        "kernels = [k for k in gc.get_objects() if isinstance(k, numba.core.dispatcher.Dispatcher)];"
        "ours = [k for k in kernels if k.py_func.__module__.startswith('solver')];"
        "print(sorted({len(k.signatures) for k in ours if not k.targetoptions.get('no_cpython_wrapper')}))"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout == "[1]\n"


@pytest.mark.thorough
def test_a_damaged_kernel_cache_is_compiled_afresh(tmp_path):
    program = "from tests.engine.test_solve import shortest_way; print(shortest_way())"
    where = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, "cwd": Path(__file__).parents[2]}
    subprocess.run([sys.executable, "-c", program], check=True, **where)
    cached = list(tmp_path.rglob("*.nb[ic]"))
    assert cached
    for file in cached:
        file.write_bytes(b"torn")
    again = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, **where)
    assert again.stdout == "2.5\n"
    assert again.stderr.count("the cached solver is damaged") == 1


def shortest_way():
    graph = digraph(np.arange(2), np.array([0]), np.array([1]), np.array([2.5]))
    return explore(graph, 0).lengths(2)[1]
