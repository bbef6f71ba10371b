"""One stage of Chen's rolling horizon: routes over the sites within reach, on roads that stay as they are."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, copy, fill, widen
from solver.engine.compiled import inline, inner, kernel
from solver.engine.references import refer
from solver.engine.rng import Rng, uniform
from solver.methods.construction import LIKELIEST, draw
from solver.model.graph import Flags, Floats, Ints

WORK_IN_A_CALL = 2_000_000  # visits priced


class Stage(NamedTuple):
    """Its sites are numbered from 0. As a place to come from, crew k is the number of sites + k."""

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


class Routes(NamedTuple):
    sites: Ints  # [crew, position]
    lengths: Ints


class Offers(NamedTuple):
    """The cheapest place for each site in each route."""

    added: Floats  # [crew, site]: to the cost, the makespan aside
    ends: Floats
    positions: Ints
    stale: Flags  # by crew
    routed: Flags  # by site


class Colony(NamedTuple):
    pheromone: Floats  # [from, to], in units of what each link begins with
    visibility: Floats  # already raised to its power
    exploitation: float
    local_evaporation: float
    global_evaporation: float
    deposit: float  # ÷ the best cost
    ants: int
    trial: Routes
    best_cost: Floats  # one cell
    since_gain: Ints  # one cell: ants
    clock: Floats  # by crew
    odds: Floats  # by site
    left: Flags


def new_routes(stage: Stage) -> Routes:
    return Routes(np.zeros(stage.work.shape, np.int64), np.zeros(len(stage.work), np.int64))


def new_offers(stage: Stage) -> Offers:
    crews, sites = shape = stage.work.shape
    return Offers(
        np.zeros(shape), np.zeros(shape), np.zeros(shape, np.int64), np.ones(crews, bool), np.zeros(sites, bool)
    )


@inner
def _price_route(stage: Stage, routes: Routes, crew: int, extra: int, at: int) -> tuple[float, float]:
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
def price_routes(stage: Stage, routes: Routes) -> tuple[float, float]:
    """Their cost, and when they end."""
    total = makespan = 0.0
    for crew in range(len(stage.free)):
        cost, end = _price_route(refer(stage), refer(routes), crew, widen(NONE), widen(NONE))
        total = total + cost
        makespan = max(makespan, end)
    return total + stage.makespan * makespan, makespan


@inline
def _make_offers(stage: Stage, routes: Routes, offers: Offers, crew: int) -> None:
    before, _ = _price_route(stage, routes, crew, widen(NONE), widen(NONE))
    for site in range(len(offers.routed)):
        least = offers.added[crew, site] = INF
        for position in range(0 if offers.routed[site] else routes.lengths[crew] + 1):
            cost, end = _price_route(stage, routes, crew, site, position)
            if cost < INF and cost + stage.makespan * end < least:
                least = cost + stage.makespan * end
                offers.positions[crew, site] = position
                offers.added[crew, site] = cost - before
                offers.ends[crew, site] = end
    offers.stale[crew] = False


@kernel
def insert_cheapest(stage: Stage, routes: Routes, offers: Offers) -> bool:
    """Goes on inserting the site that adds least. True once no more can be inserted."""
    work = 0
    while work < WORK_IN_A_CALL:
        makespan = price_routes(stage, routes)[1]
        least = INF
        crew = NONE
        site = NONE
        for bidder in range(len(stage.free)):
            if offers.stale[bidder]:
                _make_offers(refer(stage), refer(routes), refer(offers), bidder)
                work += len(offers.routed) * (len(stage.free) + (routes.lengths[bidder] + 1) ** 2)
            for other in range(len(offers.routed)):
                added = offers.added[bidder, other] + stage.makespan * max(0.0, offers.ends[bidder, other] - makespan)
                if added < least and not offers.routed[other]:
                    least = added
                    crew = bidder
                    site = other
        if site == NONE:
            return True
        route = routes.sites[crew]
        at = offers.positions[crew, site]
        for position in range(routes.lengths[crew], at, -1):
            route[position] = route[position - 1]
        route[at] = site
        offers.routed[site] = True
        offers.stale[crew] = True
        routes.lengths[crew] += 1
    return False


@inline
def _end_of(stage: Stage, routes: Routes, crew: int, length: int) -> int:
    return int(routes.sites[crew, length - 1]) if length else len(stage.worth) + crew


@inner
def _walk(stage: Stage, colony: Colony, rng: Rng) -> bool:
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
        site = draw(colony.odds, LIKELIEST if uniform(rng) < colony.exploitation else uniform(rng))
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
def send_ants(stage: Stage, best: Routes, routed: Flags, colony: Colony, rng: Rng, ants: tuple[int, int]) -> None:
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
