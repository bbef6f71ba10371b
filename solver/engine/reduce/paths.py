"""Shortest paths by one measure, or every best trade-off between two."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import Table, kernel
from solver.engine.heap import Heap, new_heap, pop, push
from solver.engine.references import refer
from solver.model.graph import Flags, Floats, Ints

ARC = np.dtype([("head", "i8"), ("length", "f8"), ("extra", "f8")])
LABEL = np.dtype([("state", "i4"), ("parent", "i4"), ("length", "f8"), ("extra", "f8")])
_SEEN = np.dtype([("settled_extra", "f8"), ("length", "f8"), ("extra", "f8")])


class Digraph(NamedTuple):
    node: Ints  # of each state
    first: Ints  # state s has the arcs first[s] to first[s + 1]
    arcs: Table
    closed: Flags  # states that can be entered but not left
    longest: Floats  # a path longer than this is of no use at the state


def digraph(node: Ints, tail: Ints, head: Ints, length: Floats, extra: Floats | None = None) -> Digraph:
    by_tail = np.argsort(tail, kind="stable")
    arcs = np.zeros(len(tail), ARC)
    arcs["head"] = head[by_tail]
    arcs["length"] = length[by_tail]
    if extra is not None:
        arcs["extra"] = extra[by_tail]
    first = np.searchsorted(tail[by_tail], np.arange(len(node) + 1))
    return Digraph(node, first, arcs, np.zeros(len(node), bool), np.full(len(node), INF))


class PathLabels(NamedTuple):
    labels: Table
    settled: Ints  # the labels that no other beats, shortest first
    ends: Ints  # the node of each settled label

    def lengths(self, node_count: int) -> Floats:
        shortest = np.full(node_count, INF)
        np.minimum.at(shortest, self.ends, self.labels["length"][self.settled])
        return shortest

    def states_to(self, label: int) -> list[int]:
        states = self.labels["state"]
        parents = self.labels["parent"]
        path = []
        while label != NONE:
            path.append(int(states[label]))
            label = parents[label]
        return path[::-1]


def explore(
    graph: Digraph, sources: ArrayLike, *, start: ArrayLike = 0, leave: int = NONE, until: int = NONE
) -> PathLabels:
    """Paths from `sources`, whose lengths begin at `start`.

    The state `leave` may be left even if it is closed. The search ends on reaching the node `until`.
    """
    sources = np.atleast_1d(sources)
    capacity = len(graph.arcs) + len(sources) + 1
    while True:
        labels = np.empty(capacity, LABEL)
        settled = np.empty(capacity, np.int64)
        roots = labels[: len(sources)]
        roots["state"] = sources
        roots["parent"] = NONE
        roots["length"] = start
        roots["extra"] = 0
        seen = np.full(3 * len(graph.node), INF).view(_SEEN)
        count = _settle(graph, labels, settled, seen, new_heap(capacity), (len(sources), int(leave), int(until)))
        if count != NONE:
            return PathLabels(labels, settled[:count], graph.node[labels["state"][settled[:count]]])
        capacity *= 4


@kernel
def _settle(graph: Digraph, labels: Table, settled: Ints, seen: Table, heap: Heap, task: tuple[int, int, int]) -> int:
    """Labels come off the heap by length, so one is beaten unless it has the least `extra` yet at its state."""
    graph = refer(graph)
    heap = refer(heap)
    used, leave, until = task
    for index in range(used):
        push(heap, labels[index].length, index)
    count = 0
    while heap.size[0]:
        index = pop(heap)
        label = labels[index]
        if label.extra >= seen[label.state].settled_extra:
            continue
        seen[label.state].settled_extra = label.extra
        settled[count] = index
        count += 1
        if graph.node[label.state] == until:
            break
        if graph.closed[label.state] and label.state != leave:
            continue
        for position in range(graph.first[label.state], graph.first[label.state + 1]):
            arc = graph.arcs[position]
            length = label.length + arc.length
            extra = label.extra + arc.extra
            rival = seen[arc.head]
            if extra >= rival.settled_extra or (length >= rival.length and extra >= rival.extra):
                continue
            if length > graph.longest[arc.head]:
                continue
            if used == len(labels):
                return NONE
            rival.length = length
            rival.extra = extra
            new = labels[used]
            new.state = arc.head
            new.parent = index
            new.length = length
            new.extra = extra
            push(heap, length, used)
            used += 1
    return count
