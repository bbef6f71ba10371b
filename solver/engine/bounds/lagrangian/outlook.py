"""What is known before any price: the earliest times, and the span and scale of a good plan."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF
from solver.engine.bounds.lower_bound import least_cost_of_any_plan, new_lower_bound
from solver.engine.compiled import Table
from solver.engine.evaluate.pricing import evaluate
from solver.engine.evaluate.solution import Solution
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.problem import NO_RELIEF_NETWORK, Problem
from solver.model.graph import Floats, Ints

HORIZON = 1.2  # times the last finish that counts in the plan
SAVED_DRIVING = 0.6  # routes that may repeat sites drive less than a plan by about this share, and so end sooner


class Outlook(NamedTuple):
    """The first four hold for every plan. The others come from one plan, and only set scales: any would be true."""

    earliest_start: Floats  # by site
    earliest_finish: Floats
    makespan: float
    sites: Ints  # those that a crew may repair
    horizon: float  # harm after it is not counted
    visits: int
    visit_hours: float  # the mean of a drive and a repair
    driving_share: float  # of those hours
    cost: float  # without the fixed part

    def least_legs(self, problem: Problem) -> Floats:
        """For each of `sites`, the least road hours to it from another."""
        places = problem.sites["place"][self.sites]
        legs = problem.roads.intact[np.ix_(places, places)]
        np.fill_diagonal(legs, INF)
        least: Floats = legs.min(axis=1, initial=INF)
        return least


def outlook_of(problem: Problem, plan: Solution) -> Outlook | None:
    """None if the plan takes no time. Overruns are left out: they only make a plan later."""
    timeline = new_timeline(problem)
    plan = plan.clone()
    evaluation = evaluate(problem, plan, timeline)
    finishes = timeline.finish[plan.sites]
    hours = problem.usual[plan.lead[plan.sites], plan.sites].sum() + evaluation.driving
    if not (0 < hours < INF and 0 < finishes.max(initial=0) < INF):
        return None
    only_makespan = problem._replace(
        sites=problem.sites.copy(),
        demands=problem.demands[:0],
        relief=NO_RELIEF_NETWORK,
        long=problem.usual,
        objective=problem.objective._replace(makespan=1.0, driving=0.0, fixed=0.0, overruns=0),
    )
    only_makespan.sites["late_weight"] = 0
    lower_bound = new_lower_bound(only_makespan)
    makespan = least_cost_of_any_plan(only_makespan, new_timeline(only_makespan), lower_bound)
    finish = lower_bound.earliest.finish[:-1]
    sites = problem.sites
    driving_share = evaluation.driving / hours
    return Outlook(
        earliest_start=lower_bound.earliest.start,
        earliest_finish=finish,
        makespan=makespan,
        sites=np.flatnonzero(sites["plannable"] & np.isinf(sites["open_at"]) & np.isfinite(finish)),
        horizon=HORIZON * float(finishes.max()) * (1 - SAVED_DRIVING * driving_share),
        visits=len(finishes),
        visit_hours=hours / len(finishes),
        driving_share=driving_share,
        cost=evaluation.cost - problem.objective.fixed,
    )


def lateness(sites: Table, start: Floats) -> Floats:
    """What it costs to start these sites then. Only a required site is sure to be started."""
    is_due = sites["required"] & (sites["late_weight"] > 0) & np.isfinite(start)
    hours_late = np.maximum(np.where(is_due, start, 0) - sites["start_by"], 0)
    cost: Floats = sites["late_weight"] * hours_late * is_due
    return cost
