"""Builds plans greedily: from a list of priorities, and by sending each free crew to the nearest site."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, fill
from solver.engine.compiled import Table, inline, inner, kernel, section
from solver.engine.evaluate.barriers import barrier_openings
from solver.engine.evaluate.dijkstra import DijkstraState, begin_dijkstra, new_dijkstra, settle_next
from solver.engine.evaluate.graph_pricing import UNSERVED, relief_under, spread_relief
from solver.engine.evaluate.opening import first_repair_set
from solver.engine.evaluate.path_finder import least_hours
from solver.engine.evaluate.solution import ANY_CREW, SIZE, Solution, new_solution, put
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
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.model.graph import Flags

# Each cursor only moves on, so that no list is read from its beginning at every step.
_CURSORS = np.dtype([(name, "i8") for name in ("priority", "required", "demand", "unserved_at", "followed")])
CHECK_GROWTH = 16  # pricing on the graph is dear, so it is done only when the plan has grown by this part


class _DispatchBuffers(NamedTuple):
    idle: Flags  # by crew: nothing is within its reach for now
    dijkstra: DijkstraState
    cursors: Table  # one row


def dispatch(
    problem: Problem, timeline: Timeline, priorities: Solution | None = None, *, only_needed: bool = False
) -> Solution:
    """Follows the priorities as far as the rules allow, then does by nearness whatever must still be done.

    With `only_needed` it stops as soon as nothing is missing, even if priorities are left.
    """
    cursors = np.zeros(1, _CURSORS)
    cursors["unserved_at"] = NONE
    buffers = _DispatchBuffers(np.zeros(len(problem.crews), bool), new_dijkstra(problem.roads), cursors)
    solution = new_solution(problem)
    _dispatch(problem, priorities or solution.clone(), solution, timeline, buffers, only_needed)
    if len(problem.relief.sinks):
        required = solution.rank[:-1].max(where=problem.sites["required"], initial=0)
        least = max(cursors["unserved_at"][0] + 1, required, 0 if only_needed else cursors["followed"][0])
        _drop_overshoot(problem, solution, int(min(least, len(solution.sites))))
    return solution


def _drop_overshoot(problem: Problem, solution: Solution, least: int) -> None:
    """Keeps the shortest beginning, of at least so many sites, that serves every sink."""

    def serves_all(count: int) -> bool:
        opens = barrier_openings(problem, np.where(solution.rank[:-1] > count, INF, 0))
        return not relief_under(problem.relief, opens).counts[UNSERVED]

    needed = least + bisect_left(range(least, len(solution.sites)), True, key=serves_all)
    solution.rank[solution.sites[needed:]] = INF
    solution.span[SIZE] = needed


@inline
def append(problem: Problem, solution: Solution, timeline: Timeline, site: int) -> None:
    """Adds a site whose row has been worked out to the end of a solution."""
    put(solution, solution.span[SIZE], site)
    solution.span[SIZE] += 1
    commit(problem, solution, timeline, site)


@section
def _take_next_priority(
    problem: Problem, priorities: Solution, solution: Solution, timeline: Timeline, cursors: Table
) -> bool:
    while cursors.priority < priorities.span[SIZE] and timeline.finish[priorities.order[cursors.priority]] < INF:
        cursors.priority += 1
    for site in priorities.order[cursors.priority : priorities.span[SIZE]]:
        if timeline.finish[site] == INF and problem.sites[site].plannable:
            for lead, helpers in ((priorities.lead[site], priorities.helpers[site]), (np.int64(ANY_CREW), np.int64(0))):
                solution.lead[site] = lead
                solution.helpers[site] = helpers
                if work_out(problem, solution, timeline, site):
                    append(problem, solution, timeline, site)
                    cursors.followed = solution.span[SIZE]
                    return True
    return False


@inner
def _is_done(problem: Problem, timeline: Timeline, cursors: Table, size: int) -> bool:
    """Whether nothing is missing. With sinks, it may say so a few sites late."""
    while cursors.required < len(problem.sites):
        if problem.sites[cursors.required].required and timeline.finish[cursors.required] == INF:
            return False
        cursors.required += 1
    while cursors.demand < len(problem.demands):
        root = problem.demands[cursors.demand].root
        if first_repair_set(problem.repair_sets, root, timeline.finish, timeline.branch, INF)[0] == NONE:
            return False
        cursors.demand += 1
    if len(problem.relief.sinks):
        if size <= cursors.unserved_at + max(0, cursors.unserved_at) // CHECK_GROWTH:
            return False
        if spread_relief(problem.relief, timeline.relief, timeline.barrier_opens):
            cursors.unserved_at = size
            return False
    return True


@section
def _may_take(problem: Problem, timeline: Timeline, crew: int, site: int, area: int) -> bool:
    row = problem.sites[site]
    home = problem.crews[crew].home
    if timeline.finish[site] < INF or problem.usual[crew, site] == INF or area not in (np.int64(NONE), row.area):
        return False
    if is_out_of_turn(problem, timeline, crew, site):
        return False
    for position in range(row.after_first, row.after_end):
        if timeline.finish[problem.after[position]] == INF:
            return False
    is_trap = home != NONE and least_hours(problem.roads, row.place, home) == INF
    return not (is_trap or is_too_late_for(problem, timeline, site))


@section
def nearest_site(problem: Problem, timeline: Timeline, dijkstra: DijkstraState, crew: int, keep_to_area: bool) -> int:
    """The first site that a crew can get to and may take, or NONE."""
    area = NONE
    for site in range(len(problem.sites) if keep_to_area and problem.crews[crew].area != NONE else 0):
        row = problem.sites[site]
        if row.area == problem.crews[crew].area and row.plannable and timeline.finish[site] == INF:
            area = row.area
    origin = place_of(problem, timeline, crew)
    begin_dijkstra(dijkstra, origin, free_at(problem, timeline, crew))
    while True:
        place = settle_next(problem.roads, timeline.paths.opens, dijkstra, origin, problem.crews[crew].pace)
        if place == NONE:
            return NONE
        for site in problem.sites_by_place[problem.first_site[place] : problem.first_site[place + 1]]:
            if _may_take(problem, timeline, crew, site, area):
                return int(site)


@section
def _send_nearest(
    problem: Problem, solution: Solution, timeline: Timeline, buffers: _DispatchBuffers, keep_to_area: bool
) -> bool:
    fill(buffers.idle, False)
    for _ in range(len(problem.crews)):
        crew = NONE
        for other in range(len(problem.crews)):
            if not buffers.idle[other] and (
                crew == NONE or free_at(problem, timeline, other) < free_at(problem, timeline, crew)
            ):
                crew = other
        site = nearest_site(problem, timeline, buffers.dijkstra, crew, keep_to_area)
        buffers.idle[crew] = True
        if site != NONE:
            solution.lead[site] = crew
            solution.helpers[site] = 0
            if work_out(problem, solution, timeline, site):
                append(problem, solution, timeline, site)
                return True
    return False


@kernel
def _dispatch(
    problem: Problem,
    priorities: Solution,
    solution: Solution,
    timeline: Timeline,
    buffers: _DispatchBuffers,
    only_needed: bool,
) -> None:
    problem = refer(problem)
    priorities = refer(priorities)
    solution = refer(solution)
    timeline = refer(timeline)
    buffers = refer(buffers)
    restart(problem, timeline)
    keep_to_area = len(problem.crews) > 0
    cursors = buffers.cursors[0]
    while not (only_needed and _is_done(problem, timeline, cursors, solution.span[SIZE])):
        if _take_next_priority(problem, priorities, solution, timeline, cursors):
            continue
        if _is_done(problem, timeline, cursors, solution.span[SIZE]):
            return
        if not _send_nearest(problem, solution, timeline, buffers, keep_to_area):
            if not keep_to_area:
                return
            keep_to_area = False  # the rest of an area is out of reach; give it up rather than all else
