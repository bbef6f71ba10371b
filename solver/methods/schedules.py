"""A plan as one vector, and its price.

The vector holds the first crew's sites in order, a *divider*, the second crew's, a divider, and so on.
What follows the last divider is not repaired. Crew k's divider is the number of sites + k.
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


class Layout(NamedTuple):
    sites: int  # entries below this are sites; the others are dividers
    crews: int
    has_optional: bool  # some site may be left


class Bench(NamedTuple):
    """Room to price vectors, and the best of all that were priced."""

    layout: Layout
    solution: Solution
    timeline: Timeline
    cursor: Ints  # by crew: where its next site stands in the vector
    due: Floats  # by crew: when it would finish that site
    best: Solution
    best_cost: Floats  # one cell
    rng: Rng
    alarm: Flags  # one cell, set from another thread: give up the plan in hand


class Pool(NamedTuple):
    vectors: Ints
    costs: Floats  # INF for a vector that cannot be carried out


def new_bench(problem: Problem, rng: Rng, alarm: Flags | None = None) -> Bench:
    sites = problem.sites
    crews = len(problem.crews)
    return Bench(
        layout=Layout(len(sites), crews, bool((sites["plannable"] & ~sites["required"]).any())),
        solution=new_solution(problem),
        timeline=new_timeline(problem),
        cursor=np.zeros(crews, np.int64),
        due=np.zeros(crews),
        best=new_solution(problem),
        best_cost=np.full(1, INF),
        rng=rng,
        alarm=np.zeros(1, bool) if alarm is None else alarm,
    )


def new_pool(problem: Problem, size: int) -> Pool:
    length = problem.sites["plannable"].sum() + len(problem.crews)
    return Pool(np.zeros((size, length), np.int64), np.full(size, INF))


@inline
def length_in_play(layout: Layout, vector: Ints) -> int:
    """Where every site must be repaired, and is, the last divider stays at the end."""
    return len(vector) - (not layout.has_optional and vector[-1] >= layout.sites)


@inner
def price(problem: Problem, bench: Bench, vector: Ints, ceiling: float) -> float:
    """INF if some crew can never go on, or if the cost passes the ceiling.

    The schedules are merged by finish, so each crew knows of every repair that is done in time for it.
    """
    solution = bench.solution
    timeline = bench.timeline
    cursor = bench.cursor
    due = bench.due
    restart(problem, timeline)
    fill(due, UNKNOWN)
    solution.span[SIZE] = position = 0
    for crew in range(len(cursor)):
        cursor[crew] = position
        while vector[position] < bench.layout.sites:
            position += 1
        position += 1
    for _ in range(position - len(cursor)):
        first = NONE
        for crew in range(len(cursor)):
            site = vector[cursor[crew]]
            if site < bench.layout.sites:
                if due[crew] == UNKNOWN:
                    solution.lead[site] = crew
                    due[crew] = timeline.rows[site, WORST] if work_out(problem, solution, timeline, site) else INF
                first = crew if first == NONE or due[crew] < due[first] else first
        if due[first] == INF or bench.alarm[0]:
            return INF
        append(problem, solution, timeline, vector[cursor[first]])
        _move_on(problem, bench, vector, first)
    cost = price_decoded(problem, solution, timeline, ceiling).cost
    if cost < bench.best_cost[0]:
        bench.best_cost[0] = cost
        copy_change(solution, bench.best, 0, len(solution.rank))
    return cost if cost <= ceiling else INF


@inline
def _move_on(problem: Problem, bench: Bench, vector: Ints, finisher: int) -> None:
    """Forgets the finish of each crew that the repair just done could help."""
    due = bench.due
    gate = problem.sites[vector[bench.cursor[finisher]]].place
    opens = bench.timeline.paths.opens[gate]
    due[finisher] = UNKNOWN
    bench.cursor[finisher] += 1
    for crew in range(len(due)):
        site = vector[bench.cursor[crew]]
        if due[crew] != UNKNOWN and site < bench.layout.sites:
            onward = problem.crews[crew].pace * problem.roads.intact[problem.sites[site].place, gate]
            if due[crew] == INF or (problem.roads.is_gate[gate] and opens + onward <= bench.timeline.rows[site, START]):
                due[crew] = UNKNOWN
