"""Large neighbourhoods: moves of whole enabling chains.

A village behind three cuts gains nothing until all three are repaired, so moves of one site see a
flat landscape. These moves take sites out and put them back by the repair set, not one by one.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import Table, inline, inner
from solver.engine.evaluate.opening import first_repair_set
from solver.engine.evaluate.solution import ANY_CREW, FIRST_CHANGE, SIZE, Solution, insert, remove, shift
from solver.engine.problem import Problem
from solver.engine.rng import Rng, fraction_of, log_uniform, randrange, uniform
from solver.engine.search.screen import FRESH_PATHS, KNOWN_PATHS, MOVES_PATHS
from solver.model.graph import Floats, Ints

USE = np.dtype([("users", "i8"), ("leaving", "i8"), ("tabu", "?")], align=True)
# `proposed` is the repair set after the move in hand, if that has dropped its orphans. `cost` is the screen's.
RELIANCE = np.dtype([("repair_set", "i8"), ("rank", "i8"), ("proposed", "i8"), ("cost", "f8")])
MOST_RUINED = 4


class EnablingChains(NamedTuple):
    """Which repair set each demand relies on in the current solution."""

    reliance: Table  # by demand
    uses: Table  # by site
    stale: Ints  # the ranks between these two may have changed since `reliance` was brought up to date
    affected: Ints
    branch: Floats


class InsertionParameters(NamedTuple):
    """How a repair set is chosen, drawn anew for each move."""

    position: int  # sites before it are free
    later_share: float  # the part of its effort that counts for a site that is planned later anyway
    noise: float
    salt: int


def new_chains(problem: Problem) -> EnablingChains:
    """Room for the moves on a problem's repair sets."""
    reliance = np.zeros(len(problem.demands), RELIANCE)
    reliance["repair_set"] = NONE
    sites = len(problem.sites)
    return EnablingChains(
        reliance,
        np.zeros(sites + 1, USE),
        np.array([0, sites + 1]),
        np.zeros(len(reliance), np.int64),
        np.zeros(sites + 2),
    )


@inline
def _count_users(problem: Problem, chains: EnablingChains, repair_set: int, change: int) -> None:
    while repair_set != NONE:
        chains.uses[problem.repair_sets[repair_set].site].users += change
        repair_set = problem.repair_sets[repair_set].parent


@inner
def refresh(problem: Problem, solution: Solution, chains: EnablingChains) -> None:
    """Brings `reliance` up to date with the solution."""
    if chains.stale[0] >= chains.stale[1]:
        return
    for index in range(len(problem.demands)):
        reliance = chains.reliance[index]
        if reliance.repair_set == NONE or chains.stale[0] < reliance.rank <= chains.stale[1]:
            repair_set, rank = first_repair_set(
                problem.repair_sets, problem.demands[index].root, solution.rank, chains.branch, INF
            )
            if repair_set != reliance.repair_set:
                _count_users(problem, chains, reliance.repair_set, -1)
                _count_users(problem, chains, repair_set, 1)
            reliance.repair_set = repair_set
            reliance.rank = min(rank, solution.span[SIZE] + 1)
    chains.stale[0] = len(solution.rank)
    chains.stale[1] = 0


@inner
def cheapest_repair_set(
    problem: Problem, solution: Solution, chains: EnablingChains, root: int, parameters: InsertionParameters
) -> int:
    """The repair set that adds least work at a position, or NONE if each holds a tabu site."""
    repair_sets = problem.repair_sets
    branch = chains.branch
    chosen = NONE
    least = INF
    index = root
    branch[0] = 0.0
    while index < repair_sets[root].end:
        node = repair_sets[index]
        work = branch[node.depth]
        rank = solution.rank[node.site]
        if rank > parameters.position:
            effort = problem.sites[node.site].effort * (parameters.later_share if rank < INF else 1.0)
            work += (
                INF
                if chains.uses[node.site].tabu
                else effort * (1 + parameters.noise * fraction_of(parameters.salt + node.site))
            )
        if work >= least:
            index = node.end
        elif node.extra < INF and (
            node.extra == 0 or node.end == index + 1 or fraction_of(parameters.salt - index) < 0.5
        ):
            chosen = index
            least = work
            index = node.end
        else:
            branch[node.depth + 1] = work
            index += 1
    return chosen


@inner
def bring(problem: Problem, solution: Solution, repair_set: int, position: int) -> int:
    """Puts the repair set's sites that are not yet done at a position, from the supply outwards. Returns their end."""
    while repair_set != NONE:
        site = problem.repair_sets[repair_set].site
        if solution.rank[site] == INF:
            insert(solution, site, position)
            position += 1
        elif solution.rank[site] > position:
            shift(solution, int(solution.rank[site]) - 1, position)
            position += 1
        repair_set = problem.repair_sets[repair_set].parent
    return position


@inline
def draw_parameters(rng: Rng, position: int) -> InsertionParameters:
    """Random parameters for one move at a position."""
    return InsertionParameters(position, 0.05 + uniform(rng), 3 * uniform(rng) ** 2, randrange(rng, 1 << 40))


