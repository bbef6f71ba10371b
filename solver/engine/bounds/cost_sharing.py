"""A bound by cost sharing: divides the sites' work among the demands, so that none opens before its share is done.

Each demand that is still cut off pays, at a rate equal to its weight, towards the first unpaid site of every one of
its repair sets, as in dual ascent for Steiner trees (Wong, 1984). It stops once one repair set is paid in full.
Whichever repair set opens it in the end therefore holds work equal to its share, and no work is counted for two
demands. So the demands are jobs on one machine, whose best order is given by the ratio rule of Smith (1956): it is
the order in which they stopped paying.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, widen
from solver.engine.compiled import Table, inline, inner
from solver.engine.problem import Problem
from solver.model.graph import Flags, Floats, Ints

FUND = np.dtype(
    [("work", "f8"), ("unpaid", "f8"), ("since", "f8"), ("rate", "f8"), ("payers", "i8"), ("waiting", "i8")]
)
PAYER = np.dtype(
    [("share", "f8"), ("last_work", "f8"), ("least_work", "f8"), ("since", "f8"), ("funds", "i8"), ("paying", "i8")]
)
_FRONT = np.dtype([("demand", "i4"), ("next_waiting", "i4"), ("next_fund", "i4")])


class CostSharingBound(NamedTuple):
    """The buffers of the cost sharing. A fund is what is paid towards a site; a payer is a demand."""

    funds: Table  # by site; the caller sets `work`
    payers: Table  # by demand; `last_work` is a floor on the mean work of the sites that hold its share
    order: Ints
    fronts: Table  # by node of the repair sets
    pays: Flags  # [demand, site]; all false between calls
    due: Floats  # by slot: when a site that is being paid for will be paid
    due_site: Ints
    slot: Ints  # by site; its last cell counts the slots


def new_cost_sharing(problem: Problem) -> CostSharingBound:
    """Allocates the buffers for a problem."""
    sites = len(problem.sites) + 1
    demands = len(problem.demands)
    return CostSharingBound(
        np.zeros(sites, FUND),
        np.zeros(demands, PAYER),
        np.zeros(demands, np.int64),
        np.zeros(len(problem.repair_sets), _FRONT),
        np.zeros((demands, sites), bool),
        np.zeros(sites),
        np.zeros(sites, np.int64),
        np.zeros(sites + 1, np.int64),
    )


@inline
def least_rate(demand: Table) -> float:
    """The least harm an hour that a demand suffers while it is cut off, before or after its golden time."""
    return float(min(demand.weight, demand.weight_after))


@inline
def _change_payers(shares: CostSharingBound, site: int, change: int, rate: float, now: float) -> None:
    fund = shares.funds[site]
    if shares.slot[site] == NONE:
        shares.slot[site] = shares.slot[-1]
        shares.due_site[shares.slot[-1]] = site
        shares.slot[-1] += 1
    fund.unpaid = max(0.0, fund.unpaid - fund.rate * (now - fund.since))
    fund.since = now
    fund.payers += change
    fund.rate = max(fund.rate + change * rate, 1e-300) if fund.payers else 0.0
    shares.due[shares.slot[site]] = now + fund.unpaid / fund.rate if fund.payers else INF


@inner
def _advance(problem: Problem, shares: CostSharingBound, demand: int, node: int, now: float) -> bool:
    """Moves the demand's front past paid sites, below a node. True if a repair set is paid in full."""
    repair_sets = problem.repair_sets
    payer = shares.payers[demand]
    end = problem.repair_sets[node].end
    payer.last_work = payer.last_work + payer.least_work * (now - payer.since) if now else 0.0
    payer.since = now
    while node < end:
        site = repair_sets[node].site
        front = shares.fronts[node]
        fund = shares.funds[site]
        if fund.unpaid < 0:
            if repair_sets[node].extra < INF:
                return True
            node += 1
            continue
        front.demand = demand
        front.next_waiting = fund.waiting
        fund.waiting = node
        if not shares.pays[demand, site]:
            shares.pays[demand, site] = True
            front.next_fund = payer.funds
            payer.funds = node
            payer.least_work = min(payer.least_work, fund.work)
            _change_payers(shares, site, 1, least_rate(problem.demands[demand]), now)
        node = repair_sets[node].end
    return False


@inline
def _stop_paying(problem: Problem, shares: CostSharingBound, demand: int, now: float) -> None:
    payer = shares.payers[demand]
    rate = least_rate(problem.demands[demand])
    payer.paying = False
    payer.share = rate * now
    payer.last_work = payer.last_work / now if now else 0.0
    node = payer.funds
    while node != NONE:
        site = problem.repair_sets[node].site
        shares.pays[demand, site] = False
        if shares.funds[site].unpaid >= 0:
            _change_payers(shares, site, -1, rate, now)
        node = shares.fronts[node].next_fund


@inner
def divide(problem: Problem, shares: CostSharingBound, finish: Floats, cut_off: Ints) -> int:
    """Shares the unfinished sites among the listed demands. Fills `order`, and returns its length."""
    for site in range(len(shares.funds)):
        fund = shares.funds[site]
        shares.slot[site] = NONE
        fund.unpaid = fund.work if finish[site] == INF else -1.0
        fund.rate = 0
        fund.since = 0
        fund.payers = 0
        fund.waiting = NONE
    shares.slot[-1] = 0
    count = 0
    paying = 0
    now = 0.0
    for demand in cut_off:
        payer = shares.payers[demand]
        payer.funds = NONE
        payer.least_work = INF
        payer.paying = least_rate(problem.demands[demand]) > 0
        if payer.paying:
            _advance(problem, shares, demand, problem.demands[demand].root, now)
            paying += 1
    while count < paying:
        first = 0
        for slot in range(1, shares.slot[-1]):
            if shares.due[slot] < shares.due[first]:
                first = slot
        now = shares.due[first]
        fund = shares.funds[shares.due_site[first]]
        shares.slot[-1] -= 1
        shares.due[first] = shares.due[shares.slot[-1]]
        shares.due_site[first] = shares.due_site[shares.slot[-1]]
        shares.slot[shares.due_site[first]] = first
        fund.unpaid = -1.0
        node = fund.waiting
        while node != NONE:
            demand = widen(shares.fronts[node].demand)
            following = shares.fronts[node].next_waiting
            if shares.payers[demand].paying and _advance(problem, shares, demand, node, now):
                _stop_paying(problem, shares, demand, now)
                shares.order[count] = demand
                count += 1
            node = following
    return count


@inner
def by_mean_moments(problem: Problem, shares: CostSharingBound, count: int, speeds: tuple[float, float]) -> float:
    """The least Σ rate × hours until opening, given the speed of all crews and the most that one site can get.

    The best order bounds the mean moment at which each share is worked on. A demand opens later than that
    by half of its share, and by half of the work of a site that holds it.
    """
    pooled, at_one_site = speeds
    elapsed = 0.0
    cost = 0.0
    for demand in shares.order[:count]:
        payer = shares.payers[demand]
        hours = payer.share / pooled
        lag = max(hours, payer.last_work / at_one_site) / 2
        cost += least_rate(problem.demands[demand]) * (elapsed + hours / 2 + lag)
        elapsed += hours
    return cost
