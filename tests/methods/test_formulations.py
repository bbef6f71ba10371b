"""The rows of Kim, Chen and Kira in `mip`: against plain enumeration, and on cases worked by hand."""

import json
import math
import runpy

import pytest

from solver import Scenario, flatten, solve
from solver.methods.exact.writing import write_model
from tests.engine.enumeration import Enumeration
from tests.methods.exact_cases import SEEDS, SHAPES, assert_proves, network, shaped_scenario, solved
from tests.methods.seeds import few_then_many

FAULT = {"blocks": False}


@pytest.fixture
def file_optimum(tmp_path):
    """The optimum of a scenario's file, and whether it came with no warning that this may be too low."""

    def optimum(scenario, valid_inequalities=True):
        *_, warnings = write_model(flatten(scenario), tmp_path / "model.lp", valid_inequalities=valid_inequalities)
        is_exact = not any("lower" in warning for warning in warnings)
        return solved(tmp_path / "model.lp").getObjVal(), is_exact

    return optimum


@pytest.mark.parametrize("shape", SHAPES)
@few_then_many(SEEDS, 3)
def test_the_optimum_is_proven_and_the_file_costs_less_only_with_a_warning(shape, seeds, file_optimum):
    """The file is solved with no plan to start from, so a row that cuts off the best plan cannot hide behind one."""
    for seed in seeds:
        print("seed", seed)
        scenario = shaped_scenario(shape, seed)
        optimum = Enumeration(scenario).optimum()
        if optimum == math.inf:
            assert solve(scenario, method="mip", iterations=10**6).bound is None
            continue
        assert_proves(scenario, optimum, "mip", {"valid_inequalities": seed % 3 > 0})
        cost, is_exact = file_optimum(scenario, valid_inequalities=seed % 4 > 0)
        assert cost <= optimum + 1e-4
        if is_exact:
            assert cost == pytest.approx(optimum, abs=1e-3)


def golden(hours):
    """a first opens a at 2 and b at 5; b first, the other way round."""
    scenario = network(["base a 1", "base b 1"], {"a": 1, "b": 1}, {"a": 3, "b": 1})
    a, b = scenario.demands
    return scenario.replace(demands=[a, b.replace(golden_hours=hours, golden_penalty=100)])


def pair(sites, crews=({}, {}), **rules):
    roads = [f"base {site} 1" for site in sites]
    return network(roads, sites, {}, crews=crews, rules=rules, objective={"makespan": 1})


BY_HAND = {
    "opening at the golden time is in time": (golden(5), 3 * 2 + 5),
    "a golden time turns the order round": (golden(4.9), 3 * 5 + 2),
    "the way home counts": (pair({"a": 2, "b": 3}, crews=[{"returns": True}]), 4 + 5),
    "a demand may open by itself long after the crews' day": (
        network(
            ["base a 1", "base ford 1", "ford town 1"],
            {"a": 1, "ford": {"repair_hours": 0, "open_at": 50}},
            {"town": 1},
            crews=[{"returns": True}, {}],
            objective={"isolation": 1, "makespan": 1},
        ),
        50 + 2,
    ),
    "a helper saves just enough": (pair({"a": 6}, teamwork_hours=3), 1 + 3),
    "a helper would save too little": (pair({"a": 6}, teamwork_hours=3.1), 1 + 6),
    "unlike crews share by their rates": (pair({"a": 6}, crews=[{}, {"repair_factor": 2}], teamwork_hours=1), 1 + 4),
    "a shared site takes its long time": (
        pair({"a": {"repair_hours": 2, "overrun_hours": 4}}, teamwork_hours=1, gamma=1),
        1 + 3,
    ),
    "a crew waits for its area, whoever repairs it": (
        pair(
            {"a": FAULT | {"repair_hours": 5, "area": "north", "crew": "c1"}, "b": {"repair_hours": 1, "crew": "c0"}},
            crews=[{"area": "north"}, {}],
        ),
        1 + 5 + 1,
    ),
    "a deadline is worth a longer drive": (
        network(
            ["base near 1", "near far 1"],
            {"near": FAULT | {"repair_hours": 5}, "far": {"repair_hours": 1, "start_by": 1, "late_weight": 2}},
            {},
            objective={"crew_travel": 1, "lateness": 1},
        ),
        3 + 2 * 1,
    ),
}


@pytest.mark.parametrize("case", BY_HAND)
def test_a_case_worked_by_hand(case, file_optimum):
    scenario, optimum = BY_HAND[case]
    assert file_optimum(scenario)[0] == pytest.approx(optimum, abs=1e-4)
    assert_proves(scenario, optimum, "mip", {})


def test_the_file_may_wait_to_save_driving_but_a_plan_takes_the_soonest_way(file_optimum):
    """The ford opens at 10. Waiting for it drives 2 hours; going round drives 5, and arrives sooner."""
    sites = {"ford": {"repair_hours": 0, "open_at": 10}, "far": 1}
    scenario = network(["base ford 1", "ford far 1", "base far 5"], sites, {}, objective={"crew_travel": 1})
    assert file_optimum(scenario) == (pytest.approx(2), False)
    assert_proves(scenario, 5, "mip", {})


def test_the_file_may_hold_a_crew_back_but_a_plan_does_not(file_optimum):
    """The late crew would save 0.9 h. It would save the hour that is asked if the first idled for 0.2 h."""
    scenario = pair({"a": 6}, crews=[{}, {"available": 4.2}], teamwork_hours=1)
    assert file_optimum(scenario) == (pytest.approx(6.2), False)
    assert_proves(scenario, 7, "mip", {})


def test_the_annealing_may_start_a_search_that_it_does_not_cover():
    scenario = shaped_scenario("all", 2)
    assert_proves(scenario, Enumeration(scenario).optimum(), "mip", {"warm_start": True})


@pytest.mark.parametrize(("seed", "optimum"), [(28, 15.152418), (131, 42.8)])
def test_a_best_plan_that_scip_does_not_announce_is_kept(seed, optimum):
    """In the first it is the start less a needless repair; in the second, SCIP has it from an earlier solve."""
    assert_proves(shaped_scenario("kim", seed), optimum, "mip", {})


@pytest.mark.parametrize(
    ("case", "optimum"),
    [
        ("rules/golden-detour", 667.7373),
        ("rules/golden-robust-skills-depots", 1316.6212),
        ("rules/makespan", 17.9286),
        ("rules/depots-deadlines", 46.30095),
        ("rules/underway-deadlines-skills", 131.47745),
        ("rules/partial-detour", 1017.72845),
        ("rules/makespan-utility-order-teamwork", 17.250215),
        ("rules/makespan-utility-areas-teamwork", 19.853891),
        ("rules/teamwork-robust-detour", 270.639059),
        ("rules/golden-latency-order-teamwork-detour", 1105.033612),
        ("services/hospital-within-golden", 2013.5263),
        ("services/power-order-teamwork", 433.462153),
    ],
)
def test_the_reference_cases_are_proven_and_the_referee_agrees(shared, case, optimum):
    scenario = Scenario.read(shared / "cases" / f"{case}.json")
    plan = solve(scenario, method="mip", iterations=100_000)
    judge = runpy.run_path(str(shared / "tools" / "referee.py"))["judge"]
    verdict = judge(json.loads(scenario.to_json()), json.loads(plan.to_json()))
    assert (verdict["cost"], plan.status) == (pytest.approx(optimum), "optimal")
