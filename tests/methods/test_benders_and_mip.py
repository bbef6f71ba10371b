"""Both exact methods against plain enumeration, and how they keep their limits."""

import json
import math
import runpy
import signal
import threading
from functools import partial

import pytest

from benchmarks.generate import generate
from solver import InputError, Scenario, check, flatten, solve
from solver.engine import methods
from solver.engine.instance import Instance
from solver.engine.reduce.repair_sets import EnumerationBudget
from solver.methods.exact.subproblem import Subproblem
from tests.methods.exact_cases import SEEDS, assert_proves, covered_scenario, network, optimum_of
from tests.methods.seeds import few_then_many

# Annealing would solve these tiny cases before the tree could show a fault.
UNAIDED = {"benders": {"warm_start": False, "hybrid": False}, "mip": {}}
SMALL_NETWORKS = {"reduction_sites": 2, "reduction_demands": 3, "reduction_share": 0.1}
PLAIN = {"valid_inequalities": False, "graph_reduction": False}
VARIANTS = [
    ("benders", UNAIDED["benders"] | SMALL_NETWORKS),
    ("benders", UNAIDED["benders"] | PLAIN),
    ("benders", UNAIDED["benders"] | {"prefix_cuts": False, "subtour_cuts": False, "opening_cuts": False}),
    ("mip", SMALL_NETWORKS),
    ("mip", PLAIN),
    ("benders", {"warm_start": False}),
]
both = pytest.mark.parametrize("method", ["benders", "mip"])


@pytest.mark.parametrize(("method", "parameters"), VARIANTS)
@few_then_many(SEEDS, 8)
def test_the_optimum_is_found_and_proven_and_no_bound_passes_it(method, parameters, seeds):
    for seed in seeds:
        print("seed", seed)
        if optimum_of(seed) < math.inf:
            assert_proves(covered_scenario(seed), optimum_of(seed), method, parameters)
        else:
            assert solve(covered_scenario(seed), method=method, parameters=parameters, iterations=10**6).bound is None


@both
def test_with_too_many_repair_sets_to_list_the_bound_still_holds(method, monkeypatch):
    monkeypatch.setattr(methods, "Instance", partial(Instance, budget=EnumerationBudget(labels=4, relaxation=2)))
    unproven = 0
    for seed in (seed for seed in SEEDS if optimum_of(seed) < math.inf):
        plan = solve(covered_scenario(seed), method=method, parameters=UNAIDED[method], iterations=10**6)
        assert (plan.bound or 0) <= optimum_of(seed) * (1 + 1e-9) + 1e-9, seed
        unproven += plan.status != "optimal"
    assert unproven


@both
def test_a_short_cut_that_no_relief_path_needs_is_repaired(method):
    """The limit keeps relief off the short cut, which saves the crew 16 hours: the far site is done at 4, not 20."""
    scenario = network(
        ["base far 19", "base cut 1", "cut far 1", "far town 1"],
        {"cut": 1, "far": 1},
        {"town": 1},
        rules={"repair_all": False, "max_detour": 0},
    )
    assert_proves(scenario, 4, method, UNAIDED[method])


@both
def test_a_beginning_that_ends_in_a_one_way_trap_proves_nothing(method):
    """The town could open at 2, but the crew could then never do the other site. That goes first: 2 + 3 + 2 + 2."""
    scenario = network(["base trap 1 >", "trap town 1", "base other 2"], {"trap": 1, "other": 3}, {"town": 1})
    assert_proves(scenario, 9, method, UNAIDED[method])


@both
def test_a_last_repair_may_serve_only_the_way_home(method):
    scenario = network(
        ["base slide 1 >", "slide town 1", "town back 1", "back base 50 >"],
        {"slide": 1, "back": 1},
        {"town": 1},
        crews=[{"returns": True}],
        rules={"repair_all": False},
    )
    assert_proves(scenario, 2, method, UNAIDED[method])


@both
@pytest.mark.parametrize("scale", [1e-4, 1e6])
def test_the_units_do_not_matter(method, scale):
    scenario = generate(6, crews=2, seed=3)
    roads = [road.replace(hours=road.hours * scale) for road in scenario.network.roads]
    scaled = scenario.replace(
        network=scenario.network.replace(roads=roads),
        sites=[site.replace(repair_hours=site.repair_hours * scale) for site in scenario.sites],
        demands=[demand.replace(weight=demand.weight * scale) for demand in scenario.demands],
    )
    best = solve(scenario, iterations=100_000)
    assert best.status == "optimal"
    plan = solve(scaled, method=method, parameters=UNAIDED[method], iterations=10**6)
    assert (plan.cost, plan.status) == (pytest.approx(best.cost * scale**2, rel=1e-6, abs=0), "optimal")


@both
def test_hours_too_far_apart_get_no_bound_from_scip(method):
    scenario = network(["base a 1", "base b 1", "base c 1"], {"a": 1, "b": 1, "c": 1e9}, {"a": 1, "b": 1, "c": 1e-9})
    plan = solve(scenario, method=method, iterations=1000)
    assert (plan.status, "too far apart" in plan.warnings[-1]) == ("feasible", True)


