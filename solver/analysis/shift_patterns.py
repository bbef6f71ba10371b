"""Plans one scenario with twelve-hour days, with longer days, and with a night shift."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Literal

from solver.analysis.batch import run_all
from solver.analysis.tasks import Effort, StopCheck, Task, TaskContext
from solver.analysis.vary import MOST_CREWS, with_crews
from solver.errors import InputError
from solver.model.plan import Plan
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario

ComparedPattern = Literal["twelve_hours", "longer_days", "half_at_night", "night_crews"]

DAY = "07:00-19:00"
LONG_DAY = "06:00-21:00"
NIGHT = "19:00-07:00"


def patterns_for(scenario: Scenario) -> list[ComparedPattern]:
    """Those that its number of crews allows, twelve-hour days first."""
    patterns: list[ComparedPattern] = ["twelve_hours", "longer_days"]
    if len(scenario.crews) > 1:
        patterns.append("half_at_night")
    if 2 * len(scenario.crews) <= MOST_CREWS:
        patterns.append("night_crews")
    return patterns


def with_pattern(scenario: Scenario, pattern: ComparedPattern) -> Scenario:
    """The scenario with these shifts in place of its own and of any overtime. A crew's `rest` stays.

    `half_at_night` moves every second crew to the night. `night_crews` adds a copy of each crew for the night.
    """
    if scenario.start is None:
        raise InputError("Shifts need to know when hour 0 is. Give the scenario a start and a time_zone.")
    count = len(scenario.crews)
    shifts = {
        "twelve_hours": [DAY] * count,
        "longer_days": [LONG_DAY] * count,
        "half_at_night": [NIGHT if row % 2 else DAY for row in range(count)],
        "night_crews": [DAY] * count + [NIGHT] * count,
    }[pattern]
    scenario = with_crews(scenario, len(shifts))
    crews = [
        crew.replace(shifts=[shift], overtime=(), rest=crew.rest if row < count else ())
        for row, (crew, shift) in enumerate(zip(scenario.crews, shifts, strict=True))
    ]
    return scenario.replace(crews=crews)


def plan_patterns(
    snapped: SnappedScenario, start: Plan | None = None, *, effort: Effort | None = None, stop: StopCheck | None = None
) -> Generator[tuple[ComparedPattern, Plan]]:
    """Yields each of `patterns_for` with its plan. The first, twelve-hour days, is where the others' searches start."""
    first, *others = patterns_for(snapped.scenario)
    with_pattern(snapped.scenario, first)  # what this scenario cannot take fails at once
    starts = [start] if start else []
    tasks: dict[ComparedPattern, Task[ComparedPattern, Plan]] = {first: Task(partial(_plan, first, starts))}
    tasks |= {pattern: Task(partial(_plan, pattern, starts), [first]) for pattern in others}
    with closing(run_all(snapped, tasks, effort, stop)) as plans:
        yield from plans


def _plan(pattern: ComparedPattern, starts: list[Plan], context: TaskContext, earlier: list[Plan]) -> Plan:
    snapped = context.snapped
    scenario = with_pattern(snapped.scenario, pattern)
    origins = [snapped.crew_nodes[crew.id] for crew in snapped.scenario.crews]
    nodes = {crew.id: origins[row % len(origins)] for row, crew in enumerate(scenario.crews)}
    return context.solve(replace(snapped, scenario=scenario, crew_nodes=nodes), [*earlier, *starts])
