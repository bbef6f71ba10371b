"""Where would overtime pay today? Prices "works until" as news, so it covers the repairs that are under way."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from solver.analysis.overtime import (
    STEP_HOURS,
    OvertimeOption,
    ShiftEnd,
    best_first,
    price_overtime,
    shared_shift_ends,
)
from solver.errors import InputError
from solver.live.advancing import advance_by, entry_for
from solver.live.dispatcher import carry_on
from solver.live.duty_news import staying_on
from solver.live.orders import standing_orders
from solver.live.response import ResponseSchedule
from solver.model.events import Event
from solver.model.past import MOMENT, whole_repairs
from solver.roads.flatten import flatten


def overtime_today(
    response: ResponseSchedule,
    *,
    progress: Callable[[float], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> list[OvertimeOption]:
    """For the crews that are on duty now, what staying on after this shift would save the whole response.

    Each is priced alone, with every crew carrying on, and is granted by reporting `staying_on`. They come
    `best_first`. `progress` gets the share done.
    """
    ends = list(shared_shift_ends(_present_shift_ends(response)))
    before = _after_news(response, ()) if ends else response
    options = []
    for done, end in enumerate(ends, 1):
        if stop and stop():
            break
        if end.site in before.finish:
            option = price_overtime(before, end, partial(_staying_until, response, before, end), _whole_cost)
            options += [option] if option else []
        if progress:
            progress(done / len(ends))
    return best_first(options)


def _present_shift_ends(response: ResponseSchedule) -> Iterator[ShiftEnd]:
    now = response.past.now
    for crew in (crew for crew in response.scenario.crews if crew.shifts):
        duty = response.lookup.duty[crew.id]
        on, off = next(duty.spans_from(now - MOMENT), (math.inf, math.inf))
        in_hand = [one.site or "" for one in whole_repairs(response.past.days.get(crew.id, ())) if one.end > now]
        sites = [*in_hand, *(stop.site for stop in response.routes[crew.id].stops)]
        site = next((site for site in sites if response.finish.get(site, 0) > off + MOMENT), None)
        if on > now or site is None:
            continue
        # To work until the next shift begins would be to miss that shift. And the news would overrule a rest.
        rests = (begin for begin, end in crew.rest if end > off)
        latest = min(duty.on_duty_from(off) - STEP_HOURS, response.finish[site], *rests)
        if latest > off + MOMENT:
            yield ShiftEnd((crew.id,), site, off, latest)


def _staying_until(
    response: ResponseSchedule, otherwise: ResponseSchedule, end: ShiftEnd, until: float
) -> ResponseSchedule:
    try:
        return _after_news(response, staying_on(end.crews, until))
    except InputError:  # the record refuses that news, so it is not on offer
        return otherwise


def _after_news(response: ResponseSchedule, events: Sequence[Event]) -> ResponseSchedule:
    entry = entry_for(response, response.past.now, events)
    snapped = flatten(advance_by(response.snapped, entry, response))
    return ResponseSchedule(snapped, carry_on(snapped, standing_orders(snapped.scenario)))


def _whole_cost(response: ResponseSchedule) -> float:
    return response.cost
