"""A lower bound on every plan that begins with the sites of a timeline, for any mix of rules.

Plans are taken in the order of their finishes, so nothing that is still to come ends before `now`.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.basics import INF, NONE, copy, fill
from solver.engine.compiled import inline, inner, kernel
from solver.engine.evaluate.opening import demand_cost, first_option, harm
from solver.engine.evaluate.pricing import site_cost
from solver.engine.evaluate.timeline import CLOCK, Timeline, clock_of, free_at, place_of, restart
from solver.engine.problem import Problem
from solver.engine.prove.shares import Shares, divide, least_rate, new_shares, one_machine
from solver.model.graph import Flags, Floats, Ints


class Outlook(NamedTuple):
    arrival: Floats  # [crew, place]: no sooner than this
    unexplored: Flags  # [crew, place]
    start: Floats  # by site: no sooner than this
    finish: Floats
    opens: Floats  # by place
    release: Floats  # by demand: it opens no sooner than this
    cut_off: Ints
    shares: Shares


def new_outlook(problem: Problem) -> Outlook:
    crews, places, sites = len(problem.crews), len(problem.first_blocker), len(problem.sites)
    return Outlook(
        np.zeros((crews, places)),
        np.zeros((crews, places), bool),
        np.zeros(sites),
        np.zeros(sites + 1),
        np.zeros(places),
        np.zeros(len(problem.demands)),
        np.zeros(len(problem.demands), np.int64),
        new_shares(problem),
    )


@inline
def _shared_finish(problem: Problem, outlook: Outlook, site: int, ready: float) -> float:
    """When the site would be finished if every crew came as soon as it could."""
    finish, place = INF, problem.sites[site].place
    for _ in range(len(problem.crews)):
        rate, work = 0.0, 1.0
        for crew in range(len(problem.crews)):
            start, hours = max(ready, outlook.arrival[crew, place]), problem.long[crew, site]
            if start < finish and 0 < hours < INF:
                rate, work = rate + 1 / hours, work + start / hours
        if rate == 0 or work / rate >= finish:
            break
        finish = work / rate
    return finish


@inline
def _update_site(problem: Problem, line: Timeline, outlook: Outlook, site: int, now: float) -> bool:
    row, ready, finish = problem.sites[site], 0.0, INF
    for position in range(row.after_first, row.after_end):
        ready = max(ready, outlook.finish[problem.after[position]])
    for crew in range(len(problem.crews)):
        start = max(ready, outlook.arrival[crew, row.place])
        if start + problem.usual[crew, site] < INF:
            outlook.start[site], alone = min(outlook.start[site], start), start + problem.usual[crew, site]
            if problem.goal.overruns:
                alone = max(alone, _spared_start(problem, line, crew, site) + problem.long[crew, site])
            finish = min(finish, alone)
    if problem.goal.teamwork < INF:
        finish = min(finish, _shared_finish(problem, outlook, site, ready))
    if max(finish, now) >= outlook.finish[site]:
        return False
    outlook.finish[site] = max(finish, now)
    if row.blocks:
        opens, blocker = 0.0, problem.first_blocker[row.place]
        while blocker != NONE:
            opens, blocker = max(opens, outlook.finish[blocker]), problem.sites[blocker].next_blocker
        outlook.opens[row.place] = opens
        fill(outlook.unexplored[:, row.place], True)
    return True


@inline
def _spared_start(problem: Problem, line: Timeline, crew: int, site: int) -> float:
    """The crew's soonest start with one overrun still to spare."""
    hours = problem.roads.intact[problem.sites[site].place, place_of(problem, line, crew)] * problem.crews[crew].pace
    return clock_of(problem, line, crew, CLOCK + problem.goal.overruns - 1) + float(hours)


