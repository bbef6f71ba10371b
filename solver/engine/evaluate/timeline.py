"""Decodes a solution, one site at a time, into the times of its crews."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, copy, fill
from solver.engine.bitset import clear_bit, lowest_bit, set_bit
from solver.engine.compiled import Table, inline, inner, section
from solver.engine.evaluate.graph_pricing import ReliefSearch, new_relief_search
from solver.engine.evaluate.path_finder import (
    PathFinder,
    gate_of,
    least_hours,
    needs_no_gate,
    new_path_finder,
    soonest,
)
from solver.engine.evaluate.solution import ANY_CREW, MOST_HELPERS, SIZE, Solution, works_at
from solver.engine.evaluate.timing import drive_end, shared_work_end, time_saved, work_end, work_start
from solver.engine.problem import Problem
from solver.model.graph import Floats, Ints

# The columns of a row. The leg to a site comes from the place ORIGIN. Of its gates LATEST_GATE opens last, and the
# road hours BEYOND_GATE follow that. The clock has a column for each number of overruns.
START, DRIVEN, ORIGIN, LATEST_GATE, BEYOND_GATE, CLOCK = range(6)
WORST = -1
SAVING_ROUNDING = 1e-9


class Timeline(NamedTuple):
    """The state after some sites. A crew's state is the row of its last site, so undoing is cheap."""

    finish: Floats  # by site, and 0 for the root of the repair sets
    barrier_opens: Floats  # `paths.opens` and `finish`, which are its two parts
    rows: Floats  # by site: when work started, the driving to it, and its crews' clock at the finish
    last: Ints  # by crew: its last site
    trips: Floats  # by crew: a row for the leg in hand
    team: Ints
    branch: Floats  # room to walk a tree of repair sets
    paths: PathFinder
    relief: ReliefSearch
    decoded: Ints  # the order last resumed; its last cell has the length, or NONE after a restart


def new_timeline(problem: Problem) -> Timeline:
    """Room to decode the solutions of a problem."""
    sites = len(problem.sites)
    crews = len(problem.crews)
    width = CLOCK + problem.objective.overruns + 1
    places = len(problem.first_blocker)
    barrier_opens = np.zeros(places + sites + 1)
    return Timeline(
        finish=barrier_opens[places:],
        barrier_opens=barrier_opens,
        rows=np.zeros((sites, width)),
        last=np.full(crews, NONE),
        trips=np.zeros((crews, width)),
        team=np.zeros(crews, np.int64),
        branch=np.zeros(sites + 2),
        paths=new_path_finder(problem.roads, barrier_opens[:places]),
        relief=new_relief_search(problem.relief),
        decoded=np.full(sites + 1, NONE),
    )


@inline
def gate_opening(problem: Problem, finish: Floats, place: int) -> float:
    """When the last site that blocks a place is finished."""
    opens = 0.0
    blocker = problem.first_blocker[place]
    while blocker != NONE:
        opens = max(opens, finish[blocker])
        blocker = problem.sites[blocker].next_blocker
    return opens


@inline
def set_finish(problem: Problem, timeline: Timeline, site: int, finish: float) -> None:
    """Sets a site's finish, and with it the state of its gate."""
    timeline.finish[site] = finish
    if problem.sites[site].blocks:
        gate = problem.sites[site].place
        opens = timeline.paths.opens[gate] = gate_opening(problem, timeline.finish, gate)
        if opens < INF:
            set_bit(timeline.paths.passable, gate)
        else:
            clear_bit(timeline.paths.passable, gate)


@inner
def restart(problem: Problem, timeline: Timeline) -> None:
    """Returns to the state before any repair."""
    timeline.decoded[-1] = NONE
    fill(timeline.last, NONE)
    fill(timeline.paths.passable, 0)
    for site in range(len(problem.sites)):
        timeline.finish[site] = INF
        if problem.sites[site].blocks:
            timeline.paths.opens[problem.sites[site].place] = INF
    for site in range(len(problem.sites)):
        if problem.sites[site].open_at < INF:
            set_finish(problem, timeline, site, problem.sites[site].open_at)


@inline
def commit(problem: Problem, solution: Solution, timeline: Timeline, site: int) -> None:
    """Adds a site whose row has been worked out."""
    set_finish(problem, timeline, site, timeline.rows[site, WORST])
    _put_crews_at(solution, timeline, site)


@inline
def _put_crews_at(solution: Solution, timeline: Timeline, site: int) -> None:
    timeline.last[solution.lead[site]] = site
    helpers = solution.helpers[site]
    while helpers:
        timeline.last[lowest_bit(helpers)] = site
        helpers &= helpers - 1


@inline
def place_of(problem: Problem, timeline: Timeline, crew: int) -> int:
    """Where a crew is after the sites decoded so far."""
    last = timeline.last[crew]
    return int(problem.crews[crew].origin if last == NONE else problem.sites[last].place)


