"""One thread's search: a series of annealing runs, each longer than the last, each from the best solution known."""

import math
from enum import Enum, auto
from typing import NamedTuple

from solver.engine.evaluate.solution import Solution
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.problem import Problem
from solver.engine.search.annealer import Annealer
from solver.engine.search.cooling import AnnealingRun
from solver.engine.search.sisr import SisrAnnealer
from solver.engine.trees.tree_annealer import TreeAnnealer

# Temperatures are shares of an average site's part of the cost.
WARM = 0.4
COLD = 0.03
HOT = 10.0  # ÷ the root of the number of sites in the plan
GENTLE = 0.25
ON_GRAPH = 0.25  # in a flood a site's part of the cost says little: most of it hangs on a few corridors
ON_FIXED_ROADS = 4  # a ruin is repaired greedily, and so needs more heat
# Where crews share sites, good plans lie along plateaus of equal cost. Long, cool runs follow those.
SHARING_HEAT = 0.5
SHARING_LENGTH = 8
MOST_SITES_TO_FORGET = 120
FIRST_RUN = 8  # moves, × the square of the number of sites in the plan
GROWTH = 1.15

TREE_WARM = 0.2
TREE_COLD = 0.03
FIRST_TREE_RUN = 500  # moves for each gate of the tree
TREE_SHARE = 0.3  # of what is left of the budget, at most
RUNS_PER_TREE_RUN = 2
LAST_TREE_RUN = 0.6  # of the budget; a later proposal could not be worked out
PROPOSAL_SLACK = 0.25  # a proposal that is dearer than the best by more than this is not worked out


class RunKind(Enum):
    """How hot a run starts."""

    REWORK = auto()
    FORGET = auto()  # pays where a few heavy choices decide, and there is time to settle again
    SETTLE = auto()  # keeps the plan, and mends the late sites that weigh little
    GIVE_UP = auto()  # for a plan that leaves something out: hot enough to leave out something else


class Candidate(NamedTuple):
    """A solution, with its cost on the problem that it was made for."""

    problem: Problem
    solution: Solution
    cost: float


def _trees_are_exact(problem: Problem) -> bool:
    """For one crew that needs no time to drive, the search over trees misses next to nothing."""
    return len(problem.crews) == 1 and not problem.roads.links["hours"].any()


