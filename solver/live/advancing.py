"""Moves the clock on, supposing that the crews have kept to the plan wherever no news says otherwise."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from numbers import Real

from solver.errors import InputError
from solver.live.ledger import Ledger
from solver.live.news import enter
from solver.live.orders import Orders, orders_of, prerequisites
from solver.live.response import ResponseSchedule
from solver.live.rests import with_repairs_marked
from solver.model.events import Event
from solver.model.past import MOMENT, LogEntry
from solver.model.plan import Plan
from solver.model.record import LARGEST
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario
from solver.roads.flatten import flatten
from solver.schedule.fit import fitted


class EventError(InputError):
    """An event contradicts the record."""

    def __init__(self, row: int, event: Event, reason: str) -> None:
        super().__init__(f"event {row + 1} ({event.kind}): {reason}")
        self.row = row
        self.reason = reason


def advance(scenario: Scenario | SnappedScenario, plan: Plan, at: float, events: Iterable[Event] = ()) -> Scenario:
    """The scenario as it stands at this hour, ready to solve again. Each event takes effect at its own time."""
    snapped = scenario if isinstance(scenario, SnappedScenario) else flatten(scenario)
    response = ResponseSchedule(snapped, fitted(snapped, plan))
    return advance_by(snapped, entry_for(response, at, events), response)


def entry_for(response: ResponseSchedule, at: float, events: Iterable[Event]) -> LogEntry:
    """The log entry for an advance to `at`: its news, and what the plan in force had promised."""
    if not (isinstance(at, Real) and 0 <= at <= LARGEST):
        raise InputError(f"at: must be a number of hours, 0 or more, not {at!r}.")
    promise = {"orders": orders_of(response), "cost": response.cost, "cut_off": response.cut_off(response.past.now)}
    return LogEntry.from_dict({"at": float(at), "events": tuple(events)} | promise)


def advance_by(snapped: SnappedScenario, entry: LogEntry, response: ResponseSchedule | None = None) -> Scenario:
    """Applies one log entry. `response` is the timed plan behind the entry's orders, if one still fits."""
    news = _in_order(entry.events, snapped.scenario.now, entry.at)
    orders: Orders = entry.orders
    entered: list[Event] = []
    for hours, group in groupby([*news, (entry.at, -1)], key=lambda pair: pair[0]):
        ledger = Ledger(snapped, orders)
        ledger.news += entered
        if hours > ledger.now:
            _run_until(ledger, response or _following(snapped, orders), hours)
        for row in (row for _, row in group if row >= 0):
            try:
                entered.append(enter(ledger, entry.events[row]))
            except InputError as error:
                raise EventError(row, entry.events[row], str(error)) from None
        scenario = ledger.scenario()
        response = None
        if hours < entry.at:
            snapped = flatten(scenario)
            orders = ledger.orders
    assert scenario.past is not None
    return scenario.replace(past=scenario.past.replace(record=(*scenario.past.record, entry.replace(events=entered))))


def _in_order(events: Sequence[Event], now: float, at: float) -> list[tuple[float, int]]:
    """Each event's time and row."""
    if at < now:
        raise InputError(
            f"The clock was advanced to {now:g} h already, and cannot go back to {at:g} h. Give a later time."
        )
    times = [at if event.at is None else event.at for event in events]
    for row, hours in enumerate(times):
        if hours < now - MOMENT:
            reason = f"{hours:g} h is before the last advance, to {now:g} h. Give that time or a later one."
            raise EventError(row, events[row], reason)
        if hours > at + MOMENT:
            reason = (
                f"{hours:g} h is after {at:g} h, to which the clock is advanced. Advance further, or check the time."
            )
            raise EventError(row, events[row], reason)
    return sorted((min(max(hours, now), at), row) for row, hours in enumerate(times))


def _following(snapped: SnappedScenario, orders: Orders) -> ResponseSchedule:
    from solver.live.dispatcher import follow  # Numba is slow to import, and most advances do without it

    return ResponseSchedule(snapped, follow(snapped, orders))


def _run_until(ledger: Ledger, response: ResponseSchedule, hours: float) -> None:
    ledger.now = hours
    settled = _settled(response, hours)
    ledger.orders = [order for order in ledger.orders if order.site not in settled]
    for site in settled:
        ledger.change_site(site, open_at=response.finish[site], turn=None)
    for crew, activities in response.activities.items():
        day = ledger.join(crew, with_repairs_marked(activities, response.routes[crew].stops))
        if not day:
            continue
        done = [step for step, one in enumerate(day, 1) if one.kind == "Repairing" and one.site in settled]
        keep = len(ledger.days[crew]) + max(done, default=0)
        if day[0].begin >= hours - MOMENT and not done:
            continue
        last = day[-1]
        ledger.days[crew] += day
        ledger.put(crew, last.path[-1] if last.path else ledger.node_of(last.site or ""))
        ledger.change_crew(crew, available=last.end)
        ledger.cut(crew, hours, keep=keep)


def _settled(response: ResponseSchedule, hours: float) -> set[str]:
    """The sites that are finished or under way, and all that their finish rests on.

    A shared site rests on the crews that have yet to join in. And a crew that waits for the last repair of its
    area is held to its next site, since the rule of areas does not see a site with `open_at`.
    """
    needs = prerequisites(response)
    areas = {site.id: site.area for site in response.scenario.sites}
    stops = (stop for route in response.routes.values() for stop in route.stops)
    settled = set()
    found = [stop.site for stop in stops if (stop.start or 0) < hours - MOMENT]
    while found:
        if (site := found.pop()) not in settled:
            settled.add(site)
            found += [*needs[site], *_waiting_for_area(response, areas[site], response.finish[site], areas)]
    return settled


def _waiting_for_area(
    response: ResponseSchedule, area: str | None, finish: float, areas: dict[str, str | None]
) -> list[str]:
    crews = [crew.id for crew in response.scenario.crews if area is not None and crew.area == area]
    return [
        stop.site
        for crew in crews
        for stop in response.routes[crew].stops
        if areas[stop.site] != area
        and (stop.arrive or 0) < finish - MOMENT
        and stop.start == response.lookup.duty[crew].on_duty_from(finish)
    ]
