"""One thread's search: a series of annealing runs, each longer than the last, each from the best solution known."""

import math
from enum import Enum, auto
from typing import NamedTuple

from solver.engine.evaluate.solution import Solution
from solver.engine.problem import Problem
from solver.engine.search.annealer import Annealer
from solver.engine.search.sisr import SisrAnnealer

# Temperatures are shares of an average site's part of the cost.
WARM = 0.4
COLD = 0.03
FROZEN = 0.002
HOT = 10.0  # ÷ the root of the number of sites in the plan
GENTLE = 0.25
QUENCH = 0.15  # the last part of a run falls from COLD to FROZEN
ON_FIXED_ROADS = 4  # a ruin is repaired greedily, and so needs more heat
# Where crews share sites, good plans lie along plateaus of equal cost. Long, cool runs follow those.
SHARING_HEAT = 0.5
SHARING_LENGTH = 8
MOST_SITES_TO_FORGET = 120
FIRST_RUN = 8  # moves, × the square of the number of sites in the plan
GROWTH = 1.15


class RunKind(Enum):
    REWORK = auto()
    FORGET = auto()  # pays where a few heavy choices decide, and there is time to settle again
    SETTLE = auto()  # keeps the plan, and mends the late sites that weigh little
    GIVE_UP = auto()  # for a plan that leaves something out: hot enough to leave out something else


class Candidate(NamedTuple):
    problem: Problem
    solution: Solution
    cost: float


class SearchWorker:
    """It is told `spent`, the share of the whole budget that is gone, and so needs no clock."""

    def __init__(self, start: Candidate, seed: int, number: int) -> None:
        self.best = start
        self._seed = seed
        self._number = number
        self._annealer: Annealer | SisrAnnealer | None = None
        self.moves = self.runs = self._done = 0
        self._planned = self._began = self._progress = self._hot = self._cold = 0.0

    def suggest(self, start: Candidate) -> None:
        """The next run starts from this, unless the worker knows better. A changed problem ends the run in hand."""
        if start.problem is not self.best.problem:
            self.best = start
            self._annealer = None
        elif start.cost < self.best.cost:
            self.best = start

    def advance(self, most_moves: int, spent: float) -> bool:
        """False if it made fewer moves, to keep to the cooling of its run."""
        if self._annealer is None or self._done >= self._planned:
            self._annealer = self._begin(spent)
        moves = int(min(most_moves, math.ceil(min(self._planned / 8, self._planned - self._done, 2**62))))
        self._done = self._done + moves
        self.moves = self.moves + moves
        progress = min(1.0, max(self._done / self._planned, (spent - self._began) / max(1 - self._began, 1e-9)))
        self._annealer.advance(moves, self._temperature(self._progress), self._temperature(progress))
        self._progress = progress
        if self._annealer.best_cost < self.best.cost:
            self.best = Candidate(self.best.problem, self._annealer.best, self._annealer.best_cost)
        return moves == most_moves

    def _begin(self, spent: float) -> Annealer | SisrAnnealer:
        problem, solution, cost = self.best
        annealer = self._placed_annealer()
        size = max(len(solution.sites), 3)
        self._planned = self._length(size, spent)
        scale = max((cost - problem.objective.fixed) % problem.objective.penalty / size, 1e-9)
        scale *= (ON_FIXED_ROADS if isinstance(annealer, SisrAnnealer) else 1) * (SHARING_HEAT if self._shares else 1)
        self._hot, self._cold = {
            RunKind.REWORK: (scale * WARM, scale * COLD),
            RunKind.FORGET: (scale * HOT / math.sqrt(size), scale * COLD),
            RunKind.SETTLE: (scale * GENTLE * WARM, scale * GENTLE * COLD),
            RunKind.GIVE_UP: (problem.objective.penalty, problem.objective.penalty / 10),
        }[self._next_run(annealer, size)]
        self.runs = self.runs + 1
        self._done = 0
        self._began = spent
        self._progress = 0.0
        return annealer

    @property
    def _shares(self) -> bool:
        return self.best.problem.objective.teamwork < math.inf

    def _placed_annealer(self) -> Annealer | SisrAnnealer:
        """One that suits the best solution, and stands at it."""
        (problem, solution, cost) = self.best
        annealer = self._annealer
        is_feasible = problem.objective.is_feasible(cost)
        if is_feasible and problem.fast_paths.sisr:
            if not isinstance(annealer, SisrAnnealer):
                annealer = SisrAnnealer(problem, self._seed, self._number, self.runs)
            annealer.begin(solution)
        else:
            if not isinstance(annealer, Annealer):
                annealer = Annealer(problem, self._seed, self._number, self.runs)
            annealer.begin(solution, is_feasible=is_feasible)
        return annealer

    def _length(self, size: int, spent: float) -> float:
        """In moves. Infinite where no other run would fit after it, so that it takes all that is left."""
        moves = FIRST_RUN * (SHARING_LENGTH if self._shares else 1) * (size + 5) ** 2 * GROWTH ** min(self.runs, 100)
        return math.inf if moves * (spent - self._began) > 0.5 * (1 - spent) * self._done > 0 else moves

    def _next_run(self, annealer: Annealer | SisrAnnealer, size: int) -> RunKind:
        """The kinds take turns, and neighbouring workers are out of step."""
        is_odd = (self.runs + self._number) % 2 == 1
        if not is_odd and not self.best.problem.objective.is_feasible(self.best.cost):
            return RunKind.GIVE_UP
        if size > MOST_SITES_TO_FORGET:
            return RunKind.REWORK
        if self.runs % 3 == 2 and isinstance(annealer, Annealer):
            return RunKind.SETTLE
        settles_quickly = size <= MOST_SITES_TO_FORGET / 2 and not self._shares
        return RunKind.FORGET if is_odd and (settles_quickly or self.runs > 2) else RunKind.REWORK

    def _temperature(self, progress: float) -> float:
        cooled = min(1.0, progress / (1 - QUENCH))
        quenched = max(0.0, 1 - (1 - progress) / QUENCH)
        return float(self._hot * (self._cold / self._hot) ** cooled * (FROZEN / COLD) ** quenched)
