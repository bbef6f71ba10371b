"""Large neighbourhoods: moves of whole enabling chains.

A village behind three cuts gains nothing until all three are repaired, so moves of one site see a
flat landscape. These moves take sites out and put them back by the option, not one by one.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.basics import INF, NONE, Dice, below, fraction_of, mostly_small, uniform
from solver.engine.compiled import Table, inline, inner
from solver.engine.evaluate.draft import ANY_CREW, FIRST_CHANGE, SIZE, Draft, insert, remove, shift
from solver.engine.evaluate.opening import first_option
from solver.engine.problem import Problem
from solver.model.graph import Floats, Ints

USE = np.dtype([("users", "i8"), ("leaving", "i8"), ("tabu", "?")], align=True)
RELIANCE = np.dtype([("option", "i8"), ("rank", "i8")])
MOST_RUINED = 4


class Chains(NamedTuple):
    """Which option each demand relies on in the current draft."""

    reliance: Table  # by demand
    uses: Table  # by site
    stale: Ints  # the ranks between these two may have changed since `reliance` was brought up to date
    affected: Ints
    branch: Floats


class Taste(NamedTuple):
    """How an option is chosen, drawn anew for each move."""

    position: int  # sites before it are free
    later_share: float  # the part of its effort that counts for a site that is planned later anyway
    noise: float
    salt: int


def new_chains(problem: Problem) -> Chains:
    reliance = np.zeros(len(problem.demands), RELIANCE)
    reliance["option"] = NONE
    sites = len(problem.sites)
    return Chains(
        reliance,
        np.zeros(sites + 1, USE),
        np.array([0, sites + 1]),
        np.zeros(len(reliance), np.int64),
        np.zeros(sites + 2),
    )


@inline
def _count_users(problem: Problem, chains: Chains, option: int, change: int) -> None:
    while option != NONE:
        chains.uses[problem.options[option].site].users += change
        option = problem.options[option].parent


@inner
def refresh(problem: Problem, draft: Draft, chains: Chains) -> None:
    if chains.stale[0] >= chains.stale[1]:
        return
    for index in range(len(problem.demands)):
        reliance = chains.reliance[index]
        if reliance.option == NONE or chains.stale[0] < reliance.rank <= chains.stale[1]:
            option, rank = first_option(problem.options, problem.demands[index].root, draft.rank, chains.branch, INF)
            if option != reliance.option:
                _count_users(problem, chains, reliance.option, -1)
                _count_users(problem, chains, option, 1)
            reliance.option = option
            reliance.rank = min(rank, draft.span[SIZE] + 1)
    chains.stale[0] = len(draft.rank)
    chains.stale[1] = 0


@inner
def cheapest_option(problem: Problem, draft: Draft, chains: Chains, root: int, taste: Taste) -> int:
    """The option that adds least work at a position, or NONE if each holds a tabu site."""
    options = problem.options
    branch = chains.branch
    chosen = NONE
    least = INF
    index = root
    branch[0] = 0.0
    while index < options[root].end:
        node = options[index]
        work = branch[node.depth]
        rank = draft.rank[node.site]
        if rank > taste.position:
            effort = problem.sites[node.site].effort * (taste.later_share if rank < INF else 1.0)
            work += (
                INF if chains.uses[node.site].tabu else effort * (1 + taste.noise * fraction_of(taste.salt + node.site))
            )
        if work >= least:
            index = node.end
        elif node.extra < INF and (node.extra == 0 or node.end == index + 1 or fraction_of(taste.salt - index) < 0.5):
            chosen = index
            least = work
            index = node.end
        else:
            branch[node.depth + 1] = work
            index += 1
    return chosen


@inner
def bring(problem: Problem, draft: Draft, option: int, position: int) -> int:
    """Puts the option's sites that are not yet done at a position, from the supply outwards. Returns their end."""
    while option != NONE:
        site = problem.options[option].site
        if draft.rank[site] == INF:
            insert(draft, site, position)
            position += 1
        elif draft.rank[site] > position:
            shift(draft, int(draft.rank[site]) - 1, position)
            position += 1
        option = problem.options[option].parent
    return position


@inline
def _taste(dice: Dice, position: int) -> Taste:
    return Taste(position, 0.05 + uniform(dice), 3 * uniform(dice) ** 2, below(dice, 1 << 40))


@inner
def _drop_orphans(problem: Problem, draft: Draft, chains: Chains) -> None:
    """Drops the sites that demands relied on before this change, and no longer do."""
    first = draft.span[FIRST_CHANGE]
    options = problem.options
    uses = chains.uses
    for index in range(len(problem.demands)):
        old = chains.reliance[index]
        if old.option == NONE or old.rank <= first:
            continue
        new, _ = first_option(options, problem.demands[index].root, draft.rank, chains.branch, INF)
        for option, change in ((old.option, 1), (new, -1)):
            node = option if new != old.option else NONE
            while node != NONE:
                uses[options[node].site].leaving += change
                node = options[node].parent
    for position in range(draft.span[SIZE] - 1, -1, -1):
        site = draft.order[position]
        if uses[site].leaving == uses[site].users > 0 and not problem.sites[site].required:
            remove(draft, position)
    for site in range(len(uses)):
        uses[site].leaving = 0


