"""A lower bound on every plan that begins with the sites of a timeline, for any mix of rules.

Plans are taken in the order of their finishes, so nothing that is still to come ends before `now`.
Each term of the cost is bounded by itself, twice: as if every site had a crew to itself, and as if the
crews pooled their work. The greater of the two counts.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.basics import INF, NONE, fill
from solver.engine.compiled import Table, inline, inner, kernel
from solver.engine.evaluate.opening import demand_cost, first_option, harm
from solver.engine.evaluate.pricing import site_cost
from solver.engine.evaluate.timeline import Timeline, free_at, place_of, restart
from solver.engine.problem import Problem
from solver.engine.prove.earliest import Earliest, find_earliest, new_earliest
from solver.engine.prove.queueing import JOB, Pool, add_job, least_waiting
from solver.engine.prove.shares import Shares, by_mean_moments, divide, least_rate, new_shares
from solver.engine.references import refer
from solver.model.graph import Floats, Ints
from solver.model.members import ROUNDING


class Outlook(NamedTuple):
    earliest: Earliest
    release: Floats  # by demand: it opens no sooner than this
    cut_off: Ints
    shares: Shares
    jobs: Table


def new_outlook(problem: Problem) -> Outlook:
    demands = len(problem.demands)
    jobs = np.zeros(max(demands, len(problem.sites)), JOB)
    return Outlook(new_earliest(problem), np.zeros(demands), np.zeros(demands, np.int64), new_shares(problem), jobs)


@kernel
def least_cost_of_any_plan(problem: Problem, line: Timeline, outlook: Outlook) -> float:
    """Leaves in `outlook` each site's earliest finish, and the demands in a promising order."""
    problem = refer(problem)
    line = refer(line)
    outlook = refer(outlook)
    restart(problem, line)
    fill(outlook.shares.order, NONE)
    return least_cost(problem, line, outlook, 0.0, INF)


@inner
def least_cost(problem: Problem, line: Timeline, outlook: Outlook, now: float, enough: float) -> float:
    """Returns early, with a weaker bound, once that reaches `enough`."""
    goal = problem.goal
    earliest = outlook.earliest
    find_earliest(problem, line, earliest, now)
    settled = goal.fixed
    lateness = 0.0
    makespan = now
    remaining = 0
    for site, row in enumerate(problem.sites):
        if line.finish[site] < INF:
            settled += site_cost(problem, line, site) if row.plannable else 0.0
            continue
        remaining += row.plannable
        if row.required:
            lateness += row.late_weight * max(0.0, earliest.start[site] - row.start_by)
            makespan = max(makespan, earliest.finish[site] + _least_way_home(problem, site))
    way_home = 0.0
    for index, crew in enumerate(problem.crews):
        if crew.home != NONE and line.last[index] != NONE:
            hours = crew.pace * problem.roads.intact[crew.home, place_of(problem, line, index)]
            way_home = way_home + hours
            makespan = max(makespan, free_at(problem, line, index) + hours)

    count = 0
    of_cut_off = 0.0
    for index, demand in enumerate(problem.demands):
        least = demand_cost(problem.options, demand, earliest.finish, line.branch)
        if first_option(problem.options, demand.root, line.finish, line.branch, INF)[0] != NONE:
            settled += least
            continue
        outlook.release[index] = first_option(problem.options, demand.root, earliest.finish, line.branch, INF)[1]
        outlook.cut_off[count] = index
        count = count + 1
        of_cut_off = of_cut_off + least
        makespan = max(makespan, outlook.release[index] if _awaits_a_crew(problem, outlook, index) else 0.0)
    if makespan + of_cut_off == INF:
        return INF
    alone = settled + of_cut_off + lateness + goal.makespan * makespan + goal.driving * way_home
    if alone >= enough or not remaining:
        return float(alone)

    work, driving = _weigh_sites(problem, line, outlook)
    pool = _pool(problem, line, now)
    of_cut_off = max(of_cut_off, _pooled_isolation(problem, line, outlook, count, pool))
    lateness = max(lateness, _pooled_lateness(problem, line, outlook, pool))
    makespan = max(makespan, pool.begin + work / pool.speed if work else 0.0)
    return float(settled + of_cut_off + lateness + goal.makespan * makespan + goal.driving * max(driving, way_home))


@inline
def _awaits_a_crew(problem: Problem, outlook: Outlook, demand: int) -> bool:
    """Whether some crew must still be at work when it opens. Water may recede after all have gone home."""
    root = problem.demands[demand].root
    for node in problem.options[root + 1 : problem.options[root].end]:
        if outlook.release[demand] <= problem.sites[node.site].open_at < INF:
            return False
    return True


