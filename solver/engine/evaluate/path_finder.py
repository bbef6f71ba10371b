"""Finds a crew's way between two places on the reduced graph."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, fill, widen
from solver.engine.bitset import has_bit, lowest_bit, set_bit, words_for
from solver.engine.compiled import inline, inner
from solver.engine.evaluate.timing import drive_end
from solver.engine.heap import Heap, new_heap, pop, push
from solver.engine.problem import CrewNetwork, Problem
from solver.model.graph import Floats, Ints

MEMO_BYTES = 16 << 20
MEMO_WAYS = 4
SAME_TIME = 1e-12


class PathFinder(NamedTuple):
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


def new_path_finder(roads: CrewNetwork) -> PathFinder:
    places = len(roads.direct)
    width = 1 + 2 * words_for(places)
    rows = max(MEMO_WAYS, min(MEMO_BYTES // (8 * width), 2 * MEMO_WAYS * places**2))
    rows = 1 << (rows.bit_length() - 1)
    return PathFinder(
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
def _search(problem: Problem, paths: PathFinder, ends: tuple[int, int], depart: float, crew: int) -> tuple[float, int]:
    """A*, guided by intact hours. It waits at gates unless `depart` is INF, and then counts from 0.

    Returns the arrival, and how many places it touched. `link` leads back from the target.
    """
    here, target = ends
    roads = problem.roads
    waits = depart < INF
    pace = problem.crews[crew].pace if waits else 1.0
    reach = paths.reach
    intact = roads.intact[target]
    reach[here] = depart if waits else 0.0
    paths.touched[0] = here
    best = INF
    touched = 1
    queued = 0
    while True:
        hours = roads.direct[target, here]
        time = drive_end(problem, crew, reach[here], hours) if waits else reach[here] + hours
        if time < best:
            best = time
            paths.link[target] = here
        for position in range(roads.first[here], roads.first[here + 1]):
            link = roads.links[position]
            gate = link.to
            time = drive_end(problem, crew, reach[here], link.hours) if waits else reach[here] + link.hours
            if time >= best:
                break
            if not roads.is_gate[gate] or gate == target or time + pace * intact[gate] >= best:
                continue
            passable = has_bit(paths.passable, gate)
            if passable and waits:
                time = max(time, paths.opens[gate])
            if time < reach[gate]:
                if reach[gate] == INF:
                    paths.touched[touched] = gate
                    paths.queue[queued] = gate
                    touched = touched + 1
                    queued = queued + passable
                reach[gate] = time
                paths.link[gate] = here
        chosen = NONE
        least = best
        for slot in range(queued):
            estimate = reach[paths.queue[slot]] + pace * intact[paths.queue[slot]]
            if estimate < least:
                chosen = slot
                least = estimate
        if chosen == NONE:
            return best, touched
        queued -= 1
        here = paths.queue[chosen]
        paths.queue[chosen] = paths.queue[queued]


@inner
def _memorise(problem: Problem, paths: PathFinder, origin: int, target: int, row: int) -> None:
    hours, touched = _search(problem, paths, (origin, target), INF, widen(0))
    entry = paths.memo[row]
    words = len(paths.passable)
    fill(entry, 0)
    entry[0] = 1 + origin * len(paths.opens) + target
    paths.memo_hours[row] = hours
    gate = paths.link[target] if hours < INF else origin
    while gate != origin:
        set_bit(entry, 64 + gate)
        gate = paths.link[gate]
    for slot in range(touched):
        gate = paths.touched[slot]
        if (
            slot
            and not has_bit(paths.passable, gate)
            and paths.reach[gate] + problem.roads.intact[target, gate] < hours
        ):
            set_bit(entry, 64 * (1 + words) + gate)
        paths.reach[gate] = INF


@inline
def quickest(problem: Problem, paths: PathFinder, origin: int, target: int) -> int:
    """The row of the memo with the quickest way through passable gates, waits aside."""
    pair = 1 + origin * len(paths.opens) + target
    words = len(paths.passable)
    first = (pair * 0x9E3779B1 >> 8) * MEMO_WAYS & (len(paths.memo) - 1)
    for row in range(first, first + MEMO_WAYS):
        if paths.memo[row, 0] == pair:
            stale = 0
            for word in range(words):
                passable = paths.passable[word]
                stale |= (paths.memo[row, 1 + word] & ~passable) | (paths.memo[row, 1 + words + word] & passable)
            if stale == 0:
                return row
    paths.memo_hours[-1] += 1
    row = first + int(paths.memo_hours[-1]) % MEMO_WAYS
    _memorise(problem, paths, origin, target, row)
    return row


@inline
def never_waits(roads: CrewNetwork, paths: PathFinder, row: int, origin: int, timing: tuple[float, float]) -> bool:
    """Whether each gate on a memorised way is open before a crew with this departure and pace could be there."""
    depart, pace = timing
    for word in range(len(paths.passable)):
        crossed = paths.memo[row, 1 + word]
        while crossed:
            gate = 64 * word + lowest_bit(crossed)
            crossed &= crossed - 1
            if paths.opens[gate] > depart and paths.opens[gate] > depart + pace * roads.intact[gate, origin]:
                return False
    return True


@inner
def soonest(
    problem: Problem, paths: PathFinder, ends: tuple[int, int], timing: tuple[float, int], least_driving: bool
) -> bool:
    """Finds the way that arrives first, if there is any. `link` then leads on from the origin."""
    (origin, target) = ends
    (depart, crew) = timing
    arrival, touched = _search(problem, paths, ends, depart, crew)
    for slot in range(touched):
        paths.reach[paths.touched[slot]] = INF
    if arrival == INF:
        return False
    if least_driving:
        _drive_least(problem, paths, ends, timing, arrival * (1 + SAME_TIME))
        return True
    later = target
    here = paths.link[target]
    while later != origin:
        earlier = paths.link[here]
        paths.link[here] = later
        later = here
        here = earlier
    return True


@inner
def _drive_least(
    problem: Problem, paths: PathFinder, ends: tuple[int, int], timing: tuple[float, int], arrival: float
) -> None:
    """Searches back from the target. A gate serves if it opens in time for the driving still ahead."""
    (origin, here) = ends
    (depart, crew) = timing
    roads = problem.roads
    pace = problem.crews[crew].pace
    ahead = paths.reach
    queue = paths.queue
    queued = 1
    queue[0] = origin
    for gate in range(len(ahead)):
        if has_bit(paths.passable, gate) and gate != origin and gate != here:
            leave = max(paths.opens[gate], depart + pace * roads.intact[gate, origin])
            if leave + pace * roads.intact[here, gate] <= arrival:
                queue[queued] = gate
                queued += 1
    hours = 0.0
    while here != origin:
        chosen = 0
        for slot in range(queued):
            place = queue[slot]
            via_here = hours + roads.direct[here, queue[slot]]
            if via_here < ahead[place] and (
                slot == 0 or drive_end(problem, crew, paths.opens[place], via_here) <= arrival
            ):
                ahead[place] = via_here
                paths.link[place] = here
            if ahead[place] < ahead[queue[chosen]]:
                chosen = slot
        here = queue[chosen]
        hours = ahead[queue[chosen]]
        queued -= 1
        ahead[here] = INF
        queue[chosen] = queue[queued]
    for slot in range(queued):
        ahead[queue[slot]] = INF


class DijkstraState(NamedTuple):
    """A search outwards from one place, which yields the places in the order of arrival."""

    arrival: Floats
    heap: Heap


def new_dijkstra(roads: CrewNetwork) -> DijkstraState:
    return DijkstraState(np.empty(len(roads.direct)), new_heap(len(roads.links) + 2))


@inner
def begin_dijkstra(dijkstra: DijkstraState, origin: int, depart: float) -> None:
    fill(dijkstra.arrival, INF)
    dijkstra.heap.size[0] = 0
    dijkstra.arrival[origin] = depart
    push(dijkstra.heap, depart, origin)


@inner
def settle_next(roads: CrewNetwork, opens: Floats, dijkstra: DijkstraState, origin: int, pace: float) -> int:
    """The next place to be reached, or NONE. Only gates and the origin are left again."""
    while dijkstra.heap.size[0]:
        time = dijkstra.heap.keys[0]
        here = pop(dijkstra.heap)
        if time > dijkstra.arrival[here]:
            continue
        if opens[here] < INF and (here == origin or roads.is_gate[here]):
            leave = max(time, opens[here])
            for position in range(roads.first[here], roads.first[here + 1]):
                link = roads.links[position]
                if leave + pace * link.hours < dijkstra.arrival[link.to]:
                    dijkstra.arrival[link.to] = leave + pace * link.hours
                    push(dijkstra.heap, dijkstra.arrival[link.to], link.to)
        return here
    return NONE
