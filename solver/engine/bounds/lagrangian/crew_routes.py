"""What the crews can earn if each takes its best route by itself, on intact roads, on its own duty clock."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.engine.bounds.lagrangian.duty_clock import DutyClock
from solver.engine.bounds.lagrangian.intervals import Intervals
from solver.engine.bounds.lagrangian.outlook import Outlook, lateness
from solver.engine.bounds.lagrangian.route_labels import (
    ANY_LAG,
    FROM_START,
    MOST_LABELS,
    MOST_STEPS,
    neighbourhoods,
    new_route_search,
    visits_to,
    work_through,
)
from solver.engine.problem import Problem
from solver.model.graph import Floats, Ints

STEP_ROUNDING = 1e-9
MOST_CELLS = 1_000_000  # steps times sites, for one pass of all crews
FINE_STEPS_PER_VISIT = 96
COARSE_STEPS_PER_VISIT = 6
SHORTER_THAN_A_STEP = 0.02  # the share of the sites that a coarse step may overstate
COARSE_SLOTS, FINE_SLOTS = 4, 8
COARSE_LAG = 0.5  # of a visit's hours
GOLDEN_RATIO = 0.6180339887  # its multiples spread evenly over a step, so that rounding averages out


class Grid(NamedTuple):
    """Durations are counted in steps, rounded down after the `lift`. Only the fine grid gives a bound."""

    step: float  # hours
    lift: float  # of a step
    slots: int  # for labels
    most_lag: int  # steps

    def steps(self, hours: Floats) -> Ints:
        """Any that lies past the horizon may come out shorter, but still past it."""
        return np.floor(np.minimum(hours / self.step + self.lift + STEP_ROUNDING, 2 * MOST_STEPS)).astype(np.int64)


class RouteEarnings(NamedTuple):
    """The best routes at some prices. On a fine grid only `value` is filled."""

    value: float  # after the sites' prices, and the cost of lateness, driving and makespan
    is_open: Floats  # [site, interval]: the shares of it that follow each visit
    visits: Floats  # by site


class _Kind(NamedTuple):
    crew: int
    crews: int  # that are just like it
    clock: DutyClock
    hours: float  # on duty before the horizon


class RouteRelaxation:
    """Routes visit `sites`. The `loose` ones, too short for a step or no crew's work, open at their earliest."""

    def __init__(self, problem: Problem, outlook: Outlook, intervals: Intervals) -> None:
        self._problem = problem
        self._outlook = outlook
        self._intervals = intervals
        self._kinds = _kinds(problem, outlook.horizon)
        driving = problem.crews["pace"][:, None] * outlook.least_legs(problem)
        least_visits = (problem.usual[:, outlook.sites] + driving).min(axis=0)
        hours = [kind.hours for kind in self._kinds]
        affordable = max(sum(hours) * len(outlook.sites) / MOST_CELLS, max(hours) / MOST_STEPS)
        fine_step = max(outlook.visit_hours / FINE_STEPS_PER_VISIT, affordable)
        self.fine_grid = Grid(fine_step, 0, FINE_SLOTS, ANY_LAG)
        is_routed = least_visits >= fine_step
        short = np.quantile(np.append(least_visits[is_routed], INF), SHORTER_THAN_A_STEP, method="lower")
        wanted = min(outlook.visit_hours / COARSE_STEPS_PER_VISIT, float(short))
        # Prices move by the routes' visits, which can be read back only if the labels of every step are kept.
        kept_steps = MOST_LABELS // (COARSE_SLOTS * max(1, int(is_routed.sum())))
        self._coarse_step = max(fine_step, wanted, max(hours) / max(1, kept_steps - 2))
        self.sites = outlook.sites[is_routed]
        self.loose = np.setdiff1d(np.arange(len(problem.sites)), self.sites)
        self._places = problem.sites["place"][self.sites]
        self._legs = neighbourhoods(problem.roads.intact[np.ix_(self._places, self._places)])

    def coarse_grid(self, round_number: int) -> Grid:
        """A quick one, for moving the prices. It rounds now up and now down, and drops routes that fall behind."""
        most_lag = max(1, int(COARSE_LAG * self._outlook.visit_hours / self._coarse_step + STEP_ROUNDING))
        return Grid(self._coarse_step, round_number * GOLDEN_RATIO % 1, COARSE_SLOTS, most_lag)

    def least_site_prices(self) -> Floats:
        """A site that no route holds is still late at the horizon. So routes may be paid that much to take it."""
        start = np.full(len(self.sites), INF)
        for kind in self._kinds:
            work = self._problem.usual[kind.crew, self.sites]
            able = np.isfinite(work)
            start[able] = np.minimum(start[able], kind.clock.moment_of(np.maximum(kind.hours - work[able], 0)))
        least = np.zeros(len(self._problem.sites))
        least[self.sites] = -lateness(self._problem.sites[self.sites], start)
        return least

    def best(self, site_rates: Floats, site_prices: Floats, grid: Grid) -> Generator[None, None, RouteEarnings]:
        """Finishing a site earns its rates, [site, interval], from then on, less its price."""
        problem, outlook, intervals = self._problem, self._outlook, self._intervals
        is_open = np.zeros_like(site_rates)
        is_open[self.loose] = intervals.shares_after(outlook.earliest_finish[self.loose])
        visits = np.zeros(len(problem.sites))
        visits[self.loose] = 1
        value = intervals.total(is_open * site_rates).sum()
        value -= lateness(problem.sites, outlook.earliest_start)[self.loose].sum()
        idle = -problem.objective.makespan * outlook.makespan / len(problem.crews)
        for kind in self._kinds:
            hours: Floats = grid.step * np.arange(int(kind.hours / grid.step + STEP_ROUNDING) + 1, dtype=np.float64)
            moments = kind.clock.moment_of(hours)
            rewards = intervals.totals_after(moments, site_rates[self.sites])
            rewards -= site_prices[self.sites]
            self._keep_to_times(kind, rewards, hours, grid)
            driving = self._driving(kind)
            steps = grid.steps(driving + problem.usual[kind.crew, self.sites, None])
            hour_costs = np.full(len(hours), problem.objective.driving)
            search = new_route_search(
                steps, driving, hour_costs, rewards, grid.slots, may_wait=True, most_lag=grid.most_lag
            )
            yield from work_through(self._legs, search)
            values = search.best - self._ending(kind, hours)
            most = values.max(initial=idle)
            value += kind.crews * most
            if most > idle and search.keeps_routes:
                route, finishes = visits_to(search, *divmod(int(values.argmax()), len(self.sites)))
                np.add.at(visits, self.sites[route], kind.crews)
                np.add.at(is_open, self.sites[route], kind.crews * intervals.shares_after(moments[finishes]))
        return RouteEarnings(float(value), is_open, visits)

    def _keep_to_times(self, kind: _Kind, rewards: Floats, hours: Floats, grid: Grid) -> None:
        """Takes off lateness, and forbids a finish before the earliest."""
        sites = self._problem.sites[self.sites]
        work = self._problem.usual[kind.crew, self.sites]
        if (due := np.flatnonzero((sites["late_weight"] > 0) & np.isfinite(work))).size:
            start = kind.clock.moment_of(np.maximum(hours[:, None] - work[due], 0))
            rewards[:, due] -= lateness(sites[due], start)
        release = np.where(np.isfinite(work), kind.clock.hours_by(self._outlook.earliest_finish[self.sites]), INF)
        rewards[np.arange(len(hours))[:, None] < grid.steps(release)] = -INF

    def _driving(self, kind: _Kind) -> Floats:
        crew = self._problem.crews[kind.crew]
        hours: Floats = crew["pace"] * self._legs.hours
        hours[:, FROM_START] = crew["pace"] * self._problem.roads.intact[self._places, crew["origin"]]
        return hours

    def _ending(self, kind: _Kind, hours: Floats) -> Floats:
        """[step, site]: the drive home, and the crew's share of the makespan, which is no less than the mean end."""
        problem = self._problem
        objective = problem.objective
        crew = problem.crews[kind.crew]
        home = np.zeros(len(self.sites))
        if crew["home"] != NONE:
            home = np.nan_to_num(crew["pace"] * problem.roads.intact[crew["home"], self._places], posinf=0)
        ending: Floats = objective.driving * home
        if objective.makespan:
            end = np.maximum(kind.clock.moment_of(hours[:, None] + home), self._outlook.makespan)
            ending = ending + objective.makespan * end / len(problem.crews)
        return ending


def _kinds(problem: Problem, horizon: float) -> list[_Kind]:
    first_twin = np.arange(len(problem.crews))
    for crew, twin in enumerate(problem.crews["twin"].tolist()):
        if twin != NONE:
            first_twin[crew] = first_twin[twin]
    kinds = []
    for crew, count in zip(*np.unique(first_twin, return_counts=True), strict=True):
        clock = DutyClock(problem, problem.crews[crew])
        hours = float(clock.hours_by(np.array([horizon]))[0]) + clock.slack
        kinds.append(_Kind(int(crew), int(count), clock, hours))
    return kinds
