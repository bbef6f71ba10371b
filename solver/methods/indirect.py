"""Iterated local search on a list of priorities for each crew (Kira et al. 2017, section 3)."""

from collections.abc import Iterator
from functools import cache, partial
from graphlib import TopologicalSorter
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from solver.engine.arrays import NONE
from solver.engine.compiled import inner, kernel
from solver.engine.evaluate.pricing import SAME_COST
from solver.engine.methods import SolveRequest
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.engine.rng import Rng, randrange
from solver.methods.decoder import Day, Lists, decode, new_day, play
from solver.methods.operators import next_pair, swap
from solver.methods.running import Count, Repeated, Search, Steps, plan_by, rehearse
from solver.model.graph import Flags, Floats, Ints
from solver.model.plan import Plan
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario

DRAWS_FOR_A_SWAP = 20  # a perturbation gives up where value-invariant swaps are rarer than this
SWAPS_LEFT, TRIES_LEFT = range(2)


class Parameters(Repeated):
    rounds: Count = Field(default=1000, description="Perturbations in a run, each followed by a descent (m).")
    swaps: Annotated[int, Field(strict=True, ge=0, le=10**9)] = Field(
        default=1000, description="Value-invariant swaps in each perturbation (n)."
    )


class Point(NamedTuple):
    """A point of the search space, and the work in hand on it."""

    lists: Lists
    turns: Ints  # by crew: so many sites at the head of its list are pinned there
    precedes: Flags  # [site, site], directly or not
    cost: Floats  # one cell
    pair: Ints  # the positions last tried in a descent
    left: Ints
    rng: Rng


def uncovered(scenario: Scenario) -> str | None:
    if any(site.blocks and site.open_at != 0 for site in scenario.sites):
        return "sites that block a road (blocks)"
    if scenario.rules.gamma and any(site.overrun_hours for site in scenario.sites):
        return "repairs that may overrun (rules.gamma)"
    return None


def run(snapped: SnappedScenario, request: SolveRequest, parameters: Parameters) -> Plan:
    return plan_by(partial(procedure, parameters), "indirect", snapped, request)


@cache
def load_kernels() -> None:
    rehearse(partial(procedure, Parameters(runs=1, rounds=1, swaps=1)))


def procedure(parameters: Parameters, search: Search) -> Steps:
    problem = search.problem
    day = new_day(search.problem)
    for _ in parameters.each_run():
        point = first_point(problem, search.rng)
        offered = point.cost[0] = decode(problem, point.lists, day)
        search.offer(day.solution, offered)
        yield 1
        for _ in range(parameters.rounds):
            decoded_before = search.priced
            point.left[:] = parameters.swaps, parameters.swaps * DRAWS_FOR_A_SWAP
            while point.left.all():
                yield perturb(problem, point, day, search.steps)
            point.left[TRIES_LEFT] = _neighbours(point.lists)
            while point.left[TRIES_LEFT]:
                decoded = descend(problem, point, day, (search.steps, _neighbours(point.lists)))
                if point.cost[0] < offered:
                    offered = decode(problem, point.lists, day)
                    search.offer(day.solution, offered)
                yield decoded
            if search.priced == decoded_before:  # the rules allow no other lists
                return


