"""Time up to the horizon, cut into intervals. Every price is for an hour, and holds for one interval."""

import numpy as np

from solver.model.graph import Floats

GROWTH = 1.5  # early intervals are shorter, since more harm is still being done


class Intervals:
    """They lie between the `edges`."""

    def __init__(self, horizon: float, count: int) -> None:
        self.edges: Floats = horizon * np.linspace(0, 1, count + 1) ** GROWTH
        self.hours = np.diff(self.edges)

    def __len__(self) -> int:
        return len(self.hours)

    def shares_after(self, moments: Floats) -> Floats:
        """[moment, interval]: how much of the interval follows the moment."""
        return np.clip((self.edges[1:] - moments[:, None]) / self.hours, 0, 1)

    def total(self, rates: Floats) -> Floats:
        """What rates, [..., interval], add up to by the horizon."""
        totals: Floats = (rates * self.hours).sum(axis=-1)
        return totals

    def totals_after(self, moments: Floats, rates: Floats) -> Floats:
        """[moment, row]: what each row of rates adds up to from each moment on."""
        by_interval = np.ascontiguousarray(rates.T)
        from_edge = np.cumsum((by_interval * self.hours[:, None])[::-1], axis=0)[::-1]
        interval = np.searchsorted(self.edges[1:-1], moments, side="right")
        missed = np.minimum(moments, self.edges[-1]) - self.edges[interval]
        totals: Floats = from_edge[interval] - missed[:, None] * by_interval[interval]
        return totals
