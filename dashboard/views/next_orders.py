"""Each crew's work orders as the Plan page lists them, and as the bars of its Gantt chart."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from dashboard.languages import ngettext
from dashboard.views.duty_periods import DAY_HOURS, next_shift_end
from dashboard.views.numbering import range_label
from dashboard.views.plan_view import PlanView
from dashboard.views.reasons import reason_for
from dashboard.views.work_orders import WorkOrder, work_orders
from solver.model.past import Activity

MOST_BARS = 20  # in a row of a Gantt chart that shows a whole plan


class GanttBar(NamedTuple):
    """An activity, or all of one job between two rests, with the orders that it belongs to."""

    activity: Activity
    label: str = ""
    orders: Sequence[WorkOrder] = ()


def has_later_work(plan_view: PlanView) -> bool:
    """Whether any order starts after its crew's next shift or day."""
    return any(orders[-1].period for orders in work_orders(plan_view).values() if orders)


def is_long(plan_view: PlanView) -> bool:
    """Whether some crew has too many orders for a chart to show each."""
    return any(len(orders) > MOST_BARS for orders in work_orders(plan_view).values())


def coming_orders(orders: Sequence[WorkOrder]) -> list[WorkOrder]:
    """Those of one crew that start in its next shift or day. If it has other work in hand, its first."""
    return [order for order in orders if not order.period] or list(orders[:1])


def coming_work_end(plan_view: PlanView) -> float:
    """When the orders of the next shift are done, or a day after that shift if they take longer."""
    shift_end = next_shift_end(plan_view)
    finishes = [order.finish for orders in work_orders(plan_view).values() for order in orders if not order.period]
    return max([shift_end, *(min(finish, shift_end + DAY_HOURS) for finish in finishes)])


def bar_words(plan_view: PlanView, orders: Sequence[WorkOrder]) -> list[str]:
    """What a bar of work is, and why it is done."""
    why = reason_for(plan_view, [site for order in orders for site in order.site_ids])
    if len(orders) == 1:
        return [orders[0].sentence, why]
    return [ngettext("{count} order", "{count} orders", len(orders)), why]


def gantt_bars(plan_view: PlanView, crew_id: str, *, by_shift: bool) -> Iterator[GanttBar]:
    """The drives between the stops of an order are part of its bar. `by_shift` makes one job of a whole shift."""
    orders = work_orders(plan_view)[crew_id]
    jobs = [list(same) for _key, same in groupby(orders, lambda order: order.period if by_shift else order.label)]
    used = 0
    for job in jobs:
        activities = [activity for order in job for activity in order.activities]
        used += len(activities)
        label = range_label(plan_view.styles[crew_id].letter, [stop.number for one in job for stop in one.stops])
        first = next(at for at, activity in enumerate(activities) if activity.kind == "Repairing")
        yield from (GanttBar(activity, label, job) for activity in activities[:first])
        for resting, run in groupby(activities[first:], lambda activity: activity.kind == "Resting"):
            parts = list(run)
            work = parts[-1].model_copy(update={"kind": "Repairing", "begin": parts[0].begin})
            yield from (GanttBar(activity, label, job) for activity in (parts if resting else [work]))
    yield from map(GanttBar, plan_view.activities[crew_id][used:])
