"""One scenario, reduced, and the problems that the search and the proofs work on."""

from collections.abc import Sequence, Set
from functools import cached_property, partial

import numpy as np

from solver.engine import support
from solver.engine.arrays import INF, NONE
from solver.engine.problem import FastPaths, Problem
from solver.engine.reduce.demand_tables import tabulate
from solver.engine.reduce.lifelines import awaited_sites, joined
from solver.engine.reduce.preparation import Preparation, PreparationStoppedError
from solver.engine.reduce.reduction import reduce
from solver.engine.reduce.relief_network import price_demands_on
from solver.engine.reduce.relief_paths import best_paths
from solver.engine.reduce.repair_sets import EnumerationBudget, RepairSetEnumerator, RepairSetListing, RepairSets
from solver.engine.reduce.tables import problem_without_demands
from solver.model.features import Feature, features_of
from solver.model.graph import Floats
from solver.model.snapped import SnappedScenario


class Instance:
    """A scenario, prepared for the engine. `problem` prices every solution at its true cost.

    `tabled` forces or forbids the crews' tables of all pairs; the papers' methods need them. If `preparation` is
    stopped, the instance does without tables and lists, or raises PreparationStoppedError if they were forced.
    """

    def __init__(
        self,
        snapped: SnappedScenario,
        preparation: Preparation | None = None,
        budget: EnumerationBudget | None = None,
        *,
        tabled: bool | None = None,
    ) -> None:
        self.snapped = snapped
        self.scenario = snapped.scenario
        self.features = features_of(snapped.scenario)
        try:
            self._prepare(preparation or Preparation(), budget or EnumerationBudget(), tabled)
        except PreparationStoppedError:
            if tabled:
                raise
            self._prepare(Preparation(), EnumerationBudget(), tabled=False)

    def _prepare(self, preparation: Preparation, budget: EnumerationBudget, tabled: bool | None) -> None:
        preparation.report(0)
        self.reduction = reduce(self.snapped, preparation.part(0, 0.8), tabled)
        self._bare = problem_without_demands(self.snapped, self.reduction)
        sites = self._bare.sites
        self._blockers: list[list[int]] = [[] for _ in self.reduction.places]
        for site in np.flatnonzero(sites["blocks"] & (sites["open_at"] > 0)).tolist():
            self._blockers[sites["place"][site]].append(site)
        effort = np.array([sites["effort"][blockers].sum() for blockers in self._blockers], float)

        self.awaited = awaited_sites(self.scenario)
        self._listings = self._list(effort, budget, preparation.part(0.8, 1)) if self.reduction.is_small else None
        self.lists_every_repair_set = self._listings is not None and all(one.is_complete for one in self._listings)
        if self.lists_every_repair_set:
            self._reachable = [bool(listing.repair_sets) for listing in self._listings or ()]
            self.problem = self._listed()
        else:
            graph = joined(self.reduction.lifelines, self.awaited, len(effort))
            site_effort = np.where(sites["open_at"] > 0, sites["effort"], 0)
            network, reachable, fixed = price_demands_on(graph, self.scenario, np.concatenate([effort, site_effort]))
            self._reachable = reachable.tolist()
            most_extra = network.sinks["travel_rate"].sum() * network.arcs["hours"].sum()
            self.problem = self._completed(self._bare._replace(relief=network), fixed, most_extra)
        preparation.report(1)

    @cached_property
    def relaxation(self) -> Problem:
        """A problem with listed repair sets, in which no plan costs more than it truly does. Bounds are proved on it.

        On a large scenario nothing is listed, and it has no demands.
        """
        return self.problem if self.lists_every_repair_set else self._listed()

    @property
    def listed_share(self) -> float:
        """Of the weight of the demands that wait for a repair, the share whose repair sets are all listed."""
        if self._listings is None:
            return 0.0
        is_listed = np.array([listing.is_complete for listing in self._listings], bool)
        waits = np.array([() not in listing.repair_sets for listing in self._listings], bool) | ~is_listed
        weights = np.array([demand.weight for demand in self.scenario.demands]) * waits
        return float(weights[is_listed].sum() / weights.sum()) if weights.any() else 1.0

    def relief_paths(self, gate_opens: Floats, not_before: Sequence[float]) -> dict[int, list[int]]:
        """The nodes of the cheapest path of each demand that has one, given when each place opens.

        `not_before` has, by demand, when its awaited sites are finished.
        """
        isolation = self.scenario.weight("isolation")
        travel = self.scenario.weight("relief_travel")

        def cost(members: list[int], member: int, opens: float, hours: float) -> float:
            index = members[member]
            demand = self.scenario.demands[index]
            return isolation * demand.harm(max(opens, not_before[index])) + travel * demand.weight * hours

        nodes: dict[int, list[int]] = {}
        for members, roads, _ in self.reduction.lifelines:
            best = zip(members, best_paths(roads.graph, gate_opens, partial(cost, members)), strict=True)
            paths = {demand: path for demand, path in best if path}
            nodes.update(zip(paths, roads.nodes_along(paths.values()), strict=True))
        return nodes

    def can_reach(self, demand: int) -> bool:
        """Whether the demand opens once all that can be repaired is."""
        return bool(self._reachable[demand])

    def _list(self, effort: Floats, budget: EnumerationBudget, preparation: Preparation) -> list[RepairSetListing]:
        """By demand, the sets of gates on its road. One that waits for a site in vain has none."""
        lifelines = self.reduction.lifelines
        listings = [RepairSetListing({(): 0.0}, is_complete=True)] * len(self.scenario.demands)
        for lifeline, stage in zip(lifelines, preparation.split(len(lifelines)), strict=True):
            found = RepairSetEnumerator(lifeline.pricing, effort, budget).listings(stage)
            for demand, listing in zip(lifeline.demands, found, strict=True):
                listings[demand] = listing
        never_opens = np.isinf(self._bare.sites["effort"])
        for demand, awaited in enumerate(self.awaited):
            if awaited and never_opens[list(awaited)].any():
                listings[demand] = RepairSetListing({}, is_complete=True)
        return listings

    def _as_sites(self, repair_sets: RepairSets, awaited: tuple[int, ...]) -> RepairSets:
        """Every set begins with the awaited sites, the last to be repaired first."""
        family: RepairSets = {}
        for gates, hours in repair_sets.items():
            on_road = (site for gate in gates for site in self._blockers[gate] if site not in awaited)
            sites = (*reversed(awaited), *on_road)
            family[sites] = min(hours, family.get(sites, INF))
        return family

    def _listed(self) -> Problem:
        listed = zip(self.scenario.demands, self._listings or (), self.awaited, self._reachable, strict=False)
        families = [
            (demand, self._as_sites(listing.repair_sets, awaited))
            for demand, listing, awaited, is_reachable in listed
            if is_reachable
        ]
        demands, repair_sets, fixed = tabulate(self.scenario, families)
        most_extra = repair_sets["extra"].max(where=np.isfinite(repair_sets["extra"]), initial=0) * len(demands)
        return self._completed(self._bare._replace(demands=demands, repair_sets=repair_sets), fixed, most_extra)

    def _completed(self, problem: Problem, fixed: float, most_extra: float) -> Problem:
        objective = problem.objective._replace(
            fixed=float(fixed), penalty=problem.objective.penalty + float(most_extra)
        )
        problem = problem._replace(objective=objective)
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
    used = features - _idle_features(problem, features)
    has_routing_cost = bool(problem.objective.makespan or problem.objective.driving)
    is_listed = len(problem.roads.intact) > 0 and not len(problem.relief.sinks)
    return FastPaths(
        tour=support.TOUR.covers(used) and is_listed and len(problem.crews) == 1,
        sisr=support.SISR.covers(used) and is_listed and has_routing_cost and bool(problem.sites["required"].any()),
        core=support.CORE.covers(used),
        bounds=support.BOUNDS.covers(used),
        screen=support.SCREEN.covers(used),
    )


