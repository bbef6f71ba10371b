"""Turns a priority list for each crew into a solution, by discrete-event simulation (Kira et al. 2017, section 3).

No site blocks a road here, so every leg takes its intact hours.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import Table, inline, inner, kernel
from solver.engine.evaluate.pricing import price_demands
from solver.engine.evaluate.solution import MOST_HELPERS, SIZE, Solution, new_solution, put
from solver.engine.evaluate.timeline import SAVING_ROUNDING, Timeline, new_timeline, restart, set_finish
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.model.graph import Flags, Ints

_CREW = np.dtype(
    [
        ("site", "i8"),  # where it is or is going; NONE before its first site and after its last
        ("cursor", "i8"),  # the next position in its list
        ("arrives", "f8"),
        ("starts", "f8"),  # INF while `after` or its area holds it back
        ("free", "f8"),  # INF while that is not known, and once its day is over
    ]
)
_SITE = np.dtype([("crews", "i8"), ("finish", "f8"), ("is_done", "?")], align=True)
_AREA = np.dtype([("unfinished", "i8"), ("finish", "f8")])


class PriorityLists(NamedTuple):
    """For each crew, the order in which it considers the sites."""

    sites: Ints  # [crew, position]
    lengths: Ints  # each crew lists only what it may repair
    wanted: Flags  # by site: the plan must repair it


class DecoderState(NamedTuple):
    """Where each crew, site and area stands during a simulation."""

    crews: Table
    sites: Table
    areas: Table
    solution: Solution  # the plan last decoded
    timeline: Timeline  # only to price the demands


def new_decoder(problem: Problem) -> DecoderState:
    """Allocates the state of a simulation."""
    crews = len(problem.crews)
    return DecoderState(
        np.zeros(crews, _CREW),
        np.zeros(len(problem.sites), _SITE),
        np.zeros(crews, _AREA),
        new_solution(problem),
        new_timeline(problem),
    )


@inline
def _begin(problem: Problem, lists: PriorityLists, decoder: DecoderState) -> None:
    for crew in range(len(decoder.crews)):
        state = decoder.crews[crew]
        state.site = NONE
        state.cursor = 0
        state.free = problem.crews[crew].available
        decoder.areas[crew].unfinished = 0
        decoder.areas[crew].finish = 0
    for site in range(len(decoder.sites)):
        row = problem.sites[site]
        state = decoder.sites[site]
        state.crews = 0
        state.finish = row.open_at
        state.is_done = row.open_at < INF
        if lists.wanted[site] and row.area != NONE:
            decoder.areas[row.area].unfinished += 1
    decoder.solution.span[SIZE] = 0


@inline
def _earliest_start(problem: Problem, decoder: DecoderState, crew: int) -> float:
    row = problem.sites[decoder.crews[crew].site]
    area = problem.crews[crew].area
    starts = decoder.crews[crew].arrives
    for position in range(row.after_first, row.after_end):
        before = decoder.sites[problem.after[position]]
        starts = max(starts, before.finish if before.is_done else INF)
    if area != NONE and area != row.area:
        starts = max(starts, INF if decoder.areas[area].unfinished else decoder.areas[area].finish)
    return float(starts)


@inner
def _shared_finish(problem: Problem, decoder: DecoderState, site: int) -> float:
    """Of the crews whose start is known. One that would start after the finish does nothing."""
    finish = INF
    while True:
        rate = 0.0
        work = 1.0
        latest = 0.0
        for crew in range(len(decoder.crews)):
            state = decoder.crews[crew]
            if state.site == site and state.starts < finish:
                speed = 1 / problem.usual[crew, site]
                rate = rate + speed
                work = work + state.starts * speed
                latest = max(latest, state.starts)
        if rate == 0:
            return finish
        finish = work / rate
        if latest < finish:
            return finish


@inline
def _try_to_start(problem: Problem, decoder: DecoderState, crew: int) -> None:
    state = decoder.crews[crew]
    site = state.site
    state.starts = _earliest_start(problem, decoder, crew)
    if decoder.sites[site].crews == 1:
        state.free = state.starts + problem.usual[crew, site]
        decoder.sites[site].finish = state.free
        return
    finish = _shared_finish(problem, decoder, site)
    decoder.sites[site].finish = finish
    for other in decoder.crews:
        if other.site == site:
            other.free = max(finish, other.arrives)


@inner
def _may_join(problem: Problem, decoder: DecoderState, site: int, newcomer: int, times: tuple[float, float]) -> bool:
    """Whether each crew would then save enough, supposing that nothing but driving holds any of them back."""
    (now, arrives) = times
    speed = 1 / problem.usual[newcomer, site]
    rate = speed
    work = 1 + arrives * speed
    for crew in range(len(decoder.crews)):
        state = decoder.crews[crew]
        if state.site == site:
            speed = 1 / problem.usual[crew, site]
            rate = rate + speed
            work = work + speed * (state.starts if state.starts < INF else max(now, state.arrives))
    for crew in range(len(decoder.crews) if rate < INF else 0):
        state = decoder.crews[crew]
        if state.site == site or crew == newcomer:
            starts = arrives if crew == newcomer else state.starts if state.starts < INF else max(now, state.arrives)
            saved = (work / rate - starts) / (rate * problem.usual[crew, site] - 1)
            if saved < problem.objective.teamwork - SAVING_ROUNDING:
                return False
    return bool(rate < INF)


@inline
def _next_site(
    problem: Problem, lists: PriorityLists, decoder: DecoderState, crew: int, here: int, now: float
) -> tuple[int, float]:
    """The first site on the rest of its list that nobody has left for, or that it may join; and the leg to it."""
    state = decoder.crews[crew]
    pace = problem.crews[crew].pace
    for position in range(state.cursor, lists.lengths[crew]):
        site = lists.sites[crew, position]
        target = decoder.sites[site]
        if target.is_done:
            continue
        leg = pace * problem.roads.intact[problem.sites[site].place, here]
        could_help = crew < MOST_HELPERS and now + leg + problem.objective.teamwork < target.finish
        if leg < INF and (
            target.crews == 0 or (could_help and _may_join(problem, decoder, site, crew, (now, now + leg)))
        ):
            state.cursor = position + 1
            return site, leg
    return NONE, INF


@inline
def _finish(problem: Problem, decoder: DecoderState, site: int) -> float:
    """Adds the site to the solution, and lets whoever waited for it start. Returns the cost of its lateness."""
    solution = decoder.solution
    row = problem.sites[site]
    finish = decoder.sites[site].finish
    put(solution, solution.span[SIZE], site)
    solution.span[SIZE] += 1
    decoder.sites[site].is_done = True
    solution.lead[site] = NONE
    solution.helpers[site] = 0
    began = finish
    if row.area != NONE:
        decoder.areas[row.area].unfinished -= 1
        decoder.areas[row.area].finish = finish
    for crew in range(len(decoder.crews) - 1, -1, -1):  # a crew of a high number can only lead
        state = decoder.crews[crew]
        if state.site == site and state.starts <= finish:
            began = min(began, state.starts)
            if solution.lead[site] == NONE:
                solution.lead[site] = crew
            else:
                solution.helpers[site] |= 1 << crew
        elif state.site != NONE and state.starts == INF and not decoder.sites[state.site].is_done:
            _try_to_start(problem, decoder, crew)
    return float(row.late_weight * max(0.0, began - row.start_by))


@inline
def _price_waiting_demands(problem: Problem, decoder: DecoderState) -> float:
    """The cost of the demands that wait for sites. The others are in the objective's fixed cost."""
    if len(problem.demands) + len(problem.relief.sinks) == 0:
        return 0.0
    restart(problem, decoder.timeline)
    for site in decoder.solution.order[: decoder.solution.span[SIZE]]:
        set_finish(problem, decoder.timeline, site, decoder.sites[site].finish)
    return float(price_demands(problem, decoder.timeline, INF))


