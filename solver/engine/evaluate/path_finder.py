"""Finds a crew's way between two places.

Every search is an A* that runs back from the target. A site that is still shut in is then found out at once, and so
is a wait for the only gate that leads to it.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, widen
from solver.engine.bitset import has_bit, words_for
from solver.engine.compiled import Table, inline, inner
from solver.engine.evaluate.timing import drive_end
from solver.engine.heap import Heap, new_heap, pop, push
from solver.engine.problem import CrewNetwork, Problem
from solver.model.graph import Floats, Ints

MOST_MEMO_ROWS = 1 << 17
MEMO_WAYS = 4  # rows that one pair of places may have
GATES_PER_ROW = 16  # room in the ring, on average
SAME_TIME = 1e-12

# A way lists the gates that it crosses, then the closed gates that could shorten it. It is the quickest for as long
# as the first are open and the second closed. `written` tells whether the ring has since been overwritten.
WAY = np.dtype([("pair", "i8"), ("hours", "f8"), ("written", "i8"), ("crossed", "i4"), ("listed", "i4")])
WAY_GATE = np.dtype([("gate", "i8"), ("ahead", "f8")])
_VERTEX = np.dtype([("ahead", "f8"), ("estimate", "f8"), ("next", "i8")])


class PathFinder(NamedTuple):
    """The state of the gates, room to search among them, and a memo of recent answers."""

    passable: Ints  # a bit for each gate that opens at some time
    opens: Floats  # by place
    vertices: Table  # hours to the target, INF between searches; and the next vertex on the way found
    touched: Ints
    heap: Heap
    ways: Table  # the last row is for a way that depends on the time
    ring: Table
    written: Ints  # one cell: the gates ever put in the ring


def new_path_finder(roads: CrewNetwork, opens: Floats) -> PathFinder:
    """Room for searches on these roads, with an empty memo. The caller keeps `opens` up to date."""
    places = len(roads.is_gate)
    vertices = np.zeros(len(roads.first) - 1, _VERTEX)
    vertices["ahead"] = INF
    rows = 1 << (max(MEMO_WAYS, min(MOST_MEMO_ROWS, 2 * MEMO_WAYS * places**2)).bit_length() - 1)
    return PathFinder(
        passable=np.zeros(words_for(places), np.int64),
        opens=opens,
        vertices=vertices,
        touched=np.zeros(len(vertices) + 1, np.int64),
        heap=new_heap(len(roads.links) + 2),
        ways=np.zeros(rows + 1, WAY),
        ring=np.zeros(1 << max(rows * GATES_PER_ROW - 1, 8 * places).bit_length(), WAY_GATE),
        written=np.zeros(1, np.int64),
    )


@inline
def least_hours(roads: CrewNetwork, origin: int, target: int) -> float:
    """No way between two vertices takes fewer road hours. With tables, that is the way on the intact roads."""
    if len(roads.intact):
        return float(roads.intact_from[origin, target])
    hours = 0.0
    for landmark in range(roads.landmarks.shape[1]):
        hours = max(hours, roads.landmarks[target, landmark] - roads.landmarks[origin, landmark])
    return hours


@inline
def needs_no_gate(roads: CrewNetwork, origin: int, target: int) -> bool:
    """Whether the tables show that no repair can shorten the way, which then takes `least_hours`."""
    return bool(len(roads.intact) and roads.direct[target, origin] == roads.intact[target, origin])


@inline
def gate_of(paths: PathFinder, way: Table, slot: int) -> Table:
    """One of the gates that a way lists."""
    return paths.ring[(way.written & (len(paths.ring) - 1)) + slot]


@inner
def search_way(problem: Problem, paths: PathFinder, ends: tuple[int, int], crew: int, deadline: float) -> Table:
    """The way with least driving whose every gate opens in time for the crew to arrive before `deadline`.

    It fills the last row of `ways`, and leaves each vertex of the way pointing to the next.
    """
    origin, here = ends
    roads = problem.roads
    vertices = paths.vertices
    places = len(roads.is_gate)
    paths.heap.size[0] = 0
    vertices[here].ahead = 0
    paths.touched[0] = here
    touched = 1
    best = INF
    while here != NONE:
        ahead = vertices[here].ahead
        if len(roads.direct) and ahead + roads.direct[here, origin] < best:
            best = ahead + roads.direct[here, origin]
            vertices[origin].next = here
        for link in roads.links_in[roads.first_in[here] : roads.first_in[here + 1]]:
            hours = ahead + link.hours
            if hours >= best:
                break
            vertex = vertices[link.to]
            if link.to == origin:
                best = hours
                vertex.next = here
            elif hours < vertex.ahead and (link.to >= places or roads.is_gate[link.to]):
                estimate = hours + least_hours(roads, origin, link.to)
                if estimate >= best:
                    continue
                paths.touched[touched] = link.to
                touched += vertex.ahead == INF
                vertex.ahead = hours
                vertex.estimate = estimate
                vertex.next = here
                if link.to >= places or _opens_in_time(problem, paths, crew, link.to, deadline):
                    push(paths.heap, estimate, link.to)
        here = _next_to_expand(paths, best)
    return _record(paths, ends, best, touched)


@inline
def _opens_in_time(problem: Problem, paths: PathFinder, crew: int, gate: int, deadline: float) -> bool:
    if not has_bit(paths.passable, gate):
        return False
    return deadline == INF or drive_end(problem, crew, paths.opens[gate], paths.vertices[gate].ahead) < deadline


@inline
def _next_to_expand(paths: PathFinder, best: float) -> int:
    while paths.heap.size[0] and paths.heap.keys[0] < best:
        estimate = paths.heap.keys[0]
        vertex = pop(paths.heap)
        if estimate == paths.vertices[vertex].estimate:
            return vertex
    return NONE


@inner
def _record(paths: PathFinder, ends: tuple[int, int], hours: float, touched: int) -> Table:
    """Lists the gates of the search that has just ended, and tidies up after it."""
    origin, target = ends
    places = len(paths.opens)
    first = paths.written[0] & (len(paths.ring) - 1)
    if first + places > len(paths.ring):
        paths.written[0] += len(paths.ring) - first
        first = 0
    end = first
    here = paths.vertices[origin].next if hours < INF else target
    while here != target:
        if here < places:
            paths.ring[end].gate = here
            paths.ring[end].ahead = paths.vertices[here].ahead
            end += 1
        here = paths.vertices[here].next
    way = paths.ways[-1]
    way.crossed = end - first
    for here in paths.touched[:touched]:
        vertex = paths.vertices[here]
        vertex.ahead = INF
        if here < places and here != target and vertex.estimate < hours and not has_bit(paths.passable, here):
            paths.ring[end].gate = here
            end += 1
    way.pair = 1 + origin * places + target
    way.hours = hours
    way.written = paths.written[0]
    way.listed = end - first
    paths.written[0] += end - first
    return way


@inline
def _still_holds(paths: PathFinder, way: Table) -> bool:
    if paths.written[0] - way.written > len(paths.ring) // 2:
        return False
    slot = 0
    while slot < way.listed and has_bit(paths.passable, gate_of(paths, way, slot).gate) == (slot < way.crossed):
        slot += 1
    return bool(slot == way.listed)


@inner
def quickest(problem: Problem, paths: PathFinder, origin: int, target: int) -> Table:
    """The way with least driving through passable gates, waits aside. Its hours are INF if there is none."""
    pair = 1 + origin * len(paths.opens) + target
    first = (pair * 0x9E3779B1 >> 8) * MEMO_WAYS & (len(paths.ways) - 2)
    oldest = first
    for row in range(first, first + MEMO_WAYS):
        way = paths.ways[row]
        if way.pair == pair and _still_holds(paths, way):
            return way
        oldest = row if way.written < paths.ways[oldest].written else oldest
    paths.written[0] += 1  # or a way that lists no gate would never be the newer one
    paths.ways[oldest] = search_way(problem, paths, (origin, target), widen(0), INF)
    return paths.ways[oldest]


@inner
def arrival_by(problem: Problem, paths: PathFinder, way: Table, crew: int, depart: float) -> float:
    """When a crew arrives by a way, with its waits at the gates."""
    arrival = drive_end(problem, crew, depart, way.hours)
    for slot in range(way.crossed):
        crossed = gate_of(paths, way, slot)
        if paths.opens[crossed.gate] > depart:
            arrival = max(arrival, drive_end(problem, crew, paths.opens[crossed.gate], crossed.ahead))
    return arrival


@inner
def soonest(problem: Problem, paths: PathFinder, ends: tuple[int, int], crew: int, depart: float) -> Table:
    """The way that arrives first, and among those drives least.

    While the way in hand has a wait, it looks for the quickest one whose gates all open in time to do better.
    """
    way = quickest(problem, paths, ends[0], ends[1])
    while way.crossed:
        arrival = arrival_by(problem, paths, way, crew, depart)
        deadline = arrival * (1 - SAME_TIME)
        if drive_end(problem, crew, depart, way.hours) >= deadline:
            break
        in_hand = (way.hours, way.written, way.crossed)
        way = search_way(problem, paths, ends, crew, deadline)
        if drive_end(problem, crew, depart, way.hours) >= deadline:
            way.hours, way.written, way.crossed = in_hand
            break
    return way
