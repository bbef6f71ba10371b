"""Decodes a draft, one site at a time, into the times of its crews."""

from typing import NamedTuple

import numpy as np

from solver.engine.basics import INF, NONE, clear_bit, copy, fill, lowest_bit, set_bit
from solver.engine.compiled import inline, inner
from solver.engine.evaluate.draft import ANY_CREW, MOST_HELPERS, Draft, works_at
from solver.engine.evaluate.ways import Ways, never_waits, new_ways, quickest, soonest
from solver.engine.problem import Problem
from solver.model.graph import Floats, Ints

START, DRIVEN, CLOCK = range(3)  # columns of a row; the clock has one for each number of overruns
WORST = -1
SAVING_ROUNDING = 1e-9


class Timeline(NamedTuple):
    """The state after some sites. A crew's state is the row of its last site, so undoing is cheap."""

    finish: Floats  # by site, and 0 for the root of the options
    rows: Floats  # by site: when work started, the driving to it, and its crews' clock at the finish
    last: Ints  # by crew: its last site
    trips: Floats  # by crew: a row for the leg in hand
    team: Ints
    branch: Floats  # room to walk a tree of options
    ways: Ways


def new_timeline(problem: Problem) -> Timeline:
    sites = len(problem.sites)
    crews = len(problem.crews)
    width = CLOCK + problem.goal.overruns + 1
    return Timeline(
        finish=np.zeros(sites + 1),
        rows=np.zeros((sites, width)),
        last=np.full(crews, NONE),
        trips=np.zeros((crews, width)),
        team=np.zeros(crews, np.int64),
        branch=np.zeros(sites + 2),
        ways=new_ways(problem.roads),
    )


@inline
def gate_opening(problem: Problem, finish: Floats, place: int) -> float:
    opens = 0.0
    blocker = problem.first_blocker[place]
    while blocker != NONE:
        opens = max(opens, finish[blocker])
        blocker = problem.sites[blocker].next_blocker
    return opens


@inner
def set_finish(problem: Problem, line: Timeline, site: int, finish: float) -> None:
    line.finish[site] = finish
    if problem.sites[site].blocks:
        gate = problem.sites[site].place
        opens = line.ways.opens[gate] = gate_opening(problem, line.finish, gate)
        if opens < INF:
            set_bit(line.ways.passable, gate)
        else:
            clear_bit(line.ways.passable, gate)


@inner
def restart(problem: Problem, line: Timeline) -> None:
    fill(line.last, NONE)
    fill(line.ways.passable, 0)
    for site in range(len(problem.sites)):
        line.finish[site] = INF
        if problem.sites[site].blocks:
            line.ways.opens[problem.sites[site].place] = INF
    for site in range(len(problem.sites)):
        if problem.sites[site].open_at < INF:
            set_finish(problem, line, site, problem.sites[site].open_at)


@inline
def commit(problem: Problem, draft: Draft, line: Timeline, site: int) -> None:
    """Adds a site whose row has been worked out."""
    set_finish(problem, line, site, line.rows[site, WORST])
    line.last[draft.lead[site]] = site
    helpers = draft.helpers[site]
    while helpers:
        line.last[lowest_bit(helpers)] = site
        helpers &= helpers - 1


@inline
def place_of(problem: Problem, line: Timeline, crew: int) -> int:
    last = line.last[crew]
    return int(problem.crews[crew].origin if last == NONE else problem.sites[last].place)


@inline
def clock_of(problem: Problem, line: Timeline, crew: int, column: int) -> float:
    last = line.last[crew]
    return float(problem.crews[crew].available if last == NONE else line.rows[last, column])


@inline
def free_at(problem: Problem, line: Timeline, crew: int) -> float:
    return clock_of(problem, line, crew, line.rows.shape[1] - 1)


