"""The arrays of one thread's annealing, and its mix of moves."""

import numpy as np

from solver.engine.arrays import INF
from solver.engine.evaluate.solution import Solution, new_solution
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.evaluate.tour import new_tour
from solver.engine.problem import Problem
from solver.engine.rng import new_rng
from solver.engine.search import annealing
from solver.engine.search.annealing import BEST, AnnealingStage, AnnealingState, anneal
from solver.engine.search.chain_moves import new_chains
from solver.model.graph import Ints


class Annealer:
    def __init__(self, problem: Problem, *seeds: int) -> None:
        self.problem = problem
        timeline = new_timeline(problem)
        self._state = AnnealingState(
            current=new_solution(problem),
            trial=new_solution(problem),
            best=new_solution(problem),
            evaluations=np.full((2, 4), INF),
            rows=timeline.rows.copy(),
            timeline=timeline,
            tour=new_tour(problem),
            chains=new_chains(problem),
            rng=new_rng(*seeds),
            moves=_mix_of_moves(problem),
        )
        self._stage = AnnealingStage(0, 1.0, 1.0, False, False, INF, 0)

    @property
    def best(self) -> Solution:
        return self._state.best.clone()

    @property
    def best_cost(self) -> float:
        return float(self._state.evaluations[BEST, 0])

    def begin(self, solution: Solution, *, is_feasible: bool, most_cost: float = INF, settled: int = 0) -> None:
        """`is_whole` says that nothing is missing from the solution. With `most_cost`, it polishes."""
        for source, target in zip(solution, self._state.trial, strict=True):
            target[:] = source
        self._state.evaluations[:] = INF
        as_tour = self.problem.fast_paths.tour and is_feasible and most_cost == INF
        self._stage = AnnealingStage(0, 1.0, 1.0, False, as_tour, float(most_cost), settled)
        anneal(self.problem, self._state, self._stage._replace(fresh=True))

    def advance(self, moves: int, hot: float, cold: float) -> None:
        anneal(self.problem, self._state, self._stage._replace(moves=moves, hot=float(hot), cold=float(cold)))


def _mix_of_moves(problem: Problem) -> Ints:
    """How often each move is tried, by what the problem leaves open."""
    shares = {annealing.BLOCK: 30, annealing.SWAP: 10, annealing.REVERSE: 8, annealing.ADD: 1}
    if (problem.sites["plannable"] & ~problem.sites["required"]).any():
        shares |= {annealing.ADD: 12, annealing.DROP: 6}
    roots = problem.demands["root"]
    if (problem.repair_sets["end"][roots] - roots > 2).any():  # some demand has a chain or a choice
        shares |= {annealing.HASTEN: 12, annealing.POSTPONE: 8, annealing.REROUTE: 14}
    if len(problem.crews) > 1:
        shares |= {
            annealing.BLOCK: 10,
            annealing.SWAP: 15,
            annealing.HAND_OVER: 20,
            annealing.TRADE: 6,
            annealing.DISPATCH: 3,
        }
    if problem.objective.teamwork < INF:
        shares[annealing.TEAM] = 12
    return np.repeat(list(shares), list(shares.values()))