@inline
def clock_of(problem: Problem, timeline: Timeline, crew: int, column: int) -> float:
    """When a crew is free, in one column of the clock."""
    last = timeline.last[crew]
    return float(problem.crews[crew].available if last == NONE else timeline.rows[last, column])


@inline
def free_at(problem: Problem, timeline: Timeline, crew: int) -> float:
    """When a crew is free, with as many overruns as the scenario allows."""
    return clock_of(problem, timeline, crew, timeline.rows.shape[1] - 1)


@inner
def _wait_for(solution: Solution, timeline: Timeline, crew: int, site: int) -> None:
    if timeline.finish[site] == INF or not works_at(solution, crew, site):
        for column in range(CLOCK, timeline.trips.shape[1]):
            timeline.trips[crew, column] = max(timeline.trips[crew, column], timeline.finish[site])


@inner
def _leave(problem: Problem, solution: Solution, timeline: Timeline, crew: int, place: int) -> None:
    blocker = problem.first_blocker[place]
    while blocker != NONE:
        _wait_for(solution, timeline, crew, blocker)
        blocker = problem.sites[blocker].next_blocker


@inline
def _drive(problem: Problem, timeline: Timeline, crew: int, road_hours: float) -> None:
    trip = timeline.trips[crew]
    trip[DRIVEN] += problem.crews[crew].pace * road_hours
    for column in range(CLOCK, len(trip)):
        trip[column] = drive_end(problem, crew, trip[column], road_hours)


@section
def _follow(problem: Problem, solution: Solution, timeline: Timeline, crew: int, way: Table) -> None:
    """Drives a way, and notes the gate on it that opens last."""
    trip = timeline.trips[crew]
    ahead = way.hours
    latest = 0.0
    for slot in range(way.crossed):
        crossed = gate_of(timeline.paths, way, slot)
        opens = timeline.paths.opens[crossed.gate]
        if opens > latest:
            latest = opens
            trip[LATEST_GATE] = crossed.gate
            trip[BEYOND_GATE] = crossed.ahead
        if opens > trip[CLOCK]:
            _drive(problem, timeline, crew, ahead - crossed.ahead)
            _leave(problem, solution, timeline, crew, crossed.gate)
            ahead = crossed.ahead
    _drive(problem, timeline, crew, ahead)


@inner
def travel(problem: Problem, solution: Solution, timeline: Timeline, crew: int, target: int) -> float:
    """Fills the crew's trip with its soonest way to a place. Returns the arrival: INF if there is no way."""
    origin = place_of(problem, timeline, crew)
    trip = timeline.trips[crew]
    trip[DRIVEN] = 0
    trip[ORIGIN] = origin
    trip[LATEST_GATE] = origin
    trip[BEYOND_GATE] = 0
    for column in range(CLOCK, len(trip)):
        trip[column] = clock_of(problem, timeline, crew, column)
    if origin != target:
        if timeline.paths.opens[origin] > trip[CLOCK]:
            _leave(problem, solution, timeline, crew, origin)
        if needs_no_gate(problem.roads, origin, target):
            _drive(problem, timeline, crew, problem.roads.direct[target, origin])
        elif trip[WORST] < INF:
            way = soonest(problem, timeline.paths, (origin, target), crew, trip[WORST])
            _follow(problem, solution, timeline, crew, way)
    return float(trip[WORST])


@inline
def _has_left_its_area(problem: Problem, timeline: Timeline, crew: int) -> bool:
    return bool(timeline.last[crew] != NONE and problem.sites[timeline.last[crew]].area != problem.crews[crew].area)


@inline
def is_too_late_for(problem: Problem, timeline: Timeline, site: int) -> bool:
    """Once a crew has gone on from its area, that area's repairs are settled."""
    area = problem.sites[site].area
    if area != NONE:
        for crew in range(len(problem.crews)):
            if problem.crews[crew].area == area and _has_left_its_area(problem, timeline, crew):
                return True
    return False


@inline
def is_out_of_turn(problem: Problem, timeline: Timeline, crew: int, site: int) -> bool:
    """Whether the crew is pinned to do another site next."""
    last = timeline.last[crew]
    due = problem.crews[crew].first_turn if last == NONE else problem.sites[last].next_turn
    return bool(due != NONE and due != site)


@inner
def _get_ready(problem: Problem, solution: Solution, timeline: Timeline, crew: int, site: int) -> float:
    """Returns when the crew can start work at the site."""
    row = problem.sites[site]
    area = problem.crews[crew].area
    if problem.usual[crew, site] == INF or is_out_of_turn(problem, timeline, crew, site):
        return INF
    if travel(problem, solution, timeline, crew, row.place) == INF:
        return INF
    for position in range(row.after_first, row.after_end):
        _wait_for(solution, timeline, crew, problem.after[position])
    if area != NONE and area != row.area and not _has_left_its_area(problem, timeline, crew):
        for other in range(len(problem.sites)):
            if problem.sites[other].area == area and problem.sites[other].plannable and timeline.finish[other] < INF:
                _wait_for(solution, timeline, crew, other)
    for column in range(CLOCK, timeline.trips.shape[1]):
        timeline.trips[crew, column] = work_start(problem, crew, timeline.trips[crew, column])
    return float(timeline.trips[crew, WORST])


