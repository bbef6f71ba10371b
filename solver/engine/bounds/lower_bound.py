"""A lower bound on every plan that begins with the sites of a timeline, for any mix of rules.

Plans are taken in the order of their finishes, so nothing that is still to come ends before `now`.
Each term of the cost is bounded by itself, twice: as if every site had a crew to itself, and as if the
crews pooled their work. The greater of the two counts. Both are in real time, and count the hours off duty.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, fill, widen
from solver.engine.bounds.capacity import (
    CapacityProfile,
    any_crew_rests,
    fill_from_calendars,
    fill_round_the_clock,
    new_capacity_profile,
    time_to_do,
    top_speeds,
)
from solver.engine.bounds.cost_sharing import CostSharingBound, by_mean_moments, divide, least_rate, new_cost_sharing
from solver.engine.bounds.earliest import EarliestTimes, find_earliest, new_earliest
from solver.engine.bounds.queueing import JOB, add_job, least_waiting
from solver.engine.compiled import Table, inline, inner, kernel, section
from solver.engine.evaluate.opening import demand_cost, first_repair_set, harm
from solver.engine.evaluate.pricing import site_cost
from solver.engine.evaluate.timeline import Timeline, free_at, place_of, restart
from solver.engine.evaluate.timing import drive_end
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.model.graph import Floats, Ints
from solver.model.members import ROUNDING


class LowerBound(NamedTuple):
    """The buffers of the bound."""

    earliest: EarliestTimes
    release: Floats  # by demand: it opens no sooner than this
    cut_off: Ints
    shares: CostSharingBound
    jobs: Table
    capacity: CapacityProfile


def new_lower_bound(problem: Problem) -> LowerBound:
    """Allocates the buffers for a problem."""
    demands = len(problem.demands)
    jobs = np.zeros(max(demands, len(problem.sites)), JOB)
    return LowerBound(
        earliest=new_earliest(problem),
        release=np.zeros(demands),
        cut_off=np.zeros(demands, np.int64),
        shares=new_cost_sharing(problem),
        jobs=jobs,
        capacity=new_capacity_profile(problem),
    )


@kernel
def least_cost_of_any_plan(problem: Problem, timeline: Timeline, lower_bound: LowerBound) -> float:
    """The bound at the root. It leaves in `lower_bound` each site's earliest finish, and the demands in a promising
    order.
    """
    problem = refer(problem)
    timeline = refer(timeline)
    lower_bound = refer(lower_bound)
    restart(problem, timeline)
    fill(lower_bound.shares.order, NONE)
    return least_cost(problem, timeline, lower_bound, 0.0, INF)


@inner
def least_cost(problem: Problem, timeline: Timeline, lower_bound: LowerBound, now: float, enough: float) -> float:
    """The bound for plans that begin with the timeline's sites. Returns early, and weaker, once it reaches `enough`."""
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
            makespan = max(makespan, _soonest_home(problem, site, earliest.finish[site]))
    way_home = 0.0
    for index, crew in enumerate(problem.crews):
        if crew.home != NONE and timeline.last[index] != NONE:
            hours = problem.roads.intact[crew.home, place_of(problem, timeline, index)]
            way_home += crew.pace * hours
            makespan = max(makespan, drive_end(problem, index, free_at(problem, timeline, index), hours))

    count = widen(0)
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

    work, all_work, driving = _weigh_sites(problem, timeline, lower_bound)
    if any_crew_rests(problem):
        fill_from_calendars(problem, timeline, lower_bound.capacity, all_work)
        lateness = max(lateness, _lateness_by_starts(problem, timeline, lower_bound))
    else:
        fill_round_the_clock(problem, timeline, lower_bound.capacity, now)
        lateness = max(lateness, _lateness_by_finishes(problem, timeline, lower_bound))
    of_cut_off = max(of_cut_off, _pooled_isolation(problem, timeline, lower_bound, count))
    makespan = max(makespan, time_to_do(lower_bound.capacity.pieces, work) if work else 0.0)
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
def _soonest_home(problem: Problem, site: int, finish: float) -> float:
    """When the day of a crew that finishes this site could end."""
    end = INF
    place = problem.sites[site].place
    for index, crew in enumerate(problem.crews):
        if problem.usual[index, site] < INF:
            hours = 0.0 if crew.home == NONE else problem.roads.intact[crew.home, place]
            end = min(end, drive_end(problem, index, finish, hours))
    return end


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


