"""What counts as a crew's next shift or day."""

from collections.abc import Iterator, Sequence
from math import ceil
from typing import NamedTuple

from dashboard.views.plan_view import MOMENT, PlanView
from solver.model.past import Activity

LONGEST_BREAK_HOURS = 4  # a shorter rest, such as lunch, does not end a shift
DAY_HOURS = 24
SHORTEST_DAY_HOURS = 2  # less work than this is added to the day before


class DutyPeriod(NamedTuple):
    """A crew's work from one long rest to the next, or a day of it if it works round the clock."""

    number: int  # 0 is the crew's next, or the one that it is in
    begin: float
    end: float

    def overlaps(self, begin: float, end: float) -> bool:
        """Whether some of the time from `begin` to `end` falls in it."""
        return begin < self.end - MOMENT and end > self.begin + MOMENT


def duty_periods(plan_view: PlanView, crew_id: str) -> list[DutyPeriod]:
    """The crew's shifts or days, from now until its work is done."""
    spans = [day for begin, end in _stints(plan_view.ahead(crew_id)) for day in _days(begin, end)]
    return [DutyPeriod(number, begin, end) for number, (begin, end) in enumerate(spans)]


def next_shift_end(plan_view: PlanView) -> float:
    """When the coming shift or day is over for every crew that starts within a day of the first."""
    firsts = [first for crew in plan_view.scenario.crews for first in duty_periods(plan_view, crew.id)[:1]]
    if not firsts:
        return plan_view.horizon
    soonest = min(period.begin for period in firsts)
    return max(period.end for period in firsts if period.begin < soonest + DAY_HOURS)


def _stints(activities: Sequence[Activity]) -> list[tuple[float, float]]:
    stints: list[tuple[float, float]] = []
    for activity in activities:
        if activity.kind == "Resting":
            continue
        if stints and activity.begin - stints[-1][1] < LONGEST_BREAK_HOURS - MOMENT:
            stints[-1] = (stints[-1][0], activity.end)
        else:
            stints.append((activity.begin, activity.end))
    return stints


def _days(begin: float, end: float) -> Iterator[tuple[float, float]]:
    # Beyond this many, days grow longer: a mistyped repair time must not make millions.
    most = 1000
    length = DAY_HOURS * max(1, ceil((end - begin) / DAY_HOURS / most))
    while end - begin > length + SHORTEST_DAY_HOURS:
        yield begin, begin + length
        begin += length
    yield begin, end
