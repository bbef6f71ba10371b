"""A search outwards from one place, which yields the places in the order of arrival. It knows nothing of shifts."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import inner
from solver.engine.heap import Heap, new_heap, pop, push
from solver.engine.problem import CrewNetwork
from solver.model.graph import Floats, Ints


class DijkstraState(NamedTuple):
    """A search in progress."""

    arrival: Floats  # by vertex
    touched: Ints  # its last cell counts the vertices with an arrival
    heap: Heap


def new_dijkstra(roads: CrewNetwork) -> DijkstraState:
    """Room for searches on these roads."""
    vertices = len(roads.first) - 1
    return DijkstraState(np.full(vertices, INF), np.zeros(vertices + 1, np.int64), new_heap(len(roads.links) + 2))


@inner
def _reach(dijkstra: DijkstraState, vertex: int, time: float) -> None:
    if dijkstra.arrival[vertex] == INF:
        dijkstra.touched[dijkstra.touched[-1]] = vertex
        dijkstra.touched[-1] += 1
    dijkstra.arrival[vertex] = time
    push(dijkstra.heap, time, vertex)


@inner
def begin_dijkstra(dijkstra: DijkstraState, origin: int, depart: float) -> None:
    """Forgets the last search, and starts one from `origin`."""
    for vertex in dijkstra.touched[: dijkstra.touched[-1]]:
        dijkstra.arrival[vertex] = INF
    dijkstra.touched[-1] = 0
    dijkstra.heap.size[0] = 0
    _reach(dijkstra, origin, depart)


@inner
def settle_next(roads: CrewNetwork, opens: Floats, dijkstra: DijkstraState, origin: int, pace: float) -> int:
    """The next place to be reached, or NONE. Of the places, only gates and the origin are left again."""
    while dijkstra.heap.size[0]:
        leave = dijkstra.heap.keys[0]
        here = pop(dijkstra.heap)
        if leave > dijkstra.arrival[here]:
            continue
        is_place = here < len(opens)
        if is_place:
            leave = max(leave, opens[here]) if here == origin or roads.is_gate[here] else INF
        for position in range(roads.first[here], roads.first[here + 1] if leave < INF else 0):
            link = roads.links[position]
            if leave + pace * link.hours < dijkstra.arrival[link.to]:
                _reach(dijkstra, link.to, leave + pace * link.hours)
        if is_place:
            return here
    return NONE
