"""Builds plans greedily: from a list of wishes, and by sending each free crew to the nearest site."""

from typing import NamedTuple

import numpy as np

from solver.engine.basics import INF, NONE, fill
from solver.engine.compiled import inline, inner, kernel
from solver.engine.evaluate.draft import ANY_CREW, SIZE, Draft, new_draft, put
from solver.engine.evaluate.opening import first_option
from solver.engine.evaluate.timeline import (
    Timeline,
    commit,
    free_at,
    is_out_of_turn,
    is_too_late_for,
    place_of,
    restart,
    work_out,
)
from solver.engine.evaluate.ways import Spread, begin_spread, new_spread, spread_to_next
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.model.graph import Flags, Ints


class _Room(NamedTuple):
    by_place: Ints  # the sites, sorted by place
    first_at: Ints
    idle: Flags  # by crew: nothing is within its reach for now
    spread: Spread


def dispatch(problem: Problem, line: Timeline, wishes: Draft | None = None, *, only_needed: bool = False) -> Draft:
    """Follows the wishes as far as the rules allow, then does by nearness whatever must still be done.

    With `only_needed` it stops as soon as nothing is missing, even if wishes are left.
    """
    by_place = np.argsort(problem.sites["place"], kind="stable")
    first_at = np.searchsorted(problem.sites["place"][by_place], np.arange(len(problem.first_blocker) + 1))
    room = _Room(by_place, first_at, np.zeros(len(problem.crews), bool), new_spread(problem.roads))
    draft = new_draft(problem)
    _dispatch(problem, wishes or draft.clone(), draft, line, room, only_needed)
    return draft


@inline
def append(problem: Problem, draft: Draft, line: Timeline, site: int) -> None:
    put(draft, draft.span[SIZE], site)
    draft.span[SIZE] += 1
    commit(problem, draft, line, site)


@inner
def _grant_wish(problem: Problem, wishes: Draft, draft: Draft, line: Timeline) -> bool:
    for site in wishes.order[: wishes.span[SIZE]]:
        if line.finish[site] == INF and problem.sites[site].plannable:
            for lead, helpers in ((wishes.lead[site], wishes.helpers[site]), (np.int64(ANY_CREW), np.int64(0))):
                draft.lead[site] = lead
                draft.helpers[site] = helpers
                if work_out(problem, draft, line, site):
                    append(problem, draft, line, site)
                    return True
    return False


@inner
def is_done(problem: Problem, line: Timeline) -> bool:
    for site in range(len(problem.sites)):
        if problem.sites[site].required and line.finish[site] == INF:
            return False
    for demand in problem.demands:
        if first_option(problem.options, demand.root, line.finish, line.branch, INF)[0] == NONE:
            return False
    return True


@inner
def _may_take(problem: Problem, line: Timeline, crew: int, site: int, area: int) -> bool:
    row = problem.sites[site]
    home = problem.crews[crew].home
    if line.finish[site] < INF or problem.usual[crew, site] == INF or area not in (np.int64(NONE), row.area):
        return False
    if is_out_of_turn(problem, line, crew, site):
        return False
    for position in range(row.after_first, row.after_end):
        if line.finish[problem.after[position]] == INF:
            return False
    return not is_too_late_for(problem, line, site) and (home == NONE or problem.roads.intact[home, row.place] < INF)


@inner
def _nearest(problem: Problem, line: Timeline, room: _Room, crew: int, keep_to_area: bool) -> int:
    area = NONE
    for site in range(len(problem.sites) if keep_to_area else 0):
        row = problem.sites[site]
        if row.area == problem.crews[crew].area and row.plannable and line.finish[site] == INF:
            area = row.area
    origin = place_of(problem, line, crew)
    begin_spread(room.spread, origin, free_at(problem, line, crew))
    while True:
        place = spread_to_next(problem.roads, line.ways.opens, room.spread, origin, problem.crews[crew].pace)
        if place == NONE:
            return NONE
        for site in room.by_place[room.first_at[place] : room.first_at[place + 1]]:
            if _may_take(problem, line, crew, site, area):
                return int(site)


@inner
def _send_nearest(problem: Problem, draft: Draft, line: Timeline, room: _Room, keep_to_area: bool) -> bool:
    fill(room.idle, False)
    for _ in range(len(problem.crews)):
        crew = NONE
        for other in range(len(problem.crews)):
            if not room.idle[other] and (crew == NONE or free_at(problem, line, other) < free_at(problem, line, crew)):
                crew = other
        site = _nearest(problem, line, room, crew, keep_to_area)
        room.idle[crew] = True
        if site != NONE:
            draft.lead[site] = crew
            draft.helpers[site] = 0
            if work_out(problem, draft, line, site):
                append(problem, draft, line, site)
                return True
    return False


@kernel
def _dispatch(problem: Problem, wishes: Draft, draft: Draft, line: Timeline, room: _Room, only_needed: bool) -> None:
    problem = refer(problem)
    wishes = refer(wishes)
    draft = refer(draft)
    line = refer(line)
    room = refer(room)
    restart(problem, line)
    keep_to_area = len(problem.crews) > 0
    while not (only_needed and is_done(problem, line)):
        if _grant_wish(problem, wishes, draft, line):
            continue
        if is_done(problem, line):
            return
        if not _send_nearest(problem, draft, line, room, keep_to_area):
            if not keep_to_area:
                return
            keep_to_area = False  # the rest of an area is out of reach; give it up rather than all else
