"""Which of two plans is better, and for whom.

A plan's cost leaves out the people whom it never reaches, so their number always comes first.
"""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from solver.model.communities import Community, cohorts_of, communities_of, people_among, people_of
from solver.model.members import Demand
from solver.model.needs import importance_of
from solver.model.plan import Plan
from solver.model.scenario import Scenario

NOTICEABLE_HOURS = 1 / 60

Opens = Mapping[str, float | None]  # by demand; None for never


class PlanScore(NamedTuple):
    """How good a plan is, as a tuple that sorts the better first."""

    unreached: float  # people with a need that is never met, each counted once
    unmet: float  # the same people, once for each such need
    cost: float

    @property
    def shortfall(self) -> tuple[float, float]:
        """What the cost leaves out. Costs compare only where this is equal."""
        return self.unreached, self.unmet


class WaitChange(NamedTuple):
    """Between two plans: the people who wait less or more, and the mean hours by which they do.

    Each figure counts a person once, by the need that changes most. One need may be met sooner and another later.
    """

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
    never = {demand.id for demand in scenario.demands if opens.get(demand.id) is None}
    return PlanScore(*shortfall_of(communities_of(scenario) if never else [], never), plan.cost or 0.0)


def shortfall_of(communities: list[Community], never: set[str]) -> tuple[float, float]:
    """A score's `unreached` and `unmet`, given the demands that never open."""
    unmet = math.fsum(people_of(need) for one in communities for need in one.needs if need.id in never)
    return people_among(communities, never), unmet


def price_under(judge: Scenario, scenario: Scenario, plan: Plan) -> float:
    """The cost of `scenario`'s plan by `judge`'s goal: its weights of terms and needs, golden times and deadlines.

    How many people live where stays a fact of `scenario`.
    """
    judged = {demand.id: demand for demand in judge.demands}
    opens = opening_times(plan)
    isolation = sum(
        _as_judged(demand, judged.get(demand.id, demand)).harm(hours)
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


def wait_change(communities: Iterable[Community], before: Opens, after: Opens) -> WaitChange:
    """Who gains and who loses. One who was waiting and is missing from `after` counts as abandoned."""
    sooner = []
    later = []
    newly_reached = 0.0
    abandoned = 0.0
    for people, needs in cohorts_of(communities):
        pairs = [(before[need], after.get(need, 0 if before[need] == 0 else None)) for need in needs if need in before]
        newly_reached += people * any(old is None and new is not None for old, new in pairs)
        abandoned += people * any(old is not None and new is None for old, new in pairs)
        gains = [old - new for old, new in pairs if old is not None and new is not None] or [0]
        if max(gains) >= NOTICEABLE_HOURS:
            sooner.append((people, max(gains)))
        if -min(gains) >= NOTICEABLE_HOURS:
            later.append((people, -min(gains)))
    return WaitChange(*_people_and_mean(sooner), *_people_and_mean(later), newly_reached, abandoned)


def _as_judged(demand: Demand, judged: Demand) -> Demand:
    importance = importance_of(judged)
    weight = demand.weight if importance in (None, importance_of(demand)) else people_of(demand) * (importance or 0)
    return judged.model_copy(update={"weight": weight})


def _people_and_mean(changes: list[tuple[float, float]]) -> tuple[float, float]:
    people = sum(weight for weight, _ in changes)
    return people, sum(weight * hours for weight, hours in changes) / people if people else 0.0
