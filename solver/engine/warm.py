"""Calls every kernel on a tiny scenario, so that no compiling or loading counts as searching.

As a program it compiles the sets of kernels that it is given: python -m solver.engine.warm plans search
"""

import gc
import os
import sys
from functools import cache

import numpy as np

from solver.engine.arrays import INF
from solver.engine.bounds.lagrangian.bound import LagrangianBound
from solver.engine.compilation import KernelSet, compilation, note_cached
from solver.engine.evaluate.solution import new_solution
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.exact.branch_and_bound import BranchAndBound
from solver.engine.exact.tour_a_star import TourAStar
from solver.engine.instance import Instance
from solver.engine.plan_builder import PlanBuilder
from solver.engine.problem import Problem
from solver.engine.search.annealer import Annealer
from solver.engine.search.greedy import constructive_starts
from solver.engine.search.incumbent import Incumbent
from solver.engine.search.sisr import SisrAnnealer
from solver.engine.trees.tree_annealer import TreeAnnealer
from solver.model.graph import Graph
from solver.model.members import Crew, Demand, Depot, Site
from solver.model.network import Network
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario


def load_kernels(*sets: KernelSet) -> None:
    """Waits until these sets are compiled, or all if none is named, and loads them."""
    compilation.wait_for(*sets or KernelSet)
    for kernels in sets or KernelSet:
        _call(kernels)


@cache
def _call(kernels: KernelSet) -> None:
    {
        KernelSet.PLANS: _build_plans,
        KernelSet.STARTS: lambda: list(constructive_starts(_tiny(), new_timeline(_tiny()))),
        KernelSet.SEARCH: lambda: Annealer(_tiny(), 0).begin(new_solution(_tiny()), is_feasible=False),
        KernelSet.RUINS: lambda: SisrAnnealer(_tiny(), 0).advance(0, 1, 1),
        KernelSet.TREES: _grow_trees,
        KernelSet.PROOFS: _prove,
        KernelSet.PRICES: _set_prices,
    }[kernels]()
    note_cached(kernels)


@cache
def _tiny() -> Problem:
    return Instance(tiny_fork(crews=1, blocks=True)).problem


def _build_plans() -> None:
    for tabled in (True, False):
        instance = Instance(tiny_fork(crews=1, blocks=True), tabled=tabled)
        incumbent = Incumbent(instance)
        incumbent.offer(None)
        PlanBuilder(instance, "nearest", 0).plan(incumbent.solution, None, 0)


def _grow_trees() -> None:
    problem = Instance(tiny_fork(crews=1, blocks=True), tabled=False).problem
    next(TreeAnnealer(problem).proposals(new_timeline(problem)))


def _prove() -> None:
    BranchAndBound(_tiny(), 0.0).advance(1, INF)
    TourAStar(_tiny(), 0.0).advance(1, INF)


def _set_prices() -> None:
    """Up to the first bound by routes, which follows that of the pool."""
    problem = Instance(tiny_fork(crews=2, blocks=True)).problem
    prices = LagrangianBound(problem, new_solution(problem, [0, 1, 2]))
    for _ in range(2):
        while prices.advance(1) and prices.take_candidate() is None:
            pass


def tiny_fork(crews: int, blocks: bool) -> SnappedScenario:
    """Three sites round one depot."""
    ends = {"a": 1, "b": 2, "c": 3}
    scenario = Scenario(
        network=Network(file="unused"),
        depots=(Depot(id="base", node="base"),),
        crews=tuple(Crew(id=str(crew), depot="base") for crew in range(crews)),
        sites=tuple(Site(id=end, node=end, repair_hours=1, blocks=blocks) for end in ends),
        demands=tuple(Demand(id=end, node=end) for end in ends),
        objective={"isolation": 1, "makespan": 1, "crew_travel": 1},
    )
    nowhere = np.full(4, np.nan)
    lengths = np.array([1.0, 2.0, 3.0])
    graph = Graph(
        node_ids=["base", *ends],
        lon=nowhere,
        lat=nowhere,
        tail=np.zeros(3, np.int64),
        head=np.arange(1, 4),
        km=lengths,
        hours=lengths,
        oneway=np.zeros(3, bool),
        banned_turns=np.empty((0, 3), np.int64),
    )
    return SnappedScenario(scenario, graph, {"base": 0}, {crew.id: 0 for crew in scenario.crews}, ends, ends)


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(5)  # pages come first
    gc.set_threshold(200_000)  # the compiler makes millions of objects, and few of them die
    for name in sys.argv[1:]:
        _call(KernelSet(name))