class SearchWorker:
    """It is told `spent`, the share of the whole budget that is gone, and so needs no clock."""

    def __init__(self, start: Candidate, seed: int, number: int) -> None:
        self.best = start
        self.moves = 0
        self.runs = 0
        self._seed = seed
        self._number = number
        self._annealer: Annealer | SisrAnnealer | None = None
        self._tree_annealer: TreeAnnealer | None = None
        self._tree_runs = 0
        self._run: AnnealingRun | None = None
        self._is_tree_run = False
        self._proposal: Candidate | None = None  # from a tree or the prices, for the next run to start from

    def suggest(self, start: Candidate) -> None:
        """The next run starts from this, unless the worker knows better. A changed problem ends the run in hand."""
        if start.problem is not self.best.problem:
            self.best = start
            self._annealer = self._tree_annealer = self._run = self._proposal = None
        elif start.cost < self.best.cost:
            self.best = start

    def propose(self, start: Candidate) -> None:
        """The next run starts from this, unless it is far dearer than the best, or a cheaper one is proposed."""
        if self._proposal is None or start.cost < self._proposal.cost:
            self._proposal = start
        self.suggest(start)

    def advance(self, most_moves: int, spent: float) -> bool:
        """False if it made fewer moves, to keep to the cooling of its run."""
        if self._run is None:
            self._is_tree_run = self._is_tree_due(spent)
            self._run = self._begin_tree_run(spent) if self._is_tree_run else self._begin_run(spent)
        moves, hot, cold = self._run.next_stage(most_moves, spent)
        self.moves += moves
        if self._is_tree_run and self._tree_annealer:
            self._tree_annealer.advance(moves, hot, cold)
            if self._run.is_over:
                self._take_proposal(self._tree_annealer)
        elif self._annealer:
            self._annealer.advance(moves, hot, cold)
            if self._annealer.best_cost < self.best.cost:
                self.best = Candidate(self.best.problem, self._annealer.best, self._annealer.best_cost)
        if self._run.is_over:
            self._run = None
        return moves == most_moves

    def _is_tree_due(self, spent: float) -> bool:
        problem = self.best.problem
        if not len(problem.relief.sinks) or not problem.objective.is_feasible(self.best.cost):
            return False
        if _trees_are_exact(problem):
            return not self._is_tree_run or self._tree_runs % RUNS_PER_TREE_RUN != 0
        return spent < LAST_TREE_RUN and self.runs >= RUNS_PER_TREE_RUN * self._tree_runs

    def _begin_tree_run(self, spent: float) -> AnnealingRun:
        problem = self.best.problem
        annealer = self._tree_annealer = self._tree_annealer or TreeAnnealer(problem, self._seed, self._number)
        annealer.begin()
        size = max(annealer.size, 3)
        scale = max(min(annealer.rough_cost, problem.objective.penalty) / size, 1e-9)
        moves = FIRST_TREE_RUN * size * GROWTH ** min(self._tree_runs, 100)
        self._tree_runs += 1
        end = spent + (1 - spent) * (0.9 if _trees_are_exact(problem) else TREE_SHARE)
        return AnnealingRun(scale * TREE_WARM, scale * TREE_COLD, moves, (spent, end), FIRST_TREE_RUN * size)

    def _take_proposal(self, annealer: TreeAnnealer) -> None:
        problem = self.best.problem
        candidates = [Candidate(problem, *proposal) for proposal in annealer.proposals(new_timeline(problem))]
        self._proposal = min(candidates, key=lambda candidate: candidate.cost, default=None)
        if self._proposal and self._proposal.cost < self.best.cost:
            self.best = self._proposal

    def _begin_run(self, spent: float) -> AnnealingRun:
        start = self.best
        if self._proposal and self._proposal.cost < start.cost * (1 + PROPOSAL_SLACK):
            start = self._proposal
        self._proposal = None
        problem, solution, cost = start
        annealer = self._annealer = self._placed_annealer(start)
        size = max(len(solution.sites), 3)
        scale = max((cost - problem.objective.fixed) % problem.objective.penalty / size, 1e-9)
        scale *= (ON_FIXED_ROADS if isinstance(annealer, SisrAnnealer) else 1) * (SHARING_HEAT if self._shares else 1)
        scale *= ON_GRAPH if len(problem.relief.sinks) else 1
        hot, cold = {
            RunKind.REWORK: (scale * WARM, scale * COLD),
            RunKind.FORGET: (scale * HOT / math.sqrt(size), scale * COLD),
            RunKind.SETTLE: (scale * GENTLE * WARM, scale * GENTLE * COLD),
            RunKind.GIVE_UP: (problem.objective.penalty, problem.objective.penalty / 10),
        }[self._next_run(annealer, size)]
        enough = FIRST_RUN * (size + 5) ** 2
        moves = enough * (SHARING_LENGTH if self._shares else 1) * GROWTH ** min(self.runs, 100)
        if moves * spent > 0.5 * (1 - spent) * self.moves > 0:  # no other run would fit after it
            moves = math.inf
        self.runs += 1
        return AnnealingRun(hot, cold, moves, (spent, 1), enough if len(problem.relief.sinks) else 0)

    @property
    def _shares(self) -> bool:
        return self.best.problem.objective.teamwork < math.inf

    def _placed_annealer(self, start: Candidate) -> Annealer | SisrAnnealer:
        """One that suits a solution, and stands at it."""
        problem, solution, cost = start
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
