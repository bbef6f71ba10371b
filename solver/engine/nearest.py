"""The `nearest` method: each free crew takes the nearest site that it can reach and repair."""

from solver.engine.arrays import INF
from solver.engine.evaluate.solution import Solution
from solver.engine.exact.prover import Prover
from solver.engine.instance import Instance
from solver.engine.search.incumbent import Incumbent
from solver.engine.search.worker import Candidate, SearchWorker

CORRECTING_MOVES = 100_000
FEW_SITES = 12
PROVING_ROUNDS = 100


def nearest_first(instance: Instance) -> Solution:
    """The plan in which each free crew takes the nearest site that it can reach."""
    incumbent = Incumbent(instance)
    incumbent.offer(None)
    # The rule can leave a crew in a one-way trap or outside its area. Only then is it corrected.
    if not incumbent.is_feasible:
        worker = SearchWorker(
            Candidate(instance.problem, incumbent.solution, incumbent.evaluation.cost), seed=0, number=0
        )
        while worker.moves < CORRECTING_MOVES and not instance.problem.objective.is_feasible(worker.best.cost):
            worker.advance(200, worker.moves / CORRECTING_MOVES)
        incumbent.offer(worker.best.solution)
    if not incumbent.is_feasible and instance.reduction.is_small and len(instance.problem.sites) <= FEW_SITES:
        _find_any_whole_plan(instance, incumbent)
    return incumbent.solution


def _find_any_whole_plan(instance: Instance, incumbent: Incumbent) -> None:
    """Where only one order of a few sites works, random moves can miss it."""
    prover = Prover(instance.relaxation)
    for _ in range(PROVING_ROUNDS):
        if prover.is_over or incumbent.is_feasible:
            return
        prover.advance(200, INF)
        if (candidate := prover.take_candidate()) is not None:
            incumbent.offer(candidate)
