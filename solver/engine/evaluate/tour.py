"""Prices a change to one crew's order in time that grows with the change, not with the order.

Each step costs its hours × the weight still cut off. Reordering a window leaves the same sites
repaired after it, so neither the later weights nor the later legs change.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, copy
from solver.engine.bitset import has_bit, set_bit, words_for
from solver.engine.compiled import Table, inline, inner
from solver.engine.evaluate.opening import first_repair_set
from solver.engine.evaluate.path_finder import PathFinder, quickest
from solver.engine.evaluate.solution import END_OF_CHANGE, FIRST_CHANGE, SIZE, Solution
from solver.engine.evaluate.timeline import Timeline, gate_opening, restart
from solver.engine.problem import Problem
from solver.model.graph import Ints

# The last step is the way home. Fields with `trial` belong to the change in hand.
STEP = np.dtype(
    [(name, "f8") for name in ("cost_before", "cut_off", "leg", "trial_cut_off", "trial_leg")] + [("opened", "i8")]
)
OPENING = np.dtype([("trial_step", "i8"), ("next", "i8")])


class Tour(NamedTuple):
    """What is kept of one crew's current tour, so that a change is priced in its window alone."""

    steps: Table  # `opened` heads the list of the demands that open at the step's end
    openings: Table  # by demand
    passable: Ints  # by step: the gates that are open before it


def new_tour(problem: Problem) -> Tour:
    steps = len(problem.sites) + 2
    passable = np.zeros((steps, words_for(len(problem.first_blocker))), np.int64)
    return Tour(np.zeros(steps, STEP), np.zeros(len(problem.demands), OPENING), passable)


@inline
def _open_gate(problem: Problem, solution: Solution, passable: Ints, site: int) -> None:
    """Opens the site's gate, unless a later site blocks it too."""
    place = problem.sites[site].place
    if problem.roads.is_gate[place] and gate_opening(problem, solution.rank, place) <= solution.rank[site]:
        set_bit(passable, place)


@inline
def _ends(problem: Problem, solution: Solution, step: int) -> tuple[int, int]:
    crew = problem.crews[0]
    origin = problem.sites[solution.order[step - 1]].place if step else crew.origin
    if step < solution.span[SIZE]:
        return origin, problem.sites[solution.order[step]].place
    return origin, crew.home if step and crew.home != NONE else origin


@inline
def _step_cost(problem: Problem, solution: Solution, step: int, cut_off: float, leg: float) -> float:
    crew = problem.crews[0]
    hours = leg
    if step < solution.span[SIZE]:
        hours += problem.usual[0, solution.order[step]] + (0.0 if step else crew.available)
    return float((cut_off + problem.objective.makespan) * hours + problem.objective.driving * leg)


@inline
def _leg(problem: Problem, paths: PathFinder, origin: int, target: int) -> float:
    roads = problem.roads
    if origin == target:
        return 0.0
    if roads.is_gate[origin] and not has_bit(paths.passable, origin):
        return INF
    if roads.direct[target, origin] == roads.intact[target, origin]:
        return float(roads.direct[target, origin])
    return float(quickest(problem, paths, origin, target).hours)


@inline
def _window(solution: Solution, size_before: int) -> tuple[int, int, int]:
    """The first changed step, and the end of the changed sites in the old order and in the new."""
    end = solution.span[END_OF_CHANGE]
    return solution.span[FIRST_CHANGE], min(end, size_before), min(end, solution.span[SIZE])


