"""Fixes a prefix of the best tour and solves the rest exactly with A*, for shorter and shorter prefixes.

Annealing settles the costly first stops, and leaves the cheap last ones to chance.
"""

from solver.engine.evaluate.solution import Solution
from solver.engine.exact.tour_a_star import TourAStar
from solver.engine.problem import Problem

MEMORY_BYTES = 64 << 20
FIRST_SUFFIX = 6  # sites
SUFFIX_GROWTH = 2
SHORTEST_PREFIX = 0.25  # of the tour; any less is nearly the prover's own work


class SuffixSearch:
    """Improves one crew's tour. It proves nothing of the whole problem, and so gives no bound."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.is_idle = True
        self._tour: list[int] = []
        self._prefix: list[int] = []
        self._search: TourAStar | None = None
        self._candidate: Solution | None = None

    def follow(self, best: Solution) -> None:
        """Takes the best tour so far. The A* in hand goes on only if this tour begins with its prefix."""
        self._tour = best.sites.tolist()
        if not self._prefix or self._tour[: len(self._prefix)] != self._prefix:
            self._keep(len(self._tour) - FIRST_SUFFIX)

    def advance(self, steps: int, known_cost: float) -> bool:
        """Takes so many steps of A*, pruning at `known_cost`. False if it took fewer."""
        if self.is_idle:
            return False
        search = self._search or TourAStar(self.problem, 0, MEMORY_BYTES, self._prefix)
        self._search = search
        took_every_step = search.advance(steps, known_cost)
        if search.is_over:
            self._candidate = search.best or self._candidate
            self._keep(len(self._prefix) - SUFFIX_GROWTH if search.is_proven else 0)
        return took_every_step

    def take_candidate(self) -> Solution | None:
        """The better tour that was last found, or None if there is no new one."""
        candidate = self._candidate
        self._candidate = None
        return candidate

    def _keep(self, length: int) -> None:
        self._search = None
        self.is_idle = length <= SHORTEST_PREFIX * len(self._tour)
        if not self.is_idle:
            self._prefix = self._tour[:length]
