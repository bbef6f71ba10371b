"""News of when a crew is on duty: it works on, it is stood down, or its shifts change."""

import math
from collections.abc import Iterable
from typing import Any

from solver.errors import InputError
from solver.live.crew_news import present_crew, require_start
from solver.live.ledger import Ledger
from solver.live.rests import rests_between
from solver.model.events import Event
from solver.model.members import Crew
from solver.model.past import MOMENT, Activity
from solver.schedule.duty import DutyCalendar, duty_calendar
from solver.schedule.timing import Contribution, share_done, shared_work_end

LONGEST_SHIFT_HOURS = 24  # a longer span on duty is round the clock, and has no end to bring forward

Span = tuple[float, float]


def works_until(ledger: Ledger, event: Event) -> Event:
    """The crew is on duty from now until then, and after that off until its next shift begins."""
    crew = ledger.crews[present_crew(ledger, event.id)]
    until = _later_time(ledger, event)
    changed = crew.replace(rest=_without(crew.rest, ledger.now, until))
    gaps = rests_between(_calendar(ledger, changed), ledger.now, until, None)
    changed = changed.replace(overtime=[*changed.overtime, *((gap.begin, gap.end) for gap in gaps)])
    if end := _end_of_shift(_calendar(ledger, changed), until):
        changed = changed.replace(overtime=_without(changed.overtime, until, end))
    if crew.shifts and (end := _end_of_shift(_calendar(ledger, changed), until)):
        changed = changed.replace(rest=[*changed.rest, (until, end)])
    if changed == crew and not crew.shifts:
        raise InputError(f"{crew.label!r} works round the clock. Give it shifts, or report it stood down when it is.")
    _change_duty(ledger, changed)
    return event.replace(id=crew.id)


def staying_on(crews: Iterable[str], until: float) -> list[Event]:
    """The news that these crews work until a time."""
    return [Event(kind="works_until", id=crew, until=until) for crew in crews]


def stood_down(ledger: Ledger, event: Event) -> Event:
    """The crew rests from now until then, or else until its next shift. A repair that it has alone is planned again."""
    crew = ledger.crews[present_crew(ledger, event.id)]
    until = _next_shift(ledger, crew) if event.until is None else _later_time(ledger, event)
    changed = crew.replace(rest=[*crew.rest, (ledger.now, until)])
    repair = _next_repair(ledger, crew.id)
    is_alone = repair is not None and len(list(ledger.work_at(repair.site or ""))) == 1
    if is_alone and _differs(ledger, changed, ledger.days[crew.id][-1].end):
        ledger.recall(crew.id, ledger.now, interrupt=True)
    _change_duty(ledger, changed)
    return event.replace(id=crew.id, until=until)


def new_shifts(ledger: Ledger, event: Event) -> Event:
    """The crew keeps these shifts from now on."""
    crew = ledger.crews[present_crew(ledger, event.id)]
    require_start(ledger, event)
    _change_duty(ledger, crew.replace(shifts=event.shifts))
    return event.replace(id=crew.id)


def _change_duty(ledger: Ledger, changed: Crew) -> None:
    """Gives a crew its new calendar, and times again the drive or the repair that it has in hand."""
    crew = changed.id
    fields: dict[str, Any] = {"shifts": changed.shifts, "overtime": changed.overtime, "rest": changed.rest}
    if not ledger.days[crew] or not _differs(ledger, changed, ledger.days[crew][-1].end):
        ledger.change_duty(crew, **fields)
        return
    held_until = ledger.crews[crew].available if ledger.is_awaited(crew) else 0
    _recall_later_work(ledger, changed)
    repair = _next_repair(ledger, crew)
    last = ledger.days[crew][-1] if ledger.days[crew] else None
    if repair is not None:
        work_left = share_done(ledger.team_at(repair.site or "", ledger.now), repair.end)
        ledger.change_duty(crew, **fields)
        _retime_repair(ledger, crew, repair, work_left)
    elif last is not None and last.end > ledger.now:
        hours_left = ledger.duty(crew).hours_between(max(ledger.now, last.begin), last.end)
        ledger.change_duty(crew, **fields)
        ledger.finish_drive_after(crew, hours_left)
    else:
        ledger.change_duty(crew, **fields)
    ledger.change_crew(crew, available=max(held_until, ledger.crews[crew].available))


