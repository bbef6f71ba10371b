"""A plan as an order: each site's legs cross only sites that come before it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.engine.basics import INF, NONE, copy
from solver.engine.compiled import inline, inner
from solver.engine.problem import Problem
from solver.model.graph import Floats, Ints

SIZE, FIRST_CHANGE, END_OF_CHANGE = range(3)
ANY_CREW = NONE  # the evaluator picks whichever would finish first
MOST_HELPERS = 63  # crews past this number may lead at a shared site, but not help


class Draft(NamedTuple):
    order: Ints
    rank: Floats  # by site: its position + 1; 0 if it opens by itself; INF if it is left out
    lead: Ints  # by site: its crew
    helpers: Ints  # by site: a bit for each further crew
    span: Ints  # a change that adds or drops a site ends past the order's end

    @property
    def sites(self) -> Ints:
        return self.order[: self.span[SIZE]]

    def clone(self) -> "Draft":
        return Draft(self.order.copy(), self.rank.copy(), self.lead.copy(), self.helpers.copy(), self.span.copy())

    def team(self, site: int) -> list[int]:
        helpers = int(self.helpers[site])
        return [int(self.lead[site]), *(crew for crew in range(helpers.bit_length()) if helpers >> crew & 1)]


def new_draft(problem: Problem, sites: Ints | Sequence[int] = ()) -> Draft:
    count = len(problem.sites)
    rank = np.append(np.where(np.isfinite(problem.sites["open_at"]), 0, INF), 0)
    order = np.zeros(count, np.int64)
    order[: len(sites)] = sites
    rank[order[: len(sites)]] = np.arange(1, len(sites) + 1)
    return Draft(order, rank, np.full(count, ANY_CREW), np.zeros(count, np.int64), np.array([len(sites), 0, count + 1]))


@inline
def works_at(draft: Draft, crew: int, site: int) -> bool:
    return bool(draft.lead[site] == crew or (crew < MOST_HELPERS and draft.helpers[site] >> crew & 1))


@inline
def mark_change(draft: Draft, first: int, end: int) -> None:
    draft.span[FIRST_CHANGE] = min(draft.span[FIRST_CHANGE], first)
    draft.span[END_OF_CHANGE] = max(draft.span[END_OF_CHANGE], end)


@inline
def put(draft: Draft, position: int, site: int) -> None:
    draft.order[position] = site
    draft.rank[site] = position + 1


@inner
def reverse(draft: Draft, first: int, end: int) -> None:
    mark_change(draft, first, end)
    for offset in range((end - first) // 2):
        left = draft.order[first + offset]
        right = draft.order[end - 1 - offset]
        put(draft, first + offset, right)
        put(draft, end - 1 - offset, left)


@inner
def shift(draft: Draft, origin: int, target: int) -> None:
    """Moves one site to another position."""
    site = draft.order[origin]
    step = 1 if target > origin else -1
    for position in range(origin, target, step):
        put(draft, position, draft.order[position + step])
    put(draft, target, site)
    mark_change(draft, min(origin, target), max(origin, target) + 1)


@inner
def insert(draft: Draft, site: int, position: int) -> None:
    size = draft.span[SIZE]
    draft.order[size] = site
    draft.lead[site] = ANY_CREW
    draft.helpers[site] = 0
    draft.span[SIZE] += 1
    shift(draft, size, position)
    mark_change(draft, position, len(draft.rank))


@inner
def remove(draft: Draft, position: int) -> None:
    site = draft.order[position]
    draft.span[SIZE] -= 1
    shift(draft, position, draft.span[SIZE])
    draft.rank[site] = INF
    mark_change(draft, position, len(draft.rank))


@inner
def copy_change(source: Draft, target: Draft, first: int, end: int) -> None:
    """Makes `target` equal to `source`, given that they differ only between two positions."""
    for position in range(first, min(end, target.span[SIZE])):
        target.rank[target.order[position]] = INF
    for position in range(first, min(end, source.span[SIZE])):
        site = source.order[position]
        put(target, position, site)
        target.lead[site] = source.lead[site]
        target.helpers[site] = source.helpers[site]
    copy(source.span, target.span)