@inner
def _drop_orphans(problem: Problem, solution: Solution, chains: EnablingChains) -> None:
    """Drops the sites that demands relied on before this change, and no longer do."""
    first = solution.span[FIRST_CHANGE]
    repair_sets = problem.repair_sets
    uses = chains.uses
    for index in range(len(problem.demands)):
        old = chains.reliance[index]
        old.proposed = old.repair_set
        if old.repair_set == NONE or old.rank <= first:
            continue
        new, _ = first_repair_set(repair_sets, problem.demands[index].root, solution.rank, chains.branch, INF)
        old.proposed = new
        for repair_set, change in ((old.repair_set, 1), (new, -1)):
            node = repair_set if new != old.repair_set else NONE
            while node != NONE:
                uses[repair_sets[node].site].leaving += change
                node = repair_sets[node].parent
    for position in range(solution.span[SIZE] - 1, -1, -1):
        site = solution.order[position]
        if uses[site].leaving == uses[site].users > 0 and not problem.sites[site].required:
            remove(solution, position)
    for site in range(len(uses)):
        uses[site].leaving = 0


@inner
def _free_crews(solution: Solution, first: int, end: int) -> None:
    for position in range(first, end):
        solution.lead[solution.order[position]] = ANY_CREW
        solution.helpers[solution.order[position]] = 0


@inner
def hasten(problem: Problem, rng: Rng, solution: Solution, chains: EnablingChains) -> int:
    """Opens one demand earlier, by whichever chain is cheapest there. Tells where its relief paths are found."""
    index = randrange(rng, len(problem.demands))
    rank = chains.reliance[index].rank
    position = rank - log_uniform(rng, rank) if rank else randrange(rng, solution.span[SIZE] + 1)
    repair_set = cheapest_repair_set(
        problem, solution, chains, problem.demands[index].root, draw_parameters(rng, position)
    )
    end = bring(problem, solution, repair_set, position)
    if end > position and uniform(rng) < 0.7:
        _free_crews(solution, position, end)
    if end == position or repair_set == chains.reliance[index].repair_set:
        return KNOWN_PATHS
    if uniform(rng) >= 0.8:
        return FRESH_PATHS
    _drop_orphans(problem, solution, chains)
    return MOVES_PATHS


@inner
def postpone(problem: Problem, rng: Rng, solution: Solution, chains: EnablingChains, position: int) -> None:
    """Moves a site later, together with the sites that serve only the demands behind it."""
    site = solution.order[position]
    uses = chains.uses
    target = min(solution.span[SIZE] - 1, position + log_uniform(rng, solution.span[SIZE]))
    uses[site].tabu = True
    for slot in range(_list_affected(problem, chains, position)):
        node = chains.reliance[chains.affected[slot]].repair_set
        while node != NONE:
            uses[problem.repair_sets[node].site].leaving += 1
            node = problem.repair_sets[node].parent
    uses[site].tabu = False
    end = target
    for earlier in range(target, -1, -1):
        other = solution.order[earlier]
        if uses[other].leaving == uses[other].users and (uses[other].users or other == site):
            if earlier < end:
                shift(solution, earlier, end)
            end -= 1
    for other in range(len(uses)):
        uses[other].leaving = 0


@inner
def _list_affected(problem: Problem, chains: EnablingChains, position: int) -> int:
    """Lists the demands that rely on a tabu site, which is at or after `position`. The first to open comes first."""
    count = 0
    reliance = chains.reliance
    for index in range(len(reliance)):
        node = reliance[index].repair_set if reliance[index].rank > position else NONE
        while node != NONE and not chains.uses[problem.repair_sets[node].site].tabu:
            node = problem.repair_sets[node].parent
        if node != NONE:
            slot = count
            while slot and reliance[chains.affected[slot - 1]].rank > reliance[index].rank:
                chains.affected[slot] = chains.affected[slot - 1]
                slot -= 1
            chains.affected[slot] = index
            count += 1
    return count


@inner
def reroute(problem: Problem, rng: Rng, solution: Solution, chains: EnablingChains, position: int) -> int:
    """Takes out a run of sites, and serves each demand that relied on them by another chain, or later.

    Tells where its relief paths are found.
    """
    size = solution.span[SIZE]
    shunned = chains.uses[solution.order[position]]
    end = min(size, position + log_uniform(rng, MOST_RUINED))
    for site in solution.order[position:end]:
        chains.uses[site].tabu = not problem.sites[site].required
    affected = _list_affected(problem, chains, position)
    for later in range(end - 1, position - 1, -1):
        site = solution.order[later]
        if chains.uses[site].tabu:
            remove(solution, later)
            chains.uses[site].tabu = later == position  # the others may come back at once
    parameters = draw_parameters(rng, position)
    slack = log_uniform(rng, size) - 1 if uniform(rng) < 0.4 else 0
    stuck = 0
    for index in chains.affected[:affected]:
        target = max(position, chains.reliance[index].rank + solution.span[SIZE] - size + slack)
        if not _serve(problem, solution, chains, index, parameters, target):
            chains.affected[stuck] = index
            stuck += 1
    shunned.tabu = False
    slack = randrange(rng, size - position + 4)
    for index in chains.affected[:stuck]:
        target = max(position, chains.reliance[index].rank + solution.span[SIZE] - size + slack)
        _serve(problem, solution, chains, index, parameters, target)
    if not affected:
        return KNOWN_PATHS
    _drop_orphans(problem, solution, chains)
    return MOVES_PATHS


@inner
def _serve(
    problem: Problem,
    solution: Solution,
    chains: EnablingChains,
    demand: int,
    parameters: InsertionParameters,
    position: int,
) -> bool:
    parameters = InsertionParameters(
        min(position, solution.span[SIZE]), parameters.later_share, parameters.noise, parameters.salt
    )
    repair_set = cheapest_repair_set(problem, solution, chains, problem.demands[demand].root, parameters)
    bring(problem, solution, repair_set, parameters.position)
    return repair_set != NONE
