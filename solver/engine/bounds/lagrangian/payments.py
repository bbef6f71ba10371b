"""What the demands pay. In each interval each pays its rate of harm, or the tolls of its cheapest path if less."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.engine.arrays import NONE, copy, fill
from solver.engine.bounds.lagrangian.demand_graphs import SUPPLY, DemandGraphs
from solver.engine.compiled import Table, inline, kernel
from solver.engine.references import refer
from solver.model.graph import Flags, Floats, Ints
from solver.model.members import ROUNDING

Prices = NDArray[np.float32]  # [toll, interval], for each hour; the last row is for free arcs, and stays 0


class Payments(NamedTuple):
    """The demands' side of one round of prices."""

    rates: Prices  # [demand, interval]: at least so much harm for each hour that it is cut off
    paid: Prices  # [demand, interval]
    is_used: Flags  # [toll, interval]: it lies on a path that is paid for
    reach: Prices  # [node, interval]: the cheapest path so far, for the demand in hand
    via: NDArray[np.int32]  # its last arc
    changed_at: Ints  # by node


def new_payments(graphs: DemandGraphs, demands: Table, edges: Floats) -> Payments:
    """`edges` are the times between which the intervals lie."""
    intervals = len(edges) - 1
    return Payments(
        rates=_least_rates(demands, edges).astype(np.float32),
        paid=np.zeros((len(demands), intervals), np.float32),
        is_used=np.zeros((len(graphs.channel) + 1, intervals), bool),
        reach=np.zeros((graphs.nodes, intervals), np.float32),
        via=np.zeros((graphs.nodes, intervals), np.int32),
        changed_at=np.zeros(graphs.nodes, np.int64),
    )


def _least_rates(demands: Table, edges: Floats) -> Floats:
    """A golden time's penalty is spread over the first interval after it: whoever still waits then is late."""
    before = demands["weight"][:, None]
    after = demands["weight_after"][:, None]
    golden = demands["golden"][:, None]
    is_late = edges[:-1] > golden + 2 * ROUNDING
    rates = np.where(is_late, after, np.where(edges[1:] <= golden, before, np.minimum(before, after)))
    is_first_late = is_late & (np.cumsum(is_late, axis=1) == 1)
    least: Floats = rates + is_first_late * demands["penalty"][:, None] / np.diff(edges)
    return least


@kernel
def pay(graphs: DemandGraphs, payments: Payments, prices: Prices, first: int, end: int) -> None:
    """Fills `paid` and `is_used` for a range of demands."""
    payments = refer(payments)
    for demand in range(first, end):
        arcs = graphs.arcs[graphs.first_arc[demand] : graphs.first_arc[demand + 1]]
        rates = payments.rates[demand]
        node = graphs.end[demand]
        copy(rates, payments.reach[node])
        _find_cheapest(arcs, payments, prices, rates)
        copy(payments.reach[node], payments.paid[demand])
        for toll in range(graphs.first_toll[demand], graphs.first_toll[demand + 1]):
            fill(payments.is_used[toll], False)
        for interval in range(len(rates)):
            on_path = node if payments.paid[demand, interval] < rates[interval] else SUPPLY
            while on_path != SUPPLY:
                arc = arcs[payments.via[on_path, interval]]
                payments.is_used[arc.toll, interval] = arc.toll != NONE
                on_path = arc.tail


@inline
def _find_cheapest(arcs: Table, payments: Payments, prices: Prices, rates: Prices) -> None:
    """Sweeps over the arcs, for all intervals at once, until nothing changes. No path dearer than the rate is kept."""
    count = len(arcs)
    for arc in arcs:
        copy(rates, payments.reach[arc.head])
        payments.changed_at[arc.head] = payments.changed_at[arc.tail] = NONE
    fill(payments.reach[SUPPLY], 0.0)
    clock = last_change = payments.changed_at[SUPPLY] = count
    while clock < last_change + count:
        for index in range(count):
            arc = arcs[index]
            if payments.changed_at[arc.tail] >= clock - count and _relax(payments, arc, index, prices[arc.toll]):
                last_change = payments.changed_at[arc.head] = clock
            clock += 1


@inline
def _relax(payments: Payments, arc: Table, index: int, tolls: Prices) -> bool:
    at_tail = payments.reach[arc.tail]
    at_head = payments.reach[arc.head]
    via = payments.via[arc.head]
    gains = np.int32(0)
    for interval in range(len(tolls)):
        cost = at_tail[interval] + tolls[interval]
        is_cheaper = cost < at_head[interval]
        at_head[interval] = cost if is_cheaper else at_head[interval]
        via[interval] = np.int32(index) if is_cheaper else via[interval]
        gains = np.int32(gains | is_cheaper)
    return bool(gains)
