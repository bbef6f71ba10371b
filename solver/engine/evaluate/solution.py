"""A plan as an order: each site's legs cross only sites that come before it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, copy
from solver.engine.compiled import inline, inner
from solver.engine.problem import Problem
from solver.model.graph import Floats, Ints

SIZE, FIRST_CHANGE, END_OF_CHANGE = range(3)
ANY_CREW = NONE  # the evaluator picks whichever would finish first
MOST_HELPERS = 63  # crews past this number may lead at a shared site, but not help


class Solution(NamedTuple):
    """An order of sites, each with its crews. A leg crosses only sites that come earlier in it."""

    order: Ints
    rank: Floats  # by site: its position + 1; 0 if it opens by itself; INF if it is left out
    lead: Ints  # by site: its crew
    helpers: Ints  # by site: a bit for each further crew
    span: Ints  # a change that adds or drops a site ends past the order's end

    @property
    def sites(self) -> Ints:
        return self.order[: self.span[SIZE]]

    def clone(self) -> "Solution":
        return Solution(self.order.copy(), self.rank.copy(), self.lead.copy(), self.helpers.copy(), self.span.copy())

    def team(self, site: int) -> list[int]:
        helpers = int(self.helpers[site])
        return [int(self.lead[site]), *(crew for crew in range(helpers.bit_length()) if helpers >> crew & 1)]


def new_solution(problem: Problem, sites: Ints | Sequence[int] = ()) -> Solution:
    count = len(problem.sites)
    rank = np.append(np.where(np.isfinite(problem.sites["open_at"]), 0, INF), 0)
    order = np.zeros(count, np.int64)
    order[: len(sites)] = sites
    rank[order[: len(sites)]] = np.arange(1, len(sites) + 1)
    return Solution(
        order, rank, np.full(count, ANY_CREW), np.zeros(count, np.int64), np.array([len(sites), 0, count + 1])
    )


@inline
def works_at(solution: Solution, crew: int, site: int) -> bool:
    return bool(solution.lead[site] == crew or (crew < MOST_HELPERS and solution.helpers[site] >> crew & 1))


@inline
def mark_change(solution: Solution, first: int, end: int) -> None:
    """Widens the range of positions that differ from the solution last priced."""
    solution.span[FIRST_CHANGE] = min(solution.span[FIRST_CHANGE], first)
    solution.span[END_OF_CHANGE] = max(solution.span[END_OF_CHANGE], end)


@inline
def put(solution: Solution, position: int, site: int) -> None:
    solution.order[position] = site
    solution.rank[site] = position + 1


@inner
def reverse(solution: Solution, first: int, end: int) -> None:
    mark_change(solution, first, end)
    for offset in range((end - first) // 2):
        left = solution.order[first + offset]
        right = solution.order[end - 1 - offset]
        put(solution, first + offset, right)
        put(solution, end - 1 - offset, left)


@inner
def shift(solution: Solution, origin: int, target: int) -> None:
    """Moves one site to another position."""
    site = solution.order[origin]
    step = 1 if target > origin else -1
    for position in range(origin, target, step):
        put(solution, position, solution.order[position + step])
    put(solution, target, site)
    mark_change(solution, min(origin, target), max(origin, target) + 1)


@inner
def insert(solution: Solution, site: int, position: int) -> None:
    size = solution.span[SIZE]
    solution.order[size] = site
    solution.lead[site] = ANY_CREW
    solution.helpers[site] = 0
    solution.span[SIZE] += 1
    shift(solution, size, position)
    mark_change(solution, position, len(solution.rank))


@inner
def remove(solution: Solution, position: int) -> None:
    site = solution.order[position]
    solution.span[SIZE] -= 1
    shift(solution, position, solution.span[SIZE])
    solution.rank[site] = INF
    mark_change(solution, position, len(solution.rank))


@inner
def copy_change(source: Solution, target: Solution, first: int, end: int) -> None:
    """Makes `target` equal to `source`, given that they differ only between two positions."""
    for position in range(first, min(end, target.span[SIZE])):
        target.rank[target.order[position]] = INF
    for position in range(first, min(end, source.span[SIZE])):
        site = source.order[position]
        put(target, position, site)
        target.lead[site] = source.lead[site]
        target.helpers[site] = source.helpers[site]
    copy(source.span, target.span)