@inner
def _earliest_finishes(problem: Problem, line: Timeline, outlook: Outlook, now: float) -> None:
    """Lets every crew go everywhere at once; but none passes a gate before some crew could have opened it."""
    roads, arrival = problem.roads, outlook.arrival
    copy(line.finish, outlook.finish)
    copy(line.ways.opens, outlook.opens)
    fill(outlook.start, INF)
    for crew in range(len(problem.crews)):
        fill(arrival[crew], INF)
        fill(outlook.unexplored[crew], True)
        arrival[crew, place_of(problem, line, crew)] = free_at(problem, line, crew)
    changed = True
    while changed:
        changed = False
        for crew in range(len(problem.crews)):
            origin, pace = place_of(problem, line, crew), problem.crews[crew].pace
            for place in range(len(outlook.opens)):
                leave = max(arrival[crew, place], outlook.opens[place])
                if leave == INF or not outlook.unexplored[crew, place] or not (roads.is_gate[place] or place == origin):
                    continue
                outlook.unexplored[crew, place] = False
                for link in roads.links[roads.first[place] : roads.first[place + 1]]:
                    if leave + pace * link.hours < arrival[crew, link.to]:
                        arrival[crew, link.to] = leave + pace * link.hours
                        outlook.unexplored[crew, link.to] = changed = True
        for site in range(len(problem.sites)):
            if line.finish[site] == INF and problem.sites[site].plannable:
                changed |= _update_site(problem, line, outlook, site, now)


@inline
def _approach(problem: Problem, line: Timeline, site: int) -> float:
    """The least hours of the leg to a site: it comes from a site that is still to do, or from a crew's place."""
    hours, place = INF, problem.sites[site].place
    for other in problem.neighbours[site]:
        hours = problem.roads.intact[place, problem.sites[other].place]
        if line.finish[other] == INF:
            break
    for crew in range(len(problem.crews)):
        hours = min(hours, problem.roads.intact[place, place_of(problem, line, crew)])
    return hours


@inner
def _weigh_sites(problem: Problem, line: Timeline, outlook: Outlook) -> tuple[float, float]:
    """Sets the least work of each site, in hours at speed 1. Returns the required sites' work and driving."""
    required_work = driving = 0.0
    for site in range(len(problem.sites)):
        if line.finish[site] == INF and outlook.finish[site] < INF:
            approach, work, pace = _approach(problem, line, site), INF, INF
            for index, crew in enumerate(problem.crews):
                if problem.usual[index, site] < INF:
                    work = min(work, crew.speed * (problem.usual[index, site] + crew.pace * approach))
                    pace = min(pace, crew.pace)
            outlook.shares.funds[site].work = work
            if problem.sites[site].required:
                required_work, driving = required_work + work, driving + pace * approach
        else:
            outlook.shares.funds[site].work = problem.goal.penalty
    return required_work, driving


@inner
def _queueing(problem: Problem, outlook: Outlook, count: int, pool: tuple[float, float]) -> float:
    """The least Σ rate × opening, if the crews pooled their work and no demand opened before its release.

    At each moment the most weight that can be open is that of the best released shares that fit.
    """
    (speed, begin), shares = pool, outlook.shares
    order, cost, moment = shares.order[:count], 0.0, 0.0
    while moment < INF:
        following = INF
        for demand in order:
            if outlook.release[demand] > moment:
                following = min(following, outlook.release[demand])
        served_from = begin
        for demand in order:
            rate = least_rate(problem.demands[demand])
            if outlook.release[demand] > moment:
                cost += rate * (following - moment)
                continue
            hours = shares.payers[demand].share / speed
            cost += rate * (
                _unserved(served_from + hours - moment, hours) - _unserved(served_from + hours - following, hours)
            )
            served_from += hours
        moment = following
    return cost


@inline
def _unserved(until_done: float, hours: float) -> float:
    """∫ of the part of a job that is not yet done, from a moment on. The job takes `hours`."""
    if until_done <= 0:
        return 0.0
    return until_done - hours / 2 if until_done >= hours else until_done**2 / (2 * hours)


