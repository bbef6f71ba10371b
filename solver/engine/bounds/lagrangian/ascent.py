"""First prices for one interval, by Wong's dual ascent.

An hour of work has a *wage*, and the tolls of a channel may add up to the wages of its repair. Each demand raises the
tolls on a cut round itself. When one is paid up, the cut moves on, until it meets the supply or the demand has spent
its rate of harm. The smallest cut goes first, because it wastes least.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, fill
from solver.engine.bounds.lagrangian.demand_graphs import SUPPLY, DemandGraphs
from solver.engine.compiled import inline, kernel
from solver.engine.heap import Heap, new_heap, pop, push
from solver.engine.references import refer
from solver.model.graph import Flags, Floats, Ints


class Ascent(NamedTuple):
    """A node is known by the first arc that leads to it."""

    next_in: Ints  # by arc: the next with the same head
    tail: Ints  # by arc
    end: Ints  # by demand
    is_inside: Flags  # by node: behind its demand's cut
    cut: Ints  # each demand's arcs across its cut, from its `first_arc` on
    cut_size: Ints
    unspent: Floats  # by demand
    unpaid: Floats  # by channel
    prices: Floats  # by toll
    raised_in: Ints  # by toll: the last turn that raised it
    turns: Heap


def new_ascent(graphs: DemandGraphs) -> Ascent:
    """Links the arcs by their heads."""
    arcs = graphs.arcs
    demands = len(graphs.end)
    offset = graphs.nodes * np.repeat(np.arange(demands), np.diff(graphs.first_arc))
    by_head = np.argsort(offset + arcs["head"], kind="stable")
    heads = np.append((offset + arcs["head"])[by_head], np.iinfo(np.int64).max)
    by_head = np.append(by_head, NONE)
    next_in = np.empty(len(arcs), np.int64)
    next_in[by_head[:-1]] = np.where(heads[1:] == heads[:-1], by_head[1:], NONE)

    def first_in(nodes: Ints) -> Ints:
        position = np.searchsorted(heads, nodes)
        return np.where(heads[position] == nodes, by_head[position], NONE)

    return Ascent(
        next_in=next_in,
        tail=first_in(offset + arcs["tail"]),
        end=first_in(graphs.nodes * np.arange(demands) + graphs.end),
        is_inside=np.zeros(len(arcs), bool),
        cut=np.zeros(len(arcs), np.int64),
        cut_size=np.zeros(demands, np.int64),
        unspent=np.zeros(demands),
        unpaid=np.zeros(graphs.first_channel[-1]),
        prices=np.zeros(len(graphs.channel)),
        raised_in=np.zeros(len(graphs.channel), np.int64),
        turns=new_heap(demands + 1),
    )


@kernel
def ascend(graphs: DemandGraphs, ascent: Ascent) -> None:
    """Sets `prices`, and takes them from `unspent` and `unpaid`."""
    graphs = refer(graphs)
    ascent = refer(ascent)
    fill(ascent.is_inside, False)
    fill(ascent.prices, 0.0)
    fill(ascent.raised_in, 0)
    for demand, node in enumerate(ascent.end):
        ascent.cut_size[demand] = 0
        _take_in(graphs, ascent, demand, node)
        push(ascent.turns, 0.0, demand)
    turn = 0
    while ascent.turns.size[0]:
        demand = pop(ascent.turns)
        if not _move_cut(graphs, ascent, demand):
            continue
        size = ascent.cut_size[demand]
        if not ascent.turns.size[0] or size <= ascent.turns.keys[0]:
            turn += 1
            _raise_cut(graphs, ascent, demand, turn)
        if ascent.unspent[demand] > 0:
            push(ascent.turns, float(size), demand)


@inline
def _take_in(graphs: DemandGraphs, ascent: Ascent, demand: int, node: int) -> None:
    arc = node
    while arc != NONE:
        ascent.is_inside[arc] = True
        ascent.cut[graphs.first_arc[demand] + ascent.cut_size[demand]] = arc
        ascent.cut_size[demand] += 1
        arc = ascent.next_in[arc]


@inline
def _move_cut(graphs: DemandGraphs, ascent: Ascent, demand: int) -> bool:
    """Goes back over every arc that is free or paid up. False once that reaches the supply."""
    cut = ascent.cut[graphs.first_arc[demand] :]
    slot = 0
    while slot < ascent.cut_size[demand]:
        arc = graphs.arcs[cut[slot]]
        node = ascent.tail[cut[slot]]
        if arc.toll == NONE or ascent.unpaid[graphs.channel[arc.toll]] <= 0:
            if arc.tail == SUPPLY:
                return False
            if node != NONE and not ascent.is_inside[node]:
                _take_in(graphs, ascent, demand, node)
        slot += 1
    size = 0
    for index in cut[: ascent.cut_size[demand]]:
        node = ascent.tail[index]
        if graphs.arcs[index].tail == SUPPLY or (node != NONE and not ascent.is_inside[node]):
            cut[size] = index
            size += 1
    ascent.cut_size[demand] = size
    return True


@inline
def _raise_cut(graphs: DemandGraphs, ascent: Ascent, demand: int, turn: int) -> None:
    cut = ascent.cut[graphs.first_arc[demand] : graphs.first_arc[demand] + ascent.cut_size[demand]]
    rise = INF
    for index in cut:
        rise = min(rise, ascent.unpaid[graphs.channel[graphs.arcs[index].toll]])
    rise = min(rise, ascent.unspent[demand])
    ascent.unspent[demand] -= rise
    for index in cut:
        toll = graphs.arcs[index].toll
        if ascent.raised_in[toll] != turn:
            ascent.raised_in[toll] = turn
            ascent.prices[toll] += rise
            ascent.unpaid[graphs.channel[toll]] -= rise
