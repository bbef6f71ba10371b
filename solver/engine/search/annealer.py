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
from solver.engine.search.path_moves import new_relief_paths
from solver.model.graph import Ints

LEAST_SCREENED = 20  # sites in the plan; below this a true price is as quick as an estimate


class Annealer:
    """Simulated annealing on the order of the repairs and their crews, under any mix of rules."""

    def __init__(self, problem: Problem, *seeds: int) -> None:
        self.problem = problem
        timeline = new_timeline(problem)
        paths = new_relief_paths(problem)
        self._state = AnnealingState(
            current=new_solution(problem),
            trial=new_solution(problem),
            best=new_solution(problem),
            evaluations=np.full((2, 4), INF),
            rows=timeline.rows.copy(),
            timeline=timeline,
            tour=new_tour(problem),
            chains=new_chains(problem),
            paths=paths,
            pass_opens=np.zeros(len(paths.tree.passes)),
            screen_error=np.zeros(1),
            rng=new_rng(*seeds),
            moves=_mix_of_moves(problem),
        )
        self._stage = AnnealingStage(0, 1.0, 1.0, False, False, False, INF, 0)

    @property
    def best(self) -> Solution:
        """The best solution since `begin`."""
        return self._state.best.clone()

    @property
    def best_cost(self) -> float:
        """The cost of `best`."""
        return float(self._state.evaluations[BEST, 0])

    def begin(self, solution: Solution, *, is_feasible: bool, most_cost: float = INF, settled: int = 0) -> None:
        """Stands at a solution. `is_feasible` says that nothing is missing from it. With `most_cost`, it polishes."""
        for source, target in zip(solution, self._state.trial, strict=True):
            target[:] = source
        self._state.evaluations[:] = INF
        fast_paths = self.problem.fast_paths
        as_tour = fast_paths.tour and is_feasible and most_cost == INF
        is_screened = fast_paths.screen and is_feasible and not as_tour and len(solution.sites) >= LEAST_SCREENED
        self._stage = AnnealingStage(0, 1.0, 1.0, False, as_tour, is_screened, float(most_cost), settled)
        anneal(self.problem, self._state, self._stage._replace(fresh=True))

    def advance(self, moves: int, hot: float, cold: float) -> None:
        """Makes so many moves, while the temperature falls from `hot` to `cold`."""
        anneal(self.problem, self._state, self._stage._replace(moves=moves, hot=float(hot), cold=float(cold)))


def _mix_of_moves(problem: Problem) -> Ints:
    """How often each move is tried, by what the problem leaves open."""
    shares = {annealing.BLOCK: 30, annealing.SWAP: 10, annealing.REVERSE: 8, annealing.ADD: 1}
    if (problem.sites["plannable"] & ~problem.sites["required"]).any():
        shares |= {annealing.ADD: 12, annealing.DROP: 6}
    roots = problem.demands["root"]
    if (problem.repair_sets["end"][roots] - roots > 2).any():  # some demand has a chain or a choice
        shares |= {annealing.HASTEN: 12, annealing.POSTPONE: 8, annealing.REROUTE: 14 if len(problem.crews) == 1 else 9}
    if len(problem.relief.sinks):
        shares |= {
            annealing.ADD: 2,
            annealing.DROP: 2,
            annealing.HASTEN: 12,
            annealing.POSTPONE: 8,
            annealing.REROUTE: 8,
        }
    if len(problem.crews) > 1:
        shares |= {
            annealing.BLOCK: 10,
            annealing.SWAP: 15,
            annealing.HAND_OVER: 20,
            annealing.STRING: 10,
            annealing.TRADE: 6,
            annealing.DISPATCH: 3,
        }
    if problem.objective.teamwork < INF:
        shares[annealing.TEAM] = 12
    return np.repeat(list(shares), list(shares.values()))
