"""The sites that matter most: by the harm of a delay there, and by the gain if they were open now."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from solver.analysis.batch import run_all
from solver.analysis.comparison import NOTICEABLE_HOURS, opening_times, wait_change
from solver.analysis.tasks import Effort, StopCheck, Task, TaskContext
from solver.analysis.timetable import Timetable
from solver.errors import InputError
from solver.model.communities import communities_of
from solver.model.plan import Plan
from solver.model.record import LARGEST
from solver.model.snapped import SnappedScenario


class Harm(NamedTuple):
    """What a delay at one site does to a plan."""

    site: str
    cost: float  # added
    people: float  # who wait longer


class Gain(NamedTuple):
    """What would be won if one site were open now."""

    site: str
    people: float  # reached who otherwise never are; their wait adds to the cost, so this comes first
    cost: float  # saved


def delay_harms(flat: SnappedScenario, plan: Plan, hours: float) -> list[Harm]:
    """Holds up each site in turn, at usual repair times and with nothing replanned. The worst is first.

    The `hours` are time on duty, so a delay can cost a night.
    """
    if not 0 < hours <= LARGEST:
        raise InputError(f"hours: the delay must be more than 0, not {hours!r}.")
    table = Timetable(flat, plan)
    sites = flat.scenario.sites
    delays = hours * np.eye(len(sites), len(sites) + 1)  # the last run has none
    times = table.run(np.zeros_like(delays), delays)
    is_later = times.opens - times.opens[:, -1:] >= min(hours / 2, NOTICEABLE_HOURS)
    people = np.zeros(len(times.cost))
    for rows, count in table.cohorts.items():
        people += count * is_later[[row for row in rows if row is not None]].any(axis=0)
    harms = [
        Harm(site.id, float(times.cost[run] - times.cost[-1]), float(people[run]))
        for run, site in enumerate(sites)
        if not site.is_open(flat.scenario.now)
    ]
    return sorted(harms, key=lambda harm: -harm.cost)


def opening_gains(
    flat: SnappedScenario, plan: Plan, *, effort: Effort | None = None, stop: StopCheck | None = None
) -> Generator[Gain]:
    """Plans again with each closed site open now, and yields the gains as they come.

    The plan itself is searched as long first, so that a gain owes little to the extra search.
    """
    scenario = flat.scenario
    communities = communities_of(scenario)
    tasks: dict[str | None, Task[str | None, Plan]] = {None: Task(partial(_improve, plan))}
    closed = [site.id for site in scenario.sites if not site.is_open(scenario.now)]
    tasks |= {site: Task(partial(_plan_open, site), [None]) for site in closed}
    with closing(run_all(flat, tasks, effort, stop)) as plans:
        for site, found in plans:
            if site is None:
                before = found
            else:
                change = wait_change(communities, opening_times(before), opening_times(found))
                yield Gain(site, change.newly_reached - change.abandoned, (before.cost or 0) - (found.cost or 0))


def _improve(plan: Plan, context: TaskContext, _: list[Plan]) -> Plan:
    return context.solve(context.snapped, [plan])


def _plan_open(site_id: str, context: TaskContext, starts: list[Plan]) -> Plan:
    scenario = context.snapped.scenario
    sites = [site.replace(open_at=scenario.now) if site.id == site_id else site for site in scenario.sites]
    return context.solve(replace(context.snapped, scenario=scenario.replace(sites=sites)), starts)
