"""The vertices that each leg of a solution passes."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import NONE
from solver.engine.compiled import kernel, section
from solver.engine.evaluate.path_finder import SAME_TIME, arrival_by, needs_no_gate, search_way, soonest
from solver.engine.evaluate.solution import Solution
from solver.engine.evaluate.timeline import Timeline, commit, free_at, new_timeline, place_of, restart, work_out
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.model.graph import Floats, Ints

FIRST_GUESS = 64  # vertices in a leg


class TracedLeg(NamedTuple):
    """One drive of one crew."""

    crew: int
    site: int  # NONE for the way home
    places: list[int]  # the vertices of the crews' graph, both ends included


class TracedSolution(NamedTuple):
    """Every leg, and when each place can be passed and each site is finished."""

    legs: list[TracedLeg]
    gate_opens: Floats
    finish: Floats


def trace(problem: Problem, solution: Solution) -> TracedSolution:
    """Finds the ways of a solution, which must be settled."""
    legs = [(crew, site) for site in solution.sites.tolist() for crew in solution.team(site)]
    working = {crew for crew, _ in legs}
    legs += [(crew, NONE) for crew in sorted(working) if problem.crews["home"][crew] != NONE]
    table = np.array(legs, np.int64).reshape(-1, 2)
    ends = np.zeros(len(legs) + 1, np.int64)
    timeline = new_timeline(problem)
    vertices = np.empty(FIRST_GUESS * len(legs) + len(problem.roads.first), np.int64)
    while not _trace(problem, solution.clone(), timeline, table, (vertices, ends)):
        vertices = np.empty(4 * len(vertices), np.int64)
    traced = [TracedLeg(*leg, vertices[ends[index] : ends[index + 1]].tolist()) for index, leg in enumerate(legs)]
    return TracedSolution(traced, timeline.paths.opens, timeline.finish)


@section
def _link_way(problem: Problem, timeline: Timeline, crew: int, ends: tuple[int, int]) -> None:
    """Leaves each vertex of the crew's way pointing to the next. The memo alone would not."""
    origin, target = ends
    paths = timeline.paths
    if origin == target or needs_no_gate(problem.roads, origin, target):
        paths.vertices[origin].next = target
        return
    depart = max(free_at(problem, timeline, crew), paths.opens[origin])
    arrival = arrival_by(problem, paths, soonest(problem, paths, ends, crew, depart), crew, depart)
    search_way(problem, paths, ends, crew, arrival * (1 + SAME_TIME) + SAME_TIME)


@kernel
def _trace(problem: Problem, solution: Solution, timeline: Timeline, legs: Ints, output: tuple[Ints, Ints]) -> bool:
    """False if it runs out of room."""
    problem = refer(problem)
    solution = refer(solution)
    timeline = refer(timeline)
    vertices, ends = output
    restart(problem, timeline)
    for index in range(len(legs)):
        crew = legs[index, 0]
        site = legs[index, 1]
        end = ends[index]
        if end + len(problem.roads.first) > len(vertices):
            return False
        here = place_of(problem, timeline, crew)
        target = problem.crews[crew].home if site == NONE else problem.sites[site].place
        _link_way(problem, timeline, crew, (here, target))
        vertices[end] = here
        while here != target:
            here = timeline.paths.vertices[here].next
            end += 1
            vertices[end] = here
        ends[index + 1] = end + 1
        if site != NONE and (index + 1 == len(legs) or legs[index + 1, 1] != site):
            work_out(problem, solution, timeline, site)
            commit(problem, solution, timeline, site)
    return True