@kernel
def decode(problem: Problem, lists: PriorityLists, decoder: DecoderState) -> float:
    """`simulate`, for callers in Python."""
    return simulate(refer(problem), refer(lists), refer(decoder))


@inner
def simulate(problem: Problem, lists: PriorityLists, decoder: DecoderState) -> float:
    """Fills the decoder's solution from the lists, and returns its cost.

    Each site that is never finished, because crews wait for each other, adds a penalty.
    """
    _begin(problem, lists, decoder)
    objective = problem.objective
    makespan = 0.0
    cost = objective.fixed
    while True:
        crew = NONE
        now = INF
        for other in range(len(decoder.crews)):
            if decoder.crews[other].free < now:
                crew = other
                now = decoder.crews[other].free
        if crew == NONE:
            break
        state = decoder.crews[crew]
        row = problem.crews[crew]
        last = state.site
        if last != NONE and not decoder.sites[last].is_done:
            cost += _finish(problem, decoder, last)
        here = row.origin if last == NONE else problem.sites[last].place
        state.site = NONE
        state.free = INF
        site, leg = _next_site(problem, lists, decoder, crew, here, now)
        if site != NONE:
            state.site = site
            state.arrives = now + leg
            cost = cost + objective.driving * leg
            decoder.sites[site].crews += 1
            _try_to_start(problem, decoder, crew)
        elif last != NONE:
            leg = 0.0 if row.home == NONE else row.pace * problem.roads.intact[row.home, here]
            cost = cost + objective.driving * leg
            makespan = max(makespan, now + leg)
    for site in range(len(decoder.sites)):
        cost += objective.penalty * (lists.wanted[site] and not decoder.sites[site].is_done)
    return float(cost + objective.makespan * makespan + _price_waiting_demands(problem, decoder))