def _idle_features(problem: Problem, features: Set[str]) -> set[Feature]:
    """Those that the reduction has shown to change no plan's cost."""
    extra = problem.repair_sets["extra"]
    closes_for_a_while = problem.sites["blocks"] & (problem.sites["open_at"] > 0) & (problem.sites["open_at"] < INF)
    sinks = problem.relief.sinks
    has_effect = {
        Feature.DEMANDS: len(problem.demands) + len(sinks),
        Feature.DISTANCE_LIMITS: len(problem.demands) + len(sinks),
        Feature.DRIVE_LIMITS: len(problem.demands) + len(sinks),
        Feature.SERVICES: len(problem.demands) + len(sinks),
        Feature.GOLDEN_TIMES: np.isfinite(problem.demands["golden"]).any() or np.isfinite(sinks["golden"]).any(),
        Feature.RELIEF_TRAVEL: extra[np.isfinite(extra)].any() or sinks["travel_rate"].any(),
        Feature.OVERRUNS: problem.objective.overruns,
        Feature.PINNED_TURNS: len(problem.sites_with_turns()),
        Feature.TIMED_OPENINGS: len(problem.after) or closes_for_a_while.any() or Feature.AWAITED_SITES in features,
    }
    return {feature for feature, effect in has_effect.items() if not effect}
