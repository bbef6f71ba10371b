"""A solution as a giant tour, one vector for all crews (Moreno 2020, 5.3 and 7.3.5), and its cost.

The vector holds the first crew's sites in order, a divider, the second crew's, a divider, and so on. What follows the
last divider is not repaired. Crew k's divider is the number of sites + k.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, fill
from solver.engine.compiled import inline, inner
from solver.engine.evaluate.pricing import price_decoded
from solver.engine.evaluate.solution import SIZE, Solution, copy_change, new_solution
from solver.engine.evaluate.timeline import START, WORST, Timeline, new_timeline, restart, work_out
from solver.engine.problem import Problem
from solver.engine.rng import Rng
from solver.engine.search.dispatch import append
from solver.model.graph import Flags, Floats, Ints

UNKNOWN = -1.0


class GiantTourLayout(NamedTuple):
    """How to read a giant tour."""

    sites: int  # entries below this are sites; the others are dividers
    crews: int
    has_optional: bool  # some site may be left


class GiantTourEvaluator(NamedTuple):
    """The buffers for pricing giant tours, and the best solution among all that were priced."""

    layout: GiantTourLayout
    solution: Solution
    timeline: Timeline
    cursor: Ints  # by crew: where its next site stands in the vector
    due: Floats  # by crew: when it would finish that site
    best: Solution
    best_cost: Floats  # one cell
    rng: Rng
    alarm: Flags  # one cell, set from another thread: give up the plan in hand


class Population(NamedTuple):
    """Giant tours, one a row, and their costs."""

    vectors: Ints
    costs: Floats  # INF for a vector that cannot be carried out


def new_tour_evaluator(problem: Problem, rng: Rng, alarm: Flags) -> GiantTourEvaluator:
    """Allocates the buffers. Setting `alarm[0]` makes the kernels give up the tour in hand."""
    sites = problem.sites
    crews = len(problem.crews)
    return GiantTourEvaluator(
        layout=GiantTourLayout(len(sites), crews, bool((sites["plannable"] & ~sites["required"]).any())),
        solution=new_solution(problem),
        timeline=new_timeline(problem),
        cursor=np.zeros(crews, np.int64),
        due=np.zeros(crews),
        best=new_solution(problem),
        best_cost=np.full(1, INF),
        rng=rng,
        alarm=alarm,
    )


def new_population(problem: Problem, size: int) -> Population:
    """Allocates so many giant tours, which a constructor must then fill."""
    length = problem.sites["plannable"].sum() + len(problem.crews)
    return Population(np.zeros((size, length), np.int64), np.full(size, INF))


@inline
def movable_length(layout: GiantTourLayout, vector: Ints) -> int:
    """How much of the vector operators may change: where every site must be repaired, the last divider stays last."""
    return len(vector) - (not layout.has_optional and vector[-1] >= layout.sites)


@inner
def price(problem: Problem, evaluator: GiantTourEvaluator, vector: Ints, ceiling: float) -> float:
    """The cost of a giant tour; INF if some crew can never go on, or if the cost passes the ceiling.

    The crews' routes are merged by finish, so each crew knows of every repair that is done in time for it.
    """
    solution = evaluator.solution
    timeline = evaluator.timeline
    cursor = evaluator.cursor
    due = evaluator.due
    restart(problem, timeline)
    fill(due, UNKNOWN)
    solution.span[SIZE] = 0
    position = 0
    for crew in range(len(cursor)):
        cursor[crew] = position
        while vector[position] < evaluator.layout.sites:
            position += 1
        position += 1
    for _ in range(position - len(cursor)):
        first = NONE
        for crew in range(len(cursor)):
            site = vector[cursor[crew]]
            if site < evaluator.layout.sites:
                if due[crew] == UNKNOWN:
                    solution.lead[site] = crew
                    due[crew] = timeline.rows[site, WORST] if work_out(problem, solution, timeline, site) else INF
                first = crew if first == NONE or due[crew] < due[first] else first
        if due[first] == INF or evaluator.alarm[0]:
            return INF
        append(problem, solution, timeline, vector[cursor[first]])
        _forget_affected_finishes(problem, evaluator, vector, first)
    cost = price_decoded(problem, solution, timeline, ceiling).cost
    if cost < evaluator.best_cost[0]:
        evaluator.best_cost[0] = cost
        copy_change(solution, evaluator.best, 0, len(solution.rank))
    return cost if cost <= ceiling else INF


@inline
def _forget_affected_finishes(problem: Problem, evaluator: GiantTourEvaluator, vector: Ints, finisher: int) -> None:
    """Forgets the finish of each crew that the repair just done could help."""
    due = evaluator.due
    gate = problem.sites[vector[evaluator.cursor[finisher]]].place
    opens = evaluator.timeline.paths.opens[gate]
    due[finisher] = UNKNOWN
    evaluator.cursor[finisher] += 1
    for crew in range(len(due)):
        site = vector[evaluator.cursor[crew]]
        if due[crew] != UNKNOWN and site < evaluator.layout.sites:
            onward = problem.crews[crew].pace * problem.roads.intact[problem.sites[site].place, gate]
            if due[crew] == INF or (
                problem.roads.is_gate[gate] and opens + onward <= evaluator.timeline.rows[site, START]
            ):
                due[crew] = UNKNOWN
