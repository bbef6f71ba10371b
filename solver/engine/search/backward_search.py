"""Dijkstra's search back from a vertex of the relief graph. Its caller prices each vertex, and says where to end."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import Table, inline, inner
from solver.engine.heap import Heap, new_heap, pop, push
from solver.engine.problem import ReliefNetwork
from solver.model.graph import Ints

# The work and distance from a vertex to the target. The way leads on to `next`, by the row `arc` of `arcs_in`.
_WAY_ON = np.dtype([("work", "f8"), ("distance", "f8"), ("next", "i8"), ("arc", "i8")])


class BackwardSearch(NamedTuple):
    """A search in progress. A vertex keeps one label, so under a distance limit it may miss a path."""

    ways: Table  # by vertex
    touched: Ints  # its last cell counts the vertices with a way
    heap: Heap


def new_backward_search(network: ReliefNetwork) -> BackwardSearch:
    """Room for searches on this network."""
    ways = np.zeros(len(network.vertices), _WAY_ON)
    ways["work"] = INF
    return BackwardSearch(ways, np.zeros(len(ways) + 1, np.int64), new_heap(len(network.arcs) + 2))


@inline
def _label(search: BackwardSearch, vertex: int, work: float) -> Table:
    way = search.ways[vertex]
    if way.work == INF:
        search.touched[search.touched[-1]] = vertex
        search.touched[-1] += 1
    way.work = work
    push(search.heap, work, vertex)
    return way


@inner
def begin_search(search: BackwardSearch, target: int) -> None:
    """Forgets the last search, and starts one from `target`."""
    for vertex in search.touched[: search.touched[-1]]:
        search.ways[vertex].work = INF
    search.touched[-1] = 0
    search.heap.size[0] = 0
    way = _label(search, target, 0.0)
    way.distance = 0.0
    way.next = NONE


@inner
def next_vertex(search: BackwardSearch) -> int:
    """The vertex with the least work between it and the target, or NONE."""
    while search.heap.size[0]:
        work = search.heap.keys[0]
        vertex = pop(search.heap)
        if work == search.ways[vertex].work:
            return vertex
    return NONE


@inner
def go_back(network: ReliefNetwork, search: BackwardSearch, vertex: int, own_work: float, limit: float) -> None:
    """Passes a vertex at a price, to those before it from which the target can be within `limit` of the supply."""
    work = search.ways[vertex].work + own_work
    for row in range(network.vertices[vertex].first_arc_in, network.vertices[vertex + 1].first_arc_in):
        arc = network.arcs_in[row]
        distance = search.ways[vertex].distance + arc.distance
        if work < search.ways[arc.to].work and distance + network.vertices[arc.to].least_distance <= limit:
            way = _label(search, arc.to, work)
            way.distance = distance
            way.next = vertex
            way.arc = row
