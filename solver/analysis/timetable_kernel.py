"""Steps through a fixed plan, once for each run. Every time comes from solver/engine/evaluate/timing.py."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF
from solver.engine.compiled import Table, inner, kernel
from solver.engine.evaluate.timing import drive_end, first_comers_work_end, work_end, work_start
from solver.engine.problem import Problem
from solver.model.graph import Floats, Ints
from solver.model.members import ROUNDING

# What a step does. The crews that JOIN a site, or are AT_WORK there already, are the team of its next step.
WAIT = 0  # the crew waits until the site is finished
DRIVE = 1  # the crew drives roads of so many hours
JOIN = 2  # the crew starts work at the site, which takes it so many hours, or `overrun` more
AT_WORK = 3  # the crew is at a repair that was begun before the plan
FINISH = 4  # the team finishes the site, and is free
OPEN = 5  # the site opens by itself, at so many hours
END = 6  # the crew has done all

STEP = np.dtype([("kind", "i8"), ("crew", "i8"), ("site", "i8"), ("hours", "f8"), ("overrun", "f8")])


class CrewTables(NamedTuple):
    """The only parts of a `Problem` that the timing rules read."""

    crews: Table
    duty: Table


class RunArrays(NamedTuple):
    """What the kernel reads and fills in. The first four are indexed [run, site]."""

    overruns: Floats
    delays: Floats
    began: Floats
    finish: Floats
    makespan: Floats  # by run
    clock: Floats  # by crew, as are the next two
    starts: Floats
    hours: Floats
    team: Ints


@inner
def _delayed(problem: Problem, team: Ints, finish: float, delay: float) -> float:
    """A delay is hours on duty, of whichever crew gets through them first. With no crew it is real time."""
    soonest = INF if len(team) else finish + delay
    for crew in team:
        soonest = min(soonest, work_end(problem, crew, finish, delay))
    return soonest


@inner
def _finish(problem: Problem, arrays: RunArrays, team: Ints, run: int, site: int) -> None:
    if len(team) == 1:
        finish = work_end(problem, team[0], arrays.starts[team[0]], arrays.hours[team[0]])
    else:
        for crew in team:
            arrays.hours[crew] = max(arrays.hours[crew], ROUNDING)
        finish = first_comers_work_end(problem, team, arrays.starts, arrays.hours)
    finish = _delayed(problem, team, finish, arrays.delays[run, site])
    arrays.finish[run, site] = finish
    for crew in team:
        arrays.began[run, site] = min(arrays.began[run, site], arrays.starts[crew])
        arrays.clock[crew] = max(arrays.clock[crew], finish)


@kernel
def time_runs(problem: Problem, steps: Table, arrays: RunArrays) -> None:
    """Fills in `began`, `finish` and `makespan`. The steps must come in an order in which they can happen."""
    clock = arrays.clock
    for run in range(len(arrays.makespan)):
        for crew in range(len(clock)):
            clock[crew] = problem.crews[crew].available
        size = 0
        for step in steps:
            crew = step.crew
            site = step.site
            if step.kind == WAIT:
                clock[crew] = max(clock[crew], arrays.finish[run, site])
            elif step.kind == DRIVE:
                clock[crew] = drive_end(problem, crew, clock[crew], step.hours)
            elif step.kind == END:
                arrays.makespan[run] = max(arrays.makespan[run], clock[crew])
            elif step.kind == FINISH:
                _finish(problem, arrays, arrays.team[:size], run, site)
                size = 0
            elif step.kind == OPEN:
                arrays.finish[run, site] = _delayed(problem, arrays.team[:size], step.hours, arrays.delays[run, site])
                size = 0
            else:
                arrays.starts[crew] = work_start(problem, crew, clock[crew])
                arrays.hours[crew] = step.hours + arrays.overruns[run, site] * step.overrun
                arrays.team[size] = crew
                size += 1
