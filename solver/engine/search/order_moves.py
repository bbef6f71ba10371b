"""Moves that change the order or the crews, one or a few sites at a time."""

from solver.engine.basics import INF, NONE, Dice, below, mostly_small, uniform
from solver.engine.compiled import inline, inner
from solver.engine.evaluate.draft import (
    ANY_CREW,
    MOST_HELPERS,
    SIZE,
    Draft,
    insert,
    mark_change,
    put,
    remove,
    reverse,
    shift,
)
from solver.engine.problem import Problem

LONGEST_BLOCK = 8


@inline
def _position_near(dice: Dice, draft: Draft, position: int) -> int:
    size = draft.span[SIZE]
    offset = mostly_small(dice, size)
    return int(min(size - 1, position + offset) if uniform(dice) < 0.5 else max(0, position - offset))


@inline
def _position_of_neighbour(problem: Problem, dice: Dice, draft: Draft, site: int) -> int:
    """Of some planned site nearby, or NONE."""
    for _ in range(4 if problem.neighbours.shape[1] else 0):
        other = problem.neighbours[site, mostly_small(dice, problem.neighbours.shape[1]) - 1]
        if draft.rank[other] < INF:
            return int(draft.rank[other]) - 1
    return NONE


@inline
def _partner(problem: Problem, dice: Dice, draft: Draft, position: int) -> int:
    """A position that is near in the order, or holds a site that is near on the map."""
    other = _position_of_neighbour(problem, dice, draft, draft.order[position]) if uniform(dice) < 0.5 else NONE
    return _position_near(dice, draft, position) if other == NONE else other


@inline
def _assign(draft: Draft, position: int, crew: int) -> None:
    site = draft.order[position]
    draft.lead[site] = crew
    draft.helpers[site] = 0
    mark_change(draft, position, position + 1)


@inner
def move_block(problem: Problem, dice: Dice, draft: Draft, position: int) -> None:
    """Moves a run of sites elsewhere, as it is or reversed."""
    size = draft.span[SIZE]
    other = _partner(problem, dice, draft, position)
    length = mostly_small(dice, LONGEST_BLOCK if uniform(dice) < 0.8 else size)
    first = position if uniform(dice) < 0.5 else max(0, position - length + 1)
    end = min(size, first + length)
    target = other + below(dice, 2)
    if first <= target <= end:
        return
    if uniform(dice) < 0.7:
        reverse(draft, first, end)
    if target < first:
        reverse(draft, target, first)
        reverse(draft, target, end)
    else:
        reverse(draft, end, target)
        reverse(draft, first, target)


@inner
def swap(problem: Problem, dice: Dice, draft: Draft, position: int) -> None:
    """Two sites change places, or crews, or both."""
    other = _partner(problem, dice, draft, position)
    if other == position:
        return
    site = draft.order[position]
    partner = draft.order[other]
    mark_change(draft, min(position, other), max(position, other) + 1)
    draft.lead[site], draft.lead[partner] = draft.lead[partner], draft.lead[site]
    draft.helpers[site], draft.helpers[partner] = draft.helpers[partner], draft.helpers[site]
    if len(problem.crews) == 1 or uniform(dice) < 0.8:
        put(draft, position, partner)
        put(draft, other, site)


@inner
def reverse_route(problem: Problem, dice: Dice, draft: Draft, position: int) -> None:
    """One crew does a run of its sites backwards."""
    other = _partner(problem, dice, draft, position)
    crew = draft.lead[draft.order[position]]
    left = min(position, other)
    right = max(position, other)
    if right - left > 1:
        skipped = below(dice, 3)
        left = left + (skipped == 1)
        right = right - (skipped == 2)
    while left < right:
        site = draft.order[left]
        partner = draft.order[right]
        if draft.lead[site] == crew and draft.lead[partner] == crew:
            mark_change(draft, left, right + 1)
            put(draft, left, partner)
            put(draft, right, site)
            left = left + 1
            right = right - 1
        else:
            left = left + (draft.lead[site] != crew)
            right = right - (draft.lead[partner] != crew)


@inner
def hand_over(problem: Problem, dice: Dice, draft: Draft, position: int) -> None:
    """Another crew takes a site, beside one of its own."""
    other = _partner(problem, dice, draft, position)
    crew = draft.lead[draft.order[other]] if uniform(dice) < 0.7 else below(dice, len(problem.crews))
    _assign(draft, position, crew)
    target = other + below(dice, 2)
    shift(draft, position, target - (target > position))


@inner
def trade_routes(problem: Problem, dice: Dice, draft: Draft, position: int) -> None:
    """Two crews trade their work, from here to the end or for a while."""
    size = draft.span[SIZE]
    crew = draft.lead[draft.order[position]]
    other = below(dice, len(problem.crews))
    end = size if uniform(dice) < 0.6 else min(size, position + mostly_small(dice, size))
    for later in range(position, end if crew != other else position):
        lead = draft.lead[draft.order[later]]
        if lead in (crew, other):
            _assign(draft, later, crew + other - lead)


@inner
def dispatch_again(dice: Dice, draft: Draft, position: int) -> None:
    """Each site in a run goes to whichever crew would finish it first."""
    size = draft.span[SIZE]
    for later in range(position, min(size, position + mostly_small(dice, size))):
        _assign(draft, later, ANY_CREW)


@inner
def change_team(problem: Problem, dice: Dice, draft: Draft, position: int) -> None:
    site = draft.order[position]
    crews = min(len(problem.crews), MOST_HELPERS)
    for _ in range(mostly_small(dice, 3)):
        draft.helpers[site] ^= 1 << below(dice, crews)
    mark_change(draft, position, position + 1)
    if uniform(dice) < 0.4:
        shift(draft, position, _position_near(dice, draft, position))


@inner
def add_site(problem: Problem, dice: Dice, draft: Draft, position: int) -> None:
    """Adds a site that is left out, such as one that opens a short cut. It may replace the site here."""
    size = draft.span[SIZE]
    site = below(dice, len(problem.sites))
    if size and problem.neighbours.shape[1] and uniform(dice) < 0.8:
        site = problem.neighbours[draft.order[position], mostly_small(dice, problem.neighbours.shape[1]) - 1]
    if draft.rank[site] < INF or not problem.sites[site].plannable:
        return
    crew = below(dice, len(problem.crews))
    if size and uniform(dice) < 0.6:
        crew = draft.lead[draft.order[position]]
    if size and uniform(dice) < 0.3 and not problem.sites[draft.order[position]].required:
        remove(draft, position)
    insert(draft, site, min(draft.span[SIZE], position + below(dice, 2)))
    draft.lead[site] = crew


@inner
def drop_site(problem: Problem, draft: Draft, position: int) -> None:
    if not problem.sites[draft.order[position]].required:
        remove(draft, position)
