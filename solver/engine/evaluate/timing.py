"""The timing rules, compiled. solver/schedule/timing.py states them plainly.

Every search, method and simulation calls these. A fast path with arithmetic of its own is listed in
solver/engine/support.py, and tested against the replay. `starts` and `hours` are by crew: when each begins work
at the site, and how long it would need alone.
"""

from solver.engine.arrays import INF
from solver.engine.compiled import inline, inner
from solver.engine.problem import Problem
from solver.model.graph import Floats, Ints


@inline
def drive_end(problem: Problem, crew: int, leaves: float, road_hours: float) -> float:
    """When a crew has driven roads that take `road_hours` at a travel factor of 1."""
    return float(leaves + problem.crews[crew].pace * road_hours)


@inline
def work_end(problem: Problem, crew: int, start: float, hours: float) -> float:
    """When a crew that works alone has done so many hours."""
    return start + hours


@inner
def shared_work_end(problem: Problem, team: Ints, starts: Floats, hours: Floats) -> float:
    """When the shares done by a team add up to the whole repair, if each of its crews starts before then."""
    rate = 0.0
    work = 1.0
    for crew in team:
        rate += 1 / hours[crew]
        work += starts[crew] / hours[crew]
    return work / rate


@inner
def time_saved(problem: Problem, team: Ints, starts: Floats, hours: Floats, crew: int) -> float:
    """How much later a shared repair would end without one of its crews. Negative if that crew comes too late."""
    rate = 0.0
    for member in team:
        rate += 1 / hours[member]
    share = (shared_work_end(problem, team, starts, hours) - starts[crew]) / hours[crew]
    return float(share / (rate - 1 / hours[crew]))


@inner
def first_comers_work_end(problem: Problem, team: Ints, starts: Floats, hours: Floats) -> float:
    """As `shared_work_end`, but a crew that comes after the others are done adds nothing. It reorders `team`."""
    count = len(team)
    finish = INF
    while count:
        finish = shared_work_end(problem, team[:count], starts, hours)
        in_time = 0
        for slot in range(count):
            if starts[team[slot]] < finish:
                team[slot], team[in_time] = team[in_time], team[slot]
                in_time += 1
        if in_time == count:
            break
        count = in_time
    return finish
