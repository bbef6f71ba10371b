"""What a newcomer gets while the kernels are being compiled."""

import math
import subprocess
import sys

import pytest

from benchmarks.generate import flooded_grid, generate
from solver import check, flatten, solve
from solver.engine.compilation import LANES, KernelSet, compilation
from solver.model.plan import PROVISIONAL
from solver.schedule.provisional import provisional_plan
from tests.engine.enumeration import Enumeration
from tests.engine.scenarios import random_scenario


@pytest.mark.thorough
@pytest.mark.parametrize("rules", [{}, {"pins": True}, {"shifts": True}, {"services": True}], ids=str)
def test_most_mixes_of_rules_get_a_provisional_plan_and_none_gets_a_false_one(rules):
    is_planned = []
    for seed in range(20):
        scenario = random_scenario(seed, **rules)
        optimum = Enumeration(scenario).optimum()
        if plan := provisional_plan(flatten(scenario)):
            assert PROVISIONAL in plan.warnings
            assert (plan.status, plan.bound) == ("feasible", None)
            assert optimum - 1e-6 <= check(scenario, plan).cost < math.inf
        if optimum < math.inf:
            is_planned.append(plan is not None)
    assert sum(is_planned) > len(is_planned) / 2


def test_a_provisional_plan_is_about_as_good_as_the_nearest_rule():
    scenario = flooded_grid(60)
    assert provisional_plan(flatten(scenario)).cost < 1.3 * solve(scenario, method="nearest").cost


def test_a_provisional_plan_can_be_stopped():
    assert provisional_plan(flatten(generate(8)), stop=lambda: True) is None


def test_a_provisional_plan_imports_no_compiler():
    program = "import sys, solver.schedule.provisional; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


@pytest.mark.parametrize("lanes", LANES.values())
def test_the_lanes_compile_each_part_once(lanes):
    assert sorted(part for lane in lanes for part in lane) == sorted(KernelSet)


def test_the_search_runs_without_the_provers_and_they_join_when_ready(monkeypatch):
    scenario = generate(9, crews=2)
    assert solve(scenario, seconds=30).status == "optimal"
    compiling = {KernelSet.PROOFS, KernelSet.PRICES}
    monkeypatch.setattr(compilation, "is_over", lambda *parts: compiling.isdisjoint(parts))
    bounds = []

    def note(progress):
        bounds.append(progress.bound)
        if len(bounds) == 8:
            compiling.clear()

    assert solve(scenario, seconds=30, progress=note).status == "optimal"
    assert len(set(bounds[:8])) == 1
    assert bounds[-1] > bounds[0]
