"""Lets demands and crews answer each other's prices: first with the crews pooled, then with each on a route."""

from collections.abc import Generator, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF
from solver.engine.bounds.lagrangian.adam import Round, SitePrices, epoch
from solver.engine.bounds.lagrangian.crew_pool import CrewPool
from solver.engine.bounds.lagrangian.crew_routes import RouteRelaxation
from solver.engine.bounds.lagrangian.demand_side import DemandSide
from solver.engine.bounds.lagrangian.outlook import Outlook, lateness
from solver.engine.problem import Problem
from solver.model.graph import Floats, Ints

POOLED_ROUNDS, ROUTED_ROUNDS = 20, 40  # in the first epoch
# What the demands' side of a round should cost. With routes it has to share the time.
POOLED_ARCS_BY_INTERVALS, ROUTED_ARCS_BY_INTERVALS = 1_200_000, 600_000
POOLED_PACE = 0.4
SLOWING = 0.7
# A site's price moves by these shares of its rates' total, of the mean cost of a visit, and of its worst lateness.
OWN_STRIDE, COMMON_STRIDE, LATENESS_STRIDE = 0.015, 0.03, 0.03
LEAST_DRIVING_SHARE = 0.005  # with less, routes say little more than the pool
WANTED = 0.2  # a site that is open for this share of some interval belongs in a plan


class Proof(NamedTuple):
    """What an epoch has shown."""

    bound: float  # without the fixed cost
    order: Ints  # the sites that its prices favour, the most urgent first


class Market:
    """The Lagrangian relaxation of one problem."""

    def __init__(self, problem: Problem, outlook: Outlook) -> None:
        self._problem = problem
        self._outlook = outlook
        self._crews_drive = outlook.driving_share > LEAST_DRIVING_SHARE
        arcs_by_intervals = ROUTED_ARCS_BY_INTERVALS if self._crews_drive else POOLED_ARCS_BY_INTERVALS
        self._demands = DemandSide(problem, outlook.horizon, arcs_by_intervals)
        self._intervals = self._demands.intervals
        self._pool = CrewPool(problem, outlook, self._intervals)
        self._mean_open = np.zeros_like(self._demands.site_rates)

    def proofs(self) -> Iterator[Proof | None]:
        """Endless. It yields None after each moment's work."""
        problem = self._problem
        yield from self._demands.open_with(self._pool)
        is_routing = self._demands.is_empty or self._crews_drive
        is_routing &= problem.objective.teamwork == INF
        for number in count():
            for move in epoch(number, POOLED_ROUNDS, SLOWING):
                yield from self._demands.collect(at_mean=False)
                is_open = self._pool.best(self._demands.site_rates).is_open
                self._answer(is_open, move._replace(pace=POOLED_PACE * move.pace))
            paid = yield from self._demands.collect(at_mean=True)
            pooled = self._pool.best(self._demands.site_rates)
            certain = lateness(problem.sites, self._outlook.earliest_start).sum()
            certain += problem.objective.makespan * self._outlook.makespan
            yield self._proof(certain + paid - self._intervals.total(pooled.rates))
            if is_routing:
                self._demands.settle()
                yield from self._routed_proofs(pooled.wages)
            self._pool.expect(pooled.wages)

    def _routed_proofs(self, wages: Floats) -> Iterator[Proof | None]:
        demands, outlook = self._demands, self._outlook
        routes = RouteRelaxation(self._problem, outlook, self._intervals)
        rents = self._intervals.total(self._pool.rents(demands.site_rates, wages))
        rents[routes.loose] = 0
        least = routes.least_site_prices()
        site_prices = SitePrices(rents, least)
        stride = COMMON_STRIDE * outlook.cost / outlook.visits - LATENESS_STRIDE * least
        rounds = count()
        for number in count():
            for move in epoch(number, ROUTED_ROUNDS, SLOWING):
                grid = routes.coarse_grid(next(rounds))
                yield from demands.collect(at_mean=False)
                earnings = yield from routes.best(demands.site_rates, site_prices.prices, grid)
                own = self._intervals.total(demands.site_rates * self._pool.most_open)
                site_prices.adjust(earnings.visits, stride + OWN_STRIDE * own, move)
                self._answer(earnings.is_open, move)
            yield self._proof((yield from self._routed_bound(routes, site_prices.mean)))

    def _routed_bound(self, routes: RouteRelaxation, site_prices: Floats) -> Generator[None, None, float]:
        paid = yield from self._demands.collect(at_mean=True)
        earnings = yield from routes.best(self._demands.site_rates, site_prices, routes.fine_grid)
        return float(paid - earnings.value - site_prices.sum())

    def _answer(self, is_open: Floats, move: Round) -> None:
        self._demands.adjust(is_open, move)
        self._mean_open += move.averaging * (is_open - self._mean_open)

    def _proof(self, bound: float) -> Proof:
        """Sites are ordered by how long the crews' mean answer leaves them closed."""
        sites = self._outlook.sites
        is_open = np.maximum.accumulate(np.minimum(self._mean_open[sites], 1), axis=1)
        order = np.argsort(-self._intervals.total(is_open), kind="stable")
        return Proof(float(bound), sites[order[is_open[order, -1] >= WANTED]])
