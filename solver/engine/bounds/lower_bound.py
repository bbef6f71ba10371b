"""A lower bound on every plan that begins with the sites of a timeline, for any mix of rules.

Plans are taken in the order of their finishes, so nothing that is still to come ends before `now`.
Each term of the cost is bounded by itself, twice: as if every site had a crew to itself, and as if the
crews pooled their work. The greater of the two counts.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, fill
from solver.engine.bounds.cost_sharing import CostSharingBound, by_mean_moments, divide, least_rate, new_cost_sharing
from solver.engine.bounds.earliest import EarliestTimes, find_earliest, new_earliest
from solver.engine.bounds.queueing import JOB, PooledCapacity, add_job, least_waiting
from solver.engine.compiled import Table, inline, inner, kernel
from solver.engine.evaluate.opening import demand_cost, first_repair_set, harm
from solver.engine.evaluate.pricing import site_cost
from solver.engine.evaluate.timeline import Timeline, free_at, place_of, restart
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.model.graph import Floats, Ints
from solver.model.members import ROUNDING


class LowerBound(NamedTuple):
    earliest: EarliestTimes
    release: Floats  # by demand: it opens no sooner than this
    cut_off: Ints
    shares: CostSharingBound
    jobs: Table


def new_lower_bound(problem: Problem) -> LowerBound:
    demands = len(problem.demands)
    jobs = np.zeros(max(demands, len(problem.sites)), JOB)
    return LowerBound(
        new_earliest(problem), np.zeros(demands), np.zeros(demands, np.int64), new_cost_sharing(problem), jobs
    )


@kernel
def least_cost_of_any_plan(problem: Problem, timeline: Timeline, lower_bound: LowerBound) -> float:
    """Leaves in `outlook` each site's earliest finish, and the demands in a promising order."""
    problem = refer(problem)
    timeline = refer(timeline)
    lower_bound = refer(lower_bound)
    restart(problem, timeline)
    fill(lower_bound.shares.order, NONE)
    return least_cost(problem, timeline, lower_bound, 0.0, INF)


@inner
def least_cost(problem: Problem, timeline: Timeline, lower_bound: LowerBound, now: float, enough: float) -> float:
    """Returns early, with a weaker bound, once that reaches `enough`."""
    objective = problem.objective
    earliest = lower_bound.earliest
    find_earliest(problem, timeline, earliest, now)
    settled = objective.fixed
    lateness = 0.0
    makespan = now
    remaining = 0
    for site, row in enumerate(problem.sites):
        if timeline.finish[site] < INF:
            settled += site_cost(problem, timeline, site) if row.plannable else 0.0
            continue
        remaining += row.plannable
        if row.required:
            lateness += row.late_weight * max(0.0, earliest.start[site] - row.start_by)
            makespan = max(makespan, earliest.finish[site] + _least_way_home(problem, site))
    way_home = 0.0
    for index, crew in enumerate(problem.crews):
        if crew.home != NONE and timeline.last[index] != NONE:
            hours = crew.pace * problem.roads.intact[crew.home, place_of(problem, timeline, index)]
            way_home = way_home + hours
            makespan = max(makespan, free_at(problem, timeline, index) + hours)

    count = 0
    of_cut_off = 0.0
    for index, demand in enumerate(problem.demands):
        least = demand_cost(problem.repair_sets, demand, earliest.finish, timeline.branch)
        if first_repair_set(problem.repair_sets, demand.root, timeline.finish, timeline.branch, INF)[0] != NONE:
            settled += least
            continue
        lower_bound.release[index] = first_repair_set(
            problem.repair_sets, demand.root, earliest.finish, timeline.branch, INF
        )[1]
        lower_bound.cut_off[count] = index
        count = count + 1
        of_cut_off = of_cut_off + least
        makespan = max(makespan, lower_bound.release[index] if _awaits_a_crew(problem, lower_bound, index) else 0.0)
    if makespan + of_cut_off == INF:
        return INF
    alone = settled + of_cut_off + lateness + objective.makespan * makespan + objective.driving * way_home
    if alone >= enough or not remaining:
        return float(alone)

    work, driving = _weigh_sites(problem, timeline, lower_bound)
    pool = _pool(problem, timeline, now)
    of_cut_off = max(of_cut_off, _pooled_isolation(problem, timeline, lower_bound, count, pool))
    lateness = max(lateness, _pooled_lateness(problem, timeline, lower_bound, pool))
    makespan = max(makespan, pool.begin + work / pool.speed if work else 0.0)
    return float(
        settled + of_cut_off + lateness + objective.makespan * makespan + objective.driving * max(driving, way_home)
    )


