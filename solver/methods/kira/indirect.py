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
from solver.methods.kira.decoder import DecoderState, PriorityLists, decode, new_decoder, simulate
from solver.methods.shared.heuristic_run import HeuristicRun, Steps, compile_kernels, plan_by
from solver.methods.shared.operators import next_pair, swap
from solver.methods.shared.parameters import Count, RestartParameters
from solver.model.graph import Flags, Floats, Ints
from solver.model.plan import Plan
from solver.model.snapped import SnappedScenario

DRAWS_FOR_A_SWAP = 20  # a perturbation gives up where value-invariant swaps are rarer than this
SWAPS_LEFT, TRIES_LEFT = range(2)


class IndirectParameters(RestartParameters):
    """The parameters of `indirect`. The paper's symbols are in brackets."""

    rounds: Count = Field(default=1000, description="Perturbations in a run, each followed by a descent (m).")
    swaps: Annotated[int, Field(strict=True, ge=0, le=10**9)] = Field(
        default=1000, description="Value-invariant swaps in each perturbation (n)."
    )


class IndirectState(NamedTuple):
    """The current priority lists, their cost, and how far the perturbation or descent in hand has come."""

    lists: PriorityLists
    turns: Ints  # by crew: so many sites at the head of its list are pinned there
    precedes: Flags  # [site, site], directly or not
    cost: Floats  # one cell
    pair: Ints  # the positions last tried in a descent
    left: Ints
    rng: Rng


PARAMETERS = IndirectParameters


def run(snapped: SnappedScenario, request: SolveRequest, parameters: IndirectParameters) -> Plan:
    """Plans the scenario by `indirect`."""
    return plan_by(partial(procedure, parameters), "indirect", snapped, request)


@cache
def load_kernels() -> None:
    """Compiles or loads the kernels, once."""
    compile_kernels(partial(procedure, IndirectParameters(runs=1, rounds=1, swaps=1)))


def procedure(parameters: IndirectParameters, search: HeuristicRun) -> Steps:
    """Each run begins with random lists. Each round perturbs them at no change in cost, and then descends by swaps."""
    problem = search.problem
    decoder = new_decoder(search.problem)
    for _ in parameters.each_run():
        state = initial_state(problem, search.rng)
        offered = decode(problem, state.lists, decoder)
        state.cost[0] = offered
        search.offer(decoder.solution, offered)
        yield 1
        for _ in range(parameters.rounds):
            decoded_before = search.priced
            state.left[:] = parameters.swaps, parameters.swaps * DRAWS_FOR_A_SWAP
            while state.left.all():
                yield perturb(problem, state, decoder, search.steps)
            state.left[TRIES_LEFT] = _neighbours(state.lists)
            while state.left[TRIES_LEFT]:
                decoded = descend(problem, state, decoder, (search.steps, _neighbours(state.lists)))
                if state.cost[0] < offered:
                    offered = decode(problem, state.lists, decoder)
                    search.offer(decoder.solution, offered)
                yield decoded
            if search.priced == decoded_before:  # the rules allow no other lists
                return


def initial_state(problem: Problem, rng: Rng) -> IndirectState:
    """Random first lists. All crews share a topological order, but each puts its pinned sites first, then its area."""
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
    needed = sites["required"] | _awaited(problem)
    wanted = sites["plannable"] & (needed | precedes[:, needed].any(axis=1))

    lists = PriorityLists(np.zeros((len(crews), wanted.sum()), np.int64), np.zeros(len(crews), np.int64), wanted)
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
    return IndirectState(lists, turns, precedes, np.zeros(1), np.zeros(2, np.int64), np.zeros(2, np.int64), rng)


def _awaited(problem: Problem) -> Flags:
    """By site: whether a demand waits for it, be the demands listed or on the graph."""
    on_graph = problem.relief.vertices["barrier"] - len(problem.first_blocker)
    return np.isin(np.arange(len(problem.sites)), np.concatenate([problem.repair_sets["site"], on_graph]))


def _turns(problem: Problem, crew: int) -> Iterator[int]:
    site = problem.crews["first_turn"][crew]
    while site != NONE:
        yield site
        site = problem.sites["next_turn"][site]


def _neighbours(lists: PriorityLists) -> int:
    crews, width = lists.sites.shape
    return int(crews * width * (width - 1) // 2)


@inner
def is_feasible(problem: Problem, state: IndirectState, crew: int, first: int, last: int) -> bool:
    """Whether swapping two positions keeps the list in the order of `after`, of the crew's area and of its turns."""
    order = state.lists.sites[crew]
    area = problem.crews[crew].area
    if not state.turns[crew] <= first < last < state.lists.lengths[crew]:
        return False
    if area != NONE and problem.sites[order[first]].area == area != problem.sites[order[last]].area:
        return False
    for between in range(first + 1, last + 1):
        if state.precedes[order[first], order[between]] or state.precedes[order[between], order[last]]:
            return False
    return True


@kernel
def perturb(problem: Problem, state: IndirectState, decoder: DecoderState, steps: int) -> int:
    """Makes random swaps that leave the cost as it is. Returns how many lists it decoded."""
    problem = refer(problem)
    state = refer(state)
    decoder = refer(decoder)
    lists = state.lists
    decoded = 0
    while decoded < steps and state.left[SWAPS_LEFT] and state.left[TRIES_LEFT]:
        state.left[TRIES_LEFT] -= 1
        crew = randrange(state.rng, len(lists.lengths))
        one = randrange(state.rng, lists.lengths[crew])
        other = randrange(state.rng, lists.lengths[crew])
        if is_feasible(problem, state, crew, min(one, other), max(one, other)):
            swap(lists.sites[crew], one, other)
            decoded += 1
            if abs(simulate(problem, lists, decoder) - state.cost[0]) <= state.cost[0] * SAME_COST:
                state.left[SWAPS_LEFT] -= 1
            else:
                swap(lists.sites[crew], one, other)
    return decoded


@kernel
def descend(problem: Problem, state: IndirectState, decoder: DecoderState, limits: tuple[int, int]) -> int:
    """Takes each swap that helps. `limits` are the lists to decode, and the size of the neighbourhood."""
    problem = refer(problem)
    state = refer(state)
    decoder = refer(decoder)
    lists = state.lists
    decoded = 0
    while decoded < limits[0] and state.left[TRIES_LEFT]:
        crew = state.left[TRIES_LEFT] % len(lists.lengths)
        if crew == 0:
            next_pair(state.pair, lists.sites.shape[1])
        first = state.pair[0]
        last = state.pair[1]
        state.left[TRIES_LEFT] -= 1
        if is_feasible(problem, state, crew, first, last):
            swap(lists.sites[crew], first, last)
            cost = simulate(problem, lists, decoder)
            decoded = decoded + 1
            if cost < state.cost[0] * (1 - SAME_COST):
                state.cost[0] = cost
                state.left[TRIES_LEFT] = limits[1]
            else:
                swap(lists.sites[crew], first, last)
    return decoded