@inner
def _wait_for(draft: Draft, line: Timeline, crew: int, site: int) -> None:
    if line.finish[site] == INF or not works_at(draft, crew, site):
        for column in range(CLOCK, line.trips.shape[1]):
            line.trips[crew, column] = max(line.trips[crew, column], line.finish[site])


@inner
def _leave(problem: Problem, draft: Draft, line: Timeline, crew: int, place: int) -> None:
    blocker = problem.first_blocker[place]
    while blocker != NONE:
        _wait_for(draft, line, crew, blocker)
        blocker = problem.sites[blocker].next_blocker


@inline
def _drive(line: Timeline, crew: int, hours: float) -> None:
    for column in range(DRIVEN, line.trips.shape[1]):
        line.trips[crew, column] += hours


@inner
def _drive_soonest(problem: Problem, draft: Draft, line: Timeline, crew: int, ends: tuple[int, int]) -> None:
    (here, target) = ends
    pace = problem.crews[crew].pace
    if not soonest(problem.roads, line.ways, ends, (line.trips[crew, WORST], pace), problem.goal.counts_driving):
        _drive(line, crew, INF)
        return
    while here != target:
        _leave(problem, draft, line, crew, here)
        _drive(line, crew, pace * problem.roads.direct[line.ways.link[here], here])
        here = line.ways.link[here]


@inner
def travel(problem: Problem, draft: Draft, line: Timeline, crew: int, target: int) -> float:
    """Fills the crew's trip with its soonest way to a place. Returns the arrival: INF if there is no way."""
    roads = problem.roads
    origin = place_of(problem, line, crew)
    pace = problem.crews[crew].pace
    line.trips[crew, DRIVEN] = 0
    for column in range(CLOCK, line.trips.shape[1]):
        line.trips[crew, column] = clock_of(problem, line, crew, column)
    if origin != target:
        if line.ways.opens[origin] > line.trips[crew, CLOCK]:
            _leave(problem, draft, line, crew, origin)
        depart = line.trips[crew, WORST]
        hours = roads.direct[target, origin]
        known = depart == INF or hours == roads.intact[target, origin]
        if not known and problem.goal.overruns == 0:
            row = quickest(roads, line.ways, origin, target)
            hours = line.ways.memo_hours[row]
            known = never_waits(roads, line.ways, row, origin, (depart, pace))
        if known:
            _drive(line, crew, pace * hours)
        else:
            _drive_soonest(problem, draft, line, crew, (origin, target))
    return float(line.trips[crew, WORST])


@inline
def _has_left_its_area(problem: Problem, line: Timeline, crew: int) -> bool:
    return bool(line.last[crew] != NONE and problem.sites[line.last[crew]].area != problem.crews[crew].area)


@inline
def is_too_late_for(problem: Problem, line: Timeline, site: int) -> bool:
    """Once a crew has gone on from its area, that area's repairs are settled."""
    area = problem.sites[site].area
    if area != NONE:
        for crew in range(len(problem.crews)):
            if problem.crews[crew].area == area and _has_left_its_area(problem, line, crew):
                return True
    return False


@inline
def is_out_of_turn(problem: Problem, line: Timeline, crew: int, site: int) -> bool:
    """Whether the crew is pinned to do another site next."""
    last = line.last[crew]
    due = problem.crews[crew].first_turn if last == NONE else problem.sites[last].next_turn
    return bool(due != NONE and due != site)


@inner
def _get_ready(problem: Problem, draft: Draft, line: Timeline, crew: int, site: int) -> float:
    """Returns when the crew can start work at the site."""
    row = problem.sites[site]
    area = problem.crews[crew].area
    if problem.usual[crew, site] == INF or is_out_of_turn(problem, line, crew, site):
        return INF
    if travel(problem, draft, line, crew, row.place) == INF:
        return INF
    for position in range(row.after_first, row.after_end):
        _wait_for(draft, line, crew, problem.after[position])
    if area != NONE and area != row.area and not _has_left_its_area(problem, line, crew):
        for other in range(len(problem.sites)):
            if problem.sites[other].area == area and problem.sites[other].plannable and line.finish[other] < INF:
                _wait_for(draft, line, crew, other)
    return float(line.trips[crew, WORST])