@both
def test_the_same_seed_and_nodes_give_the_same_plan_and_nothing_is_printed(method, capfd):
    snapped = flatten(generate(10, crews=2, seed=0))
    first, second = (solve(snapped, method=method, iterations=3, seed=-5).replace(seconds=0) for _ in range(2))
    assert first == second
    assert first.bound < check(snapped, first).cost * 0.999
    assert capfd.readouterr() == ("", "")


@both
@pytest.mark.parametrize("limit", [{"seconds": 0}, {"iterations": 0}])
def test_with_no_time_there_is_still_a_plan(method, limit):
    scenario = generate(12, crews=2)
    plan = solve(scenario, method=method, **limit)
    assert (check(scenario, plan).cost, plan.status) == (pytest.approx(plan.cost), "feasible")


@both
def test_a_plan_to_start_from_is_not_lost(method):
    scenario = generate(12, crews=2)
    start = solve(scenario, iterations=5000)
    assert solve(scenario, method=method, start=start, iterations=0).cost == pytest.approx(start.cost)


@both
def test_too_large_a_model_gives_a_plan_and_says_so(method):
    scenario = generate(12, crews=2)
    plan = check(scenario, solve(scenario, method=method, parameters={"largest_model": 500}, iterations=50))
    assert "would be too large (largest_model is 500 " in plan.warnings[-1]


def is_scip_running():
    return any(thread.name.startswith("scip") for thread in threading.enumerate())


@both
def test_while_scip_searches_the_caller_is_told_the_bound_and_can_stop_it(method):
    """The proof would take hours. Callbacks come on the caller's thread, which could not run if SCIP held the GIL."""
    snapped = flatten(generate(16, seed=0))
    seen = []
    threads = set()

    def stop():
        threads.add(threading.current_thread())
        return is_scip_running() and len({progress.bound for progress in seen} - {None}) > 1

    parameters = UNAIDED[method] | {"graph_reduction": False}
    plan = solve(snapped, method=method, parameters=parameters, iterations=10**9, progress=seen.append, stop=stop)
    assert (threads, plan.status, plan.incomplete) == ({threading.current_thread()}, "feasible", False)
    assert all("on end" in warning for warning in plan.warnings)
    assert check(snapped, seen[-2].plan()).cost == pytest.approx(seen[-2].cost)


@both
def test_ctrl_c_goes_to_python_and_not_to_scip(method):
    pressed = []

    def stop():
        if is_scip_running():
            pressed.append(True)
            if len(pressed) == 5:
                signal.raise_signal(signal.SIGINT)

    parameters = UNAIDED[method] | {"graph_reduction": False}
    with pytest.raises(KeyboardInterrupt):
        solve(generate(16, seed=0), method=method, parameters=parameters, iterations=10**9, stop=stop)


@both
def test_a_fault_on_the_thread_of_scip_is_raised_and_proves_nothing(method, monkeypatch):
    usual = Subproblem.solve

    def failing(self, routes):
        if threading.current_thread().name.startswith("scip"):
            raise MemoryError
        return usual(self, routes)

    monkeypatch.setattr(Subproblem, "solve", failing)
    with pytest.raises(MemoryError):
        solve(generate(6, seed=1), method=method, parameters=UNAIDED[method] | PLAIN, iterations=10**6)


@pytest.mark.parametrize(
    ("method", "changes", "rule"),
    [
        ("benders", {"objective": {"makespan": 1}}, "makespan"),
        ("benders", {"objective": {"crew_travel": 1}}, "crew_travel"),
        ("benders", {"objective": {"lateness": 1}}, "lateness"),
        ("benders", {"rules": {"teamwork_hours": 1}}, "teamwork_hours"),
        ("benders", {"demands": [{"id": "d", "node": "a", "golden_hours": 2}]}, "golden_hours"),
        ("benders", {"crews": [{"id": "c", "depot": "depot", "area": "north"}]}, "area"),
        ("benders", {"crews": [{"id": "c", "depot": "depot", "rest": [[1, 2]]}]}, "shifts"),
        ("mip", {"crews": [{"id": "c", "depot": "depot", "rest": [[1, 2]]}]}, "shifts"),
    ],
)
def test_a_rule_that_is_not_covered_is_named(method, changes, rule):
    site = {"repair_hours": 1, "start_by": 0, "area": "north"}
    scenario = network(["base a 1"], {"a": site}, {"a": 1}, crews=[{}, {}])
    with pytest.raises(InputError, match=f"{method} does not cover .*{rule}"):
        solve(scenario.replace(**changes), method=method)


@both
@pytest.mark.parametrize(
    ("case", "optimum"), [("single-detour", 415.2183), ("detour", 469.1941), ("robust-latency", 754.4806)]
)
def test_the_reference_cases_are_proven_and_the_referee_agrees(shared, method, case, optimum):
    scenario = Scenario.read(shared / "cases" / "rules" / f"{case}.json")
    plan = solve(scenario, method=method, iterations=5000)
    judge = runpy.run_path(str(shared / "tools" / "referee.py"))["judge"]
    verdict = judge(json.loads(scenario.to_json()), json.loads(plan.to_json()))
    assert (verdict["cost"], plan.status) == (pytest.approx(optimum), "optimal")