@inline
def _pool(problem: Problem, line: Timeline, now: float) -> tuple[float, float]:
    """The crews as one: by any time t after `now` they do at most speed × (t − begin) of work."""
    speed, busy, first_free = 0.0, 0.0, INF
    for crew in range(len(problem.crews)):
        first_free = min(first_free, free_at(problem, line, crew))
    for crew in range(len(problem.crews)):
        speed += problem.crews[crew].speed
        busy += problem.crews[crew].speed * min(free_at(problem, line, crew), max(now, first_free))
    return speed, busy / speed


@inner
def least_cost(problem: Problem, line: Timeline, outlook: Outlook, now: float, enough: float) -> float:
    """Returns early, with a weaker bound, once that reaches `enough`."""
    goal = problem.goal
    _earliest_finishes(problem, line, outlook, now)
    cost, makespan, remaining = goal.fixed, now, 0
    for site, row in enumerate(problem.sites):
        if line.finish[site] < INF:
            cost += site_cost(problem, line, site) if row.plannable else 0.0
            continue
        remaining += row.plannable
        if row.required:
            if outlook.finish[site] == INF:
                return INF
            cost += row.late_weight * max(0.0, outlook.start[site] - row.start_by)
            makespan = max(makespan, _end_after(problem, outlook, site))
    way_home = 0.0
    for index, crew in enumerate(problem.crews):
        if crew.home != NONE and line.last[index] != NONE:
            hours = crew.pace * problem.roads.intact[crew.home, place_of(problem, line, index)]
            way_home, makespan = way_home + hours, max(makespan, free_at(problem, line, index) + hours)
    if makespan == INF:
        return INF

    count, of_cut_off, beyond_rate = 0, 0.0, 0.0
    for index, demand in enumerate(problem.demands):
        least = demand_cost(problem.options, demand, outlook.finish, line.branch)
        if least == INF:
            return INF
        if first_option(problem.options, demand.root, line.finish, line.branch, INF)[0] != NONE:
            cost += least
            continue
        release = outlook.release[index] = first_option(problem.options, demand.root, outlook.finish, line.branch, INF)[
            1
        ]
        of_cut_off, makespan = of_cut_off + least, max(makespan, release)
        beyond_rate += harm(demand, release) - least_rate(demand) * release
        outlook.cut_off[count] = index
        count += 1
    alone = cost + of_cut_off + goal.makespan * makespan + goal.driving * way_home
    if alone >= enough or not remaining:
        return float(alone)

    work, driving = _weigh_sites(problem, line, outlook)
    speed, begin = _pool(problem, line, now)
    count = divide(problem, outlook.shares, line.finish, outlook.cut_off[:count])
    queued = _queueing(problem, outlook, count, (speed, begin))
    if len(problem.crews) == 1:
        rate = 0.0
        for demand in outlook.shares.order[:count]:
            rate += least_rate(problem.demands[demand])
        queued = max(queued, rate * begin + one_machine(problem, outlook.shares, count) / speed)
    makespan = max(makespan, begin + work / speed if work else 0.0)
    cost += max(of_cut_off, queued + beyond_rate)
    return float(cost + goal.makespan * makespan + goal.driving * max(driving, way_home))


@inline
def _end_after(problem: Problem, outlook: Outlook, site: int) -> float:
    """The soonest that a crew can end its day, having worked at the site."""
    way_home = INF
    for index, crew in enumerate(problem.crews):
        if problem.usual[index, site] < INF:
            hours = 0.0 if crew.home == NONE else crew.pace * problem.roads.intact[crew.home, problem.sites[site].place]
            way_home = min(way_home, hours)
    return float(outlook.finish[site] + way_home)


@kernel
def least_cost_of_any_plan(problem: Problem, line: Timeline, outlook: Outlook) -> float:
    """Leaves in `outlook` each site's earliest finish, and the demands in a promising order."""
    restart(problem, line)
    fill(outlook.shares.order, NONE)
    return least_cost(problem, line, outlook, 0.0, INF)
