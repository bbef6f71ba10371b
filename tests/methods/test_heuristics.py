"""What every published heuristic promises, on random mixes of the rules that it covers."""

import json
import math
import os
import runpy
import subprocess
import sys

import numba.extending
import pytest

from benchmarks.generate import generate
from dashboard.cli import main
from dashboard.example import example_scenario
from solver import InputError, Plan, Scenario, check, flatten, solve
from solver.engine.instance import Instance
from solver.engine.limits import SearchLimits
from solver.methods.catalogue import CATALOGUE
from solver.methods.shared.construction import AT_RANDOM, TourConstructor
from solver.methods.shared.giant_tour import new_population
from solver.methods.shared.heuristic_run import HeuristicRun
from solver.planning import warm_up
from tests.engine.scenarios import random_scenario
from tests.methods.seeds import few_then_many
from tests.model.gorge import gorge

HEURISTICS = ["local-search", "annealing", "genetic", "ants", "insertion-ants", "indirect"]
SEEDS = range(int(os.environ.get("ROADMEND_TEST_SEEDS", "40")))

each_method = pytest.mark.parametrize("method", HEURISTICS)


def covered(scenario, method):
    """The scenario without the rules that the method refuses."""
    if method in ("indirect", "insertion-ants"):
        scenario = scenario.replace(crews=[crew.replace(shifts=(), rest=()) for crew in scenario.crews])
    if method == "indirect":
        sites = [site.replace(blocks=site.blocks and site.open_at == 0) for site in scenario.sites]
        objective = scenario.objective | {"makespan": 1}
        return scenario.replace(sites=sites, rules=scenario.rules.replace(gamma=0), objective=objective)
    crews = [crew.replace(area=None) for crew in scenario.crews]
    return scenario.replace(crews=crews, rules=scenario.rules.replace(teamwork_hours=None))


def larger(method):
    return flatten(covered(generate(25, crews=3), method))


def brief(method):
    return {"indirect": {"rounds": 5, "swaps": 10}, "genetic": {"patience": 20}}.get(method, {})


def decisions(plan):
    return plan.crews, plan.demands, plan.cost


@each_method
@pytest.mark.parametrize("pins", [False, True])
@few_then_many(SEEDS, 10)
def test_plans_keep_every_rule_and_are_mostly_the_best(method, pins, seeds):
    best_found = solvable = 0
    for seed in seeds:
        scenario = random_scenario(seed, sites=5, pins=pins, shifts=seed % 3 == 0, services=seed % 4 < 2)
        snapped = flatten(covered(scenario, method))
        optimum = solve(snapped, iterations=20_000, workers=1)
        if optimum.status != "optimal":
            continue
        reports = []
        plan = solve(
            snapped, method=method, parameters=brief(method), iterations=1500, seed=seed, progress=reports.append
        )
        assert (check(snapped, plan).cost, plan.method) == (pytest.approx(plan.cost), method), seed
        assert (plan.bound, plan.status) == (None, "feasible"), seed
        assert plan.cost >= optimum.cost - 1e-6, seed
        assert [report.cost for report in reports] == pytest.approx(sorted((r.cost for r in reports), reverse=True))
        assert reports[-1].cost == pytest.approx(plan.cost), seed
        assert check(snapped, reports[0].plan()).cost == pytest.approx(reports[0].cost), seed
        solvable = solvable + 1
        best_found = best_found + (plan.cost == pytest.approx(optimum.cost))
    # The last three seldom or never keep a free crew back, and so cannot form every plan.
    assert best_found >= solvable * (0.8 if method in HEURISTICS[:3] else 0.4) > 0


@each_method
def test_the_referee_accepts_its_plans(method, shared):
    judge = runpy.run_path(str(shared / "tools" / "referee.py"))["judge"]
    groups = ("rules", "shapes", "shifts", "services")
    for file in sorted(file for group in groups for file in (shared / "cases" / group).glob("*.json")):
        scenario = Scenario.read(file)
        if not CATALOGUE[method].first_unsupported(scenario):
            plan = solve(scenario, method=method, iterations=300)
            verdict = judge(json.loads(file.read_text()), json.loads(plan.to_json()))
            assert verdict["cost"] == pytest.approx(plan.cost), file.name


@pytest.mark.parametrize(
    ("method", "example"),
    [
        ("annealing", "uncertain-repairs"),
        ("ants", "golden-times"),
        ("insertion-ants", "deadlines"),
        ("indirect", "power-lines"),
    ],
)
def test_on_its_papers_example_it_beats_nearest(method, example):
    snapped = flatten(example_scenario(example))
    assert check(snapped, solve(snapped, method=method, iterations=20_000)).cost < solve(snapped, method="nearest").cost


@each_method
def test_the_same_seed_and_iterations_give_the_same_plan(method):
    snapped = larger(method)
    first, again = (solve(snapped, method=method, iterations=3000, seed=1, workers=workers) for workers in (1, 2))
    assert decisions(first) == decisions(again)


@pytest.mark.parametrize("method", ["annealing", "genetic", "ants", "indirect"])
def test_another_seed_gives_another_plan(method):
    snapped = larger(method)
    assert len({solve(snapped, method=method, iterations=300, seed=seed).cost for seed in range(3)}) > 1


