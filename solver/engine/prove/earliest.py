"""The earliest that each site could be finished, if every crew could go everywhere at once."""

from typing import NamedTuple

import numpy as np

from solver.engine.basics import INF, copy, fill
from solver.engine.compiled import inline, inner
from solver.engine.evaluate.timeline import CLOCK, Timeline, clock_of, free_at, gate_opening, place_of
from solver.engine.problem import Problem
from solver.model.graph import Flags, Floats


class Earliest(NamedTuple):
    arrival: Floats  # [crew, place]
    unexplored: Flags  # [crew, place]
    start: Floats  # by site
    finish: Floats
    opens: Floats  # by place


def new_earliest(problem: Problem) -> Earliest:
    shape = (len(problem.crews), len(problem.first_blocker))
    sites = len(problem.sites)
    return Earliest(np.zeros(shape), np.zeros(shape, bool), np.zeros(sites), np.zeros(sites + 1), np.zeros(shape[1]))


@inline
def _shared_finish(problem: Problem, earliest: Earliest, site: int, ready: float) -> float:
    """When the site would be finished if every crew came as soon as it could."""
    finish = INF
    place = problem.sites[site].place
    for _ in range(len(problem.crews)):
        rate = 0.0
        work = 1.0
        for crew in range(len(problem.crews)):
            start = max(ready, earliest.arrival[crew, place])
            hours = problem.long[crew, site]
            if start < finish and 0 < hours < INF:
                rate = rate + 1 / hours
                work = work + start / hours
        if rate == 0 or work / rate >= finish:
            break
        finish = work / rate
    return finish


@inline
def _update_site(problem: Problem, line: Timeline, earliest: Earliest, site: int, now: float) -> bool:
    row = problem.sites[site]
    ready = 0.0
    finish = INF
    for position in range(row.after_first, row.after_end):
        ready = max(ready, earliest.finish[problem.after[position]])
    for crew in range(len(problem.crews)):
        start = max(ready, earliest.arrival[crew, row.place])
        if start + problem.usual[crew, site] < INF:
            earliest.start[site] = min(earliest.start[site], start)
            alone = start + problem.usual[crew, site]
            if problem.goal.overruns:
                alone = max(alone, _spared_start(problem, line, crew, site) + problem.long[crew, site])
            finish = min(finish, alone)
    if problem.goal.teamwork < INF:
        finish = min(finish, _shared_finish(problem, earliest, site, ready))
    if max(finish, now) >= earliest.finish[site]:
        return False
    earliest.finish[site] = max(finish, now)
    if row.blocks:
        earliest.opens[row.place] = gate_opening(problem, earliest.finish, row.place)
        fill(earliest.unexplored[:, row.place], True)
    return True


@inline
def _spared_start(problem: Problem, line: Timeline, crew: int, site: int) -> float:
    """The crew's soonest start with one overrun still to spare."""
    hours = problem.roads.intact[problem.sites[site].place, place_of(problem, line, crew)] * problem.crews[crew].pace
    return clock_of(problem, line, crew, CLOCK + problem.goal.overruns - 1) + float(hours)


@inner
def find_earliest(problem: Problem, line: Timeline, earliest: Earliest, now: float) -> None:
    """No crew passes a gate before some crew could have opened it, and nothing finishes before `now`."""
    roads = problem.roads
    arrival = earliest.arrival
    copy(line.finish, earliest.finish)
    copy(line.ways.opens, earliest.opens)
    fill(earliest.start, INF)
    for crew in range(len(problem.crews)):
        fill(arrival[crew], INF)
        fill(earliest.unexplored[crew], True)
        arrival[crew, place_of(problem, line, crew)] = free_at(problem, line, crew)
    changed = True
    while changed:
        changed = False
        for crew in range(len(problem.crews)):
            origin = place_of(problem, line, crew)
            pace = problem.crews[crew].pace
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
                    if leave + pace * link.hours < arrival[crew, link.to]:
                        arrival[crew, link.to] = leave + pace * link.hours
                        earliest.unexplored[crew, link.to] = changed = True
        for site in range(len(problem.sites)):
            if line.finish[site] == INF and problem.sites[site].plannable:
                changed |= _update_site(problem, line, earliest, site, now)