@inline
def _awaits_a_crew(problem: Problem, lower_bound: LowerBound, demand: int) -> bool:
    """Whether some crew must still be at work when it opens. Water may recede after all have gone home."""
    root = problem.demands[demand].root
    for node in problem.repair_sets[root + 1 : problem.repair_sets[root].end]:
        if lower_bound.release[demand] <= problem.sites[node.site].open_at < INF:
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
def _approach(problem: Problem, timeline: Timeline, site: int) -> float:
    """The least hours of the leg to a site: it comes from a site that is still to do, or from a crew's place."""
    hours = INF
    place = problem.sites[site].place
    for other in problem.neighbours[site]:  # sites beyond the list are at least as far as its last
        hours = problem.roads.intact[place, problem.sites[other].place]
        if timeline.finish[other] == INF:
            break
    for crew in range(len(problem.crews)):
        hours = min(hours, problem.roads.intact[place, place_of(problem, timeline, crew)])
    return hours


@inner
def _weigh_sites(problem: Problem, timeline: Timeline, lower_bound: LowerBound) -> tuple[float, float]:
    """Sets the least work of each site, in hours at speed 1. Returns the required sites' work and driving."""
    required_work = driving = 0.0
    for site in range(len(problem.sites)):
        work = problem.objective.penalty
        if timeline.finish[site] == INF and lower_bound.earliest.finish[site] < INF:
            approach = _approach(problem, timeline, site)
            pace = INF
            for index, crew in enumerate(problem.crews):
                if problem.usual[index, site] < INF:
                    work = min(work, crew.speed * (problem.usual[index, site] + crew.pace * approach))
                    pace = min(pace, crew.pace)
            if problem.sites[site].required:
                required_work = required_work + work
                driving = driving + pace * approach
        lower_bound.shares.funds[site].work = work
    return required_work, driving


@inline
def _first_free(problem: Problem, timeline: Timeline) -> float:
    first = INF
    for crew in range(len(problem.crews)):
        first = min(first, free_at(problem, timeline, crew))
    return first


@inner
def _pool(problem: Problem, timeline: Timeline, now: float) -> PooledCapacity:
    speed = 0.0
    busy = 0.0
    first_finish = max(now, _first_free(problem, timeline))
    for index, crew in enumerate(problem.crews):
        speed = speed + crew.speed
        busy = busy + crew.speed * min(free_at(problem, timeline, index), first_finish)
    return PooledCapacity(speed, busy / speed)


@inner
def _pooled_isolation(
    problem: Problem, timeline: Timeline, lower_bound: LowerBound, cut_off: int, pool: PooledCapacity
) -> float:
    shares = lower_bound.shares
    at_one_site = 0.0
    for crew in problem.crews:
        at_one_site = pool.speed if problem.objective.teamwork < INF else max(at_one_site, crew.speed)
    count = divide(problem, shares, timeline.finish, lower_bound.cut_off[:cut_off])
    rates = 0.0
    for slot, index in enumerate(shares.order[:count]):
        job = lower_bound.jobs[slot]
        job.rate = least_rate(problem.demands[index])
        job.work = shares.payers[index].share
        job.counts_from = 0
        job.release = lower_bound.release[index]
        rates += job.rate
    by_moments = rates * _first_free(problem, timeline) + by_mean_moments(
        problem, shares, count, (pool.speed, at_one_site)
    )
    at_least_rate = max(by_moments, least_waiting(lower_bound.jobs[:count], pool))
    return at_least_rate + _beyond_least_rate(problem, lower_bound, cut_off, pool)


@inner
def _beyond_least_rate(problem: Problem, lower_bound: LowerBound, cut_off: int, pool: PooledCapacity) -> float:
    """What golden times add: at least what is certain at each release, and at least the queue's higher rates."""
    certain = 0.0
    penalties = 0.0
    count = 0
    for index in lower_bound.cut_off[:cut_off]:
        demand = problem.demands[index]
        release = lower_bound.release[index]
        certain += harm(demand, release) - least_rate(demand) * release
        penalties += demand.penalty if release > demand.golden + ROUNDING else 0.0
        if demand.weight_after > demand.weight > 0:
            share = lower_bound.shares.payers[index].share
            rise = demand.weight_after - demand.weight
            count = add_job(lower_bound.jobs, count, (rise, share, demand.golden + ROUNDING, release))
    return max(certain, penalties + least_waiting(lower_bound.jobs[:count], pool))


@inner
def _pooled_lateness(problem: Problem, timeline: Timeline, lower_bound: LowerBound, pool: PooledCapacity) -> float:
    """Work starts no sooner than the finish less the longest that any crew takes."""
    count = 0
    for site, row in enumerate(problem.sites):
        if row.required and row.late_weight and timeline.finish[site] == INF:
            longest = 0.0
            for hours in problem.long[:, site]:
                longest = max(longest, hours if hours < INF else 0.0)
            work = lower_bound.shares.funds[site].work
            release = lower_bound.earliest.finish[site]
            count = add_job(lower_bound.jobs, count, (row.late_weight, work, row.start_by + longest, release))
    return least_waiting(lower_bound.jobs[:count], pool)
