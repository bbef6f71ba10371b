"""A* (Hart, Nilsson and Raphael, 1968) over one crew's tours.

The cost still to come depends only on the sites repaired and the crew's place, so each such state keeps one label.
The least estimate on the heap bounds every plan.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, copy, widen
from solver.engine.bitset import has_bit, is_subset, set_bit, words_for
from solver.engine.bounds.tour_heuristic import (
    TourHeuristic,
    list_cut_off,
    measure_approaches,
    new_tour_heuristic,
    still_to_pay,
)
from solver.engine.compiled import Table, inline, inner, kernel
from solver.engine.evaluate.dijkstra import DijkstraState, begin_dijkstra, new_dijkstra, settle_next
from solver.engine.evaluate.solution import Solution, new_solution
from solver.engine.evaluate.timeline import Timeline, new_timeline, restart, set_finish
from solver.engine.heap import Heap, new_heap, pop, push
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.engine.rng import scramble
from solver.model.graph import Floats, Ints

MEMORY_BYTES = 600 << 20
FIRST_CAPACITY = 1 << 15
ROUNDING = 1e-12
RUNNING, FULL, PROVEN = range(3)

# `estimate` is INF once a state is expanded. `to_pay` is NaN until it has been worked out.
_STATE = np.dtype(
    [("paid", "f8"), ("estimate", "f8"), ("to_pay", "f8"), ("parent", "i4"), ("site", "i4"), ("short_cut", "?")]
)
_TALLY = np.dtype([("used", "i8"), ("found", "i8"), ("best", "f8")])


class _StateStore(NamedTuple):
    states: Table
    sets: Ints  # by state: a bit for each repaired site
    table: Table  # open addressing, never more than half full; holds a state + 1
    heap: Heap
    tally: Table  # one row


class _ExpansionBuffers(NamedTuple):
    timeline: Timeline
    heuristic: TourHeuristic
    dijkstra: DijkstraState
    without_short_cut: Floats  # by place
    successor: Ints  # by site, and last for the start: the site that must come next, or NONE


class TourAStar:
    """A search that can be paused. At its memory limit it is over but not proven, and `bound` is still true."""

    def __init__(self, problem: Problem, bound: float, memory: int = MEMORY_BYTES, prefix: Sequence[int] = ()) -> None:
        """With a `prefix`, it searches and bounds only the tours that begin with those sites."""
        self.problem = problem
        self.bound = bound
        self.is_over = False
        self.is_proven = False
        words = words_for(len(problem.sites))
        # While the store grows, the old one is held too.
        self._most_states = int(memory / 1.25) // (_STATE.itemsize + 8 * words + 12 + 16)
        capacity = self._most_states
        while capacity > max(FIRST_CAPACITY, 8 * len(problem.sites)):
            capacity //= 4
        self._store = _new_store(max(capacity, 1), words)
        self._store.states[0] = (problem.objective.fixed, 0, np.nan, NONE, NONE, False)
        self._store.tally[0] = (1, NONE, INF)
        self._store.heap.keys[0] = 0
        self._store.heap.items[0] = 0
        self._store.heap.size[0] = 1
        places = len(problem.first_blocker)
        successor = np.full(len(problem.sites) + 1, NONE, np.int64)
        for site, following in pairwise([NONE, *prefix]):
            successor[site] = following
        dijkstra = new_dijkstra(problem.roads)
        self._buffers = _ExpansionBuffers(
            new_timeline(problem), new_tour_heuristic(problem), dijkstra, np.zeros(places), successor
        )
        self.best: Solution | None = None

    def advance(self, steps: int, known_cost: float) -> bool:
        """Takes so many states off the heap, pruning at `known_cost`. False if it took fewer."""
        if self.is_over:
            return False
        store = self._store
        tally = store.tally[0]
        tally["best"] = min(tally["best"], known_cost)
        outcome = _advance(self.problem, store, self._buffers, steps)
        if tally["found"] != NONE:
            self.best = self._solution_to(int(tally["found"]))
            tally["found"] = NONE
        self.is_proven = outcome == PROVEN
        self.bound = float(tally["best"] if self.is_proven else max(self.bound, min(tally["best"], store.heap.keys[0])))
        if outcome == FULL and 4 * len(store.states) <= self._most_states:
            self._store = _grown(store)
        elif outcome != RUNNING:
            self.is_over = True
            self._store = _new_store(1, 1)
        return outcome == RUNNING

    def _solution_to(self, state: int) -> Solution:
        sites = []
        states = self._store.states
        while state:
            sites.append(states["site"][state])
            state = states["parent"][state]
        return new_solution(self.problem, sites[::-1])


def _new_store(capacity: int, words: int) -> _StateStore:
    table = np.zeros(1 << (2 * capacity - 1).bit_length(), np.int32)
    sets = np.zeros((capacity, words), np.int64)
    return _StateStore(np.zeros(capacity, _STATE), sets, table, new_heap(capacity), np.zeros(1, _TALLY))


def _arrays(store: _StateStore) -> tuple[Table, ...]:
    """All but the table, which depends on the capacity."""
    return store.states, store.sets, store.tally, *store.heap


def _grown(old: _StateStore) -> _StateStore:
    new = _new_store(4 * len(old.states), old.sets.shape[1])
    for source, target in zip(_arrays(old), _arrays(new), strict=True):
        target.view(np.uint8)[: len(source.view(np.uint8))] = source.view(np.uint8)
    return new


@inline
def _slot(store: _StateStore, state: int) -> int:
    """Where the table holds this state's equal, or would."""
    mixed = scramble(store.states[state].site)
    sites = store.sets[state]
    site = store.states[state].site
    for word in sites:
        mixed = scramble(mixed ^ np.uint64(word))
    slot = np.int64(mixed >> np.uint64(1)) & (len(store.table) - 1)
    while store.table[slot]:
        other = store.table[slot] - 1
        if (
            store.states[other].site == site
            and is_subset(sites, store.sets[other])
            and is_subset(store.sets[other], sites)
        ):
            break
        slot = (slot + 1) & (len(store.table) - 1)
    return int(slot)