@section
def _weigh_sites(problem: Problem, timeline: Timeline, lower_bound: LowerBound) -> tuple[float, float, float]:
    """Sets each site's least work, in hours on duty at speed 1.

    Returns the work of the required sites, that of all that can be done, and the driving to the required ones.
    """
    required_work = 0.0
    all_work = 0.0
    driving = 0.0
    for site in range(len(problem.sites)):
        work = problem.objective.penalty
        if timeline.finish[site] == INF and lower_bound.earliest.finish[site] < INF:
            approach = _approach(problem, timeline, site)
            pace = INF
            for index, crew in enumerate(problem.crews):
                if problem.usual[index, site] < INF:
                    work = min(work, crew.speed * (problem.usual[index, site] + crew.pace * approach))
                    pace = min(pace, crew.pace)
            all_work += work
            if problem.sites[site].required:
                required_work = required_work + work
                driving = driving + pace * approach
        lower_bound.shares.funds[site].work = work
    return required_work, all_work, driving


@section
def _pooled_isolation(problem: Problem, timeline: Timeline, lower_bound: LowerBound, cut_off: int) -> float:
    """The greater of two bounds: the knapsack at all times; or the knapsack while idle, and mean moments on duty."""
    shares = lower_bound.shares
    count = divide(problem, shares, timeline.finish, lower_bound.cut_off[:cut_off])
    for slot, index in enumerate(shares.order[:count]):
        job = lower_bound.jobs[slot]
        job.rate = least_rate(problem.demands[index])
        job.work = shares.payers[index].share
        job.counts_from = 0
        job.release = lower_bound.release[index]
    by_knapsack, while_idle = least_waiting(lower_bound.jobs[:count], lower_bound.capacity.pieces, 0.0)
    by_moments = while_idle + by_mean_moments(problem, shares, count, top_speeds(problem))
    return max(by_knapsack, by_moments) + _beyond_least_rate(problem, lower_bound, cut_off)


@section
def _beyond_least_rate(problem: Problem, lower_bound: LowerBound, cut_off: int) -> float:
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
    return max(certain, penalties + least_waiting(lower_bound.jobs[:count], lower_bound.capacity.pieces, 0.0)[0])


@inline
def _awaits_its_start(problem: Problem, timeline: Timeline, site: int) -> bool:
    row = problem.sites[site]
    return bool(row.required and row.late_weight and timeline.finish[site] == INF)


@section
def _lateness_by_finishes(problem: Problem, timeline: Timeline, lower_bound: LowerBound) -> float:
    """Where no crew rests, work starts no sooner than its finish less the longest that any crew takes."""
    count = 0
    for site, row in enumerate(problem.sites):
        if _awaits_its_start(problem, timeline, site):
            longest = 0.0
            for hours in problem.long[:, site]:
                longest = max(longest, hours if hours < INF else 0.0)
            work = lower_bound.shares.funds[site].work
            release = lower_bound.earliest.finish[site]
            count = add_job(lower_bound.jobs, count, (row.late_weight, work, row.start_by + longest, release))
    return least_waiting(lower_bound.jobs[:count], lower_bound.capacity.pieces, 0.0)[0]


@section
def _lateness_by_starts(problem: Problem, timeline: Timeline, lower_bound: LowerBound) -> float:
    """The sites begun by any moment fit into the capacity by then, but for one repair in hand for each crew."""
    count = 0
    for site, row in enumerate(problem.sites):
        if _awaits_its_start(problem, timeline, site):
            work = lower_bound.shares.funds[site].work
            release = lower_bound.earliest.start[site]
            count = add_job(lower_bound.jobs, count, (row.late_weight, work, row.start_by, release))
    if count == 0:
        return 0.0
    in_hand = 0.0
    for crew, row in enumerate(problem.crews):
        longest = 0.0
        for site, hours in enumerate(problem.usual[crew]):
            if hours < INF and _awaits_its_start(problem, timeline, site):
                longest = max(longest, hours)
        in_hand += row.speed * longest
    return least_waiting(lower_bound.jobs[:count], lower_bound.capacity.pieces, in_hand)[0]
