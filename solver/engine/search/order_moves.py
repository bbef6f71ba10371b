"""Moves that change the order or the crews, one or a few sites at a time."""

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import inline, inner
from solver.engine.evaluate.solution import (
    ANY_CREW,
    MOST_HELPERS,
    SIZE,
    Solution,
    insert,
    mark_change,
    put,
    remove,
    reverse,
    shift,
)
from solver.engine.problem import Problem
from solver.engine.rng import Rng, log_uniform, randrange, uniform

LONGEST_BLOCK = 8


@inline
def _position_near(rng: Rng, solution: Solution, position: int) -> int:
    size = solution.span[SIZE]
    offset = log_uniform(rng, size)
    return int(min(size - 1, position + offset) if uniform(rng) < 0.5 else max(0, position - offset))


@inline
def _position_of_neighbour(problem: Problem, rng: Rng, solution: Solution, site: int) -> int:
    """Of some planned site nearby, or NONE."""
    for _ in range(4 if problem.neighbours.shape[1] else 0):
        other = problem.neighbours[site, log_uniform(rng, problem.neighbours.shape[1]) - 1]
        if solution.rank[other] < INF:
            return int(solution.rank[other]) - 1
    return NONE


@inline
def _partner(problem: Problem, rng: Rng, solution: Solution, position: int) -> int:
    """A position that is near in the order, or holds a site that is near on the map."""
    other = _position_of_neighbour(problem, rng, solution, solution.order[position]) if uniform(rng) < 0.5 else NONE
    return _position_near(rng, solution, position) if other == NONE else other


@inline
def _assign(solution: Solution, position: int, crew: int) -> None:
    site = solution.order[position]
    solution.lead[site] = crew
    solution.helpers[site] = 0
    mark_change(solution, position, position + 1)


@inner
def move_block(problem: Problem, rng: Rng, solution: Solution, position: int) -> None:
    """Moves a run of sites elsewhere, as it is or reversed."""
    size = solution.span[SIZE]
    other = _partner(problem, rng, solution, position)
    length = log_uniform(rng, LONGEST_BLOCK if uniform(rng) < 0.8 else size)
    first = position if uniform(rng) < 0.5 else max(0, position - length + 1)
    end = min(size, first + length)
    target = other + randrange(rng, 2)
    if first <= target <= end:
        return
    if uniform(rng) < 0.7:
        reverse(solution, first, end)
    if target < first:
        reverse(solution, target, first)
        reverse(solution, target, end)
    else:
        reverse(solution, end, target)
        reverse(solution, first, target)


@inner
def swap(problem: Problem, rng: Rng, solution: Solution, position: int) -> None:
    """Two sites change places, or crews, or both."""
    other = _partner(problem, rng, solution, position)
    if other == position:
        return
    site = solution.order[position]
    partner = solution.order[other]
    mark_change(solution, min(position, other), max(position, other) + 1)
    solution.lead[site], solution.lead[partner] = solution.lead[partner], solution.lead[site]
    solution.helpers[site], solution.helpers[partner] = solution.helpers[partner], solution.helpers[site]
    if len(problem.crews) == 1 or uniform(rng) < 0.8:
        put(solution, position, partner)
        put(solution, other, site)


@inner
def reverse_route(problem: Problem, rng: Rng, solution: Solution, position: int) -> None:
    """One crew does a run of its sites backwards."""
    other = _partner(problem, rng, solution, position)
    crew = solution.lead[solution.order[position]]
    left = min(position, other)
    right = max(position, other)
    if right - left > 1:
        skipped = randrange(rng, 3)
        left = left + (skipped == 1)
        right = right - (skipped == 2)
    while left < right:
        site = solution.order[left]
        partner = solution.order[right]
        if solution.lead[site] == crew and solution.lead[partner] == crew:
            mark_change(solution, left, right + 1)
            put(solution, left, partner)
            put(solution, right, site)
            left = left + 1
            right = right - 1
        else:
            left = left + (solution.lead[site] != crew)
            right = right - (solution.lead[partner] != crew)


