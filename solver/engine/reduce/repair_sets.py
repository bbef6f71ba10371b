"""Lists each demand's *repair sets*: the least sets of gates whose opening gives it a relief path."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, copy, fill
from solver.engine.bitset import is_subset, set_bit, words_for
from solver.engine.compiled import Table, inline, kernel
from solver.engine.heap import Heap, new_heap, pop, push
from solver.engine.reduce.paths import digraph, explore
from solver.engine.reduce.preparation import Preparation
from solver.engine.reduce.relief_graph import ReliefGraph
from solver.engine.references import refer
from solver.model.graph import Floats, Ints

RepairSets = dict[tuple[int, ...], float]  # gates, from the demand back to the supply -> driving hours

_LABEL = np.dtype(
    [(name, "i4") for name in ("vertex", "parent", "rival", "depth")]
    + [(name, "f8") for name in ("distance", "hours", "effort")]
)
_AHEAD = np.dtype([("distance", "f8"), ("hours", "f8"), ("effort", "f8")])
_SHORTER_FIRST = 1e-9
COMPARISONS_PER_LEAF = 500


class EnumerationBudget(NamedTuple):
    """Repair sets can be exponentially many. These limits count work, not time, so that results repeat."""

    comparisons: int = 150_000_000  # for all demands together
    gates: int = 400_000  # in all repair sets together
    labels: int = 40_000  # for one demand
    relaxation: int = 200  # labels in one demand's relaxation
    relaxations: int = 30_000  # labels in all of them together
    greed: int = 6  # how many even shares of what is left one demand may take


class RepairSetListing(NamedTuple):
    """One demand's repair sets. Where they are not complete, every real path holds one of these sets."""

    repair_sets: RepairSets
    is_complete: bool


class _EnumerationState(NamedTuple):
    stretches: Table  # by head
    first: Ints
    effort: Floats  # by vertex; 0 where there is nothing to wait for
    ahead: Table  # the least of each measure between the supply and the vertex
    labels: Table
    sets: Ints
    settled: Ints  # by vertex, the head of a list through `rival`
    heap: Heap


