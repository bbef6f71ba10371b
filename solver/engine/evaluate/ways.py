"""Finds a crew's way between two places on the reduced graph."""

from typing import NamedTuple

import numpy as np

from solver.engine.basics import INF, NONE, Heap, fill, has_bit, lowest_bit, new_heap, pop, push, set_bit, words_for
from solver.engine.compiled import inline, inner
from solver.engine.problem import Roads
from solver.model.graph import Floats, Ints

MEMO_BYTES = 16 << 20
MEMO_WAYS = 4
SAME_TIME = 1e-12


class Ways(NamedTuple):
    """The state of the gates, and room to search among them."""

    passable: Ints  # a bit for each gate that opens at some time
    opens: Floats  # by place
    reach: Floats  # by place; INF between searches
    link: Ints  # by place: its neighbour on the way found
    queue: Ints
    touched: Ints
    # A row of the memo holds a pair of places, the gates that the quickest way crosses, and the closed
    # gates that could shorten it. It is the answer for as long as the first are open and the second closed.
    memo: Ints
    memo_hours: Floats


def new_ways(roads: Roads) -> Ways:
    places = len(roads.direct)
    width = 1 + 2 * words_for(places)
    rows = max(MEMO_WAYS, min(MEMO_BYTES // (8 * width), 2 * MEMO_WAYS * places**2))
    rows = 1 << (rows.bit_length() - 1)
    return Ways(
        passable=np.zeros(words_for(places), np.int64),
        opens=np.zeros(places),
        reach=np.full(places, INF),
        link=np.zeros(places, np.int64),
        queue=np.zeros(places + 1, np.int64),
        touched=np.zeros(places + 1, np.int64),
        memo=np.zeros((rows, width), np.int64),
        memo_hours=np.zeros(rows + 1),  # the last cell counts replacements
    )


@inner
def _search(roads: Roads, ways: Ways, ends: tuple[int, int], depart: float, pace: float) -> tuple[float, int]:
    """A*, guided by intact hours. It waits at gates unless `depart` is INF, and then counts from 0.

    Returns the arrival, and how many places it touched. `link` leads back from the target.
    """
    here, target = ends
    waits = depart < INF
    reach = ways.reach
    intact = roads.intact[target]
    reach[here] = depart if waits else 0.0
    ways.touched[0] = here
    best = INF
    touched = 1
    queued = 0
    while True:
        if reach[here] + pace * roads.direct[target, here] < best:
            best = reach[here] + pace * roads.direct[target, here]
            ways.link[target] = here
        for position in range(roads.first[here], roads.first[here + 1]):
            link = roads.links[position]
            gate = link.to
            time = reach[here] + pace * link.hours
            if time >= best:
                break
            if not roads.is_gate[gate] or gate == target or time + pace * intact[gate] >= best:
                continue
            passable = has_bit(ways.passable, gate)
            if passable and waits:
                time = max(time, ways.opens[gate])
            if time < reach[gate]:
                if reach[gate] == INF:
                    ways.touched[touched] = gate
                    ways.queue[queued] = gate
                    touched = touched + 1
                    queued = queued + passable
                reach[gate] = time
                ways.link[gate] = here
        chosen = NONE
        least = best
        for slot in range(queued):
            estimate = reach[ways.queue[slot]] + pace * intact[ways.queue[slot]]
            if estimate < least:
                chosen = slot
                least = estimate
        if chosen == NONE:
            return best, touched
        queued -= 1
        here = ways.queue[chosen]
        ways.queue[chosen] = ways.queue[queued]


@inner
def _memorise(roads: Roads, ways: Ways, origin: int, target: int, row: int) -> None:
    hours, touched = _search(roads, ways, (origin, target), INF, 1.0)
    entry = ways.memo[row]
    words = len(ways.passable)
    fill(entry, 0)
    entry[0] = 1 + origin * len(ways.opens) + target
    ways.memo_hours[row] = hours
    gate = ways.link[target] if hours < INF else origin
    while gate != origin:
        set_bit(entry, 64 + gate)
        gate = ways.link[gate]
    for slot in range(touched):
        gate = ways.touched[slot]
        if slot and not has_bit(ways.passable, gate) and ways.reach[gate] + roads.intact[target, gate] < hours:
            set_bit(entry, 64 * (1 + words) + gate)
        ways.reach[gate] = INF


@inline
def quickest(roads: Roads, ways: Ways, origin: int, target: int) -> int:
    """The row of the memo with the quickest way through passable gates, waits aside."""
    pair = 1 + origin * len(ways.opens) + target
    words = len(ways.passable)
    first = (pair * 0x9E3779B1 >> 8) * MEMO_WAYS & (len(ways.memo) - 1)
    for row in range(first, first + MEMO_WAYS):
        if ways.memo[row, 0] == pair:
            stale = 0
            for word in range(words):
                passable = ways.passable[word]
                stale |= (ways.memo[row, 1 + word] & ~passable) | (ways.memo[row, 1 + words + word] & passable)
            if stale == 0:
                return row
    ways.memo_hours[-1] += 1
    row = first + int(ways.memo_hours[-1]) % MEMO_WAYS
    _memorise(roads, ways, origin, target, row)
    return row


@inline
def never_waits(roads: Roads, ways: Ways, row: int, origin: int, timing: tuple[float, float]) -> bool:
    """Whether each gate on a memorised way is open before a crew with this departure and pace could be there."""
    depart, pace = timing
    for word in range(len(ways.passable)):
        crossed = ways.memo[row, 1 + word]
        while crossed:
            gate = 64 * word + lowest_bit(crossed)
            crossed &= crossed - 1
            if ways.opens[gate] > depart and ways.opens[gate] > depart + pace * roads.intact[gate, origin]:
                return False
    return True


@inner
def soonest(roads: Roads, ways: Ways, ends: tuple[int, int], timing: tuple[float, float], least_driving: bool) -> bool:
    """Finds the way that arrives first, if there is any. `link` then leads on from the origin."""
    (origin, target) = ends
    (depart, pace) = timing
    arrival, touched = _search(roads, ways, ends, depart, pace)
    for slot in range(touched):
        ways.reach[ways.touched[slot]] = INF
    if arrival == INF:
        return False
    if least_driving:
        _drive_least(roads, ways, ends, timing, arrival * (1 + SAME_TIME))
        return True
    later = target
    here = ways.link[target]
    while later != origin:
        earlier = ways.link[here]
        ways.link[here] = later
        later = here
        here = earlier
    return True


@inner
def _drive_least(roads: Roads, ways: Ways, ends: tuple[int, int], timing: tuple[float, float], arrival: float) -> None:
    """Searches back from the target. A gate serves if it opens in time for the driving still ahead."""
    (origin, here) = ends
    (depart, pace) = timing
    ahead = ways.reach
    queue = ways.queue
    queued = 1
    queue[0] = origin
    for gate in range(len(ahead)):
        if has_bit(ways.passable, gate) and gate != origin and gate != here:
            leave = max(ways.opens[gate], depart + pace * roads.intact[gate, origin])
            if leave + pace * roads.intact[here, gate] <= arrival:
                queue[queued] = gate
                queued += 1
    hours = 0.0
    while here != origin:
        chosen = 0
        for slot in range(queued):
            place = queue[slot]
            via_here = hours + roads.direct[here, queue[slot]]
            if via_here < ahead[place] and (slot == 0 or ways.opens[place] + pace * via_here <= arrival):
                ahead[place] = via_here
                ways.link[place] = here
            if ahead[place] < ahead[queue[chosen]]:
                chosen = slot
        here = queue[chosen]
        hours = ahead[queue[chosen]]
        queued -= 1
        ahead[here] = INF
        queue[chosen] = queue[queued]
    for slot in range(queued):
        ahead[queue[slot]] = INF


class Spread(NamedTuple):
    """A search outwards from one place, which yields the places in the order of arrival."""

    arrival: Floats
    heap: Heap


def new_spread(roads: Roads) -> Spread:
    return Spread(np.empty(len(roads.direct)), new_heap(len(roads.links) + 2))


@inner
def begin_spread(spread: Spread, origin: int, depart: float) -> None:
    fill(spread.arrival, INF)
    spread.heap.size[0] = 0
    spread.arrival[origin] = depart
    push(spread.heap, depart, origin)


@inner
def spread_to_next(roads: Roads, opens: Floats, spread: Spread, origin: int, pace: float) -> int:
    """The next place to be reached, or NONE. Only gates and the origin are left again."""
    while spread.heap.size[0]:
        time = spread.heap.keys[0]
        here = pop(spread.heap)
        if time > spread.arrival[here]:
            continue
        if opens[here] < INF and (here == origin or roads.is_gate[here]):
            leave = max(time, opens[here])
            for position in range(roads.first[here], roads.first[here + 1]):
                link = roads.links[position]
                if leave + pace * link.hours < spread.arrival[link.to]:
                    spread.arrival[link.to] = leave + pace * link.hours
                    push(spread.heap, spread.arrival[link.to], link.to)
        return here
    return NONE
