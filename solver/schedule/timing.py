"""The timing rules, written plainly. solver/engine/evaluate/timing.py is their compiled twin."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from solver.model.members import Crew
from solver.schedule.duty import SHIFT_SLACK, DutyCalendar


class Contribution(NamedTuple):
    """One crew's part in a repair."""

    duty: DutyCalendar
    start: float
    hours: float  # on duty, that it would need alone


def drive_end(crew: Crew, duty: DutyCalendar, leaves: float, road_hours: float) -> float:
    """When a crew has driven a road that takes `road_hours` at a travel factor of 1."""
    return duty.after(leaves, road_hours * crew.travel_factor)


def work_end(work: Contribution) -> float:
    """When a crew that works alone has finished."""
    return work.duty.after(work.start, work.hours)


def share_done(team: Sequence[Contribution], moment: float) -> float:
    """The share of a repair that its crews have done by a moment. None of them may need no time."""
    return sum(work.duty.hours_between(work.start, moment) / work.hours for work in team)


def shared_work_end(team: Sequence[Contribution]) -> float:
    """The first moment at which the shares done by the crews add up to the whole repair."""
    now = min(work.start for work in team)
    left = 1.0
    while now < math.inf:
        rate = 0.0
        change = math.inf  # when a crew next starts or stops
        for work in team:
            on, off = next(work.duty.spans_from(max(now, work.start)), (math.inf, math.inf))
            rate += 1 / work.hours if on == now else 0
            change = min(change, off if on == now else on)
        if rate and now + left / rate <= change + SHIFT_SLACK:
            return now + left / rate
        left -= rate * (change - now)
        now = change
    return math.inf