def first_point(problem: Problem, rng: Rng) -> Point:
    """All crews share one topological order, but each puts its pinned sites first, and then its area."""
    sites = problem.sites
    crews = problem.crews
    before = [problem.after[row["after_first"] : row["after_end"]].tolist() for row in sites]
    shuffled = np.random.default_rng(rng).permutation(len(sites)).tolist()
    rng += np.uint64(1)
    order = np.array(list(TopologicalSorter({site: before[site] for site in shuffled}).static_order()))
    precedes = np.zeros((len(sites), len(sites)), bool)
    for site in order[sites["plannable"][order]]:
        precedes[:, site] = precedes[:, before[site]].any(axis=1)
        precedes[before[site], site] = True
    wanted = sites["plannable"] & (sites["required"] | precedes[:, sites["required"]].any(axis=1))

    lists = Lists(np.zeros((len(crews), wanted.sum()), np.int64), np.zeros(len(crews), np.int64), wanted)
    turns = np.zeros(len(crews), np.int64)
    for number, crew in enumerate(crews):
        pinned = list(_turns(problem, number))
        able = wanted & np.isfinite(problem.usual[number])
        if crew["home"] != NONE:
            able &= np.isfinite(problem.roads.intact[crew["home"], sites["place"]])
        able[pinned] = False
        at_home = (sites["area"] == crew["area"]) & (crew["area"] != NONE)
        listed = [*pinned, *order[(able & at_home)[order]], *order[(able & ~at_home)[order]]]
        lists.sites[number, : len(listed)] = listed
        lists.lengths[number] = len(listed)
        turns[number] = len(pinned)
    return Point(lists, turns, precedes, np.zeros(1), np.zeros(2, np.int64), np.zeros(2, np.int64), rng)


def _turns(problem: Problem, crew: int) -> Iterator[int]:
    site = problem.crews["first_turn"][crew]
    while site != NONE:
        yield site
        site = problem.sites["next_turn"][site]


def _neighbours(lists: Lists) -> int:
    crews, width = lists.sites.shape
    return int(crews * width * (width - 1) // 2)


@inner
def is_feasible(problem: Problem, point: Point, crew: int, first: int, last: int) -> bool:
    """Whether swapping two positions keeps the list in the order of `after`, of the crew's area and of its turns."""
    order = point.lists.sites[crew]
    area = problem.crews[crew].area
    if not point.turns[crew] <= first < last < point.lists.lengths[crew]:
        return False
    if area != NONE and problem.sites[order[first]].area == area != problem.sites[order[last]].area:
        return False
    for between in range(first + 1, last + 1):
        if point.precedes[order[first], order[between]] or point.precedes[order[between], order[last]]:
            return False
    return True


@kernel
def perturb(problem: Problem, point: Point, day: Day, steps: int) -> int:
    """Makes random swaps that leave the cost as it is. Returns how many lists it decoded."""
    problem = refer(problem)
    point = refer(point)
    day = refer(day)
    lists = point.lists
    decoded = 0
    while decoded < steps and point.left[SWAPS_LEFT] and point.left[TRIES_LEFT]:
        point.left[TRIES_LEFT] -= 1
        crew = randrange(point.rng, len(lists.lengths))
        one = randrange(point.rng, lists.lengths[crew])
        other = randrange(point.rng, lists.lengths[crew])
        if is_feasible(problem, point, crew, min(one, other), max(one, other)):
            swap(lists.sites[crew], one, other)
            decoded += 1
            if abs(play(problem, lists, day) - point.cost[0]) <= point.cost[0] * SAME_COST:
                point.left[SWAPS_LEFT] -= 1
            else:
                swap(lists.sites[crew], one, other)
    return decoded


@kernel
def descend(problem: Problem, point: Point, day: Day, limits: tuple[int, int]) -> int:
    """Takes each swap that helps. `limits` are the lists to decode, and the size of the neighbourhood."""
    problem = refer(problem)
    point = refer(point)
    day = refer(day)
    lists = point.lists
    decoded = 0
    while decoded < limits[0] and point.left[TRIES_LEFT]:
        crew = point.left[TRIES_LEFT] % len(lists.lengths)
        if crew == 0:
            next_pair(point.pair, lists.sites.shape[1])
        first = point.pair[0]
        last = point.pair[1]
        point.left[TRIES_LEFT] -= 1
        if is_feasible(problem, point, crew, first, last):
            swap(lists.sites[crew], first, last)
            cost = play(problem, lists, day)
            decoded = decoded + 1
            if cost < point.cost[0] * (1 - SAME_COST):
                point.cost[0] = cost
                point.left[TRIES_LEFT] = limits[1]
            else:
                swap(lists.sites[crew], first, last)
    return decoded
