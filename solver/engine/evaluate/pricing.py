"""Prices any solution, under any mix of rules."""

from typing import NamedTuple

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import inline, inner, kernel, section
from solver.engine.evaluate.graph_pricing import price_on_graph
from solver.engine.evaluate.opening import demand_cost
from solver.engine.evaluate.solution import FIRST_CHANGE, SIZE, Solution, mark_change, shift
from solver.engine.evaluate.timeline import (
    DRIVEN,
    START,
    WORST,
    Timeline,
    commit,
    new_timeline,
    restart,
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
    """A solution's cost, and the figures that settle a tie."""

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


def stranding_weight(problem: Problem) -> int:
    """How many penalties a crew with no way home costs: it is worse than no plan at all."""
    return len(problem.sites) + len(problem.demands) + len(problem.relief.sinks) + 1


beats = inline(is_better)
_stranding_weight = inline(stranding_weight)


@inline
def site_cost(problem: Problem, timeline: Timeline, site: int) -> float:
    """What the lateness of a decoded site and the drive to it cost."""
    row = problem.sites[site]
    times = timeline.rows[site]
    return float(row.late_weight * max(0.0, times[START] - row.start_by) + problem.objective.driving * times[DRIVEN])


@inner
def price_crews(problem: Problem, solution: Solution, timeline: Timeline) -> Evaluation:
    """The cost of a decoded solution but for its demands, and for the sites that it leaves out."""
    objective = problem.objective
    cost = objective.fixed
    makespan = 0.0
    driving = 0.0
    ends = 0.0
    for site in solution.order[: solution.span[SIZE]]:
        cost += site_cost(problem, timeline, site)
        driving += timeline.rows[site, DRIVEN]
    for crew in range(len(problem.crews)):
        if timeline.last[crew] == NONE:
            continue
        end = timeline.rows[timeline.last[crew], WORST]
        if problem.crews[crew].home != NONE:
            if travel(problem, solution, timeline, crew, problem.crews[crew].home) < INF:
                end = timeline.trips[crew, WORST]
                hours = timeline.trips[crew, DRIVEN]
                cost += objective.driving * hours
                driving += hours
            else:
                cost += objective.penalty * _stranding_weight(problem)
        makespan = max(makespan, end)
        ends += end
    return Evaluation(cost + objective.makespan * makespan, makespan, driving, ends / max(1, len(problem.crews)))


@inner
def price_demands(problem: Problem, timeline: Timeline, ceiling: float) -> float:
    """The cost of the demands, with a penalty for each that never opens. It may give INF once that passes `ceiling`."""
    penalty = problem.objective.penalty
    cost = 0.0
    for demand in problem.demands:
        cost += min(demand_cost(problem.repair_sets, demand, timeline.finish, timeline.branch), penalty)
        if cost > ceiling:
            return INF
    return cost + price_on_graph(problem.relief, timeline.relief, timeline.barrier_opens, penalty)


@inline
def with_cost(evaluation: Evaluation, cost: float) -> Evaluation:
    """The same times at another cost."""
    return Evaluation(cost, evaluation.makespan, evaluation.driving, evaluation.mean_end) if cost < INF else REJECTED


@section
def price_decoded(problem: Problem, solution: Solution, timeline: Timeline, ceiling: float) -> Evaluation:
    """The price of a solution that the timeline holds in full. Gives up once the cost passes `ceiling`."""
    evaluation = price_crews(problem, solution, timeline)
    missing = 0
    for site in range(len(problem.sites)):
        missing += problem.sites[site].required and timeline.finish[site] == INF
    cost = evaluation.cost + problem.objective.penalty * missing
    if cost > ceiling:
        return REJECTED
    return with_cost(evaluation, cost + price_demands(problem, timeline, ceiling - cost))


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
    restart(problem, timeline)
    solution.span[FIRST_CHANGE] = 0
    return settle(problem, solution, timeline, price_change(problem, solution, timeline, timeline.rows, INF))


def evaluate(problem: Problem, solution: Solution, timeline: Timeline | None = None) -> Evaluation:
    """Settles the solution's order and teams in place, and prices it."""
    return _price_afresh(problem, solution, timeline or new_timeline(problem))
