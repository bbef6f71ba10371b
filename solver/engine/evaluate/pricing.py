"""Prices any solution, under any mix of rules."""

from typing import NamedTuple

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import inline, inner, kernel
from solver.engine.evaluate.opening import demand_cost
from solver.engine.evaluate.solution import FIRST_CHANGE, SIZE, Solution, mark_change, shift
from solver.engine.evaluate.timeline import (
    DRIVEN,
    START,
    WORST,
    Timeline,
    commit,
    new_timeline,
    resume,
    travel,
    work_out,
)
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.model.graph import Floats

SAME_COST = 1e-10
SORTING_ROUNDS = 6


class Evaluation(NamedTuple):
    cost: float  # with a penalty for all that is missing; INF if the solution cannot be carried out
    makespan: float
    driving: float
    mean_end: float  # of the crews' days


REJECTED = Evaluation(INF, INF, INF, INF)


def is_better(evaluation: Evaluation, rival: Evaluation) -> bool:
    """Costs less; or as much, and ends sooner; or as soon, and drives less."""
    for mine, theirs in (
        (evaluation.cost, rival.cost),
        (evaluation.makespan, rival.makespan),
        (evaluation.driving, rival.driving),
    ):
        if mine < theirs * (1 - SAME_COST):
            return True
        if mine > theirs * (1 + SAME_COST):
            return False
    return False


beats = inline(is_better)


@inline
def site_cost(problem: Problem, timeline: Timeline, site: int) -> float:
    row = problem.sites[site]
    times = timeline.rows[site]
    return float(row.late_weight * max(0.0, times[START] - row.start_by) + problem.objective.driving * times[DRIVEN])


@inner
def price_decoded(problem: Problem, solution: Solution, timeline: Timeline, ceiling: float) -> Evaluation:
    """The price of a solution that the timeline holds in full. Gives up once the cost passes `ceiling`."""
    objective = problem.objective
    cost = objective.fixed
    makespan = 0.0
    driving = 0.0
    ends = 0.0
    for site in range(len(problem.sites)):
        if timeline.finish[site] == INF:
            cost += objective.penalty * problem.sites[site].required
        elif problem.sites[site].plannable:
            cost = cost + site_cost(problem, timeline, site)
            driving = driving + timeline.rows[site, DRIVEN]
    for crew in range(len(problem.crews)):
        if timeline.last[crew] == NONE:
            continue
        end = timeline.rows[timeline.last[crew], WORST]
        if problem.crews[crew].home != NONE:
            if travel(problem, solution, timeline, crew, problem.crews[crew].home) < INF:
                end = timeline.trips[crew, WORST]
                hours = timeline.trips[crew, DRIVEN]
                cost = cost + objective.driving * hours
                driving = driving + hours
            else:  # a stranded crew is worse than no plan at all
                cost += objective.penalty * (len(problem.sites) + len(problem.demands) + 1)
        makespan = max(makespan, end)
        ends = ends + end
    cost += objective.makespan * makespan
    for index in range(len(problem.demands)):
        if cost > ceiling:
            return REJECTED
        cost += min(
            demand_cost(problem.repair_sets, problem.demands[index], timeline.finish, timeline.branch),
            objective.penalty,
        )
    return Evaluation(cost, makespan, driving, ends / max(1, len(problem.crews)))


@inner
def price_change(problem: Problem, solution: Solution, timeline: Timeline, rows: Floats, ceiling: float) -> Evaluation:
    """Decodes from the solution's first change; `rows` holds what comes before it. Stops once it cannot win."""
    first = min(solution.span[FIRST_CHANGE], solution.span[SIZE])
    mark_change(solution, first, len(solution.rank))  # decoding may alter any later team
    resume(problem, solution, timeline, rows, first)
    cost = problem.objective.fixed
    for position in range(solution.span[SIZE]):
        site = solution.order[position]
        if position >= first:
            if not work_out(problem, solution, timeline, site):
                return REJECTED
            commit(problem, solution, timeline, site)
        cost += site_cost(problem, timeline, site)
        if cost + problem.objective.makespan * timeline.finish[site] > ceiling:
            return REJECTED
    return price_decoded(problem, solution, timeline, ceiling)


@inner
def sort_by_finish(solution: Solution, timeline: Timeline) -> int:
    """Returns the first position that changed, or NONE."""
    first = NONE
    for position in range(1, solution.span[SIZE]):
        target = position
        finish = timeline.finish[solution.order[position]]
        while target > 0 and timeline.finish[solution.order[target - 1]] > finish:
            target -= 1
        if target < position:
            shift(solution, position, target)
            first = target if first == NONE else min(first, target)
    return first


@inner
def settle(problem: Problem, solution: Solution, timeline: Timeline, evaluation: Evaluation) -> Evaluation:
    """Reorders a decoded solution until it is sorted by finish.

    Only then has every crew taken its soonest way: a site listed later may have opened in time for it.
    """
    for _ in range(SORTING_ROUNDS + solution.span[SIZE]):
        first = NONE if evaluation.cost == INF else sort_by_finish(solution, timeline)
        if first == NONE:
            return evaluation
        changed = solution.span[FIRST_CHANGE]
        solution.span[FIRST_CHANGE] = first
        evaluation = price_change(problem, solution, timeline, timeline.rows, INF)
        solution.span[FIRST_CHANGE] = min(changed, first)
    return REJECTED


@kernel
def _price_afresh(problem: Problem, solution: Solution, timeline: Timeline) -> Evaluation:
    problem = refer(problem)
    solution = refer(solution)
    timeline = refer(timeline)
    solution.span[FIRST_CHANGE] = 0
    return settle(problem, solution, timeline, price_change(problem, solution, timeline, timeline.rows, INF))


def evaluate(problem: Problem, solution: Solution, timeline: Timeline | None = None) -> Evaluation:
    """Settles the solution's order and teams in place, and prices it."""
    return _price_afresh(problem, solution, timeline or new_timeline(problem))
