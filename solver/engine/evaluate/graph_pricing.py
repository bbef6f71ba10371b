"""Prices demands on the graph, where their repair sets are too many to list.

Relief spreads from the supply, and goes on through each barrier as it opens. A vertex keeps the labels that no other
beats in distance and hours, so a later barrier that gives a shorter way spreads again. With no limit and no price on
relief's driving, both measures are 0, and this is a plain incremental reachability.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, copy, fill, widen
from solver.engine.compiled import Table, inline, inner, kernel
from solver.engine.evaluate.opening import harm
from solver.engine.heap import Heap, new_heap, pop, push
from solver.engine.problem import ReliefNetwork
from solver.engine.references import refer
from solver.model.graph import Floats, Ints

PASSES_PER_BARRIER = 16
LABELS_USED, FREE_LABEL, UNSERVED, OVERFLOWED = range(4)

_LABEL = np.dtype([("distance", "f8"), ("hours", "f8"), ("vertex", "i4"), ("next", "i4"), ("last_pass", "i8")])
# Relief passes a barrier, with this distance behind it. `parent` is the pass before; the first pass is the supply.
BARRIER_PASS = np.dtype([("vertex", "i4"), ("barrier", "i4"), ("parent", "i8"), ("distance", "f8")])
SINK_PATH = np.dtype([("cost", "f8"), ("extra", "f8"), ("last_pass", "i8")])


class ReliefTree(NamedTuple):
    """The barriers on the path that each sink relies on. A pass comes after its parent."""

    passes: Table
    sinks: Table
    size: Ints  # one cell: the passes in use


class ReliefSearch(NamedTuple):
    """Room for one pricing, which leaves its paths in `tree`."""

    labels: Table
    front: Ints  # by vertex, the head of a list through `next`
    queue: Heap
    waiting: Heap  # the closed vertices that relief has come to
    tree: ReliefTree
    counts: Ints


def new_relief_tree(network: ReliefNetwork) -> ReliefTree:
    """Room for the paths of one pricing."""
    passes = np.zeros(PASSES_PER_BARRIER * np.count_nonzero(network.vertices["work"]) + 1, BARRIER_PASS)
    return ReliefTree(passes, np.zeros(len(network.sinks), SINK_PATH), np.ones(1, np.int64))


def new_relief_search(network: ReliefNetwork) -> ReliefSearch:
    """Room to price on this network."""
    return ReliefSearch(
        np.zeros(network.most_labels, _LABEL),
        np.zeros(len(network.vertices), np.int64),
        new_heap(network.most_labels + 1),
        new_heap(len(network.vertices)),
        new_relief_tree(network),
        np.zeros(4, np.int64),
    )


@inner
def copy_tree(source: ReliefTree, target: ReliefTree) -> None:
    """Keeps the paths of a pricing beyond the next one."""
    target.size[0] = source.size[0]
    copy(source.passes[: source.size[0]], target.passes)
    copy(source.sinks, target.sinks)


@inline
def _opening(vertex: Table, opens: Floats) -> float:
    return 0.0 if vertex.barrier == NONE else float(opens[vertex.barrier])


@inline
def _is_dominated(search: ReliefSearch, vertex: int, distance: float, hours: float) -> bool:
    rival = search.front[vertex]
    while rival != NONE and (search.labels[rival].distance > distance or search.labels[rival].hours > hours):
        rival = search.labels[rival].next
    return bool(rival != NONE)


@inline
def _free(search: ReliefSearch, index: int) -> None:
    search.labels[index].next = search.counts[FREE_LABEL]
    search.counts[FREE_LABEL] = index


@inline
def _offer(search: ReliefSearch, vertex: int, measures: tuple[float, float], via: int) -> None:
    counts = search.counts
    index = counts[FREE_LABEL]
    if index != NONE:
        counts[FREE_LABEL] = search.labels[index].next
    elif counts[LABELS_USED] < len(search.labels):
        index = counts[LABELS_USED]
        counts[LABELS_USED] += 1
    else:
        counts[OVERFLOWED] = True
        return
    label = search.labels[index]
    label.distance, label.hours = measures
    label.vertex = vertex
    label.last_pass = via
    push(search.queue, label.distance + label.hours, index)


@inline
def _join_front(search: ReliefSearch, index: int) -> None:
    """Puts a label first at its vertex, and drops those that it beats: their sinks have been served."""
    label = search.labels[index]
    label.next = search.front[label.vertex]
    search.front[label.vertex] = index
    kept = label
    while kept.next != NONE:
        other = widen(kept.next)
        if search.labels[other].distance >= label.distance and search.labels[other].hours >= label.hours:
            kept.next = search.labels[other].next
            _free(search, other)
        else:
            kept = search.labels[other]


@inner
def _spread(network: ReliefNetwork, search: ReliefSearch, opens: Floats, index: int, now: float) -> None:
    label = search.labels[index]
    here = widen(label.vertex)
    counts = search.counts
    tree = search.tree
    via = label.last_pass
    vertex = network.vertices[here]
    if _opening(vertex, opens) > 0 and tree.size[0] < len(tree.passes):
        via = tree.size[0]
        tree.size[0] += 1
        tree.passes[via].vertex = here
        tree.passes[via].barrier = vertex.barrier
        tree.passes[via].parent = label.last_pass
        tree.passes[via].distance = label.distance
    following = network.vertices[here + 1]
    for row in range(vertex.first_sink, following.first_sink):
        sink = network.sinks[row]
        path = tree.sinks[row]
        extra = sink.travel_rate * max(0.0, label.hours - sink.least_hours)
        if label.distance <= sink.limit and harm(sink, now) + extra < path.cost:
            counts[UNSERVED] -= path.cost == INF
            path.cost = harm(sink, now) + extra
            path.extra = extra
            path.last_pass = via
    for arc in network.arcs[vertex.first_arc : following.first_arc]:
        if _opening(network.vertices[arc.to], opens) == INF:
            continue
        distance = label.distance + arc.distance
        hours = label.hours + arc.hours
        if distance <= network.vertices[arc.to].longest and not _is_dominated(search, arc.to, distance, hours):
            _offer(search, arc.to, (distance, hours), via)


@inner
def spread_relief(network: ReliefNetwork, search: ReliefSearch, opens: Floats) -> int:
    """Finds each sink's cheapest path, given when each barrier opens. Returns how many sinks have none."""
    counts = search.counts
    fill(search.front, NONE)
    for path in search.tree.sinks:
        path.cost = INF
        path.last_pass = NONE
    counts[LABELS_USED] = 0
    counts[FREE_LABEL] = NONE
    search.tree.size[0] = 1
    counts[UNSERVED] = len(network.sinks)
    search.waiting.size[0] = 0
    _offer(search, network.supply, (0.0, 0.0), widen(0))
    now = 0.0
    while True:
        while search.queue.size[0]:
            index = pop(search.queue)
            label = search.labels[index]
            here = widen(label.vertex)
            if _is_dominated(search, here, label.distance, label.hours):
                _free(search, index)
                continue
            is_first = search.front[here] == NONE
            _join_front(search, index)
            opening = _opening(network.vertices[here], opens)
            if opening <= now:
                _spread(network, search, opens, index, now)
            elif is_first:
                push(search.waiting, opening, here)
        if not search.waiting.size[0] or not (counts[UNSERVED] or network.is_timed):
            return int(counts[UNSERVED])
        now = search.waiting.keys[0]
        while search.waiting.size[0] and search.waiting.keys[0] == now:
            index = search.front[pop(search.waiting)]
            while index != NONE:
                _spread(network, search, opens, index, now)
                index = search.labels[index].next


@inner
def price_on_graph(network: ReliefNetwork, search: ReliefSearch, opens: Floats, penalty: float) -> float:
    """The cost of all the sinks, with the `penalty` for each that has no path."""
    cost = 0.0
    if len(network.sinks):
        spread_relief(network, search, opens)
        for path in search.tree.sinks:
            cost += min(path.cost, penalty)
    return cost


@kernel
def _spread_relief(network: ReliefNetwork, search: ReliefSearch, opens: Floats) -> None:
    spread_relief(refer(network), refer(search), opens)


def relief_under(network: ReliefNetwork, opens: Floats) -> ReliefSearch:
    """Each sink's cheapest path, for callers in Python. It takes as much room for labels as it needs."""
    while True:
        search = new_relief_search(network)
        _spread_relief(network, search, opens)
        if not search.counts[OVERFLOWED]:
            return search
        network = network._replace(most_labels=4 * network.most_labels)
