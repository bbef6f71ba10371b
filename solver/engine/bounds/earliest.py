"""The earliest that each site could be finished, if every crew could go everywhere at once."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, copy, fill
from solver.engine.compiled import inline, section
from solver.engine.evaluate.timeline import CLOCK, Timeline, clock_of, free_at, gate_opening, place_of
from solver.engine.evaluate.timing import drive_end, first_comers_work_end, work_end, work_start
from solver.engine.problem import Problem
from solver.model.graph import Flags, Floats, Ints


class EarliestTimes(NamedTuple):
    """Lower bounds on each crew's arrival at each place, and on each site's start and finish."""

    arrival: Floats  # [crew, place]
    unexplored: Flags  # [crew, place]
    start: Floats  # by site
    finish: Floats
    opens: Floats  # by place
    team: Ints  # room for the crews of one shared site
    team_starts: Floats


def new_earliest(problem: Problem) -> EarliestTimes:
    """Allocates the buffers for a problem."""
    shape = (len(problem.crews), len(problem.first_blocker))
    sites = len(problem.sites)
    return EarliestTimes(
        np.zeros(shape),
        np.zeros(shape, bool),
        np.zeros(sites),
        np.zeros(sites + 1),
        np.zeros(shape[1]),
        np.zeros(shape[0], np.int64),
        np.zeros(shape[0]),
    )


@inline
def _shared_finish(problem: Problem, earliest: EarliestTimes, site: int, ready: float) -> float:
    """When the site would be finished if every crew came as soon as it could."""
    hours = problem.long[:, site]
    starts = earliest.team_starts
    count = 0
    for crew in range(len(problem.crews)):
        starts[crew] = max(ready, earliest.arrival[crew, problem.sites[site].place])
        if starts[crew] < INF and 0 < hours[crew] < INF:
            earliest.team[count] = crew
            count += 1
    return first_comers_work_end(problem, earliest.team[:count], starts, hours)


@inline
def _update_site(problem: Problem, timeline: Timeline, earliest: EarliestTimes, site: int, now: float) -> bool:
    row = problem.sites[site]
    ready = 0.0
    finish = INF
    for position in range(row.after_first, row.after_end):
        ready = max(ready, earliest.finish[problem.after[position]])
    for crew in range(len(problem.crews)):
        there = max(ready, earliest.arrival[crew, row.place])
        if there + problem.usual[crew, site] < INF:
            start = work_start(problem, crew, there)
            earliest.start[site] = min(earliest.start[site], start)
            alone = work_end(problem, crew, start, problem.usual[crew, site])
            if problem.objective.overruns:
                spared = _spared_start(problem, timeline, crew, site)
                alone = max(alone, work_end(problem, crew, spared, problem.long[crew, site]))
            finish = min(finish, alone)
    if problem.objective.teamwork < INF:
        finish = min(finish, _shared_finish(problem, earliest, site, ready))
    if max(finish, now) >= earliest.finish[site]:
        return False
    earliest.finish[site] = max(finish, now)
    if row.blocks:
        earliest.opens[row.place] = gate_opening(problem, earliest.finish, row.place)
        fill(earliest.unexplored[:, row.place], True)
    return True


@inline
def _spared_start(problem: Problem, timeline: Timeline, crew: int, site: int) -> float:
    """The crew's soonest start with one overrun still to spare."""
    hours = problem.roads.intact[problem.sites[site].place, place_of(problem, timeline, crew)]
    return drive_end(problem, crew, clock_of(problem, timeline, crew, CLOCK + problem.objective.overruns - 1), hours)


@section
def find_earliest(problem: Problem, timeline: Timeline, earliest: EarliestTimes, now: float) -> None:
    """Fills in the earliest times for any plan that begins with the timeline's sites, by label correcting.

    No crew passes a gate before some crew could have opened it, and nothing finishes before `now`.
    """
    roads = problem.roads
    arrival = earliest.arrival
    copy(timeline.finish, earliest.finish)
    copy(timeline.paths.opens, earliest.opens)
    fill(earliest.start, INF)
    for crew in range(len(problem.crews)):
        fill(arrival[crew], INF)
        fill(earliest.unexplored[crew], True)
        arrival[crew, place_of(problem, timeline, crew)] = free_at(problem, timeline, crew)
    changed = True
    while changed:
        changed = False
        for crew in range(len(problem.crews)):
            origin = place_of(problem, timeline, crew)
            for place in range(len(earliest.opens)):
                leave = max(arrival[crew, place], earliest.opens[place])
                if (
                    leave == INF
                    or not earliest.unexplored[crew, place]
                    or not (roads.is_gate[place] or place == origin)
                ):
                    continue
                earliest.unexplored[crew, place] = False
                for link in roads.links[roads.first[place] : roads.first[place + 1]]:
                    time = drive_end(problem, crew, leave, link.hours)
                    if time < arrival[crew, link.to]:
                        arrival[crew, link.to] = time
                        earliest.unexplored[crew, link.to] = True
                        changed = True
        for site in range(len(problem.sites)):
            if timeline.finish[site] == INF and problem.sites[site].plannable:
                changed |= _update_site(problem, timeline, earliest, site, now)
