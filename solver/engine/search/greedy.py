"""Constructive starts: choose the chains that open demands soonest, then drive to them sensibly."""

from collections.abc import Iterator

import numpy as np

from solver.engine.arrays import INF, NONE, widen
from solver.engine.bounds.lower_bound import least_cost_of_any_plan, new_lower_bound
from solver.engine.compiled import inner, kernel
from solver.engine.evaluate.solution import ANY_CREW, SIZE, Solution, new_solution
from solver.engine.evaluate.timeline import Timeline, free_at, place_of, restart, work_out
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.engine.search.chain_moves import EnablingChains, InsertionParameters, bring, cheapest_repair_set, new_chains
from solver.engine.search.dispatch import append
from solver.engine.trees.tree_annealer import TreeAnnealer
from solver.model.graph import Flags, Floats, Ints

DISLIKES_OF_DRIVING = (3.0, 20.0)


def constructive_starts(problem: Problem, timeline: Timeline) -> Iterator[Solution | None]:
    """Priority lists; None is the nearest-site rule. They are built one by one, so that a caller can stop early."""
    if len(problem.relief.sinks):
        yield from (solution for solution, _ in TreeAnnealer(problem).proposals(timeline))
    yield None
    if len(problem.demands):
        yield from _along_repair_sets(problem, timeline)


def _along_repair_sets(problem: Problem, timeline: Timeline) -> Iterator[Solution]:
    lower_bound = new_lower_bound(problem)
    chained = new_solution(problem)
    least_cost_of_any_plan(problem, timeline, lower_bound)
    urgent_first = lower_bound.shares.order[lower_bound.shares.order != NONE]
    ends = np.zeros(len(urgent_first), np.int64)
    _chain_by_chain(problem, chained, new_chains(problem), urgent_first, ends)
    worth = _worth(problem, chained.sites, ends, problem.demands["weight"][urgent_first])
    for dislike in DISLIKES_OF_DRIVING:
        solution = new_solution(problem)
        _by_worth(problem, solution, timeline, (worth.copy(), np.zeros(len(problem.first_blocker), bool)), dislike)
        yield solution
    yield chained


def _worth(problem: Problem, sites: Ints, ends: Ints, weights: Floats) -> Floats:
    """Spreads each demand's weight back over the sites before it, until weight for effort only falls."""
    effort = problem.sites["effort"][sites]
    gains = np.bincount(ends[ends > 0] - 1, weights[ends > 0], len(sites))
    blocks: list[tuple[float, float, int]] = []
    for gain, hours in zip(gains.tolist(), effort.tolist(), strict=True):
        block = (gain, hours, 1)
        while blocks and blocks[-1][0] * block[1] <= block[0] * blocks[-1][1]:
            earlier = blocks.pop()
            block = (earlier[0] + block[0], earlier[1] + block[1], earlier[2] + block[2])
        blocks.append(block)
    worth = np.zeros(len(problem.sites))
    worth[sites] = effort * [gain / hours for gain, hours, count in blocks for _ in range(count)]
    return worth


@kernel
def _chain_by_chain(problem: Problem, solution: Solution, chains: EnablingChains, demands: Ints, ends: Ints) -> None:
    """Opens the demands in turn, each by the chain that adds least. `ends` takes how many sites each needs."""
    problem = refer(problem)
    solution = refer(solution)
    chains = refer(chains)
    for slot, index in enumerate(demands):
        end = solution.span[SIZE]
        repair_set = cheapest_repair_set(
            problem, solution, chains, problem.demands[index].root, InsertionParameters(end, 1.0, 0.0, end)
        )
        bring(problem, solution, repair_set, end)
        while repair_set != NONE:
            ends[slot] = max(ends[slot], int(solution.rank[problem.repair_sets[repair_set].site]))
            repair_set = problem.repair_sets[repair_set].parent


@inner
def _expose(problem: Problem, timeline: Timeline, exposed: Flags, place: int) -> None:
    exposed[place] = True
    if timeline.paths.opens[place] < INF:
        for link in problem.roads.links[problem.roads.first[place] : problem.roads.first[place + 1]]:
            exposed[link.to] = True


@kernel
def _by_worth(
    problem: Problem, solution: Solution, timeline: Timeline, buffers: tuple[Floats, Flags], dislike: float
) -> None:
    """Each step takes the site with most worth for the hours of the crew that is free first."""
    problem = refer(problem)
    solution = refer(solution)
    timeline = refer(timeline)
    (worth, exposed) = buffers
    restart(problem, timeline)
    for crew in problem.crews:
        _expose(problem, timeline, exposed, crew.origin)
    for row in problem.sites:
        if row.open_at < INF:
            _expose(problem, timeline, exposed, row.place)
    while len(problem.crews):
        first = widen(0)
        chosen = widen(NONE)
        most = 0.0
        for other in range(len(problem.crews)):
            first = other if free_at(problem, timeline, other) < free_at(problem, timeline, first) else first
        here = place_of(problem, timeline, first)
        pace = problem.crews[first].pace
        for site, row in enumerate(problem.sites):
            if worth[site] > 0 and exposed[row.place]:
                driving = min(pace * problem.roads.intact[row.place, here], problem.objective.penalty)
                if worth[site] > most * (row.effort + dislike * driving):
                    chosen = site
                    most = worth[site] / (row.effort + dislike * driving)
        if chosen == NONE:
            return
        worth[chosen] = 0
        solution.lead[chosen] = first if problem.usual[first, chosen] < INF else ANY_CREW
        if work_out(problem, solution, timeline, chosen):
            append(problem, solution, timeline, chosen)
            _expose(problem, timeline, exposed, problem.sites[chosen].place)
