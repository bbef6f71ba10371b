"""The gates that each leg of a solution passes."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import NONE
from solver.engine.compiled import Table, kernel
from solver.engine.evaluate.path_finder import soonest
from solver.engine.evaluate.solution import Solution
from solver.engine.evaluate.timeline import Timeline, commit, free_at, new_timeline, place_of, restart, work_out
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.model.graph import Floats, Ints


class TracedLeg(NamedTuple):
    crew: int
    site: int  # NONE for the way home
    places: list[int]  # both ends included


class TracedSolution(NamedTuple):
    legs: list[TracedLeg]
    gate_opens: Floats


def trace(problem: Problem, solution: Solution) -> TracedSolution:
    """The solution must be settled."""
    legs = [(crew, site) for site in solution.sites.tolist() for crew in solution.team(site)]
    working = {crew for crew, _ in legs}
    legs += [(crew, NONE) for crew in sorted(working) if problem.crews["home"][crew] != NONE]
    places = np.empty((len(legs), len(problem.first_blocker) + 1), np.int32)
    lengths = np.zeros(len(legs), np.int64)
    timeline = new_timeline(problem)
    _trace(problem, solution.clone(), timeline, np.array(legs, np.int64).reshape(-1, 2), (places, lengths))
    traced = [TracedLeg(*leg, row[:length].tolist()) for leg, row, length in zip(legs, places, lengths, strict=True)]
    return TracedSolution(traced, timeline.paths.opens)


@kernel
def _trace(problem: Problem, solution: Solution, timeline: Timeline, legs: Ints, output: tuple[Table, Ints]) -> None:
    problem = refer(problem)
    solution = refer(solution)
    timeline = refer(timeline)
    (places, lengths) = output
    roads = problem.roads
    paths = timeline.paths
    restart(problem, timeline)
    for index in range(len(legs)):
        crew = legs[index, 0]
        site = legs[index, 1]
        here = place_of(problem, timeline, crew)
        target = problem.crews[crew].home if site == NONE else problem.sites[site].place
        if roads.direct[target, here] == roads.intact[target, here]:
            paths.link[here] = target
        else:
            depart = max(free_at(problem, timeline, crew), paths.opens[here])
            soonest(problem, paths, (here, target), (depart, crew), True)
        places[index, 0] = here
        lengths[index] = 1
        while here != target:
            here = places[index, lengths[index]] = paths.link[here]
            lengths[index] += 1
        if site != NONE and (index + 1 == len(legs) or legs[index + 1, 1] != site):
            work_out(problem, solution, timeline, site)
            commit(problem, solution, timeline, site)
