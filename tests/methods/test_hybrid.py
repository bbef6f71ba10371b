"""The annealing inside the tree of `benders`, and the thesis's rule for ending an annealing."""

import math

import pytest

from benchmarks.generate import generate
from solver import flatten, solve
from solver.engine.instance import Instance
from solver.engine.limits import SearchLimits
from solver.methods.moreno import annealing
from solver.methods.moreno.exact.branch_and_cut import BranchAndCut
from solver.methods.moreno.exact.hybrid import NodeAnnealing


def annealed_nodes(fractional_nodes):
    tree = BranchAndCut(prefix_cuts=True, opening_cuts=True, subtour_cuts=True, fractional_nodes=fractional_nodes)
    return [node for node in range(3500) if tree.separates_at(node)]


def test_fractional_schedules_are_annealed_ever_more_seldom_or_at_the_first_nodes():
    assert annealed_nodes(None) == [*range(0, 100, 10), *range(100, 1000, 100), 1000, 2000, 3000]
    assert annealed_nodes(3) == [0, 1, 2]


@pytest.mark.parametrize(("plans_per_site", "most"), [(0, 1), (1, 9), (10, 90)])
def test_an_annealing_gives_the_tree_so_many_plans_a_site(plans_per_site, most, monkeypatch):
    usual = NodeAnnealing.__call__
    counts = []

    def counting(self, solution, nodes):
        plans = usual(self, solution, nodes)
        counts.append(len(plans))
        return plans

    monkeypatch.setattr(NodeAnnealing, "__call__", counting)
    parameters = {"plans_per_site": plans_per_site, "graph_reduction": False}
    solve(generate(9, crews=2), method="benders", parameters=parameters, iterations=3)
    assert max(counts) == most


def test_an_annealing_with_patience_ends_so_many_temperatures_after_its_last_gain():
    lowest_costs = []
    annealing.best_solution(
        Instance(flatten(generate(12))),
        SearchLimits(math.inf, None, lambda: False),
        seed=0,
        parameters=annealing.AnnealingParameters(runs=1, patience=50),
        observe=lambda population: lowest_costs.append(population.costs.min()),
    )
    last_gain = lowest_costs.index(pytest.approx(min(lowest_costs), rel=1e-10))
    assert len(lowest_costs) - 1 - last_gain == 50
