"""The fields that say when a crew is on duty. solver/schedule/duty.py lays them out on the calendar."""

import re
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from solver.model.record import Amount, Text

CALENDAR_DAYS = 3660  # shifts are laid out for ten years
MINUTES_A_DAY = 24 * 60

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


def covers_the_calendar(spans: Iterable[tuple[float, float]]) -> bool:
    """Whether these spans of hours leave no gap in all the days that are laid out."""
    covered = 0.0
    for begin, end in sorted(spans):
        if begin <= covered:
            covered = max(covered, end)
    return covered >= 24 * (CALENDAR_DAYS - 1)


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
