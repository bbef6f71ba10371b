"""For one crew that must repair every site: routes counted in turns, not hours, which rounds nothing.

Each hour before a crew's nth finish harms all whom the first n - 1 repairs cannot have reached. That says most where
every demand waits for a site of its own and all weigh about the same.
"""

from collections.abc import Generator, Iterator
from itertools import count

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.engine.bounds.lagrangian.adam import SitePrices, epoch
from solver.engine.bounds.lagrangian.market import Proof
from solver.engine.bounds.lagrangian.outlook import Outlook
from solver.engine.bounds.lagrangian.route_labels import (
    FROM_START,
    neighbourhoods,
    new_route_search,
    visits_to,
    work_through,
)
from solver.engine.problem import Problem
from solver.model.graph import Floats, Ints

LEAST_EVENNESS = 0.95  # of the plan's cost, the share that counting in turns must see
ROUNDS = 40
SLOWING = 0.7
SLOTS, FINE_SLOTS = 8, 32
STRIDE = 0.15  # of the mean cost of a visit
MOST_SITES = 200


def own_weights(problem: Problem, outlook: Outlook) -> Floats | None:
    """By site, the harm for each hour of the demands that need just that site. None unless this bound suits."""
    sites = outlook.sites
    demands = problem.demands
    if len(problem.crews) > 1 or problem.crews["duty_first"].any() or not 1 < len(sites) <= MOST_SITES:
        return None
    tree = problem.repair_sets
    roots = demands["root"]
    if not len(demands) or (tree["end"][roots] != roots + 2).any() or np.isfinite(tree["extra"][roots]).any():
        return None
    rates = np.minimum(demands["weight"], demands["weight_after"])
    weights = np.bincount(tree["site"][roots + 1], rates, len(problem.sites))[sites].astype(np.float64)
    turns = np.arange(1, len(sites) + 1)
    ascending = np.sort(weights)
    is_even = ascending[0] > 0 and ascending[::-1] @ turns >= LEAST_EVENNESS * (ascending @ turns)
    return weights if is_even else None


class Turns:
    """Its sites are the outlook's, and each has a weight above 0."""

    def __init__(self, problem: Problem, outlook: Outlook, weights: Floats) -> None:
        self._outlook = outlook
        objective = problem.objective
        crew = problem.crews[0]
        places = problem.sites["place"][outlook.sites]
        self._legs = neighbourhoods(problem.roads.intact[np.ix_(places, places)])
        self._driving = crew["pace"] * self._legs.hours
        self._driving[:, FROM_START] = crew["pace"] * problem.roads.intact[places, crew["origin"]]
        self._steps = np.where(self._driving < INF, 1, len(places))
        self._steps[:, FROM_START] -= self._driving[:, FROM_START] < INF
        waiting = np.cumsum(np.sort(weights))[::-1] + objective.makespan  # by turn
        self._hour_costs = waiting + objective.driving
        self._work_costs = waiting[:, None] * problem.usual[0, outlook.sites]
        home = 0 if crew["home"] == NONE else crew["pace"] * problem.roads.intact[crew["home"], places]
        self._ending = (objective.makespan + objective.driving) * np.nan_to_num(home, posinf=0)
        self._before_start = float(waiting[0] * crew["available"])

    def proofs(self) -> Iterator[Proof | None]:
        """Endless. It yields None after each moment's work."""
        sites = self._outlook.sites
        site_prices = SitePrices(np.zeros(len(sites)), np.full(len(sites), -INF))
        for number in count():
            for move in epoch(number, ROUNDS, SLOWING):
                _, route = yield from self._cheapest(site_prices.prices, SLOTS)
                visits = np.bincount(route, minlength=len(sites)).astype(float)
                site_prices.adjust(visits, STRIDE * self._outlook.cost / len(sites), move)
            bound, route = yield from self._cheapest(site_prices.mean, FINE_SLOTS)
            yield Proof(bound, sites[list(dict.fromkeys(route.tolist()))])

    def _cheapest(self, site_prices: Floats, slots: int) -> Generator[None, None, tuple[float, Ints]]:
        rewards = -self._work_costs - site_prices
        search = new_route_search(self._steps, self._driving, self._hour_costs, rewards, slots, may_wait=False)
        yield from work_through(self._legs, search)
        values = search.best[-1] - self._ending
        route, _ = visits_to(search, len(rewards) - 1, int(values.argmax()))
        return float(self._before_start - values.max() - site_prices.sum()), route[::-1]
