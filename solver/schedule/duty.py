"""When a crew is on duty, in hours from the start of the response."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from solver.model.members import Crew
from solver.model.scenario import Scenario
from solver.model.shifts import Spans, spans_on_duty

SHIFT_SLACK = 1e-7  # hours by which work may pass the end of a shift


class DutyCalendar(NamedTuple):
    """The spans on duty, in order and apart. Past the last one, the crew never works again."""

    begins: tuple[float, ...]
    ends: tuple[float, ...]

    def spans_from(self, moment: float) -> Iterator[tuple[float, float]]:
        """The time on duty from a moment on, span by span."""
        for span in range(bisect_right(self.ends, moment), len(self.ends)):
            yield max(moment, self.begins[span]), self.ends[span]

    def spans_between(self, begin: float, end: float) -> Iterator[tuple[float, float]]:
        """The time on duty between two moments, span by span."""
        for on, off in self.spans_from(begin):
            if on >= end:
                return
            yield on, min(off, end)

    def hours_between(self, begin: float, end: float) -> float:
        """The hours on duty between two moments."""
        return sum(off - on for on, off in self.spans_between(begin, end))

    def on_duty_from(self, moment: float) -> float:
        """The first moment on duty at or after this one. The very end of a shift is off duty."""
        span = bisect_right(self.ends, moment + SHIFT_SLACK)
        return max(moment, self.begins[span]) if span < len(self.ends) else math.inf

    def after(self, moment: float, hours: float) -> float:
        """When so many hours on duty have passed since a moment. Infinite if the calendar ends first."""
        if hours == 0:
            return moment
        for on, off in self.spans_from(moment):
            if on + hours <= off + SHIFT_SLACK:
                return on + hours
            hours -= off - on
        return math.inf


ROUND_THE_CLOCK = DutyCalendar((0.0,), (math.inf,))


def duty_calendar(scenario: Scenario, crew: Crew) -> DutyCalendar:
    """The crew's shifts and overtime, less its rest."""
    if not (crew.shifts or crew.rest):
        return ROUND_THE_CLOCK
    return _laid_out(scenario.start or "", scenario.time_zone or "", crew.shifts, crew.overtime, crew.rest)


@lru_cache(maxsize=128)
def _laid_out(start: str, zone: str, shifts: tuple[str, ...], overtime: Spans, rest: Spans) -> DutyCalendar:
    spans = spans_on_duty(start, zone, shifts, overtime, rest)
    return DutyCalendar(tuple(on for on, _ in spans), tuple(off for _, off in spans))
