"""The capacity profile: the most work that all crews together can have done by each moment.

Work is in hours at speed 1. The profile is piecewise linear, and flat while every crew is off duty.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF
from solver.engine.compiled import Table, inline, inner
from solver.engine.evaluate.timeline import Timeline, free_at
from solver.engine.evaluate.timing import duty_span, has_calendar
from solver.engine.problem import Problem
from solver.model.graph import Ints
from solver.schedule.duty import SHIFT_SLACK

MOST_PIECES = 512
MARGIN = 2 * SHIFT_SLACK  # added to each shift, for work that passes its end and for rounding

# `done` is the capacity at `begin`. `idle` is the share of the piece's time that the *duty clock* leaves out. That
# clock runs just fast enough that by it no crew, and no team, ever works faster than it could round the clock.
PIECE = np.dtype([("begin", "f8"), ("done", "f8"), ("speed", "f8"), ("idle", "f8")])


class CapacityProfile(NamedTuple):
    """The pieces of a profile, which end with one that begins at INF, and a buffer to work them out."""

    pieces: Table
    spans: Ints  # by crew: its row of `problem.duty`


def new_capacity_profile(problem: Problem) -> CapacityProfile:
    """Allocates a profile for a problem."""
    return CapacityProfile(np.zeros(MOST_PIECES + 2, PIECE), np.zeros(len(problem.crews), np.int64))


@inline
def any_crew_rests(problem: Problem) -> bool:
    """Whether some crew is ever off duty."""
    calendars = 0
    for crew in range(len(problem.crews)):
        calendars += has_calendar(problem, crew)
    return calendars > 0


@inline
def top_speeds(problem: Problem) -> tuple[float, float]:
    """The speed of all crews together, and the most that one site can get."""
    pooled = 0.0
    fastest = 0.0
    for crew in problem.crews:
        pooled += crew.speed
        fastest = max(fastest, crew.speed)
    return pooled, pooled if problem.objective.teamwork < INF else fastest


@inline
def _set_piece(piece: Table, begin: float, done: float, speed: float, idle: float) -> None:
    piece.begin = begin
    piece.done = done
    piece.speed = speed
    piece.idle = idle


@inner
def fill_round_the_clock(problem: Problem, timeline: Timeline, profile: CapacityProfile, now: float) -> None:
    """The profile of crews that never rest: one line, which holds from `now` on. No job ends before then."""
    first_free = INF
    for crew in range(len(problem.crews)):
        first_free = min(first_free, free_at(problem, timeline, crew))
    done = 0.0
    for crew, row in enumerate(problem.crews):
        done -= row.speed * (min(free_at(problem, timeline, crew), max(now, first_free)) - first_free)
    _set_piece(profile.pieces[0], 0.0, 0.0, 0.0, 1.0)
    _set_piece(profile.pieces[1], first_free, done, top_speeds(problem)[0], 0.0)
    profile.pieces[2].begin = INF


@inner
def fill_from_calendars(problem: Problem, timeline: Timeline, profile: CapacityProfile, work: float) -> None:
    """Each crew adds its speed while it is free and on duty. Once `work` fits, all count as always on duty."""
    pooled, at_one_site = top_speeds(problem)
    for crew in range(len(problem.crews)):
        profile.spans[crew] = duty_span(problem, crew, free_at(problem, timeline, crew) - MARGIN)
    moment = 0.0
    done = 0.0
    count = 0
    while count < MOST_PIECES and done < work:
        speed = 0.0
        fastest = 0.0
        change = INF
        for crew, row in enumerate(problem.crews):
            while problem.duty[profile.spans[crew]].end + MARGIN <= moment:
                profile.spans[crew] += 1
            span = problem.duty[profile.spans[crew]]
            on = max(span.begin, free_at(problem, timeline, crew))
            change = min(change, on if moment < on else span.end + MARGIN)
            if moment >= on:
                speed += row.speed
                fastest = max(fastest, row.speed)
        if change == INF:
            break
        _set_piece(profile.pieces[count], moment, done, speed, 1 - max(speed / pooled, fastest / at_one_site))
        done += speed * (change - moment)
        moment = change
        count += 1
    _set_piece(profile.pieces[count], moment, done, pooled, 0.0)
    profile.pieces[count + 1].begin = INF


@inner
def time_to_do(pieces: Table, work: float) -> float:
    """The first moment at which the capacity reaches a positive amount of work."""
    index = 0
    while pieces[index + 1].begin < INF and pieces[index + 1].done < work:
        index += 1
    return float(pieces[index].begin + (work - pieces[index].done) / pieces[index].speed)
