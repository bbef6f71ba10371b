"""The timing rules, compiled. solver/schedule/timing.py states them plainly.

Every search, method and simulation calls these. A fast path with arithmetic of its own is listed in
solver/engine/support.py, and tested against the replay. They read only `problem.crews` and `problem.duty`.
`starts` and `hours` are by crew: when each begins work at the site, and how long it would need alone.
"""

from solver.engine.arrays import INF
from solver.engine.compiled import inline, inner
from solver.engine.problem import Problem
from solver.model.graph import Floats, Ints
from solver.schedule.duty import SHIFT_SLACK


@inline
def has_calendar(problem: Problem, crew: int) -> bool:
    """False for a crew that is on duty round the clock."""
    return bool(problem.crews[crew].duty_first)


@inner
def duty_span(problem: Problem, crew: int, moment: float) -> int:
    """The row of `problem.duty` with the crew's first span that ends after a moment. The last row never ends."""
    low = problem.crews[crew].duty_first
    last = problem.crews[crew].duty_end - 1
    step = 4
    while low + step < last and problem.duty[low + step].end <= moment:  # most moments lie in the first days
        low += step
        step *= 2
    high = min(low + step, last)
    while low < high:
        middle = (low + high) >> 1
        if problem.duty[middle].end <= moment:
            low = middle + 1
        else:
            high = middle
    return int(low)


@inner
def _after_hours_on_duty(problem: Problem, crew: int, moment: float, hours: float) -> float:
    if hours == 0 or hours == INF:
        return moment + hours
    row = duty_span(problem, crew, moment)
    while True:
        span = problem.duty[row]
        on = max(moment, span.begin)
        if on + hours <= span.end + SHIFT_SLACK:
            return float(on + hours)
        hours -= span.end - on
        row += 1


@inline
def work_start(problem: Problem, crew: int, ready: float) -> float:
    """When a crew that is ready at a site starts work: at once, or when it next comes on duty."""
    if not has_calendar(problem, crew):
        return ready
    return float(max(ready, problem.duty[duty_span(problem, crew, ready + SHIFT_SLACK)].begin))


@inline
def work_end(problem: Problem, crew: int, start: float, hours: float) -> float:
    """When a crew that works alone has done so many hours. INF if its calendar ends first."""
    return _after_hours_on_duty(problem, crew, start, hours) if has_calendar(problem, crew) else start + hours


@inline
def drive_end(problem: Problem, crew: int, leaves: float, road_hours: float) -> float:
    """When a crew has driven roads that take `road_hours` at a travel factor of 1."""
    return work_end(problem, crew, leaves, problem.crews[crew].pace * road_hours)


@inline
def _any_has_calendar(problem: Problem, team: Ints) -> bool:
    calendars = 0
    for crew in team:
        calendars += has_calendar(problem, crew)
    return calendars > 0


@inner
def _sweep_shared_work(problem: Problem, team: Ints, starts: Floats, hours: Floats, without: int) -> float:
    """Steps from one moment at which a crew starts or stops to the next, until the repair is done."""
    now = 0.0
    left = 1.0
    while now < INF:
        rate = 0.0
        change = INF
        for crew in team:
            if crew != without:
                moment = max(now, starts[crew])
                span = problem.duty[duty_span(problem, crew, moment)]
                on = max(moment, span.begin)
                rate += 1 / hours[crew] if on == now else 0.0
                change = min(change, span.end if on == now else on)
        if rate and now + left / rate <= change + SHIFT_SLACK:
            return now + left / rate
        left -= rate * (change - now)
        now = change
    return INF


@inner
def shared_work_end(problem: Problem, team: Ints, starts: Floats, hours: Floats) -> float:
    """When the shares done by a team add up to the whole repair, if each of its crews starts before then."""
    if _any_has_calendar(problem, team):
        return first_comers_work_end(problem, team, starts, hours)
    rate = 0.0
    work = 1.0
    for crew in team:
        rate += 1 / hours[crew]
        work += starts[crew] / hours[crew]
    return work / rate


@inner
def time_saved(problem: Problem, team: Ints, starts: Floats, hours: Floats, crew: int) -> float:
    """How much later a shared repair would end without one of its crews. Negative if that crew comes too late."""
    finish = shared_work_end(problem, team, starts, hours)
    if _any_has_calendar(problem, team):
        if starts[crew] > finish or finish == INF:
            return -INF
        return _sweep_shared_work(problem, team, starts, hours, crew) - finish
    rate = 0.0
    for member in team:
        rate += 1 / hours[member]
    share = (finish - starts[crew]) / hours[crew]
    return float(share / (rate - 1 / hours[crew]))


@inline
def first_comers_work_end(problem: Problem, team: Ints, starts: Floats, hours: Floats) -> float:
    """As `shared_work_end`, but a crew that comes after the others are done adds nothing."""
    return _sweep_shared_work(problem, team, starts, hours, len(problem.crews))
