"""What one crew does in one shift or day."""

from collections.abc import Iterable
from typing import NamedTuple

from dashboard.exports.report import PlanReport
from dashboard.views.duty_periods import DutyPeriod, duty_periods
from dashboard.views.plan_view import MOMENT
from dashboard.views.work_orders import WorkOrder, work_orders
from solver import Crew
from solver.model.past import Activity


class CrewShift(NamedTuple):
    """A crew's orders for one `DutyPeriod`. The first may have begun before it, and the last may run on after it."""

    crew: Crew
    period: DutyPeriod
    period_count: int  # that the crew has in all
    orders: list[WorkOrder]
    later: list[WorkOrder]
    activities: list[Activity]  # on duty, with those of the work in hand and of the way home

    @property
    def in_hand(self) -> list[Activity]:
        """The repairs that were begun or promised before this plan."""
        planned = {site for order in self.orders for site in order.site_ids}
        return [one for one in self.activities if one.kind == "Repairing" and one.site not in planned]

    @property
    def drives_home(self) -> bool:
        """Whether some of the way back to its depot falls in it."""
        return any(one.kind == "Driving" and one.site is None for one in self.activities) and not self.later


def crew_shifts(report: PlanReport, crew: Crew, most: int | None = None) -> list[CrewShift]:
    """The crew's shifts or days from now on, or only so many of the first."""
    periods = duty_periods(report, crew.id)
    orders = work_orders(report)[crew.id]
    shifts = []
    for period in periods[:most]:
        begun = [order for order in orders if order.depart < period.end - MOMENT or order.period <= period.number]
        own = [order for order in begun if _on_duty_in(period, order.activities)]
        activities = _on_duty_in(period, report.ahead(crew.id))
        shifts.append(CrewShift(crew, period, len(periods), own, orders[len(begun) :], activities))
    return shifts


def _on_duty_in(period: DutyPeriod, activities: Iterable[Activity]) -> list[Activity]:
    def is_within(one: Activity) -> bool:
        """A repair that takes no time overlaps nothing."""
        return period.begin - MOMENT <= one.begin and one.end <= period.end + MOMENT

    return [
        one for one in activities if one.kind != "Resting" and (period.overlaps(one.begin, one.end) or is_within(one))
    ]
