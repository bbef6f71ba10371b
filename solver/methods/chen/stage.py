"""One stage of the rolling horizon: routes over the sites within reach, on roads that stay as they are.

Cheapest insertion builds them, and an ant colony system improves them (Chen et al. 2011, section 5).
"""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, copy, fill, widen
from solver.engine.compiled import inline, inner, kernel
from solver.engine.references import refer
from solver.engine.rng import Rng, uniform
from solver.methods.shared.construction import LIKELIEST, roulette
from solver.model.graph import Flags, Floats, Ints

WORK_IN_A_CALL = 2_000_000  # visits priced


class RoutingStage(NamedTuple):
    """A stage's data. Its sites are numbered from 0. As a place to come from, crew k is the number of sites + k."""

    hours: Floats  # [from, to] at pace 1
    work: Floats  # [crew, site]; INF where the crew cannot
    way_home: Floats  # [crew, site]
    free: Floats  # by crew
    pace: Floats
    start_by: Floats  # by site
    late_weight: Floats
    worth: Floats  # the cost of each hour until it is finished
    driving: float
    makespan: float


class StageRoutes(NamedTuple):
    """A route for each crew, over the stage's own numbers for sites."""

    sites: Ints  # [crew, position]
    lengths: Ints


class InsertionCosts(NamedTuple):
    """The cheapest position for each site in each route, and what inserting it there adds."""

    added: Floats  # [crew, site]: to the cost, the makespan aside
    ends: Floats
    positions: Ints
    stale: Flags  # by crew
    routed: Flags  # by site


class AntColony(NamedTuple):
    """The pheromone, the parameters and the buffers of an ant colony system."""

    pheromone: Floats  # [from, to], in units of what each link begins with
    visibility: Floats  # already raised to its power
    exploitation: float
    local_evaporation: float
    global_evaporation: float
    deposit: float  # ÷ the best cost
    ants: int
    trial: StageRoutes
    best_cost: Floats  # one cell
    since_gain: Ints  # one cell: ants
    clock: Floats  # by crew
    odds: Floats  # by site
    left: Flags


def new_routes(stage: RoutingStage) -> StageRoutes:
    """An empty route for each crew."""
    return StageRoutes(np.zeros(stage.work.shape, np.int64), np.zeros(len(stage.work), np.int64))


def new_insertion_costs(stage: RoutingStage) -> InsertionCosts:
    """Insertion costs with no site routed, and all still to be worked out."""
    shape = stage.work.shape
    crews, sites = shape
    return InsertionCosts(
        np.zeros(shape), np.zeros(shape), np.zeros(shape, np.int64), np.ones(crews, bool), np.zeros(sites, bool)
    )


@inner
def _price_route(stage: RoutingStage, routes: StageRoutes, crew: int, extra: int, at: int) -> tuple[float, float]:
    """The cost and the end of a route, with an extra site at a position unless that is NONE."""
    here = len(stage.worth) + crew
    clock = stage.free[crew]
    cost = 0.0
    length = routes.lengths[crew] + (at != NONE)
    for position in range(length):
        site = extra if position == at else routes.sites[crew, position - (NONE < at < position)]
        leg = stage.pace[crew] * stage.hours[here, site]
        if leg + stage.work[crew, site] == INF:
            return INF, INF
        cost += stage.driving * leg + stage.late_weight[site] * max(0.0, clock + leg - stage.start_by[site])
        clock += leg + stage.work[crew, site]
        here = site
        cost = cost + stage.worth[site] * clock
    if length == 0:
        return 0.0, 0.0
    return cost + stage.driving * stage.way_home[crew, here], clock + stage.way_home[crew, here]


@kernel
def price_routes(stage: RoutingStage, routes: StageRoutes) -> tuple[float, float]:
    """The cost of the routes, and their makespan. Both are INF if a route cannot be driven."""
    total = 0.0
    makespan = 0.0
    for crew in range(len(stage.free)):
        cost, end = _price_route(refer(stage), refer(routes), crew, widen(NONE), widen(NONE))
        total = total + cost
        makespan = max(makespan, end)
    return total + stage.makespan * makespan, makespan


