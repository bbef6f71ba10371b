"""Chooses an exact search by the problem's structure, and moves on to a fuller problem when one is not enough."""

import numpy as np

from solver.engine.arrays import INF
from solver.engine.bounds.lower_bound import least_cost_of_any_plan, new_lower_bound
from solver.engine.evaluate.solution import Solution
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.evaluate.trace import trace
from solver.engine.exact.branch_and_bound import BranchAndBound
from solver.engine.exact.tour_a_star import TourAStar
from solver.engine.instance import core_of
from solver.engine.problem import Problem
from solver.model.graph import Flags


class NoProver:
    """Stands in for `Prover` where a scenario is too large for it, or has a feature that it lacks."""

    is_over = True

    def __init__(self, bound: float) -> None:
        self.bound = bound

    def advance(self, steps: int, known_cost: float) -> bool:
        """Takes no step."""
        return False

    def take_candidate(self) -> Solution | None:
        """It finds no plans."""
        return None


class Prover:
    """Raises a lower bound by solving ever tighter relaxations of the whole problem. `bound` is true at all times."""

    def __init__(self, whole: Problem) -> None:
        self._whole = whole
        self._problem = core_of(whole)
        self._lower_bound = new_lower_bound(self._problem)
        self.bound = least_cost_of_any_plan(self._problem, new_timeline(self._problem), self._lower_bound)
        self._scheduled = self._sites_that_count()
        self._search = self._new_search()
        self.is_over = False
        self._reported: list[int] | None = None

    def advance(self, steps: int, known_cost: float) -> bool:
        """Takes so many steps; False if it took fewer. `known_cost` is that of a feasible plan, or INF."""
        if self._search.is_over:
            if not (self._search.is_proven and self.bound < INF and self._tighten()):
                self.is_over = True
                return False
            self._search = self._new_search()
        took_every_step = self._search.advance(steps, known_cost)
        self.bound = max(self.bound, self._search.bound)
        return took_every_step

    def take_candidate(self) -> Solution | None:
        """The best solution of the relaxation in hand, as a priority list. None if there is no new one."""
        best = self._search.best
        if best is None or (candidate := [*best.sites, *best.lead, *best.helpers]) == self._reported:
            return None
        self._reported = candidate
        return best

    def _new_search(self) -> TourAStar | BranchAndBound:
        problem = self._problem
        if problem.fast_paths.tour:
            return TourAStar(problem, self.bound)
        # The sites that are not scheduled open by themselves, as early as any crew could open them.
        sites = problem.sites.copy()
        free = sites["plannable"] & ~self._scheduled
        sites["open_at"][free] = self._lower_bound.earliest.finish[:-1][free]
        sites["plannable"][free] = False
        return BranchAndBound(problem._replace(sites=sites), self.bound)

    def _sites_that_count(self) -> Flags:
        """Other sites are only short cuts. Leaving them out is safe where being earlier never does harm."""
        problem = self._problem
        counts: Flags = problem.sites["required"] | np.isin(np.arange(len(problem.sites)), problem.repair_sets["site"])
        counts[problem.sites_with_turns()] = True
        earlier_is_better = (
            problem is not self._whole and not problem.objective.overruns and problem.objective.teamwork == INF
        )
        return counts | (problem.fast_paths.tour or not earlier_is_better)

    def _tighten(self) -> bool:
        """The relaxation is solved, and no plan meets its bound. False if there is nothing to take back."""
        free = self._problem.sites["plannable"] & ~self._scheduled
        if free.any():
            best = self._search.best
            sites = self._problem.sites
            passed = [place for leg in trace(self._search.problem, best).legs for place in leg.places] if best else []
            used = free & np.isin(sites["place"], passed)
            self._scheduled |= used if used.any() else free
            return True
        if self._problem is self._whole:
            return False
        self._problem = self._whole
        self._scheduled = np.ones(len(self._whole.sites), bool)
        return True