@inline
def _work_alone(problem: Problem, line: Timeline, crew: int, site: int) -> None:
    trip = line.trips[crew]
    row = line.rows[site]
    row[START] = trip[WORST]
    row[DRIVEN] = trip[DRIVEN]
    row[CLOCK] = trip[CLOCK] + problem.usual[crew, site]
    for column in range(CLOCK + 1, len(row)):
        row[column] = max(trip[column] + problem.usual[crew, site], trip[column - 1] + problem.long[crew, site])


@inner
def _first_to_finish(problem: Problem, draft: Draft, line: Timeline, site: int) -> int:
    chosen = NONE
    soonest_finish = INF
    place = problem.sites[site].place
    for crew in range(len(problem.crews)):
        hours = problem.roads.intact[place, place_of(problem, line, crew)] * problem.crews[crew].pace
        if free_at(problem, line, crew) + hours + problem.long[crew, site] < soonest_finish:
            finish = _get_ready(problem, draft, line, crew, site) + problem.long[crew, site]
            if finish < soonest_finish:
                chosen = crew
                soonest_finish = finish
    return chosen


@inner
def _work_together(problem: Problem, draft: Draft, line: Timeline, site: int) -> None:
    """The lead is ready. Crews that cannot come, or would save too little, are taken off the site."""
    team = line.team
    hours = problem.long[:, site]
    starts = line.trips[:, WORST]
    count = 1
    team[0] = draft.lead[site]
    for crew in range(min(len(team), MOST_HELPERS) if hours[team[0]] > 0 else 0):
        wanted = crew != team[0] and works_at(draft, crew, site) and hours[crew] > 0
        if wanted and _get_ready(problem, draft, line, crew, site) < INF:
            team[count] = crew
            count += 1
    finish = INF
    while count > 1:
        rate = 0.0
        work = 1.0
        for crew in team[:count]:
            rate = rate + 1 / hours[crew]
            work = work + starts[crew] / hours[crew]
        finish = work / rate
        weakest = NONE
        least = problem.goal.teamwork - SAVING_ROUNDING
        for slot in range(count):
            crew = team[slot]
            saved = (finish - starts[crew]) / hours[crew] / (rate - 1 / hours[crew])
            if saved < least:
                weakest = slot
                least = saved
        if weakest == NONE:
            break
        count -= 1
        team[weakest] = team[count]

    draft.lead[site] = team[0]
    draft.helpers[site] = 0
    _work_alone(problem, line, team[0], site)
    row = line.rows[site]
    for crew in team[1:count]:
        draft.helpers[site] |= 1 << crew
        row[START], row[DRIVEN] = min(row[START], starts[crew]), row[DRIVEN] + line.trips[crew, DRIVEN]
        fill(row[CLOCK:], finish)


@inner
def work_out(problem: Problem, draft: Draft, line: Timeline, site: int) -> bool:
    """Fills the site's row as if it came next, and settles its team. False if it cannot come next."""
    if is_too_late_for(problem, line, site):
        return False
    if draft.lead[site] == ANY_CREW:
        draft.lead[site] = _first_to_finish(problem, draft, line, site)
    crew = draft.lead[site]
    if crew == NONE or _get_ready(problem, draft, line, crew, site) == INF:
        return False
    if draft.helpers[site]:
        _work_together(problem, draft, line, site)
    else:
        _work_alone(problem, line, crew, site)
    return True


@inner
def resume(problem: Problem, draft: Draft, line: Timeline, rows: Floats, count: int) -> None:
    """Restores the state after the draft's first `count` sites from their known rows."""
    restart(problem, line)
    for site in draft.order[:count]:
        copy(rows[site], line.rows[site])
        commit(problem, draft, line, site)