@inline
def _price_insertions(stage: RoutingStage, routes: StageRoutes, insertions: InsertionCosts, crew: int) -> None:
    before, _ = _price_route(stage, routes, crew, widen(NONE), widen(NONE))
    for site in range(len(insertions.routed)):
        least = INF
        insertions.added[crew, site] = INF
        for position in range(0 if insertions.routed[site] else routes.lengths[crew] + 1):
            cost, end = _price_route(stage, routes, crew, site, position)
            if cost < INF and cost + stage.makespan * end < least:
                least = cost + stage.makespan * end
                insertions.positions[crew, site] = position
                insertions.added[crew, site] = cost - before
                insertions.ends[crew, site] = end
    insertions.stale[crew] = False


@kernel
def insert_cheapest(stage: RoutingStage, routes: StageRoutes, insertions: InsertionCosts) -> bool:
    """Goes on inserting the site that adds least. True once no more can be inserted."""
    work = 0
    while work < WORK_IN_A_CALL:
        makespan = price_routes(stage, routes)[1]
        least = INF
        crew = NONE
        site = NONE
        for candidate in range(len(stage.free)):
            if insertions.stale[candidate]:
                _price_insertions(refer(stage), refer(routes), refer(insertions), candidate)
                work += len(insertions.routed) * (len(stage.free) + (routes.lengths[candidate] + 1) ** 2)
            for other in range(len(insertions.routed)):
                added = insertions.added[candidate, other] + stage.makespan * max(
                    0.0, insertions.ends[candidate, other] - makespan
                )
                if added < least and not insertions.routed[other]:
                    least = added
                    crew = candidate
                    site = other
        if site == NONE:
            return True
        route = routes.sites[crew]
        at = insertions.positions[crew, site]
        for position in range(routes.lengths[crew], at, -1):
            route[position] = route[position - 1]
        route[at] = site
        insertions.routed[site] = True
        insertions.stale[crew] = True
        routes.lengths[crew] += 1
    return False


@inline
def _end_of(stage: RoutingStage, routes: StageRoutes, crew: int, length: int) -> int:
    return int(routes.sites[crew, length - 1]) if length else len(stage.worth) + crew


@inner
def _walk(stage: RoutingStage, colony: AntColony, rng: Rng) -> bool:
    """One ant sends the crew that is free first to a site, until none is left. False if it cannot."""
    trial = colony.trial
    clock = colony.clock
    left = 0
    fill(trial.lengths, 0)
    copy(stage.free, clock)
    for site in range(len(colony.left)):
        left += colony.left[site]
    while left:
        crew = 0
        for other in range(len(clock)):
            crew = other if clock[other] < clock[crew] else crew
        if clock[crew] == INF:
            return False
        here = _end_of(stage, trial, crew, trial.lengths[crew])
        for site in range(len(colony.odds)):
            may_go = colony.left[site] and stage.work[crew, site] < INF
            colony.odds[site] = colony.pheromone[here, site] * colony.visibility[here, site] if may_go else 0.0
        site = roulette(colony.odds, LIKELIEST if uniform(rng) < colony.exploitation else uniform(rng))
        if site == NONE:
            clock[crew] = INF
            continue
        trial.sites[crew, trial.lengths[crew]] = site
        colony.left[site] = False
        left = left - 1
        trial.lengths[crew] += 1
        clock[crew] += stage.pace[crew] * stage.hours[here, site] + stage.work[crew, site]
        colony.pheromone[here, site] += colony.local_evaporation * (1 - colony.pheromone[here, site])
    return True


@kernel
def send_ants(
    stage: RoutingStage, best: StageRoutes, routed: Flags, colony: AntColony, rng: Rng, ants: tuple[int, int]
) -> None:
    """Sends the ants of a range of numbers over the routed sites. After each generation, the best routes gain."""
    for ant in range(ants[0], ants[1]):
        copy(routed, colony.left)
        cost = price_routes(stage, colony.trial)[0] if _walk(refer(stage), refer(colony), rng) else INF
        colony.since_gain[0] += 1
        if cost < colony.best_cost[0]:
            colony.best_cost[0] = cost
            colony.since_gain[0] = 0
            copy(colony.trial.lengths, best.lengths)
            for crew in range(len(best.lengths)):
                copy(colony.trial.sites[crew], best.sites[crew])
        if (ant + 1) % colony.ants == 0 and colony.best_cost[0] > 0:
            deposit = colony.deposit / colony.best_cost[0]
            for crew in range(len(best.lengths)):
                for position in range(best.lengths[crew]):
                    link = _end_of(stage, best, crew, position), best.sites[crew, position]
                    colony.pheromone[link] += colony.global_evaporation * (deposit - colony.pheromone[link])
