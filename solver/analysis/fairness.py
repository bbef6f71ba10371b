"""How evenly a plan shares out the waiting, and a preset that evens it."""

import statistics
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from solver.analysis.batch import run_all
from solver.analysis.comparison import NOTICEABLE_HOURS, opening_times, score_of
from solver.analysis.tasks import Effort, StopCheck, Task, TaskContext
from solver.model.communities import Community, communities_of
from solver.model.members import Demand
from solver.model.plan import Plan
from solver.model.record import LARGEST
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario

PATIENCES = (0, 0.3, 0.5, 0.65, 0.8, 0.9)  # as shares of the plan's longest wait


class Waits(NamedTuple):
    """In hours, over the communities that wait and are reached. Each waits until its last need is met."""

    longest: float
    spread: float  # the standard deviation between communities, each counted once
    mean: float  # for each person


def waits(scenario: Scenario, plan: Plan) -> Waits:
    """The longest, the spread and the mean of a plan's waits. All are 0 if nobody waits."""
    pairs = [(hours, community.people) for community, hours in community_waits(scenario, plan)]
    if not pairs:
        return Waits(0, 0, 0)
    hours, people = zip(*pairs, strict=True)
    return Waits(max(hours), statistics.pstdev(hours), statistics.fmean(hours, people))


def community_waits(scenario: Scenario, plan: Plan) -> list[tuple[Community, float]]:
    """The communities that have to wait, each with the time of the last need that the plan meets."""
    opens = opening_times(plan)
    return [
        (community, hours)
        for community in communities_of(scenario)
        if (hours := max((opens.get(need.id) or 0 for need in community.needs if need.weight), default=0))
        and community.people
    ]


def unfairness(scenario: Scenario, plan: Plan) -> tuple[tuple[float, float], list[int]]:
    """Sorts the fairer plan first: by the people never reached, the longest wait, the next longest, and so on."""
    minutes = [round(hours / NOTICEABLE_HOURS) for _, hours in community_waits(scenario, plan)]
    return score_of(scenario, plan).shortfall, sorted(minutes, reverse=True)


def leave_nobody_last(scenario: Scenario, patience: float) -> Scenario:
    """The preset: past `patience` hours, a community of any size counts as if everyone waited with it.

    It is written as golden times, so the result is an ordinary scenario, with true bounds.
    """
    everyone = sum(demand.weight for demand in scenario.demands)

    def pressed(demand: Demand) -> Demand:
        later = demand.weight if demand.golden_hours is None or demand.weight_after is None else demand.weight_after
        if demand.golden_hours is None or demand.golden_hours > patience:
            demand = demand.replace(golden_hours=patience, golden_penalty=0)
        return demand.replace(weight_after=min(later + everyone, LARGEST))

    return scenario.replace(
        demands=[pressed(demand) if demand.weight else demand for demand in scenario.demands],
        objective=scenario.objective | {"isolation": scenario.weight("isolation") or 1},
    )


def patiences(scenario: Scenario, plan: Plan) -> list[float]:
    """The hours of patience that are worth a try."""
    longest = waits(scenario, plan).longest
    return sorted({round(share * longest, 2) for share in PATIENCES})


def fairer_plans(
    flat: SnappedScenario, plan: Plan, *, effort: Effort | None = None, stop: StopCheck | None = None
) -> Generator[tuple[float, Plan]]:
    """Tries the preset with each of the `patiences`. Yields the patience in hours, and the preset's plan."""
    tasks: dict[float, Task[float, Plan]] = {
        hours: Task(partial(_plan, hours, plan)) for hours in patiences(flat.scenario, plan)
    }
    with closing(run_all(flat, tasks, effort, stop)) as plans:
        yield from plans


def _plan(patience: float, start: Plan, context: TaskContext, _: list[Plan]) -> Plan:
    return context.solve(
        replace(context.snapped, scenario=leave_nobody_last(context.snapped.scenario, patience)), [start]
    )