@inline
def _work_alone(problem: Problem, timeline: Timeline, crew: int, site: int) -> None:
    trip = timeline.trips[crew]
    row = timeline.rows[site]
    row[START] = trip[WORST]
    for column in range(DRIVEN, CLOCK):
        row[column] = trip[column]
    row[CLOCK] = work_end(problem, crew, trip[CLOCK], problem.usual[crew, site])
    for column in range(CLOCK + 1, len(row)):
        as_usual = work_end(problem, crew, trip[column], problem.usual[crew, site])
        overrun = work_end(problem, crew, trip[column - 1], problem.long[crew, site])
        row[column] = max(as_usual, overrun)


@section
def _first_to_finish(problem: Problem, solution: Solution, timeline: Timeline, site: int) -> int:
    chosen = NONE
    soonest_finish = INF
    place = problem.sites[site].place
    for crew in range(len(problem.crews)):
        hours = least_hours(problem.roads, place_of(problem, timeline, crew), place) * problem.crews[crew].pace
        if free_at(problem, timeline, crew) + hours + problem.long[crew, site] < soonest_finish:
            start = _get_ready(problem, solution, timeline, crew, site)
            finish = work_end(problem, crew, start, problem.long[crew, site])
            if finish < soonest_finish:
                chosen = crew
                soonest_finish = finish
    return chosen


@section
def _work_together(problem: Problem, solution: Solution, timeline: Timeline, site: int) -> None:
    """The lead is ready. Crews that cannot come, or would save too little, are taken off the site."""
    team = timeline.team
    hours = problem.long[:, site]
    starts = timeline.trips[:, WORST]
    count = 1
    team[0] = solution.lead[site]
    for crew in range(min(len(team), MOST_HELPERS) if hours[team[0]] > 0 else 0):
        wanted = crew != team[0] and works_at(solution, crew, site) and hours[crew] > 0
        if wanted and _get_ready(problem, solution, timeline, crew, site) < INF:
            team[count] = crew
            count += 1
    finish = INF
    while count > 1:
        finish = shared_work_end(problem, team[:count], starts, hours)
        weakest = NONE
        least = problem.objective.teamwork - SAVING_ROUNDING
        for slot in range(count):
            saved = time_saved(problem, team[:count], starts, hours, team[slot])
            if saved < least:
                weakest = slot
                least = saved
        if weakest == NONE:
            break
        count -= 1
        team[weakest] = team[count]

    solution.lead[site] = team[0]
    solution.helpers[site] = 0
    _work_alone(problem, timeline, team[0], site)
    row = timeline.rows[site]
    for crew in team[1:count]:
        solution.helpers[site] |= 1 << crew
        row[START] = min(row[START], starts[crew])
        row[DRIVEN] += timeline.trips[crew, DRIVEN]
        fill(row[CLOCK:], finish)


@inner
def work_out(problem: Problem, solution: Solution, timeline: Timeline, site: int) -> bool:
    """Fills the site's row as if it came next, and settles its team. False if it cannot come next."""
    if is_too_late_for(problem, timeline, site):
        return False
    if solution.lead[site] == ANY_CREW:
        solution.lead[site] = _first_to_finish(problem, solution, timeline, site)
    crew = solution.lead[site]
    if crew == NONE or _get_ready(problem, solution, timeline, crew, site) == INF:
        return False
    if solution.helpers[site]:
        _work_together(problem, solution, timeline, site)
    else:
        _work_alone(problem, timeline, crew, site)
    return bool(timeline.rows[site, WORST] < INF)


@inner
def resume(problem: Problem, solution: Solution, timeline: Timeline, rows: Floats, count: int) -> None:
    """Restores the state after the solution's first `count` sites from their known rows.

    The caller may then `commit` the following sites. Only what differs from the last such decoding is undone.
    """
    decoded = timeline.decoded
    if decoded[-1] == NONE:
        restart(problem, timeline)
    for site in decoded[: max(decoded[-1], 0)]:
        if solution.rank[site] > count and timeline.finish[site] < INF:
            set_finish(problem, timeline, site, INF)
    copy(solution.order[: solution.span[SIZE]], decoded)
    decoded[-1] = solution.span[SIZE]
    fill(timeline.last, NONE)
    for site in solution.order[:count]:
        for column in range(rows.shape[1]):
            timeline.rows[site, column] = rows[site, column]
        if timeline.finish[site] != rows[site, WORST]:
            set_finish(problem, timeline, site, rows[site, WORST])
        _put_crews_at(solution, timeline, site)