class RepairSetEnumerator:
    """`effort` is, by place, a positive guess at the work to open it: 0 if it is open, INF if it never is."""

    def __init__(self, graph: ReliefGraph, effort: Floats, budget: EnumerationBudget) -> None:
        self._graph = graph
        self._budget = budget
        places = len(effort)
        effort = np.concatenate([effort, np.zeros(graph.size - places)])
        stretches = graph.stretches[np.isfinite(effort[graph.stretches["head"]] + effort[graph.stretches["tail"]])]
        stretches = stretches[np.argsort(stretches["head"], kind="stable")]
        tail = stretches["tail"]
        head = stretches["head"]
        ahead = np.empty(graph.size, _AHEAD)
        for measure, length in (
            ("distance", stretches["distance"]),
            ("hours", stretches["hours"]),
            ("effort", effort[tail]),
        ):
            ahead[measure] = explore(digraph(np.arange(graph.size), tail, head, length), graph.supply).lengths(
                graph.size
            )
        self._search = _EnumerationState(
            stretches,
            np.searchsorted(head, np.arange(graph.size + 1)),
            effort,
            ahead,
            np.empty(budget.labels + 1, _LABEL),
            np.empty((budget.labels + 1, words_for(places)), np.int64),
            np.empty(graph.size, np.int64),
            new_heap(budget.labels + 1),
        )

    def listings(self, preparation: Preparation) -> list[RepairSetListing]:
        """By demand. The nearest go first, and leave what they do not spend to the harder ones.

        Once a list is cut short, all demands will be priced on the graph. The rest then get only a relaxation's worth.
        """
        graph = self._graph
        budget = self._budget
        ahead = self._search.ahead
        keys = list(zip(graph.demand_vertices.tolist(), graph.limits.tolist(), strict=True))
        nearest_first = sorted(dict.fromkeys(keys), key=lambda key: ahead["effort"][key[0]])
        leaves = min(budget.relaxation, budget.relaxations // max(len(nearest_first), 1) + 1)
        listings = {}
        comparisons = budget.comparisons
        gates = budget.gates
        is_cut_short = False
        for done, (vertex, limit) in enumerate(nearest_first):
            preparation.step(done, len(nearest_first))
            share = min(1, budget.greed / (len(nearest_first) - done))
            most_comparisons = COMPARISONS_PER_LEAF * leaves if is_cut_short else int(comparisons * share)
            task = (vertex, graph.supply, most_comparisons, int(gates * share))
            used, spent, is_complete = _enumerate(self._search, task, limit)
            sets = self._repair_sets() if is_complete else self._relaxation(used, leaves, float(ahead["hours"][vertex]))
            listings[vertex, limit] = RepairSetListing(sets, is_complete)
            is_cut_short |= not is_complete
            comparisons -= spent
            gates -= sum(map(len, sets))
        return [listings[key] for key in keys]

    def _gates(self, index: int) -> tuple[int, ...]:
        vertices = self._search.labels["vertex"]
        parents = self._search.labels["parent"]
        gates = []
        while index != NONE:
            gates.append(vertices.item(index))
            index = parents.item(index)
        return tuple(gate for gate in reversed(gates) if self._search.effort.item(gate))

    def _repair_sets(self) -> RepairSets:
        repair_sets: RepairSets = {}
        index = int(self._search.settled[self._graph.supply])
        labels = self._search.labels
        while index != NONE:
            gates = self._gates(index)
            repair_sets[gates] = min(repair_sets.get(gates, INF), labels["hours"].item(index))
            index = labels["rival"].item(index)
        return repair_sets

    def _relaxation(self, used: int, leaves: int, least_hours: float) -> RepairSets:
        """Cuts the search tree off at a depth. Whatever was not explored lies beyond one of its leaves."""
        labels = self._search.labels[:used]
        heap = self._search.heap
        depth = np.searchsorted(np.bincount(labels["depth"]).cumsum(), leaves, side="right") - 1
        leaf = (labels["depth"] == depth) | (labels["vertex"] == self._graph.supply)
        leaf[heap.items[: heap.size[0]]] = True
        return dict.fromkeys(map(self._gates, np.flatnonzero(leaf & (labels["depth"] <= depth)).tolist()), least_hours)


@inline
def _beaten(search: _EnumerationState, index: int, supply: int) -> tuple[bool, int]:
    """Whether a whole repair set, or another way to the same vertex, needs no more gates and is no longer."""
    label = search.labels[index]
    compared = 1
    for vertex in (supply, np.int64(label.vertex)):
        whole = vertex == supply
        distance, hours = (
            (INF, label.hours + search.ahead[label.vertex].hours) if whole else (label.distance, label.hours)
        )
        other = search.settled[vertex]
        while other != NONE:
            rival = search.labels[other]
            compared += 1
            if (
                rival.distance <= distance
                and rival.hours <= hours
                and is_subset(search.sets[other], search.sets[index])
            ):
                return True, compared
            other = rival.rival
    return False, compared


@kernel
def _enumerate(search: _EnumerationState, task: tuple[int, int, int, int], limit: float) -> tuple[int, int, bool]:
    """Searches back from a demand, least effort first, so that a set comes before those that hold it.

    Returns the labels used, the comparisons spent, and whether it came to the end.
    """
    search = refer(search)
    demand, supply, comparisons, gates = task
    labels = search.labels
    heap = search.heap
    used = 1
    spent = 0
    fill(search.settled, NONE)
    fill(search.sets[0], 0)
    root = labels[0]
    root.vertex = demand
    root.parent = NONE
    root.depth = 0
    root.distance = 0
    root.hours = 0
    root.effort = 0
    heap.size[0] = 0
    push(heap, 0.0, used - 1)
    while heap.size[0]:
        label = labels[heap.items[0]]
        first = search.first[label.vertex]
        end = search.first[label.vertex + 1]
        if spent > comparisons or gates < 0 or used + end - first >= len(labels):
            return used, spent, False
        index = pop(heap)
        beaten, compared = _beaten(search, index, supply)
        spent += compared
        if beaten:
            continue
        label.rival = search.settled[label.vertex]
        search.settled[label.vertex] = index
        if label.vertex == supply:
            gates -= label.depth
        for position in range(first, end):
            stretch = search.stretches[position]
            new = labels[used]
            ahead = search.ahead[stretch.tail]
            effort = search.effort[stretch.tail]
            new.distance = label.distance + stretch.distance if limit < INF else 0.0
            if ahead.effort == INF or new.distance + ahead.distance > limit:
                continue
            new.vertex = stretch.tail
            new.parent = index
            new.depth = label.depth + 1
            new.hours = label.hours + stretch.hours
            new.effort = label.effort + effort + _SHORTER_FIRST * stretch.length
            copy(search.sets[index], search.sets[used])
            if effort > 0:
                set_bit(search.sets[used], stretch.tail)
            beaten, compared = _beaten(search, used, supply)
            spent += compared + len(search.sets[used])
            if not beaten:
                push(heap, new.effort + ahead.effort, used)
                used += 1
    return used, spent, True
