"""The best relief path to each demand, once it is known when each gate opens."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import Table, inline, kernel
from solver.engine.heap import Heap, new_heap, pop, push
from solver.engine.reduce.relief_graph import ReliefGraph
from solver.engine.references import refer
from solver.model.graph import Floats, Ints

_LABEL = np.dtype(
    [(name, "i4") for name in ("vertex", "parent", "stretch", "rival")]
    + [(name, "f8") for name in ("opens", "distance", "hours", "length")]
)


class _ReliefLabels(NamedTuple):
    stretches: Table
    first: Ints
    opens: Floats  # by vertex
    limits: Floats
    labels: Table
    settled: Ints  # by vertex, the head of a list through `rival`


def best_paths(
    graph: ReliefGraph, gate_opens: Floats, cost: Callable[[int, float, float], float]
) -> list[list[int] | None]:
    """The stretches of each demand's path, or None. `cost` takes a demand, when a path opens, and its driving hours."""
    first = np.searchsorted(graph.stretches["tail"], np.arange(graph.size + 1))
    opens = np.concatenate([gate_opens, np.zeros(graph.size - len(gate_opens))])
    capacity = 2 * len(graph.stretches) + 1
    while True:
        search = _ReliefLabels(
            graph.stretches, first, opens, graph.longest, np.zeros(capacity, _LABEL), np.full(graph.size, NONE)
        )
        if _settle(search, new_heap(capacity), new_heap(capacity), graph.supply):
            break
        capacity *= 4
    ends = [_cheapest(search, vertex, demand, cost) for demand, vertex in enumerate(graph.demand_vertices.tolist())]
    used = search.labels[: max(ends, default=NONE) + 1]  # a label comes after its parent
    stretch_of = used["stretch"].tolist()
    parent_of = used["parent"].tolist()
    return [None if end == NONE else _stretches_to(end, stretch_of, parent_of) for end in ends]


def _cheapest(search: _ReliefLabels, vertex: int, demand: int, cost: Callable[[int, float, float], float]) -> int:
    """The label of the demand's best path, or NONE."""
    ranked = []
    index = search.settled[vertex]
    while index != NONE:
        _, _, _, rival, opens, _, hours, length = search.labels[index].item()
        ranked.append((cost(demand, opens, hours), opens, length, index))
        index = rival
    return int(min(ranked)[-1]) if ranked else NONE


def _stretches_to(label: int, stretch_of: list[int], parent_of: list[int]) -> list[int]:
    stretches = []
    while label != 0:
        stretches.append(stretch_of[label])
        label = parent_of[label]
    return stretches[::-1]


@inline
def _beaten(search: _ReliefLabels, vertex: int, distance: float, hours: float) -> bool:
    """Every settled label opens no later than the one in hand, so two measures are left to compare."""
    index = search.settled[vertex]
    while index != NONE:
        rival = search.labels[index]
        if rival.distance <= distance and rival.hours <= hours:
            return True
        index = rival.rival
    return False


@kernel
def _settle(search: _ReliefLabels, later: Heap, now: Heap, supply: int) -> bool:
    """Settles labels by when they open, then by length. False if it runs out of room."""
    search = refer(search)
    later = refer(later)
    now = refer(now)
    labels = search.labels
    used = 1
    labels[0].vertex = supply
    push(later, 0.0, used - 1)
    while now.size[0] or later.size[0]:
        if not now.size[0]:
            moment = later.keys[0]
            while later.size[0] and later.keys[0] == moment:
                index = pop(later)
                push(now, labels[index].length, index)
        index = pop(now)
        label = labels[index]
        if _beaten(search, label.vertex, label.distance, label.hours):
            continue
        label.rival = search.settled[label.vertex]
        search.settled[label.vertex] = index
        for position in range(search.first[label.vertex], search.first[label.vertex + 1]):
            stretch = search.stretches[position]
            opens = max(label.opens, search.opens[stretch.head])
            distance = label.distance + stretch.distance
            if opens == INF or distance > search.limits[stretch.head]:
                continue
            if _beaten(search, stretch.head, distance, label.hours + stretch.hours):
                continue
            if used == len(labels):
                return False
            new = labels[used]
            new.vertex = stretch.head
            new.parent = index
            new.stretch = position
            new.opens = opens
            new.distance = distance
            new.hours = label.hours + stretch.hours
            new.length = label.length + stretch.length
            if opens == label.opens:
                push(now, new.length, used)
            else:
                push(later, opens, used)
            used += 1
    return True