def _recall_later_work(ledger: Ledger, changed: Crew) -> None:
    """The crew keeps its next repair, unless the change falls on its way there, or on a wait before it."""
    day = ledger.days[changed.id]
    repair = _next_repair(ledger, changed.id)
    step = 0 if repair is None else day.index(repair)
    arrives = day[step - 1].end if step else 0
    if repair is None or _differs(ledger, changed, arrives):
        ledger.recall(changed.id, ledger.now)
    else:
        ledger.recall(changed.id, repair.end, keep=step + 1)


def _retime_repair(ledger: Ledger, crew: str, repair: Activity, work_left: float) -> None:
    site = repair.site or ""
    day = ledger.days[crew]
    if repair.begin > ledger.now - MOMENT:
        # A crew with an area may have been waiting for that, and not only for its shift.
        allowed = repair.begin if ledger.crews[crew].area else min(one.begin for _, one in ledger.work_at(site))
        ready = max(ledger.now, allowed, *(one.end for one in day[:-1]))
        day[-1] = repair.replace(begin=_finite(ledger.duty(crew).on_duty_from(ready)))
    team = ledger.team_at(site, ledger.now)
    finish = max(repair.end, day[-1].begin)
    if work_left:
        finish = shared_work_end([Contribution(one.duty, one.start, one.hours * work_left) for one in team])
    if len(team) > 1 and day[-1].begin > finish:  # its mates are done before it comes on duty
        day.pop()
        ledger.change_crew(crew, available=max(ledger.now, day[-1].end if day else 0))
    ledger.set_finish(site, _finite(finish))


def _next_repair(ledger: Ledger, crew: str) -> Activity | None:
    ahead = (one for one in ledger.days[crew] if one.kind == "Repairing" and one.end > ledger.now + MOMENT)
    return next((one for one in ahead if one.site in ledger.sites and ledger.sites[one.site].open_at == one.end), None)


def _differs(ledger: Ledger, changed: Crew, until: float) -> bool:
    """Whether the crew's time on duty changes between now and then."""
    old = ledger.duty(changed.id).spans_between(ledger.now, until)
    new = _calendar(ledger, changed).spans_between(ledger.now, until)
    return list(old) != list(new)


def _calendar(ledger: Ledger, crew: Crew) -> DutyCalendar:
    return duty_calendar(ledger.snapped.scenario, crew)


def _end_of_shift(duty: DutyCalendar, moment: float) -> float | None:
    """None if the crew is off duty at that moment, or on duty round the clock."""
    on, off = next(duty.spans_from(moment), (math.inf, math.inf))
    return off if on == moment and off - moment <= LONGEST_SHIFT_HOURS else None


def _next_shift(ledger: Ledger, crew: Crew) -> float:
    duty = _calendar(ledger, crew)
    end = _end_of_shift(duty, ledger.now)
    if end is None:
        state = "off duty already" if duty.on_duty_from(ledger.now) > ledger.now else "on duty round the clock"
        raise InputError(f"{crew.label!r} is {state}. Say until when it is stood down.")
    return _finite(duty.on_duty_from(end))


def _later_time(ledger: Ledger, event: Event) -> float:
    until = event.until or 0.0
    if until <= ledger.now:
        raise InputError(f"until is {until:g} h, not after this report of {ledger.now:g} h. Give a later time.")
    return until


def _without(spans: Iterable[Span], begin: float, end: float) -> list[Span]:
    parts = (part for on, off in spans for part in ((on, min(off, begin)), (max(on, end), off)))
    return [(on, off) for on, off in parts if on < off]


def _finite(hours: float) -> float:
    if math.isinf(hours):
        raise InputError("the crew would never be on duty again. Report a breakdown instead.")
    return hours
