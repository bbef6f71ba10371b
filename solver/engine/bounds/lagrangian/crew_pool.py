"""What the crews can earn if their hours are pooled: in each interval, a knapsack of repairs that may be cut up."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF
from solver.engine.bounds.lagrangian.duty_clock import DutyClock
from solver.engine.bounds.lagrangian.intervals import Intervals
from solver.engine.bounds.lagrangian.outlook import Outlook
from solver.engine.problem import Problem
from solver.model.graph import Floats

SURE_SHARE = 0.96


class PooledEarnings(NamedTuple):
    """The best use of the pool at some rates."""

    rates: Floats  # by interval: no plan earns more in an hour
    is_open: Floats  # [site, interval]: for which share of it
    wages: Floats  # by interval: what the last hour of work earns


class CrewPool:
    """Work is in hours on duty at speed 1."""

    def __init__(self, problem: Problem, outlook: Outlook, intervals: Intervals) -> None:
        crews = problem.crews
        places = problem.sites["place"][outlook.sites]
        from_start = problem.roads.intact[np.ix_(places, crews["origin"])].min(axis=1, initial=INF)
        driving = crews["pace"][:, None] * np.minimum(outlook.least_legs(problem), from_start)
        self.work = np.zeros(len(problem.sites))
        self.work[outlook.sites] = (crews["speed"][:, None] * (problem.usual[:, outlook.sites] + driving)).min(axis=0)
        self.capacity = np.zeros(len(intervals))  # the mean over each of all work that can have been done
        for crew in crews:
            clock = DutyClock(problem, crew)
            self.capacity += crew["speed"] * (clock.mean_hours(intervals.edges) + clock.slack)
        self.most_open = intervals.shares_after(outlook.earliest_finish)
        self._hours = intervals.hours
        self._top_speed = crews["speed"].sum() if problem.objective.teamwork < INF else crews["speed"].max()
        self.expect(np.zeros(len(intervals)))

    def expect(self, wages: Floats) -> None:
        """Charges for repairs in hand, which hold work and earn nothing yet, at a little less than these wages.

        Before its finish a repair holds work² / 2 / speed of them, at no less than the least wage up to that finish.
        That wage is the sum of all its later falls, and each fall is charged to the sites that are open by then.
        """
        peak = int(wages.argmax())  # wages are low at first, while too little can be finished to use the pool
        self._least_wages = SURE_SHARE * np.minimum.accumulate(wages[np.maximum(np.arange(len(wages)), peak)])
        falls = -np.diff(self._least_wages, append=0) / self._hours
        self._charges = np.outer(self.work**2 / (2 * self._top_speed), falls)

    def best(self, site_rates: Floats) -> PooledEarnings:
        """`site_rates` is [site, interval]. The earnings are counted from the wages, which makes them true for any."""
        site_rates = np.maximum(site_rates - self._charges, 0)
        takes_work = self.work > 0
        work = self.work[takes_work, None]
        worth = site_rates[takes_work] / work
        wanted = self.most_open[takes_work] * work * (worth > self._least_wages)
        order = np.argsort(-worth, axis=0, kind="stable")
        in_order = np.take_along_axis(wanted, order, axis=0)
        left = self.capacity - (np.cumsum(in_order, axis=0) - in_order)
        done = np.empty_like(wanted)
        np.put_along_axis(done, order, np.clip(left, 0, in_order), axis=0)
        is_open = self.most_open.copy()
        is_open[takes_work] = done / work
        wages = np.maximum(np.where(done < wanted, worth, 0).max(axis=0, initial=0), self._least_wages)
        return PooledEarnings(wages * self.capacity + self.rents(site_rates, wages).sum(axis=0), is_open, wages)

    def rents(self, site_rates: Floats, wages: Floats) -> Floats:
        """[site, interval]: what each earns in an hour beyond the wages of its work."""
        return self.most_open * np.maximum(site_rates - self.work[:, None] * wages, 0)
