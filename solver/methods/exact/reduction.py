"""Graph reduction (Moreno 2020, 4.2.7): with most sites taken as open, what is left is quick to bound."""

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.problem import Problem
from solver.engine.search.dispatch import dispatch
from solver.methods.exact.attempt import BoundingAttempt, TooWideError
from solver.methods.exact.master import MasterProblem
from solver.methods.exact.model_data import first_opening
from solver.methods.exact.program import OutOfTimeError, TooLargeError, total
from solver.methods.exact.subproblem import depends_on_order

FEWER_SITES = 5  # for a second try at a network that was not solved
MOST_SHARE = 0.25  # for all networks together


def add_reduction_cuts(
    attempt: BoundingAttempt, master: MasterProblem, prove: Callable[[BoundingAttempt], None]
) -> None:
    """Bounds smaller networks, and adds each bound to the master as a row (4.43).

    Sites that the best plan repairs in a row go together, as do demands that it opens in a row.
    """
    parameters = attempt.parameters
    budget = attempt.budget
    problem = attempt.problem
    if not parameters.graph_reduction or problem.sites["required"].any() or attempt.best.cost == INF:
        return
    if depends_on_order(problem) or problem.objective.makespan or np.isfinite(problem.demands["golden"]).any():
        return  # the rows below hold for the thesis's rules and costs
    whole = budget.part(MOST_SHARE)
    least_costs = master.data.least_costs
    for sites, demands in _groups(attempt, master):
        while sites and not whole.is_over() and attempt.nodes < min(whole.nodes, budget.nodes):
            kept = set(sites)
            # A demand with a free path costs nothing there, whatever the plan.
            cut_off = [d for d in demands if all(any(o[1:]) or kept & set(o.sites) for o in master.data.repair_sets[d])]
            if not cut_off or kept.issuperset(master.data.sites):
                break
            smaller = reduced(problem, sites, cut_off)
            start = dispatch(smaller, new_timeline(smaller), attempt.best.solution, only_needed=True)
            part = BoundingAttempt(smaller, start, parameters, budget.part(parameters.reduction_share))
            with suppress(OutOfTimeError, TooLargeError, TooWideError):
                prove(part)
            attempt.nodes += part.nodes
            if 0 < part.bound < INF:
                master.program.cut(total(master.costs[d] for d in cut_off) >= part.bound / master.units.cost)
                attempt.raise_bound(master.data.least_cost + part.bound - sum(least_costs[d] for d in cut_off))
            sites = [] if part.is_settled else sites[FEWER_SITES:]


def reduced(problem: Problem, sites: list[int], demands: list[int]) -> Problem:
    """The problem with every other repair done at hour 0. Any plan, less those repairs, solves it at no more cost."""
    table = problem.sites.copy()
    crews = problem.crews.copy()
    usual = problem.usual.copy()
    long = problem.long.copy()
    dropped = table["plannable"] & ~np.isin(np.arange(len(table)), sites)
    table["open_at"][dropped] = 0
    table["plannable"][dropped] = False
    usual[:, dropped] = INF
    long[:, dropped] = INF
    table["next_turn"] = NONE
    crews["first_turn"] = NONE
    objective = problem.objective._replace(fixed=0.0)
    return problem._replace(
        sites=table, crews=crews, usual=usual, long=long, demands=problem.demands[demands], objective=objective
    )


def _groups(attempt: BoundingAttempt, master: MasterProblem) -> Iterator[tuple[list[int], list[int]]]:
    finish = attempt.best.finish
    order = attempt.best.solution.sites.tolist()
    repair_sets = master.data.repair_sets
    demands = sorted(range(len(repair_sets)), key=lambda demand: first_opening(repair_sets[demand], finish))
    size = attempt.parameters.reduction_sites
    width = attempt.parameters.reduction_demands or max(1, len(demands))
    for first in range(0, len(order), size):
        for start in range(0, len(demands), width):
            yield order[first : first + size], demands[start : start + width]
