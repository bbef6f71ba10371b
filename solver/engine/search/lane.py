"""One thread's search: a series of annealing runs, each longer than the last."""

import math
from dataclasses import dataclass

from solver.engine.evaluate.draft import Draft
from solver.engine.problem import Problem
from solver.engine.search.walker import Walker


@dataclass(frozen=True)
class Cooling:
    """Temperatures are shares of an average site's part of the cost."""

    hot: float = 0.3
    cold: float = 0.003
    first_run: int = 10  # moves, × the square of the number of sites in the plan
    growth: float = 2.0


class Lane:
    """Time is told to it as `spent`, the share of the whole budget that is gone, so it needs no clock."""

    def __init__(self, cooling: Cooling, *seeds: int) -> None:
        self._cooling, self._seeds = cooling, seeds
        self._walker: Walker | None = None
        self._runs = self._done = 0
        self._planned = self._scale = self._began = self._progress = 0.0
        self._reported = math.inf
        self.moves = self.size = 0
        self.is_between_runs = True

    def begin(self, problem: Problem, draft: Draft, cost: float, spent: float) -> None:
        if self._walker is None or self._walker.problem is not problem:
            self._walker = Walker(problem, *self._seeds, self._runs)
        size, is_whole = max(len(draft.sites), 3), problem.goal.is_whole(cost)
        self.size = size
        self._walker.begin(draft, is_whole=is_whole)
        self._scale = max((cost - problem.goal.fixed) % problem.goal.penalty / size, 1e-9)
        self._planned = self._cooling.first_run * (size + 5) ** 2 * self._cooling.growth ** min(self._runs, 40)
        if self._runs and self._planned * (spent - self._began) > 0.4 * (1 - spent) * self._done:
            self._planned = math.inf  # no room for another after this one, so it takes all that is left
        self._runs, self._done, self._began, self._progress = self._runs + 1, 0, spent, 0.0
        self._reported, self.is_between_runs = math.inf, False

    def advance(self, moves: int, spent: float) -> None:
        """`spent` is as it will be after these moves."""
        assert self._walker is not None
        moves = int(min(moves, max(1, self._planned - self._done)))
        self._done, self.moves = self._done + moves, self.moves + moves
        progress = min(1.0, max(self._done / self._planned, (spent - self._began) / max(1 - self._began, 1e-9)))
        self._walker.advance(moves, self._temperature(self._progress), self._temperature(progress))
        self._progress, self.is_between_runs = progress, self._done >= self._planned

    def take_find(self, below: float) -> tuple[Draft, float] | None:
        """This run's best draft and its cost, once, if that is under `below`."""
        if self._walker is None or not self._walker.best_cost < min(below, self._reported):
            return None
        self._reported = self._walker.best_cost
        return self._walker.best, self._reported

    def _temperature(self, progress: float) -> float:
        return float(self._scale * self._cooling.hot * (self._cooling.cold / self._cooling.hot) ** progress)