@inline
def _offer(store: _StateStore, parent: int, site: int, costs: tuple[float, float], short_cut: bool) -> None:
    (paid, estimate) = costs
    tally = store.tally[0]
    index = tally.used
    copy(store.sets[parent], store.sets[index])
    set_bit(store.sets[index], site)
    store.states[index].site = site
    slot = _slot(store, index)
    if store.table[slot]:
        index = store.table[slot] - 1
        if store.states[index].paid <= paid * (1 + ROUNDING):
            return
    else:
        tally.used = index + 1
        store.table[slot] = index + 1
        store.states[index].to_pay = np.nan
    state = store.states[index]
    if not np.isnan(state.to_pay):
        estimate = max(estimate, paid + state.to_pay)
    state.paid = paid
    state.estimate = estimate
    state.parent = parent
    state.short_cut = short_cut
    push(store.heap, estimate, index)


@inline
def _place(problem: Problem, store: _StateStore, state: int) -> int:
    return int(problem.sites[store.states[state].site].place if state else problem.crews[0].origin)


@inner
def _settle_all(problem: Problem, buffers: _ExpansionBuffers, origin: int) -> None:
    begin_dijkstra(buffers.dijkstra, origin, 0.0)
    while (
        settle_next(problem.roads, buffers.timeline.paths.opens, buffers.dijkstra, origin, problem.crews[0].pace)
        != NONE
    ):
        pass


@inline
def _is_ready(problem: Problem, timeline: Timeline, site: int) -> bool:
    row = problem.sites[site]
    for position in range(row.after_first, row.after_end):
        if timeline.finish[problem.after[position]] == INF:
            return False
    return bool(row.plannable and timeline.finish[site] == INF)


@inline
def _onward_waste(problem: Problem, buffers: _ExpansionBuffers, short_cut: int) -> float:
    """The hours from a short cut to the next useful site, beyond those that the estimate counts."""
    least = INF
    origin = problem.sites[short_cut].place
    for site, row in enumerate(problem.sites):
        if has_bit(buffers.heuristic.useful, site) and buffers.timeline.finish[site] == INF:
            hours = problem.crews[0].pace * problem.roads.intact[row.place, origin]
            least = min(least, hours - buffers.heuristic.approach[site])
    return least