@inline
def _least_way_home(problem: Problem, site: int) -> float:
    hours = INF
    place = problem.sites[site].place
    for index, crew in enumerate(problem.crews):
        if problem.usual[index, site] < INF:
            hours = min(hours, 0.0 if crew.home == NONE else crew.pace * problem.roads.intact[crew.home, place])
    return hours


@inline
def _approach(problem: Problem, line: Timeline, site: int) -> float:
    """The least hours of the leg to a site: it comes from a site that is still to do, or from a crew's place."""
    hours = INF
    place = problem.sites[site].place
    for other in problem.neighbours[site]:  # sites beyond the list are at least as far as its last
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
        work = problem.goal.penalty
        if line.finish[site] == INF and outlook.earliest.finish[site] < INF:
            approach = _approach(problem, line, site)
            pace = INF
            for index, crew in enumerate(problem.crews):
                if problem.usual[index, site] < INF:
                    work = min(work, crew.speed * (problem.usual[index, site] + crew.pace * approach))
                    pace = min(pace, crew.pace)
            if problem.sites[site].required:
                required_work = required_work + work
                driving = driving + pace * approach
        outlook.shares.funds[site].work = work
    return required_work, driving


@inline
def _first_free(problem: Problem, line: Timeline) -> float:
    first = INF
    for crew in range(len(problem.crews)):
        first = min(first, free_at(problem, line, crew))
    return first


@inner
def _pool(problem: Problem, line: Timeline, now: float) -> Pool:
    speed = 0.0
    busy = 0.0
    first_finish = max(now, _first_free(problem, line))
    for index, crew in enumerate(problem.crews):
        speed = speed + crew.speed
        busy = busy + crew.speed * min(free_at(problem, line, index), first_finish)
    return Pool(speed, busy / speed)


@inner
def _pooled_isolation(problem: Problem, line: Timeline, outlook: Outlook, cut_off: int, pool: Pool) -> float:
    shares = outlook.shares
    at_one_site = 0.0
    for crew in problem.crews:
        at_one_site = pool.speed if problem.goal.teamwork < INF else max(at_one_site, crew.speed)
    count = divide(problem, shares, line.finish, outlook.cut_off[:cut_off])
    rates = 0.0
    for slot, index in enumerate(shares.order[:count]):
        job = outlook.jobs[slot]
        job.rate = least_rate(problem.demands[index])
        job.work = shares.payers[index].share
        job.counts_from = 0
        job.release = outlook.release[index]
        rates += job.rate
    by_moments = rates * _first_free(problem, line) + by_mean_moments(problem, shares, count, (pool.speed, at_one_site))
    at_least_rate = max(by_moments, least_waiting(outlook.jobs[:count], pool))
    return at_least_rate + _beyond_least_rate(problem, outlook, cut_off, pool)


@inner
def _beyond_least_rate(problem: Problem, outlook: Outlook, cut_off: int, pool: Pool) -> float:
    """What golden times add: at least what is certain at each release, and at least the queue's higher rates."""
    certain = 0.0
    penalties = 0.0
    count = 0
    for index in outlook.cut_off[:cut_off]:
        demand = problem.demands[index]
        release = outlook.release[index]
        certain += harm(demand, release) - least_rate(demand) * release
        penalties += demand.penalty if release > demand.golden + ROUNDING else 0.0
        if demand.weight_after > demand.weight > 0:
            share = outlook.shares.payers[index].share
            rise = demand.weight_after - demand.weight
            count = add_job(outlook.jobs, count, (rise, share, demand.golden + ROUNDING, release))
    return max(certain, penalties + least_waiting(outlook.jobs[:count], pool))


@inner
def _pooled_lateness(problem: Problem, line: Timeline, outlook: Outlook, pool: Pool) -> float:
    """Work starts no sooner than the finish less the longest that any crew takes."""
    count = 0
    for site, row in enumerate(problem.sites):
        if row.required and row.late_weight and line.finish[site] == INF:
            longest = 0.0
            for hours in problem.long[:, site]:
                longest = max(longest, hours if hours < INF else 0.0)
            work = outlook.shares.funds[site].work
            release = outlook.earliest.finish[site]
            count = add_job(outlook.jobs, count, (row.late_weight, work, row.start_by + longest, release))
    return least_waiting(outlook.jobs[:count], pool)
