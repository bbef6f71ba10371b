"""Builds plans greedily: from a list of priorities, and by sending each free crew to the nearest site."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, fill
from solver.engine.compiled import inline, inner, kernel
from solver.engine.evaluate.opening import first_repair_set
from solver.engine.evaluate.path_finder import DijkstraState, begin_dijkstra, new_dijkstra, settle_next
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
from solver.model.graph import Flags, Ints


class _DispatchBuffers(NamedTuple):
    by_place: Ints  # the sites, sorted by place
    first_at: Ints
    idle: Flags  # by crew: nothing is within its reach for now
    dijkstra: DijkstraState


def dispatch(
    problem: Problem, timeline: Timeline, priorities: Solution | None = None, *, only_needed: bool = False
) -> Solution:
    """Follows the priorities as far as the rules allow, then does by nearness whatever must still be done.

    With `only_needed` it stops as soon as nothing is missing, even if priorities are left.
    """
    by_place = np.argsort(problem.sites["place"], kind="stable")
    first_at = np.searchsorted(problem.sites["place"][by_place], np.arange(len(problem.first_blocker) + 1))
    buffers = _DispatchBuffers(by_place, first_at, np.zeros(len(problem.crews), bool), new_dijkstra(problem.roads))
    solution = new_solution(problem)
    _dispatch(problem, priorities or solution.clone(), solution, timeline, buffers, only_needed)
    return solution


@inline
def append(problem: Problem, solution: Solution, timeline: Timeline, site: int) -> None:
    put(solution, solution.span[SIZE], site)
    solution.span[SIZE] += 1
    commit(problem, solution, timeline, site)


@inner
def _take_next_priority(problem: Problem, priorities: Solution, solution: Solution, timeline: Timeline) -> bool:
    for site in priorities.order[: priorities.span[SIZE]]:
        if timeline.finish[site] == INF and problem.sites[site].plannable:
            for lead, helpers in ((priorities.lead[site], priorities.helpers[site]), (np.int64(ANY_CREW), np.int64(0))):
                solution.lead[site] = lead
                solution.helpers[site] = helpers
                if work_out(problem, solution, timeline, site):
                    append(problem, solution, timeline, site)
                    return True
    return False


@inner
def is_done(problem: Problem, timeline: Timeline) -> bool:
    for site in range(len(problem.sites)):
        if problem.sites[site].required and timeline.finish[site] == INF:
            return False
    for demand in problem.demands:
        if first_repair_set(problem.repair_sets, demand.root, timeline.finish, timeline.branch, INF)[0] == NONE:
            return False
    return True


@inner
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
    return not is_too_late_for(problem, timeline, site) and (
        home == NONE or problem.roads.intact[home, row.place] < INF
    )


@inner
def _nearest(problem: Problem, timeline: Timeline, buffers: _DispatchBuffers, crew: int, keep_to_area: bool) -> int:
    area = NONE
    for site in range(len(problem.sites) if keep_to_area else 0):
        row = problem.sites[site]
        if row.area == problem.crews[crew].area and row.plannable and timeline.finish[site] == INF:
            area = row.area
    origin = place_of(problem, timeline, crew)
    begin_dijkstra(buffers.dijkstra, origin, free_at(problem, timeline, crew))
    while True:
        place = settle_next(problem.roads, timeline.paths.opens, buffers.dijkstra, origin, problem.crews[crew].pace)
        if place == NONE:
            return NONE
        for site in buffers.by_place[buffers.first_at[place] : buffers.first_at[place + 1]]:
            if _may_take(problem, timeline, crew, site, area):
                return int(site)


@inner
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
        site = _nearest(problem, timeline, buffers, crew, keep_to_area)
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
    while not (only_needed and is_done(problem, timeline)):
        if _take_next_priority(problem, priorities, solution, timeline):
            continue
        if is_done(problem, timeline):
            return
        if not _send_nearest(problem, solution, timeline, buffers, keep_to_area):
            if not keep_to_area:
                return
            keep_to_area = False  # the rest of an area is out of reach; give it up rather than all else