@inner
def _expand(problem: Problem, store: _StateStore, buffers: _ExpansionBuffers, index: int, weight: float) -> None:
    state = store.states[index]
    timeline = buffers.timeline
    objective = problem.objective
    arrival = buffers.dijkstra.arrival
    here = _place(problem, store, index)
    lead_in = 0.0
    successor = buffers.successor[state.site]
    if state.short_cut:
        set_finish(problem, timeline, widen(state.site), INF)
        _settle_all(problem, buffers, _place(problem, store, widen(state.parent)))
        copy(arrival, buffers.without_short_cut)
        set_finish(problem, timeline, widen(state.site), 0.0)
        lead_in = arrival[here]
    _settle_all(problem, buffers, here)
    paid_before = state.paid + (0.0 if index else (weight + objective.makespan) * problem.crews[0].available)
    for site, row in enumerate(problem.sites):
        leg = arrival[row.place]
        if leg == INF or successor not in (NONE, site) or not _is_ready(problem, timeline, site):
            continue
        # A short cut that the very next leg does not need is better repaired later, or never.
        if state.short_cut and lead_in + leg > buffers.without_short_cut[row.place] * (1 + ROUNDING):
            continue
        useful = has_bit(buffers.heuristic.useful, site)
        if not useful and not row.blocks:
            continue
        waste = (
            leg - buffers.heuristic.approach[site]
            if useful
            else leg + problem.usual[0, site] + _onward_waste(problem, buffers, site)
        )
        paid = paid_before + (weight + objective.makespan) * (leg + problem.usual[0, site]) + objective.driving * leg
        estimate = max(state.estimate, paid, paid_before + state.to_pay + weight * waste)
        if estimate < store.tally[0].best * (1 - ROUNDING):
            _offer(store, index, site, (paid, estimate), not useful)


@inner
def _finish_here(problem: Problem, store: _StateStore, buffers: _ExpansionBuffers, index: int) -> None:
    """Every demand is open. If the required sites are done too, this is a feasible plan."""
    for site, row in enumerate(problem.sites):
        if row.required and buffers.timeline.finish[site] == INF:
            return
    cost = store.states[index].paid
    home = problem.crews[0].home
    tally = store.tally[0]
    if index and home != NONE:
        _settle_all(problem, buffers, _place(problem, store, index))
        cost += (problem.objective.makespan + problem.objective.driving) * buffers.dijkstra.arrival[home]
    if cost < tally.best * (1 - ROUNDING):  # false for NaN too, where there is no way home
        tally.best = cost
        tally.found = index


@kernel
def _advance(problem: Problem, store: _StateStore, buffers: _ExpansionBuffers, steps: int) -> int:
    problem = refer(problem)
    store = refer(store)
    buffers = refer(buffers)
    heap = store.heap
    tally = store.tally[0]
    timeline = buffers.timeline
    if not store.table[_slot(store, tally.used - 1)]:  # the store is new
        for index in range(tally.used):
            store.table[_slot(store, index)] = index + 1
    for _ in range(steps):
        if not heap.size[0] or heap.keys[0] >= tally.best * (1 - ROUNDING):
            return PROVEN
        if max(tally.used, heap.size[0]) + len(problem.sites) + 1 >= len(store.states):
            return FULL
        key = heap.keys[0]
        index = pop(heap)
        state = store.states[index]
        if state.estimate != key:
            continue
        restart(problem, timeline)
        for site in range(len(problem.sites)):
            if has_bit(store.sets[index], site):
                set_finish(problem, timeline, site, 0.0)
        here = _place(problem, store, index)
        cut_off, weight = list_cut_off(problem, timeline, buffers.heuristic)
        measure_approaches(problem, timeline, buffers.heuristic, here)
        if cut_off == 0:
            _finish_here(problem, store, buffers, index)
        if np.isnan(state.to_pay):
            state.to_pay = still_to_pay(problem, timeline, buffers.heuristic, here, cut_off)
            state.estimate = max(key, state.paid + state.to_pay)
        if state.estimate > key:
            push(heap, state.estimate, index)
        else:
            _expand(problem, store, buffers, index, weight)
            state.estimate = INF
    return RUNNING if heap.size[0] else PROVEN
