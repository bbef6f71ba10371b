"""Ruin and recreate where no repair changes the roads and no crew waits for another.

Travel is then a matrix, so trying a site at a position takes constant time. Strings of nearby sites
are taken out of several routes, and each site is put back where it costs least. This is SISR, slack
induction by string removals (Christiaens and Vanden Berghe 2020).
"""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, copy
from solver.engine.compiled import Table, inline, inner, kernel
from solver.engine.evaluate.solution import Solution, new_solution
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.engine.rng import Rng, log_uniform, new_rng, randrange, uniform
from solver.engine.search.annealing import BALANCE
from solver.model.graph import Floats, Ints

LONGEST_STRING = 10
MOST_STRINGS = 4
BLINK = 0.02  # the chance of overlooking a position, which varies the outcome
MOVES_PER_RUIN = 8  # one ruin and repair counts as this many small moves

_DAY = np.dtype([("sites", "i8"), ("hours", "f8"), ("driving", "f8")])


class _LinkedRoutes(NamedTuple):
    """Each crew's sites form a ring through a node of its own, which comes after the sites."""

    following: Ints
    before: Ints
    crew: Ints  # by node; NONE for a site that is in no route
    days: Table  # by crew


class _SisrState(NamedTuple):
    current: _LinkedRoutes
    trial: _LinkedRoutes
    best: _LinkedRoutes
    best_cost: Floats  # one cell
    sites: Ints
    removed: Ints
    rng: Rng


