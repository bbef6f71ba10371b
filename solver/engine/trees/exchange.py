"""Anneals a tree by key-path exchange: a new path enters some vertex, and the cycle that this closes is cut elsewhere.

It is the edge exchange of Averbakh and Pereira (2012), for graphs in which most vertices need not be reached.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, widen
from solver.engine.compiled import inline, inner, kernel
from solver.engine.problem import ReliefNetwork
from solver.engine.references import refer
from solver.engine.rng import Rng, fraction_of, log_uniform, randrange, uniform
from solver.engine.search.backward_search import BackwardSearch, begin_search, go_back, next_vertex
from solver.engine.trees.horn import MEMBERS, SteinerTree, parent_of, price_tree
from solver.model.graph import Flags, Floats, Ints

CURRENT, BEST = range(2)
VERTEX, OLD_ARC = range(2)
NOISE = 2.0  # the most that is added to a gate's work in a search, as a multiple of it
LONGEST_TURN = 24  # arcs that one move may reverse


class ExchangeState(NamedTuple):
    """All that one thread needs."""

    tree: SteinerTree
    members: Ints  # of the current tree; the last cell counts them
    is_member: Flags  # by vertex
    changes: Ints  # [change, VERTEX or OLD_ARC]; the last row counts them
    best_arcs: Ints
    costs: Floats  # CURRENT and BEST
    search: BackwardSearch
    rng: Rng
    speed: float


@inline
def _enter(state: ExchangeState, vertex: int, arc: int) -> None:
    change = state.changes[state.changes[-1, 0]]
    state.changes[-1, 0] += 1
    change[VERTEX] = vertex
    change[OLD_ARC] = state.tree.vertices[vertex].arc
    state.tree.vertices[vertex].arc = arc


@inline
def _lies_behind(network: ReliefNetwork, tree: SteinerTree, vertex: int, ancestor: int) -> bool:
    while vertex != network.supply:
        if vertex == ancestor:
            return True
        vertex = parent_of(network, tree, vertex)
    return False


@inline
def _own_work(network: ReliefNetwork, state: ExchangeState, vertex: int) -> float:
    """None where another lifeline has the barrier in the tree."""
    copy = network.vertices[vertex].next_copy
    while copy != vertex and not state.is_member[copy]:
        copy = network.vertices[copy].next_copy
    return float(network.vertices[vertex].work if copy == vertex else 0.0)


@inner
def _find_entry(network: ReliefNetwork, state: ExchangeState, target: int, tail: int) -> int:
    """Searches back from `tail`, off the tree, for a member that does not lie behind the target, or NONE."""
    salt = randrange(state.rng, 1 << 40)
    noise = NOISE * uniform(state.rng) ** 2
    begin_search(state.search, tail)
    vertex = next_vertex(state.search)
    while vertex != NONE:
        if not state.is_member[vertex]:
            work = _own_work(network, state, vertex) * (1 + noise * fraction_of(salt + vertex))
            go_back(network, state.search, vertex, work, network.vertices[tail].longest)
        elif not _lies_behind(network, state.tree, vertex, target):
            break
        vertex = next_vertex(state.search)
    return vertex


@inline
def _arc_between(network: ReliefNetwork, tail: int, head: int) -> int:
    for row in range(network.vertices[head].first_arc_in, network.vertices[head + 1].first_arc_in):
        if network.arcs_in[row].to == tail:
            return row
    return NONE


@inner
def _exchange(network: ReliefNetwork, state: ExchangeState) -> None:
    rng = state.rng
    tree = state.tree
    target = state.members[randrange(rng, state.members[-1])]
    first = network.vertices[target].first_arc_in
    arc = first + log_uniform(rng, network.vertices[target + 1].first_arc_in - first) - 1
    if arc == tree.vertices[target].arc:
        return
    entry = _find_entry(network, state, target, network.arcs_in[arc].to)
    if entry == NONE:
        return
    # The old path to the target is turned round for a while, so that what hangs on it is served from the new one.
    turns = log_uniform(rng, LONGEST_TURN) if uniform(rng) < 0.5 else 0
    while arc != NONE:
        parent = parent_of(network, tree, target)
        _enter(state, target, arc)
        can_turn = turns > 0 and parent != network.supply and not _lies_behind(network, tree, entry, parent)
        arc = _arc_between(network, target, parent) if can_turn else widen(NONE)
        target = parent
        turns -= 1
    while state.search.ways[entry].next != NONE:
        way = state.search.ways[entry]
        _enter(state, way.next, way.arc)
        entry = way.next


@inner
def _keep(network: ReliefNetwork, state: ExchangeState, cost: float) -> None:
    tree = state.tree
    for vertex in state.members[: state.members[-1]]:
        state.is_member[vertex] = False
    state.members[-1] = tree.counts[MEMBERS]
    state.is_member[network.supply] = True
    state.costs[CURRENT] = cost
    is_best = cost < state.costs[BEST]
    state.costs[BEST] = min(cost, state.costs[BEST])
    for slot, vertex in enumerate(tree.members[: tree.counts[MEMBERS]]):
        state.members[slot] = vertex
        state.is_member[vertex] = True
        if is_best:
            state.best_arcs[vertex] = tree.vertices[vertex].arc


@kernel
def anneal_tree(network: ReliefNetwork, state: ExchangeState, moves: int, temperatures: tuple[float, float]) -> None:
    """Prices the tree in hand, then makes so many moves while the temperature falls from the first to the second."""
    network = refer(network)
    state = refer(state)
    hot, cold = temperatures
    _keep(network, state, price_tree(network, state.tree, state.speed))
    for index in range(moves if state.members[-1] and state.costs[CURRENT] < INF else 0):
        state.changes[-1, 0] = 0
        _exchange(network, state)
        if not state.changes[-1, 0]:
            continue
        cost = price_tree(network, state.tree, state.speed)
        temperature = hot * (cold / hot) ** (index / moves)
        if cost < state.costs[CURRENT] - temperature * np.log(1 - uniform(state.rng)):
            _keep(network, state, cost)
        else:
            for change in state.changes[: state.changes[-1, 0]]:
                state.tree.vertices[change[VERTEX]].arc = change[OLD_ARC]
