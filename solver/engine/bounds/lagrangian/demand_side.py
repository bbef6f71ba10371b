"""The demands' side of the market: what they pay at some prices, and what that offers the crews."""

from collections.abc import Generator, Iterator

import numpy as np

from solver.engine.bounds.lagrangian.adam import Round
from solver.engine.bounds.lagrangian.crew_pool import CrewPool
from solver.engine.bounds.lagrangian.demand_graphs import demand_graphs
from solver.engine.bounds.lagrangian.intervals import Intervals
from solver.engine.bounds.lagrangian.payments import new_payments, pay
from solver.engine.bounds.lagrangian.tolls import adjust, new_tolls, pay_out, sum_up
from solver.engine.bounds.lagrangian.wages import set_first_prices
from solver.engine.problem import Problem
from solver.model.graph import Floats

FEWEST_INTERVALS, MOST_INTERVALS = 12, 40
ARCS_PER_CALL = 5000
STRIDE = 0.1  # of a demand's rate, over all its tolls
SINGLE_PRECISION = float(np.finfo(np.float32).eps)


class DemandSide:
    """`site_rates`, [site, interval], are those of the prices last collected.

    `arcs_by_intervals` is what a round should cost.
    """

    def __init__(self, problem: Problem, horizon: float, arcs_by_intervals: int) -> None:
        self._graphs, demands = demand_graphs(problem)
        graphs = self._graphs
        count = int(np.clip(arcs_by_intervals // max(1, len(graphs.arcs)), FEWEST_INTERVALS, MOST_INTERVALS))
        self.intervals = Intervals(horizon, count)
        self.site_rates = np.zeros((len(problem.sites), count))
        self._payments = new_payments(graphs, demands, self.intervals.edges)
        self._tolls = new_tolls(graphs, count)
        tolls = np.diff(graphs.first_toll)
        self._has_one_toll = tolls == 1
        self._strides = np.where(self._has_one_toll, 0, STRIDE / np.maximum(tolls, 1))
        self._batches = [*np.unique(graphs.first_arc[:-1] // ARCS_PER_CALL, return_index=True)[1].tolist(), len(tolls)]

    @property
    def is_empty(self) -> bool:
        """No demand waits for a crew."""
        return not len(self._graphs.end)

    def open_with(self, pool: CrewPool) -> Iterator[None]:
        """Sets the first prices. A demand that needs just one repair offers it all of its rate, for good."""
        yield from set_first_prices(self._graphs, self._payments.rates, pool, self._tolls.prices)
        self._tolls.prices[self._graphs.first_toll[:-1][self._has_one_toll]] = self._payments.rates[self._has_one_toll]
        self._tolls.mean[:] = self._tolls.prices

    def collect(self, *, at_mean: bool) -> Generator[None, None, float]:
        """All that the demands pay, less the most that rounding can have added."""
        prices = self._tolls.mean if at_mean else self._tolls.prices
        for first, end in zip(self._batches, self._batches[1:], strict=False):
            pay(self._graphs, self._payments, prices, first, end)
            yield
        sum_up(self._graphs, prices, self._tolls.by_channel, self.site_rates)
        paid = self.intervals.total(self._payments.paid.sum(axis=0, dtype=float))
        return float(paid) * (1 - SINGLE_PRECISION * (len(self._graphs.site) + 1))

    def adjust(self, is_open: Floats, move: Round) -> None:
        """Moves the prices last collected. `is_open` is the crews' answer to them."""
        pay_out(self._graphs, self._tolls, is_open)
        adjust(self._graphs, self._tolls, self._payments, self._strides, move)

    def settle(self) -> None:
        """Goes on from the mean prices."""
        self._tolls.prices[:] = self._tolls.mean