@inner
def _free_crews(draft: Draft, first: int, end: int) -> None:
    for position in range(first, end):
        draft.lead[draft.order[position]] = ANY_CREW
        draft.helpers[draft.order[position]] = 0


@inner
def hasten(problem: Problem, dice: Dice, draft: Draft, chains: Chains) -> None:
    """Opens one demand earlier, by whichever chain is cheapest there."""
    index = below(dice, len(problem.demands))
    rank = chains.reliance[index].rank
    position = rank - mostly_small(dice, rank) if rank else below(dice, draft.span[SIZE] + 1)
    option = cheapest_option(problem, draft, chains, problem.demands[index].root, _taste(dice, position))
    end = bring(problem, draft, option, position)
    if end > position and uniform(dice) < 0.7:
        _free_crews(draft, position, end)
    if end > position and option != chains.reliance[index].option and uniform(dice) < 0.8:
        _drop_orphans(problem, draft, chains)


@inner
def postpone(problem: Problem, dice: Dice, draft: Draft, chains: Chains, position: int) -> None:
    """Moves a site later, together with the sites that serve only the demands behind it."""
    site = draft.order[position]
    uses = chains.uses
    target = min(draft.span[SIZE] - 1, position + mostly_small(dice, draft.span[SIZE]))
    uses[site].tabu = True
    for slot in range(_list_affected(problem, chains, position)):
        node = chains.reliance[chains.affected[slot]].option
        while node != NONE:
            uses[problem.options[node].site].leaving += 1
            node = problem.options[node].parent
    uses[site].tabu = False
    end = target
    for earlier in range(target, -1, -1):
        other = draft.order[earlier]
        if uses[other].leaving == uses[other].users and (uses[other].users or other == site):
            if earlier < end:
                shift(draft, earlier, end)
            end -= 1
    for other in range(len(uses)):
        uses[other].leaving = 0


@inner
def _list_affected(problem: Problem, chains: Chains, position: int) -> int:
    """Lists the demands that rely on a tabu site, which is at or after `position`. The first to open comes first."""
    count = 0
    reliance = chains.reliance
    for index in range(len(reliance)):
        node = reliance[index].option if reliance[index].rank > position else NONE
        while node != NONE and not chains.uses[problem.options[node].site].tabu:
            node = problem.options[node].parent
        if node != NONE:
            slot = count
            while slot and reliance[chains.affected[slot - 1]].rank > reliance[index].rank:
                chains.affected[slot] = chains.affected[slot - 1]
                slot -= 1
            chains.affected[slot] = index
            count += 1
    return count


@inner
def reroute(problem: Problem, dice: Dice, draft: Draft, chains: Chains, position: int) -> None:
    """Takes out a run of sites, and serves each demand that relied on them by another chain, or later."""
    size = draft.span[SIZE]
    shunned = chains.uses[draft.order[position]]
    end = min(size, position + mostly_small(dice, MOST_RUINED))
    for site in draft.order[position:end]:
        chains.uses[site].tabu = not problem.sites[site].required
    affected = _list_affected(problem, chains, position)
    for later in range(end - 1, position - 1, -1):
        site = draft.order[later]
        if chains.uses[site].tabu:
            remove(draft, later)
            chains.uses[site].tabu = later == position  # the others may come back at once
    taste = _taste(dice, position)
    slack = mostly_small(dice, size) - 1 if uniform(dice) < 0.4 else 0
    stuck = 0
    for index in chains.affected[:affected]:
        target = max(position, chains.reliance[index].rank + draft.span[SIZE] - size + slack)
        if not _serve(problem, draft, chains, index, taste, target):
            chains.affected[stuck] = index
            stuck += 1
    shunned.tabu = False
    slack = below(dice, size - position + 4)
    for index in chains.affected[:stuck]:
        target = max(position, chains.reliance[index].rank + draft.span[SIZE] - size + slack)
        _serve(problem, draft, chains, index, taste, target)
    if affected:
        _drop_orphans(problem, draft, chains)


@inner
def _serve(problem: Problem, draft: Draft, chains: Chains, demand: int, taste: Taste, position: int) -> bool:
    taste = Taste(min(position, draft.span[SIZE]), taste.later_share, taste.noise, taste.salt)
    option = cheapest_option(problem, draft, chains, problem.demands[demand].root, taste)
    bring(problem, draft, option, taste.position)
    return option != NONE
