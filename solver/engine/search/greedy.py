"""Constructive starts: choose the chains that open demands soonest, then drive to them sensibly."""

from collections.abc import Iterator

import numpy as np

from solver.engine.basics import INF, NONE
from solver.engine.compiled import inner, kernel
from solver.engine.evaluate.draft import ANY_CREW, SIZE, Draft, new_draft
from solver.engine.evaluate.timeline import Timeline, free_at, place_of, restart, work_out
from solver.engine.problem import Problem
from solver.engine.prove.outlook import least_cost_of_any_plan, new_outlook
from solver.engine.references import refer
from solver.engine.search.chain_moves import Chains, Taste, bring, cheapest_option, new_chains
from solver.engine.search.dispatch import append
from solver.model.graph import Flags, Floats, Ints

DISLIKES_OF_DRIVING = (3.0, 20.0)


def greedy_starts(problem: Problem, line: Timeline) -> Iterator[Draft]:
    """Wish lists. They are built one by one, so that a caller who is short of time can stop."""
    outlook = new_outlook(problem)
    chained = new_draft(problem)
    least_cost_of_any_plan(problem, line, outlook)
    urgent_first = outlook.shares.order[outlook.shares.order != NONE]
    ends = np.zeros(len(urgent_first), np.int64)
    _chain_by_chain(problem, chained, new_chains(problem), urgent_first, ends)
    worth = _worth(problem, chained.sites, ends, problem.demands["weight"][urgent_first])
    for dislike in DISLIKES_OF_DRIVING:
        draft = new_draft(problem)
        _by_worth(problem, draft, line, (worth.copy(), np.zeros(len(problem.first_blocker), bool)), dislike)
        yield draft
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
def _chain_by_chain(problem: Problem, draft: Draft, chains: Chains, demands: Ints, ends: Ints) -> None:
    """Opens the demands in turn, each by the chain that adds least. `ends` takes how many sites each needs."""
    problem = refer(problem)
    draft = refer(draft)
    chains = refer(chains)
    for slot, index in enumerate(demands):
        end = draft.span[SIZE]
        option = cheapest_option(problem, draft, chains, problem.demands[index].root, Taste(end, 1.0, 0.0, end))
        bring(problem, draft, option, end)
        while option != NONE:
            ends[slot] = max(ends[slot], int(draft.rank[problem.options[option].site]))
            option = problem.options[option].parent


@inner
def _expose(problem: Problem, line: Timeline, exposed: Flags, place: int) -> None:
    exposed[place] = True
    if line.ways.opens[place] < INF:
        for link in problem.roads.links[problem.roads.first[place] : problem.roads.first[place + 1]]:
            exposed[link.to] = True


@kernel
def _by_worth(problem: Problem, draft: Draft, line: Timeline, room: tuple[Floats, Flags], dislike: float) -> None:
    """Each step takes the site with most worth for the hours of the crew that is free first."""
    problem = refer(problem)
    draft = refer(draft)
    line = refer(line)
    (worth, exposed) = room
    restart(problem, line)
    for crew in problem.crews:
        _expose(problem, line, exposed, crew.origin)
    for row in problem.sites:
        if row.open_at < INF:
            _expose(problem, line, exposed, row.place)
    while len(problem.crews):
        first = 0
        chosen = NONE
        most = 0.0
        for other in range(len(problem.crews)):
            first = other if free_at(problem, line, other) < free_at(problem, line, first) else first
        here = place_of(problem, line, first)
        pace = problem.crews[first].pace
        for site, row in enumerate(problem.sites):
            if worth[site] > 0 and exposed[row.place]:
                driving = min(pace * problem.roads.intact[row.place, here], problem.goal.penalty)
                if worth[site] > most * (row.effort + dislike * driving):
                    chosen = site
                    most = worth[site] / (row.effort + dislike * driving)
        if chosen == NONE:
            return
        worth[chosen] = 0
        draft.lead[chosen] = first if problem.usual[first, chosen] < INF else ANY_CREW
        if work_out(problem, draft, line, chosen):
            append(problem, draft, line, chosen)
            _expose(problem, line, exposed, problem.sites[chosen].place)