@each_method
@pytest.mark.parametrize("limit", [{"seconds": 0}, {"iterations": 0}, {"seconds": 1e6, "stop": lambda: True}])
def test_ended_at_once_it_still_gives_a_whole_plan(method, limit):
    snapped = larger(method)
    assert check(snapped, solve(snapped, method=method, **limit)).unrepaired == ()


@each_method
def test_it_is_never_worse_than_its_start(method):
    snapped = larger(method)
    start = solve(snapped, iterations=20_000)
    assert solve(snapped, method=method, iterations=200, start=start).cost <= start.cost + 1e-6


@each_method
def test_with_a_number_of_runs_it_ends_by_itself(method):
    scenario = covered(gorge(), method)
    plan = solve(scenario, method=method, parameters={"runs": 1} | brief(method), seconds=1e6)
    assert plan.cost == pytest.approx(solve(scenario).cost)


@each_method
@pytest.mark.parametrize("missing", ["sites", "crews"])
def test_with_nothing_to_decide_it_gives_an_empty_plan(method, missing):
    scenario = covered(gorge(**{missing: []}), method)
    assert not any(route.stops for route in check(scenario, solve(scenario, method=method)).crews)


@each_method
def test_its_kernels_are_all_compiled_before_the_clock_starts(method):
    def compiled():
        modules = [module for name, module in sys.modules.items() if name.startswith("solver.methods.")]
        kernels = [k for module in modules for k in vars(module).values() if numba.extending.is_jitted(k)]
        return sum(len(kernel.signatures) for kernel in kernels)

    warm_up(method)
    before = compiled()
    for scenario in (larger(method), covered(gorge(), method)):
        solve(scenario, method=method, iterations=2000)
    assert compiled() == before > 0


def test_naming_the_methods_loads_none_of_them():
    program = "import sys, solver, dashboard.cli; print({'numba', 'pyscipopt'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize(
    ("method", "changes", "rule"),
    [
        ("indirect", {}, "block a road"),
        (
            "indirect",
            {"sites": [{"id": "s", "node": "farm", "repair_hours": 1, "overrun_hours": 1, "blocks": False}]},
            "gamma",
        ),
        ("insertion-ants", {"a": {"rest": [[1, 2]]}}, "shifts"),
        ("genetic", {"rules": {"teamwork_hours": 1}}, "teamwork_hours"),
        ("ants", {"a": {"area": "north"}, "slide": {"area": "north"}}, "area"),
    ],
)
def test_a_rule_that_is_not_covered_is_named_with_a_method_that_covers_it(method, changes, rule):
    with pytest.raises(InputError, match=rf"^method: {method} does not cover .*{rule}.*\. Choose auto"):
        solve(gorge(**({"rules": {"gamma": 1}} | changes)), method=method)


@each_method
def test_each_parameter_is_described_and_refuses_nonsense(method):
    for name, field in CATALOGUE[method].module.PARAMETERS.model_fields.items():
        assert field.description
        for nonsense in (-1, math.nan, math.inf, 10**400, "many", True, [1]):
            with pytest.raises(InputError, match=f"^parameters of {method}: {name}: must be"):
                solve(gorge(), method=method, parameters={name: nonsense})


@each_method
@pytest.mark.parametrize("value", [0, 1, 20])
def test_each_parameter_works_at_its_extremes(method, value):
    snapped = flatten(covered(generate(6, crews=2), method))
    for name in CATALOGUE[method].module.PARAMETERS.model_fields:
        try:
            CATALOGUE[method].parameters({name: value})
        except InputError:
            continue
        assert check(snapped, solve(snapped, method=method, parameters={name: value}, iterations=1000)).unrepaired == ()


@pytest.mark.parametrize(
    ("options", "status", "said"),
    [
        ("--method genetic --set population=4 --set mutation_probability=0.25", 0, "Wrote plan.json"),
        ("--method local-search --set operators=2-opt", 0, "Wrote plan.json"),
        ("--method genetic --set populaton=4", 2, "Did you mean 'population'?"),
        ("--method genetic --set population=1", 2, "population: must be 2 or more"),
        ("--method genetic --set population", 2, "name=value"),
        ("--method genetic --set runs=1 --set runs=2", 2, "given twice"),
        ("--method annealing --set minimum_temperature=501", 2, "above initial_temperature"),
        ("--set population=4", 2, "not a parameter of auto"),
        ("--method indirect", 2, "does not cover sites that block a road"),
    ],
)
def test_the_command_sets_parameters(options, status, said, monkeypatch, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    gorge().write("gorge.json")
    monkeypatch.setattr(sys, "argv", f"roadmend solve gorge.json -o plan.json --iterations 200 {options}".split())
    with pytest.raises(SystemExit) as ended:
        main()
    assert (ended.value.code, (tmp_path / "plan.json").exists()) == (status, status == 0)
    assert said in "".join(capsys.readouterr())
    if status == 0:
        assert Plan.read("plan.json").method == options.split()[1]


def test_the_alarm_gives_up_the_plan_in_hand_and_still_leaves_a_whole_one():
    search = HeuristicRun(Instance(flatten(generate(20, crews=2))), SearchLimits(math.inf, 1, lambda: False), seed=0)
    population = new_population(search.problem, 1)
    search.alarm[0] = True
    search.run(lambda search: TourConstructor(search).fill(population, AT_RANDOM))
    assert not search.problem.objective.is_feasible(population.costs[0])
    assert search.incumbent.is_feasible
