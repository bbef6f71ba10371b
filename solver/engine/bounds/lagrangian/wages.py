"""First prices: in each interval, the wage at which the demands pay most beyond what the crews' hours could earn."""

from collections.abc import Iterator

import numpy as np

from solver.engine.arrays import INF
from solver.engine.bounds.lagrangian.ascent import ascend, new_ascent
from solver.engine.bounds.lagrangian.crew_pool import CrewPool
from solver.engine.bounds.lagrangian.demand_graphs import DemandGraphs
from solver.engine.bounds.lagrangian.payments import Prices

WAGE_RATIO = 1.2  # between one wage that is tried and the next
MOST_TRIALS = 40


def set_first_prices(graphs: DemandGraphs, rates: Prices, pool: CrewPool, prices: Prices) -> Iterator[None]:
    """Each interval's search starts from the wage before it: downwards, or else upwards."""
    ascent = new_ascent(graphs)
    site = np.repeat(graphs.site, np.diff(graphs.first_channel))

    def ascend_at(wage: float, interval: int) -> None:
        ascent.unspent[:] = rates[:, interval]
        ascent.unpaid[:] = np.where(pool.most_open[:, interval] > 0, wage * pool.work, INF)[site]
        ascend(graphs, ascent)

    wages = np.zeros(len(pool.capacity))
    wage = float(rates.sum(axis=0).max() / pool.capacity[-1]) if pool.capacity[-1] else 0.0
    for interval, capacity in enumerate(pool.capacity if wage else ()):
        best = -INF
        ratio = 1 / WAGE_RATIO
        trial = wage
        for number in range(MOST_TRIALS):
            ascend_at(trial, interval)
            yield
            paid = rates[:, interval] - ascent.unspent
            surplus = paid.sum() - trial * capacity
            if surplus <= 0 and ascent.unspent[paid > 0].all():  # all get through, at this wage and at any lower
                break
            if surplus > best:
                best = surplus
                wage = wages[interval] = trial
                prices[:-1, interval] = ascent.prices
            elif number == 1:
                ratio = WAGE_RATIO
            else:
                break
            trial = wage * ratio
    # At first too little can be finished to use the pool. But those hours go into repairs in hand, and are no cheaper.
    for interval in range(int(wages.argmax())):
        ascend_at(wages.max(), interval)
        prices[:-1, interval] = ascent.prices
        yield
