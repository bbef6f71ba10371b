"""One scenario, reduced, and the problems that the search and the proofs work on."""

from collections.abc import Set
from functools import cached_property

import numpy as np

from solver.engine import support
from solver.engine.arrays import INF, NONE
from solver.engine.problem import FastPaths, Problem
from solver.engine.reduce.demand_tables import tabulate
from solver.engine.reduce.reduction import reduce
from solver.engine.reduce.relief_paths import ReducedReliefPath, best_paths
from solver.engine.reduce.repair_sets import EnumerationBudget, RepairSetEnumerator, RepairSets
from solver.engine.reduce.tables import problem_without_demands
from solver.model.features import Feature, features_of
from solver.model.graph import Floats
from solver.model.snapped import SnappedScenario


class Instance:
    def __init__(self, snapped: SnappedScenario, workers: int = 1, budget: EnumerationBudget | None = None) -> None:
        self.snapped = snapped
        self.scenario = snapped.scenario
        self.features = features_of(snapped.scenario)
        self.reduction = reduce(snapped, workers)
        self._bare = problem_without_demands(snapped, self.reduction)
        sites = self._bare.sites
        self._blockers: list[list[int]] = [[] for _ in self.reduction.places]
        for site in np.flatnonzero(sites["blocks"] & (sites["open_at"] > 0)).tolist():
            self._blockers[sites["place"][site]].append(site)

        effort = np.array([sites["effort"][blockers].sum() for blockers in self._blockers], float)
        enumerator = RepairSetEnumerator(self.reduction.relief, effort, budget or EnumerationBudget())
        self._listings = enumerator.listings()
        self.lists_every_repair_set = all(listing.relaxation is None for listing in self._listings)
        if not self.lists_every_repair_set:
            self._learn(enumerator.effort_from_supply)
        self.problem = self._with_demands([listing.repair_sets for listing in self._listings])

    @cached_property
    def relaxation(self) -> Problem:
        """A problem in which no plan costs more than it truly does. Bounds are proved on this."""
        if self.lists_every_repair_set:
            return self.problem
        return self._with_demands(
            [repair_sets and (relaxation or repair_sets) for repair_sets, relaxation in self._listings]
        )

    def relief_paths(self, gate_opens: Floats) -> list[ReducedReliefPath | None]:
        isolation = self.scenario.weight("isolation")
        travel = self.scenario.weight("relief_travel")

        def cost(index: int, opens: float, hours: float) -> float:
            demand = self.scenario.demands[index]
            return isolation * demand.harm(opens) + travel * demand.weight * hours

        return best_paths(self.reduction.relief, gate_opens, cost)

    def can_reach(self, demand: int) -> bool:
        return bool(self._listings[demand].repair_sets)

    def learn(self, gate_opens: Floats) -> bool:
        """Adds the repair sets that a plan uses, so that `problem` prices it exactly. True if any was new."""
        if self.lists_every_repair_set or not self._learn(gate_opens):
            return False
        self.problem = self._with_demands([listing.repair_sets for listing in self._listings])
        return True

    def _learn(self, gate_opens: Floats) -> bool:
        learnt = False
        for (repair_sets, relaxation), path in zip(self._listings, self.relief_paths(gate_opens), strict=True):
            if relaxation is not None and path is not None:
                gates = tuple(gate for gate in path.gates if self._blockers[gate])
                if path.hours < repair_sets.get(gates, INF) * (1 - 1e-12):
                    repair_sets[gates] = path.hours
                    learnt = True
        return learnt

    def _with_demands(self, families: list[RepairSets]) -> Problem:
        reachable = [pair for pair in zip(self.scenario.demands, families, strict=True) if pair[1]]
        demands, repair_sets, fixed = tabulate(self.scenario, reachable, self._blockers)
        most_extra = repair_sets["extra"].max(where=np.isfinite(repair_sets["extra"]), initial=0) * len(demands)
        objective = self._bare.objective._replace(
            fixed=float(fixed), penalty=self._bare.objective.penalty + float(most_extra)
        )
        problem = self._bare._replace(demands=demands, repair_sets=repair_sets, objective=objective)
        return problem._replace(fast_paths=fast_paths_of(problem, self.features))


def core_of(problem: Problem) -> Problem:
    """The problem without the duties that cost nothing, such as repairs after everyone is reached.

    The beginning of any plan is a plan of the core, at no higher cost, so its bounds hold for the whole.
    """
    if not problem.fast_paths.core:
        return problem
    sites = problem.sites.copy()
    crews = problem.crews.copy()
    demands = problem.demands
    repair_sets = problem.repair_sets
    sites["required"] &= sites["late_weight"] > 0
    crews["home"] = NONE
    dearer = np.concatenate([[0], np.cumsum(np.isfinite(repair_sets["extra"]) & (repair_sets["extra"] > 0))])
    has_dearer_paths = dearer[repair_sets["end"][demands["root"]]] > dearer[demands["root"]]
    costly = (demands["weight"] + demands["weight_after"] + demands["penalty"] > 0) | has_dearer_paths
    return problem._replace(sites=sites, crews=crews, demands=demands[costly])


def fast_paths_of(problem: Problem, features: Set[str]) -> FastPaths:
    """The parts of the engine that may work on a problem whose scenario has these features."""
    used = features - _idle_features(problem)
    has_routing_cost = bool(problem.objective.makespan or problem.objective.driving)
    return FastPaths(
        tour=support.TOUR.covers(used) and len(problem.crews) == 1,
        sisr=support.SISR.covers(used) and has_routing_cost and bool(problem.sites["required"].any()),
        core=support.CORE.covers(used),
        bounds=support.BOUNDS.covers(used),
    )


def _idle_features(problem: Problem) -> set[Feature]:
    """Those that the reduction has shown to change no plan's cost."""
    extra = problem.repair_sets["extra"]
    closes_for_a_while = problem.sites["blocks"] & (problem.sites["open_at"] > 0) & (problem.sites["open_at"] < INF)
    has_effect = {
        Feature.DEMANDS: len(problem.demands),
        Feature.DISTANCE_LIMITS: len(problem.demands),
        Feature.GOLDEN_TIMES: np.isfinite(problem.demands["golden"]).any(),
        Feature.RELIEF_TRAVEL: extra[np.isfinite(extra)].any(),
        Feature.OVERRUNS: problem.objective.overruns,
        Feature.PINNED_TURNS: len(problem.sites_with_turns()),
        Feature.TIMED_OPENINGS: len(problem.after) or closes_for_a_while.any(),
    }
    return {feature for feature, effect in has_effect.items() if not effect}