class SisrAnnealer:
    """One thread's ruin and repair by strings of nearby sites, for roads that never change."""

    def __init__(self, problem: Problem, *seeds: int) -> None:
        self.problem = problem
        sites = np.flatnonzero(problem.sites["required"])
        current, trial, best = (_empty_routes(problem) for _ in range(3))
        self._state = _SisrState(current, trial, best, np.array([INF]), sites, np.zeros_like(sites), new_rng(*seeds))

    @property
    def best(self) -> Solution:
        routes = self._state.best
        count = len(self.problem.sites)
        order = []
        for crew in range(len(self.problem.crews)):
            site = routes.following[count + crew]
            while site < count:
                order.append(site)
                site = routes.following[site]
        solution = new_solution(self.problem, order)
        solution.lead[:] = routes.crew[:count]
        return solution

    @property
    def best_cost(self) -> float:
        return float(self._state.best_cost[0])

    def begin(self, solution: Solution) -> None:
        """The solution must be whole."""
        routes = _empty_routes(self.problem)
        count = len(self.problem.sites)
        for site in solution.sites[self.problem.sites["required"][solution.sites]]:
            ring = count + solution.lead[site]
            last = routes.before[ring]
            routes.following[[last, site]] = (site, ring)
            routes.before[[site, ring]] = (last, site)
            routes.crew[site] = solution.lead[site]
        self._state = self._state._replace(current=routes, best_cost=np.array([INF]))
        self.advance(0, 1, 1)

    def advance(self, moves: int, hot: float, cold: float) -> None:
        _ruin_and_recreate(self.problem, self._state, -(-moves // MOVES_PER_RUIN), (float(hot), float(cold)))


def _empty_routes(problem: Problem) -> _LinkedRoutes:
    sites = len(problem.sites)
    crews = len(problem.crews)
    crew = np.concatenate([np.full(sites, NONE), np.arange(crews)])
    return _LinkedRoutes(np.arange(sites + crews), np.arange(sites + crews), crew, np.zeros(crews, _DAY))


@inline
def _leg(problem: Problem, crew: int, origin: int, target: int) -> float:
    row = problem.crews[crew]
    count = len(problem.sites)
    if origin == target or (target >= count and row.home == NONE):
        return 0.0
    here = problem.sites[origin].place if origin < count else row.origin
    return float(row.pace * problem.roads.intact[problem.sites[target].place if target < count else row.home, here])


@inline
def _end(problem: Problem, routes: _LinkedRoutes, crew: int) -> float:
    day = routes.days[crew]
    return float(problem.crews[crew].available + day.hours if day.sites else 0.0)


@inner
def _add_up(problem: Problem, routes: _LinkedRoutes, crew: int) -> None:
    day = routes.days[crew]
    node = len(problem.sites) + crew
    day.sites = 0
    day.driving = 0
    day.hours = 0
    while True:
        day.driving += _leg(problem, crew, node, routes.following[node])
        node = routes.following[node]
        if node >= len(problem.sites):
            day.hours += day.driving
            return
        day.sites = day.sites + 1
        day.hours = day.hours + problem.usual[crew, node]


@inner
def _price(problem: Problem, routes: _LinkedRoutes) -> tuple[float, float]:
    """The cost, and the score that the annealing follows."""
    makespan = ends = driving = 0.0
    for crew in range(len(problem.crews)):
        end = _end(problem, routes, crew)
        makespan = max(makespan, end)
        ends = ends + end
        driving = driving + routes.days[crew].driving
    cost = problem.objective.fixed + problem.objective.makespan * makespan + problem.objective.driving * driving
    return cost, cost + BALANCE * problem.objective.makespan * ends / len(problem.crews)


@inner
def _copy_routes(source: _LinkedRoutes, target: _LinkedRoutes) -> None:
    copy(source.following, target.following)
    copy(source.before, target.before)
    copy(source.crew, target.crew)
    for crew in range(len(source.days)):
        target.days[crew] = source.days[crew]


@inner
def _ruin(problem: Problem, state: _SisrState) -> int:
    routes = state.trial
    rng = state.rng
    count = len(problem.sites)
    removed = 0
    seed = state.sites[randrange(rng, len(state.sites))]
    near = NONE
    for _ in range(1 + randrange(rng, MOST_STRINGS)):
        site = seed
        while routes.crew[site] == NONE and near + 1 < problem.neighbours.shape[1]:
            near += 1
            site = problem.neighbours[seed, near]
        crew = routes.crew[site]
        length = 1 + randrange(rng, log_uniform(rng, 2 * LONGEST_STRING))
        if crew == NONE:
            break
        for _ in range(randrange(rng, length)):
            site = routes.before[site] if routes.before[site] < count else site
        while length and site < count:
            before = routes.before[site]
            following = routes.following[site]
            routes.following[before] = following
            routes.before[following] = before
            routes.crew[site] = NONE
            state.removed[removed] = site
            removed = removed + 1
            length = length - 1
            site = following
        _add_up(problem, routes, crew)
    return removed


@inner
def _put_back(problem: Problem, routes: _LinkedRoutes, rng: Rng, site: int) -> bool:
    objective = problem.objective
    count = len(problem.sites)
    crews = len(problem.crews)
    makespan = 0.0
    for crew in range(crews):
        makespan = max(makespan, _end(problem, routes, crew))
    least = INF
    after = NONE
    driving = 0.0
    for crew in range(crews):
        node = count + crew
        shortest = INF
        spot = NONE
        for _ in range(routes.days[crew].sites + 1 if problem.usual[crew, site] < INF else 0):
            following = routes.following[node]
            detour = _leg(problem, crew, node, site) + _leg(problem, crew, site, following)
            detour -= _leg(problem, crew, node, following)
            if detour < shortest and uniform(rng) > BLINK:
                shortest = detour
                spot = node
            node = following
        end = problem.crews[crew].available + routes.days[crew].hours + shortest + problem.usual[crew, site]
        lengthening = max(0.0, end - makespan) + BALANCE * (end - _end(problem, routes, crew)) / crews
        if spot != NONE and objective.makespan * lengthening + objective.driving * shortest < least:
            least = objective.makespan * lengthening + objective.driving * shortest
            after = spot
            driving = shortest
    if after == NONE:
        return False
    crew = routes.crew[after]
    following = routes.following[after]
    routes.following[after] = site
    routes.following[site] = following
    routes.crew[site] = crew
    routes.before[site] = after
    routes.before[following] = site
    day = routes.days[crew]
    day.sites = day.sites + 1
    day.driving = day.driving + driving
    day.hours = day.hours + driving + problem.usual[crew, site]
    return True


@kernel
def _ruin_and_recreate(problem: Problem, state: _SisrState, rounds: int, temperatures: tuple[float, float]) -> None:
    problem = refer(problem)
    state = refer(state)
    for crew in range(len(problem.crews)):
        _add_up(problem, state.current, crew)
    cost, score = _price(problem, state.current)
    hot, cold = temperatures
    for index in range(rounds + 1):
        if cost < state.best_cost[0]:
            state.best_cost[0] = cost
            _copy_routes(state.current, state.best)
        if index == rounds:
            return
        _copy_routes(state.current, state.trial)
        waiting = _ruin(problem, state)
        placed = True
        while waiting and placed:
            slot = randrange(state.rng, waiting)
            waiting -= 1
            site = state.removed[slot]
            state.removed[slot] = state.removed[waiting]
            placed = _put_back(problem, state.trial, state.rng, site)
        new_cost, new_score = _price(problem, state.trial)
        if placed and new_score < score - hot * (cold / hot) ** (index / rounds) * np.log(1 - uniform(state.rng)):
            cost = new_cost
            score = new_score
            _copy_routes(state.trial, state.current)
