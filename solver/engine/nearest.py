"""The `nearest` method: each free crew takes the nearest site that it can reach and repair."""

from solver.engine.evaluate.solution import Solution
from solver.engine.instance import Instance
from solver.engine.search.incumbent import Incumbent
from solver.engine.search.worker import Candidate, SearchWorker

CORRECTING_MOVES = 100_000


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
    return incumbent.solution