@inner
def price_tour(
    problem: Problem, solution: Solution, tour: Tour, timeline: Timeline, limits: tuple[int, float]
) -> float:
    """The cost after the solution's change; INF if it passes the ceiling. `limits` is the old size and the ceiling."""
    (size_before, ceiling) = limits
    steps = tour.steps
    pace = problem.crews[0].pace
    first, old_end, end = _window(solution, size_before)
    for step in range(first, end + 1):
        steps[step].trial_cut_off = 0
    steps[end].trial_cut_off = steps[old_end].cut_off
    for step in range(first, old_end):
        index = steps[step].opened
        while index != NONE:
            demand = problem.demands[index]
            repair_set, rank = first_repair_set(
                problem.repair_sets, demand.root, solution.rank, timeline.branch, end + 1.0
            )
            if repair_set == NONE:
                return INF
            tour.openings[index].trial_step = int(rank) - 1
            steps[int(rank) - 1].trial_cut_off += demand.weight
            index = tour.openings[index].next

    # Intact legs first: most changes lose even so, and need no search.
    cost = steps[first].cost_before + steps[size_before + 1].cost_before - steps[old_end + 1].cost_before
    for step in range(end, first - 1, -1):
        if step < end:
            steps[step].trial_cut_off += steps[step + 1].trial_cut_off
        origin, target = _ends(problem, solution, step)
        steps[step].trial_leg = pace * problem.roads.intact[target, origin]
        cost += _step_cost(problem, solution, step, steps[step].trial_cut_off, steps[step].trial_leg)
    copy(tour.passable[first], timeline.paths.passable)
    for step in range(first, end + 1):
        origin, target = _ends(problem, solution, step)
        leg = pace * _leg(problem, timeline.paths, origin, target) if cost <= ceiling else INF
        if leg == INF:
            return INF
        cost += (steps[step].trial_cut_off + problem.objective.makespan + problem.objective.driving) * (
            leg - steps[step].trial_leg
        )
        steps[step].trial_leg = leg
        if step < end:
            site = solution.order[step]
            for position in range(problem.sites[site].after_first, problem.sites[site].after_end):
                if solution.rank[problem.after[position]] > step:
                    return INF
            _open_gate(problem, solution, timeline.paths.passable, site)
    return float(cost) if cost <= ceiling else INF


@inner
def keep_tour(problem: Problem, solution: Solution, tour: Tour, size_before: int) -> float:
    """Makes the change that was last priced the tour's own. Returns its cost, summed afresh."""
    steps = tour.steps
    first, old_end, end = _window(solution, size_before)
    moved = NONE
    for step in range(first, old_end):
        while steps[step].opened != NONE:
            index = steps[step].opened
            steps[step].opened = tour.openings[index].next
            tour.openings[index].next = moved
            moved = index
    while moved != NONE:
        index = moved
        opening = tour.openings[moved]
        moved = opening.next
        opening.next = steps[opening.trial_step].opened
        steps[opening.trial_step].opened = index
    for step in range(first, solution.span[SIZE] + 1):
        if step <= end:
            steps[step].cut_off = steps[step].trial_cut_off
            steps[step].leg = steps[step].trial_leg
        if step < end:
            copy(tour.passable[step], tour.passable[step + 1])
            _open_gate(problem, solution, tour.passable[step + 1], solution.order[step])
        spent = _step_cost(problem, solution, step, steps[step].cut_off, steps[step].leg)
        steps[step + 1].cost_before = steps[step].cost_before + spent
    return float(steps[solution.span[SIZE] + 1].cost_before)


@inner
def begin_tour(problem: Problem, solution: Solution, tour: Tour, timeline: Timeline) -> float:
    """Loads a whole solution as a change to a tour of one free step, which opens every demand."""
    for step in range(len(tour.steps)):
        tour.steps[step].opened = NONE
        tour.steps[step].cut_off = 0
        tour.steps[step].cost_before = problem.objective.fixed
    for index in range(len(problem.demands)):
        tour.openings[index].next = tour.steps[0].opened
        tour.steps[0].opened = index
    restart(problem, timeline)
    copy(timeline.paths.passable, tour.passable[0])
    solution.span[FIRST_CHANGE], solution.span[END_OF_CHANGE] = 0, len(solution.rank)
    size_before = min(1, len(problem.sites))
    if price_tour(problem, solution, tour, timeline, (size_before, INF)) == INF:
        return INF
    return keep_tour(problem, solution, tour, size_before)
