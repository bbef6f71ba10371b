"""What is still to pay from a state of one crew's tour: a set of repaired sites, and a place."""

from typing import NamedTuple

import numpy as np

from solver.engine.basics import INF, NONE, copy, has_bit, words_for
from solver.engine.compiled import inner
from solver.engine.evaluate.opening import first_option
from solver.engine.evaluate.timeline import Timeline
from solver.engine.problem import Problem
from solver.engine.prove.shares import Shares, by_mean_moments, divide, new_shares
from solver.model.graph import Floats, Ints


class Prospect(NamedTuple):
    sites_of: Ints  # by demand: a bit for each site in any of its options
    always_useful: Ints
    useful: Ints  # the sites that can serve as more than a short cut
    cut_off: Ints
    approach: Floats  # by site: the least hours between its start of work and the useful site before it
    shares: Shares


def new_prospect(problem: Problem) -> Prospect:
    sites = problem.sites
    options = problem.options
    goal = problem.goal
    words = words_for(len(sites) + 1)

    def bits(members: Ints) -> Ints:
        flags = np.zeros(64 * words, bool)
        flags[members] = True
        return np.packbits(flags, bitorder="little").view("<i8").astype(np.int64)

    sites_of = [bits(options["site"][root : options["end"][root]]) for root in problem.demands["root"]]
    only_demands_matter = not (
        goal.makespan
        or goal.driving
        or len(problem.after)
        or sites["required"].any()
        or problem.crews["home"][0] != NONE
    ) and all(problem.demands["weight"] > 0)
    return Prospect(
        np.array(sites_of, np.int64).reshape(-1, words),
        bits(np.arange(0 if only_demands_matter else len(sites))),
        np.zeros(words, np.int64),
        np.zeros(len(problem.demands), np.int64),
        np.zeros(len(sites)),
        new_shares(problem),
    )


@inner
def list_cut_off(problem: Problem, line: Timeline, prospect: Prospect) -> tuple[int, float]:
    """Lists the demands that are still cut off, and the useful sites. Returns their number and weight."""
    count = 0
    weight = 0.0
    copy(prospect.always_useful, prospect.useful)
    for index, demand in enumerate(problem.demands):
        if first_option(problem.options, demand.root, line.finish, line.branch, INF)[0] == NONE:
            prospect.cut_off[count] = index
            count = count + 1
            weight = weight + demand.weight
            for word in range(len(prospect.useful)):
                prospect.useful[word] |= prospect.sites_of[index, word]
    return count, weight


@inner
def measure_approaches(problem: Problem, line: Timeline, prospect: Prospect, here: int) -> None:
    """The crew comes to a useful site from here, from another useful site, or from a short cut that it repaired."""
    sites = problem.sites
    intact = problem.roads.intact
    pace = problem.crews[0].pace
    for site in range(len(sites)):
        if line.finish[site] < INF or not has_bit(prospect.useful, site):
            continue
        place = sites[site].place
        least = pace * intact[place, here]
        hours = INF
        for other in problem.neighbours[site]:
            hours = pace * intact[place, sites[other].place]
            if hours >= least:
                break
            if line.finish[other] == INF:
                least = min(least, hours + (0.0 if has_bit(prospect.useful, other) else problem.usual[0, other]))
        # Sites beyond the list are at least as far as its last.
        prospect.approach[site] = min(least, hours)


@inner
def still_to_pay(problem: Problem, line: Timeline, prospect: Prospect, here: int, cut_off: int) -> float:
    """Needs `list_cut_off` and `measure_approaches` first."""
    goal = problem.goal
    crew = problem.crews[0]
    funds = prospect.shares.funds
    cost = 0.0
    way_home = 0.0 if crew.home == NONE else problem.roads.intact[crew.home, here]
    for site, row in enumerate(problem.sites):
        if line.finish[site] == INF and row.plannable and has_bit(prospect.useful, site):
            funds[site].work = min(prospect.approach[site] + problem.usual[0, site], goal.penalty)
            if row.required:
                cost += goal.makespan * funds[site].work + goal.driving * (funds[site].work - problem.usual[0, site])
            if crew.home != NONE:
                way_home = min(way_home, problem.roads.intact[crew.home, row.place])
    if way_home == INF:
        return INF
    count = divide(problem, prospect.shares, line.finish, prospect.cut_off[:cut_off])
    return float(
        cost
        + (goal.makespan + goal.driving) * crew.pace * way_home
        + by_mean_moments(problem, prospect.shares, count, (1.0, 1.0))
    )