@inner
def hand_over(problem: Problem, rng: Rng, solution: Solution, position: int) -> None:
    """Another crew takes a site, beside one of its own."""
    other = _partner(problem, rng, solution, position)
    crew = solution.lead[solution.order[other]] if uniform(rng) < 0.7 else randrange(rng, len(problem.crews))
    _assign(solution, position, crew)
    target = other + randrange(rng, 2)
    shift(solution, position, target - (target > position))


@inner
def move_string(problem: Problem, rng: Rng, solution: Solution, position: int) -> None:
    """Moves a few sites that one crew does in a row to another place in the order, and to the crew that works there."""
    other = _partner(problem, rng, solution, position)
    old_crew = solution.lead[solution.order[position]]
    new_crew = solution.lead[solution.order[other]]
    target = other + randrange(rng, 2)
    is_earlier = target <= position
    end = solution.span[SIZE] if is_earlier else target
    left = 1 + log_uniform(rng, LONGEST_BLOCK)
    while left and position < end:
        if solution.lead[solution.order[position]] != old_crew:
            position += 1
            continue
        _assign(solution, position, new_crew)
        left -= 1
        if is_earlier:
            shift(solution, position, target)
            position += 1
            target += 1
        else:
            shift(solution, position, target - 1)
            end -= 1


@inner
def trade_routes(problem: Problem, rng: Rng, solution: Solution, position: int) -> None:
    """Two crews trade their work, from here to the end or for a while."""
    size = solution.span[SIZE]
    crew = solution.lead[solution.order[position]]
    other = randrange(rng, len(problem.crews))
    end = size if uniform(rng) < 0.6 else min(size, position + log_uniform(rng, size))
    for later in range(position, end if crew != other else position):
        lead = solution.lead[solution.order[later]]
        if lead in (crew, other):
            _assign(solution, later, crew + other - lead)


@inner
def dispatch_again(rng: Rng, solution: Solution, position: int) -> None:
    """Each site in a run goes to whichever crew would finish it first."""
    size = solution.span[SIZE]
    for later in range(position, min(size, position + log_uniform(rng, size))):
        _assign(solution, later, ANY_CREW)


@inner
def change_team(problem: Problem, rng: Rng, solution: Solution, position: int) -> None:
    """Up to three crews join a site or leave it."""
    site = solution.order[position]
    crews = min(len(problem.crews), MOST_HELPERS)
    for _ in range(log_uniform(rng, 3)):
        solution.helpers[site] ^= 1 << randrange(rng, crews)
    mark_change(solution, position, position + 1)
    if uniform(rng) < 0.4:
        shift(solution, position, _position_near(rng, solution, position))


@inner
def add_site(problem: Problem, rng: Rng, solution: Solution, position: int) -> None:
    """Adds a site that is left out, such as one that opens a short cut. It may replace the site here."""
    size = solution.span[SIZE]
    site = randrange(rng, len(problem.sites))
    if size and problem.neighbours.shape[1] and uniform(rng) < 0.8:
        site = problem.neighbours[solution.order[position], log_uniform(rng, problem.neighbours.shape[1]) - 1]
    if solution.rank[site] < INF or not problem.sites[site].plannable:
        return
    crew = randrange(rng, len(problem.crews))
    if size and uniform(rng) < 0.6:
        crew = solution.lead[solution.order[position]]
    if size and uniform(rng) < 0.3 and not problem.sites[solution.order[position]].required:
        remove(solution, position)
    insert(solution, site, min(solution.span[SIZE], position + randrange(rng, 2)))
    solution.lead[site] = crew


@inner
def drop_site(problem: Problem, solution: Solution, position: int) -> None:
    """Leaves a site out, unless it is required."""
    if not problem.sites[solution.order[position]].required:
        remove(solution, position)
