"""The admissible heuristic of A* over one crew's tours: a lower bound on the cost still to come from a state.

A state is a set of repaired sites, and the crew's place.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, copy
from solver.engine.bitset import has_bit, words_for
from solver.engine.bounds.cost_sharing import CostSharingBound, by_mean_moments, divide, new_cost_sharing
from solver.engine.compiled import inner
from solver.engine.evaluate.opening import first_repair_set
from solver.engine.evaluate.timeline import Timeline
from solver.engine.problem import Problem
from solver.model.graph import Floats, Ints


class TourHeuristic(NamedTuple):
    """The buffers of the heuristic."""

    sites_of: Ints  # by demand: a bit for each site in any of its repair sets
    always_useful: Ints
    useful: Ints  # the sites that can serve as more than a short cut
    cut_off: Ints
    approach: Floats  # by site: the least hours between its start of work and the useful site before it
    shares: CostSharingBound


def new_tour_heuristic(problem: Problem) -> TourHeuristic:
    """Allocates the buffers, and notes which sites each demand could need."""
    sites = problem.sites
    repair_sets = problem.repair_sets
    objective = problem.objective
    words = words_for(len(sites) + 1)

    def bits(members: Ints) -> Ints:
        flags = np.zeros(64 * words, bool)
        flags[members] = True
        return np.packbits(flags, bitorder="little").view("<i8").astype(np.int64)

    sites_of = [bits(repair_sets["site"][root : repair_sets["end"][root]]) for root in problem.demands["root"]]
    only_demands_matter = not (
        objective.makespan
        or objective.driving
        or len(problem.after)
        or sites["required"].any()
        or problem.crews["home"][0] != NONE
    ) and all(problem.demands["weight"] > 0)
    return TourHeuristic(
        np.array(sites_of, np.int64).reshape(-1, words),
        bits(np.arange(0 if only_demands_matter else len(sites))),
        np.zeros(words, np.int64),
        np.zeros(len(problem.demands), np.int64),
        np.zeros(len(sites)),
        new_cost_sharing(problem),
    )


@inner
def list_cut_off(problem: Problem, timeline: Timeline, heuristic: TourHeuristic) -> tuple[int, float]:
    """Lists the demands that are still cut off, and the useful sites. Returns their number and weight."""
    count = 0
    weight = 0.0
    copy(heuristic.always_useful, heuristic.useful)
    for index, demand in enumerate(problem.demands):
        if first_repair_set(problem.repair_sets, demand.root, timeline.finish, timeline.branch, INF)[0] == NONE:
            heuristic.cut_off[count] = index
            count = count + 1
            weight = weight + demand.weight
            for word in range(len(heuristic.useful)):
                heuristic.useful[word] |= heuristic.sites_of[index, word]
    return count, weight


@inner
def measure_approaches(problem: Problem, timeline: Timeline, heuristic: TourHeuristic, here: int) -> None:
    """Sets each useful site's `approach`: the crew comes from here, a useful site, or a short cut that it repaired."""
    sites = problem.sites
    intact = problem.roads.intact
    pace = problem.crews[0].pace
    for site in range(len(sites)):
        if timeline.finish[site] < INF or not has_bit(heuristic.useful, site):
            continue
        place = sites[site].place
        least = pace * intact[place, here]
        hours = INF
        for other in problem.neighbours[site]:
            hours = pace * intact[place, sites[other].place]
            if hours >= least:
                break
            if timeline.finish[other] == INF:
                least = min(least, hours + (0.0 if has_bit(heuristic.useful, other) else problem.usual[0, other]))
        # Sites beyond the list are at least as far as its last.
        heuristic.approach[site] = min(least, hours)


@inner
def still_to_pay(problem: Problem, timeline: Timeline, heuristic: TourHeuristic, here: int, cut_off: int) -> float:
    """The heuristic's value at a state. Call `list_cut_off` and `measure_approaches` first."""
    objective = problem.objective
    crew = problem.crews[0]
    funds = heuristic.shares.funds
    cost = 0.0
    way_home = 0.0 if crew.home == NONE else problem.roads.intact[crew.home, here]
    for site, row in enumerate(problem.sites):
        if timeline.finish[site] == INF and row.plannable and has_bit(heuristic.useful, site):
            funds[site].work = min(heuristic.approach[site] + problem.usual[0, site], objective.penalty)
            if row.required:
                cost += objective.makespan * funds[site].work + objective.driving * (
                    funds[site].work - problem.usual[0, site]
                )
            if crew.home != NONE:
                way_home = min(way_home, problem.roads.intact[crew.home, row.place])
    if way_home == INF:
        return INF
    count = divide(problem, heuristic.shares, timeline.finish, heuristic.cut_off[:cut_off])
    return float(
        cost
        + (objective.makespan + objective.driving) * crew.pace * way_home
        + by_mean_moments(problem, heuristic.shares, count, (1.0, 1.0))
    )
