"""Prices any draft, under any mix of rules."""

from typing import NamedTuple

from solver.engine.basics import INF, NONE
from solver.engine.compiled import inline, inner, kernel
from solver.engine.evaluate.draft import FIRST_CHANGE, SIZE, Draft, mark_change, shift
from solver.engine.evaluate.opening import demand_cost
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


class Price(NamedTuple):
    cost: float  # with a penalty for all that is missing; INF if the draft cannot be carried out
    makespan: float
    driving: float
    mean_end: float  # of the crews' days


REJECTED = Price(INF, INF, INF, INF)


def is_better(price: Price, rival: Price) -> bool:
    """Costs less; or as much, and ends sooner; or as soon, and drives less."""
    for mine, theirs in ((price.cost, rival.cost), (price.makespan, rival.makespan), (price.driving, rival.driving)):
        if mine < theirs * (1 - SAME_COST):
            return True
        if mine > theirs * (1 + SAME_COST):
            return False
    return False


beats = inline(is_better)


@inline
def site_cost(problem: Problem, line: Timeline, site: int) -> float:
    row = problem.sites[site]
    times = line.rows[site]
    return float(row.late_weight * max(0.0, times[START] - row.start_by) + problem.goal.driving * times[DRIVEN])


@inner
def price_decoded(problem: Problem, draft: Draft, line: Timeline, ceiling: float) -> Price:
    """The price of a draft that the timeline holds in full. Gives up once the cost passes `ceiling`."""
    goal = problem.goal
    cost = goal.fixed
    makespan = 0.0
    driving = 0.0
    ends = 0.0
    for site in range(len(problem.sites)):
        if line.finish[site] == INF:
            cost += goal.penalty * problem.sites[site].required
        elif problem.sites[site].plannable:
            cost = cost + site_cost(problem, line, site)
            driving = driving + line.rows[site, DRIVEN]
    for crew in range(len(problem.crews)):
        if line.last[crew] == NONE:
            continue
        end = line.rows[line.last[crew], WORST]
        if problem.crews[crew].home != NONE:
            if travel(problem, draft, line, crew, problem.crews[crew].home) < INF:
                end = line.trips[crew, WORST]
                hours = line.trips[crew, DRIVEN]
                cost = cost + goal.driving * hours
                driving = driving + hours
            else:  # a stranded crew is worse than no plan at all
                cost += goal.penalty * (len(problem.sites) + len(problem.demands) + 1)
        makespan = max(makespan, end)
        ends = ends + end
    cost += goal.makespan * makespan
    for index in range(len(problem.demands)):
        if cost > ceiling:
            return REJECTED
        cost += min(demand_cost(problem.options, problem.demands[index], line.finish, line.branch), goal.penalty)
    return Price(cost, makespan, driving, ends / max(1, len(problem.crews)))


@inner
def price_change(problem: Problem, draft: Draft, line: Timeline, rows: Floats, ceiling: float) -> Price:
    """Decodes from the draft's first change; `rows` holds what comes before it. Stops once it cannot win."""
    first = min(draft.span[FIRST_CHANGE], draft.span[SIZE])
    mark_change(draft, first, len(draft.rank))  # decoding may alter any later team
    resume(problem, draft, line, rows, first)
    cost = problem.goal.fixed
    for position in range(draft.span[SIZE]):
        site = draft.order[position]
        if position >= first:
            if not work_out(problem, draft, line, site):
                return REJECTED
            commit(problem, draft, line, site)
        cost += site_cost(problem, line, site)
        if cost + problem.goal.makespan * line.finish[site] > ceiling:
            return REJECTED
    return price_decoded(problem, draft, line, ceiling)


@inner
def sort_by_finish(draft: Draft, line: Timeline) -> int:
    """Returns the first position that changed, or NONE."""
    first = NONE
    for position in range(1, draft.span[SIZE]):
        target = position
        finish = line.finish[draft.order[position]]
        while target > 0 and line.finish[draft.order[target - 1]] > finish:
            target -= 1
        if target < position:
            shift(draft, position, target)
            first = target if first == NONE else min(first, target)
    return first


@inner
def settle(problem: Problem, draft: Draft, line: Timeline, price: Price) -> Price:
    """Reorders a decoded draft until it is sorted by finish.

    Only then has every crew taken its soonest way: a site listed later may have opened in time for it.
    """
    for _ in range(SORTING_ROUNDS + draft.span[SIZE]):
        first = NONE if price.cost == INF else sort_by_finish(draft, line)
        if first == NONE:
            return price
        changed = draft.span[FIRST_CHANGE]
        draft.span[FIRST_CHANGE] = first
        price = price_change(problem, draft, line, line.rows, INF)
        draft.span[FIRST_CHANGE] = min(changed, first)
    return REJECTED


@kernel
def _price_afresh(problem: Problem, draft: Draft, line: Timeline) -> Price:
    problem = refer(problem)
    draft = refer(draft)
    line = refer(line)
    draft.span[FIRST_CHANGE] = 0
    return settle(problem, draft, line, price_change(problem, draft, line, line.rows, INF))


def evaluate(problem: Problem, draft: Draft, line: Timeline | None = None) -> Price:
    """Settles the draft's order and teams in place, and prices it."""
    return _price_afresh(problem, draft, line or new_timeline(problem))
