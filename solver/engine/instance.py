"""One scenario, reduced, and the problems that the search and the proofs work on."""

from functools import cached_property

import numpy as np

from solver.engine.basics import INF, NONE
from solver.engine.problem import Problem
from solver.engine.reduce.enabling import Budget, Family, Lister
from solver.engine.reduce.options import tabulate
from solver.engine.reduce.reduction import reduce
from solver.engine.reduce.relief_paths import ReliefPath, best_paths
from solver.engine.reduce.tables import problem_without_demands
from solver.model.graph import Floats
from solver.model.snapped import SnappedScenario


class Instance:
    def __init__(self, snapped: SnappedScenario, workers: int = 1, budget: Budget | None = None) -> None:
        self.snapped = snapped
        self.scenario = snapped.scenario
        self.reduction = reduce(snapped, workers)
        self._bare = problem_without_demands(snapped, self.reduction)
        sites = self._bare.sites
        self._blockers: list[list[int]] = [[] for _ in self.reduction.places]
        for site in np.flatnonzero(sites["blocks"] & (sites["open_at"] > 0)).tolist():
            self._blockers[sites["place"][site]].append(site)

        effort = np.array([sites["effort"][blockers].sum() for blockers in self._blockers], float)
        lister = Lister(self.reduction.relief, effort, budget or Budget())
        self._listings = lister.listings()
        self.knows_every_option = all(listing.outline is None for listing in self._listings)
        if not self.knows_every_option:
            self._learn(lister.effort_from_supply)
        self.problem = self._with_demands([listing.options for listing in self._listings])

    @cached_property
    def outline(self) -> Problem:
        """A problem in which no plan costs more than it truly does. Bounds are proved on this."""
        if self.knows_every_option:
            return self.problem
        return self._with_demands([options and (outline or options) for options, outline in self._listings])

    def relief_paths(self, gate_opens: Floats) -> list[ReliefPath | None]:
        isolation = self.scenario.weight("isolation")
        travel = self.scenario.weight("relief_travel")

        def cost(index: int, opens: float, hours: float) -> float:
            demand = self.scenario.demands[index]
            return isolation * demand.harm(opens) + travel * demand.weight * hours

        return best_paths(self.reduction.relief, gate_opens, cost)

    def can_reach(self, demand: int) -> bool:
        return bool(self._listings[demand].options)

    def learn(self, gate_opens: Floats) -> bool:
        """Adds the options that a plan uses, so that `problem` prices it exactly. True if any was new."""
        if self.knows_every_option or not self._learn(gate_opens):
            return False
        self.problem = self._with_demands([listing.options for listing in self._listings])
        return True

    def _learn(self, gate_opens: Floats) -> bool:
        learnt = False
        for (options, outline), path in zip(self._listings, self.relief_paths(gate_opens), strict=True):
            if outline is not None and path is not None:
                gates = tuple(gate for gate in path.gates if self._blockers[gate])
                if path.hours < options.get(gates, INF) * (1 - 1e-12):
                    options[gates] = path.hours
                    learnt = True
        return learnt

    def _with_demands(self, families: list[Family]) -> Problem:
        reachable = [pair for pair in zip(self.scenario.demands, families, strict=True) if pair[1]]
        demands, options, fixed = tabulate(self.scenario, reachable, self._blockers)
        most_extra = options["extra"].max(where=np.isfinite(options["extra"]), initial=0) * len(demands)
        goal = self._bare.goal._replace(fixed=float(fixed), penalty=self._bare.goal.penalty + float(most_extra))
        return _classified(self._bare._replace(demands=demands, options=options, goal=goal))


def core_of(problem: Problem) -> Problem:
    """The problem without the duties that cost nothing, such as repairs after everyone is reached.

    The beginning of any plan is a plan of the core, at no higher cost, so its bounds hold for the whole.
    """
    if problem.goal.makespan or problem.goal.driving or (problem.crews["area"] != NONE).any():
        return problem
    sites = problem.sites.copy()
    crews = problem.crews.copy()
    demands = problem.demands
    options = problem.options
    sites["required"] &= sites["late_weight"] > 0
    crews["home"] = NONE
    dearer = np.concatenate([[0], np.cumsum(np.isfinite(options["extra"]) & (options["extra"] > 0))])
    has_dearer_paths = dearer[options["end"][demands["root"]]] > dearer[demands["root"]]
    costly = (demands["weight"] + demands["weight_after"] + demands["penalty"] > 0) | has_dearer_paths
    return problem._replace(sites=sites, crews=crews, demands=demands[costly])


def _classified(problem: Problem) -> Problem:
    sites = problem.sites
    extra = problem.options["extra"]
    is_tour = (
        len(problem.crews) == 1
        and problem.crews["area"][0] == NONE
        and not len(problem.sites_with_turns())
        and problem.goal.overruns == 0
        and np.isinf(problem.demands["golden"]).all()
        and not extra[np.isfinite(extra)].any()
        and not sites["late_weight"].any()
        and not sites["open_at"][np.isfinite(sites["open_at"])].any()
    )
    return problem._replace(goal=problem.goal._replace(is_tour=bool(is_tour)))
