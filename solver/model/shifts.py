"""The fields that say when a crew is on duty, and the spans of hours that they give."""

import math
import re
from collections.abc import Iterable
from datetime import UTC, datetime, time, timedelta
from functools import lru_cache
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from solver.model.calendar import first_moment, zone_named
from solver.model.record import Amount, Text

CALENDAR_DAYS = 3660  # shifts are laid out for ten years
MINUTES_A_DAY = 24 * 60

Spans = tuple[tuple[float, float], ...]

_SHIFT = re.compile(r"\s*(\d{1,2}):([0-5]\d)\s*[-–]\s*(\d{1,2}):([0-5]\d)\s*", re.ASCII)


def shift_minutes(shift: str) -> tuple[int, int]:
    """When a shift begins and ends, in minutes after midnight. One that ends no later than it begins ends next day."""
    times = _SHIFT.fullmatch(shift)
    if times:
        on_hour, on_minute, off_hour, off_minute = map(int, times.groups())
        on = 60 * on_hour + on_minute
        off = 60 * off_hour + off_minute
        if max(on, off) <= MINUTES_A_DAY:
            return on % MINUTES_A_DAY, off % MINUTES_A_DAY
    raise ValueError(f"{shift!r} is not two times of day. Write it as 07:00-19:00.")


def spans_on_duty(
    start: str, zone: str, shifts: tuple[str, ...], overtime: Spans, rest: Spans
) -> list[tuple[float, float]]:
    """The shifts and overtime, less the rest, in hours from `start`: in order and apart."""
    daily = [span for shift in shifts for span in _each_day(start, zone, shift)]
    spans = _merged([*daily, *overtime]) if shifts else [(0.0, math.inf)]
    for begin, end in _merged(rest):
        parts = (part for on, off in spans for part in ((on, min(off, begin)), (max(on, end), off)))
        spans = [(on, off) for on, off in parts if on < off]
    return spans


def is_never_on_duty(start: str, zone: str, shifts: tuple[str, ...], overtime: Spans, rest: Spans) -> bool:
    """Whether the rest leaves no time on duty in all the days that are laid out."""
    if all(end < 24 * (CALENDAR_DAYS - 3) for _, end in rest):  # spares nearly every scenario the laying out
        return False
    return all(on >= 24 * CALENDAR_DAYS for on, _ in spans_on_duty(start, zone, shifts, overtime, rest))


@lru_cache(maxsize=32)
def _each_day(start: str, zone_name: str, shift: str) -> Spans:
    """It follows the local clock, so a shift over a change of daylight saving is an hour longer or shorter."""
    zone = zone_named(zone_name)
    zero = first_moment(start, zone)
    midnight = datetime.combine(zero.astimezone(zone).date(), time(), zone)
    on, off = shift_minutes(shift)

    def hour(day: int, minutes: int) -> float:
        local = midnight + timedelta(days=day, minutes=minutes)
        return max(0.0, (local.astimezone(UTC) - zero).total_seconds() / 3600)

    return tuple((hour(day, on), hour(day + (off <= on), off)) for day in range(-1, CALENDAR_DAYS))


def _merged(spans: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    merged: list[tuple[float, float]] = []
    for on, off in sorted(span for span in spans if span[0] < span[1]):
        if merged and on <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(off, merged[-1][1]))
        else:
            merged.append((on, off))
    return merged


def _tidy_shift(shift: str) -> str:
    on, off = shift_minutes(shift)
    return "-".join(f"{minutes // 60:02}:{minutes % 60:02}" for minutes in (on, off or MINUTES_A_DAY))


def _two_numbers(span: Any) -> Any:
    if not isinstance(span, list | tuple) or len(span) != 2:
        raise ValueError(f"must be [from, to] in hours, not {span!r:.60}. Write a list of them, such as [[12, 14.5]].")
    return span


def _forwards(span: tuple[float, float]) -> tuple[float, float]:
    if span[1] < span[0]:
        raise ValueError(f"ends at {span[1]:g} h, before it begins at {span[0]:g} h. Write it as [from, to].")
    return span


DailyShift = Annotated[Text, AfterValidator(_tidy_shift)]
HourSpan = Annotated[tuple[Amount, Amount], BeforeValidator(_two_numbers), AfterValidator(_forwards)]
