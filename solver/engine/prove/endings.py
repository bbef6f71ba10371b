"""Finds the best ending for ever shorter openings of the best tour known.

Annealing settles the heavy first stops, and leaves the light last ones to chance. Those can be solved exactly.
"""

from solver.engine.evaluate.draft import Draft
from solver.engine.problem import Problem
from solver.engine.prove.best_first import BestFirst

MEMORY_BYTES = 64 << 20
FIRST_ENDING, GROWTH = 6, 2  # sites
SHORTEST_OPENING = 0.25  # of the tour; any less is nearly the prover's own work


class Endings:
    """It proves nothing of the whole problem, and so gives no bound."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.is_idle = True
        self._tour: list[int] = []
        self._opening: list[int] = []
        self._search: BestFirst | None = None
        self._find: Draft | None = None

    def follow(self, best: Draft) -> None:
        """The work in hand goes on if this tour has its opening too."""
        self._tour = best.sites.tolist()
        if not self._opening or self._tour[: len(self._opening)] != self._opening:
            self._keep(len(self._tour) - FIRST_ENDING)

    def advance(self, steps: int, known_cost: float) -> bool:
        """False if it took fewer steps."""
        if self.is_idle:
            return False
        search = self._search = self._search or BestFirst(self.problem, 0, MEMORY_BYTES, self._opening)
        took_every_step = search.advance(steps, known_cost)
        if search.is_over:
            self._find = search.best or self._find
            self._keep(len(self._opening) - GROWTH if search.is_proven else 0)
        return took_every_step

    def take_find(self) -> Draft | None:
        find = self._find
        self._find = None
        return find

    def _keep(self, length: int) -> None:
        self._search, self.is_idle = None, length <= SHORTEST_OPENING * len(self._tour)
        if not self.is_idle:
            self._opening = self._tour[:length]
