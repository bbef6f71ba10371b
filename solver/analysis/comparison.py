"""Which of two plans is better, and for whom.

A plan's cost leaves out the people whom it never reaches, so their number always comes first.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from solver.model.plan import Plan
from solver.model.scenario import Scenario

NOTICEABLE_HOURS = 1 / 60

Opens = Mapping[str, float | None]  # by demand; None for never


class PlanScore(NamedTuple):
    """How good a plan is, as a tuple that sorts the better first."""

    unreached: float  # people
    cost: float


class WaitChange(NamedTuple):
    """Between two plans: the people who wait less or more, and the mean hours by which they do."""

    sooner: float
    sooner_hours: float
    later: float
    later_hours: float
    newly_reached: float
    abandoned: float


def opening_times(plan: Plan) -> dict[str, float | None]:
    """When the plan opens each demand, by id. None is never."""
    return {relief.id: relief.opens for relief in plan.demands}


def score_of(scenario: Scenario, plan: Plan) -> PlanScore:
    """The people whom a plan never reaches, and its cost."""
    opens = opening_times(plan)
    return PlanScore(math.fsum(one.weight for one in scenario.demands if opens.get(one.id) is None), plan.cost or 0.0)


def price_under(judge: Scenario, scenario: Scenario, plan: Plan) -> float:
    """The cost of `scenario`'s plan by `judge`'s goal: its weights, golden times and deadlines.

    How many people live where stays a fact of `scenario`.
    """
    judged = {demand.id: demand for demand in judge.demands}
    opens = opening_times(plan)
    isolation = sum(
        judged.get(demand.id, demand).model_copy(update={"weight": demand.weight}).harm(hours)
        for demand in scenario.demands
        if (hours := opens.get(demand.id)) is not None
    )
    starts: dict[str, float] = {}
    for stop in (stop for route in plan.crews for stop in route.stops):
        starts[stop.site] = min(starts.get(stop.site, math.inf), stop.start or 0.0)
    lateness = sum(
        site.late_weight * max(0.0, starts[site.id] - site.start_by)
        for site in {site.id: site for site in (*scenario.sites, *judge.sites)}.values()
        if site.start_by is not None and site.id in starts
    )
    terms = plan.terms | {"isolation": isolation, "lateness": lateness}
    return sum(weight * terms[term] for term, weight in judge.objective.items())


def wait_change(people: Mapping[str, float], before: Opens, after: Opens) -> WaitChange:
    """Who gains and who loses. One who was waiting and is missing from `after` counts as abandoned."""
    sooner = []
    later = []
    newly_reached = 0.0
    abandoned = 0.0
    for demand, weight in people.items():
        if demand not in before:
            continue
        old = before[demand]
        new = after.get(demand, 0 if before[demand] == 0 else None)
        if old is None or new is None:
            newly_reached += weight * (new is not None)
            abandoned += weight * (old is not None)
        elif old - new >= NOTICEABLE_HOURS:
            sooner.append((weight, old - new))
        elif new - old >= NOTICEABLE_HOURS:
            later.append((weight, new - old))
    return WaitChange(*_people_and_mean(sooner), *_people_and_mean(later), newly_reached, abandoned)


def _people_and_mean(changes: list[tuple[float, float]]) -> tuple[float, float]:
    people = sum(weight for weight, _ in changes)
    return people, sum(weight * hours for weight, hours in changes) / people if people else 0.0
