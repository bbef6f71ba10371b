"""The arrays of one thread's annealing, and its mix of moves."""

import numpy as np

from solver.engine.basics import INF, new_dice
from solver.engine.evaluate.draft import Draft, new_draft
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.evaluate.tour import new_tour
from solver.engine.problem import Problem
from solver.engine.search import annealing
from solver.engine.search.annealing import BEST, Stage, Walk, anneal
from solver.engine.search.chain_moves import new_chains
from solver.model.graph import Ints


class Walker:
    def __init__(self, problem: Problem, *seeds: int) -> None:
        self.problem = problem
        line = new_timeline(problem)
        self._walk = Walk(
            current=new_draft(problem),
            trial=new_draft(problem),
            best=new_draft(problem),
            prices=np.full((2, 4), INF),
            rows=line.rows.copy(),
            line=line,
            tour=new_tour(problem),
            chains=new_chains(problem),
            dice=new_dice(*seeds),
            moves=_mix_of_moves(problem),
        )
        self._stage = Stage(0, 1.0, 1.0, False, False, INF, 0)

    @property
    def best(self) -> Draft:
        return self._walk.best.clone()

    @property
    def best_cost(self) -> float:
        return float(self._walk.prices[BEST, 0])

    def begin(self, draft: Draft, *, is_whole: bool, most_cost: float = INF, settled: int = 0) -> None:
        """`is_whole` says that nothing is missing from the draft. With `most_cost`, it polishes."""
        for source, target in zip(draft, self._walk.trial, strict=True):
            target[:] = source
        self._walk.prices[:] = INF
        as_tour = self.problem.goal.is_tour and is_whole and most_cost == INF
        self._stage = Stage(0, 1.0, 1.0, False, as_tour, float(most_cost), settled)
        anneal(self.problem, self._walk, self._stage._replace(fresh=True))

    def advance(self, moves: int, hot: float, cold: float) -> None:
        anneal(self.problem, self._walk, self._stage._replace(moves=moves, hot=float(hot), cold=float(cold)))


def _mix_of_moves(problem: Problem) -> Ints:
    """How often each move is tried, by what the problem leaves open."""
    shares = {annealing.BLOCK: 30, annealing.SWAP: 10, annealing.REVERSE: 8, annealing.ADD: 1}
    if (problem.sites["plannable"] & ~problem.sites["required"]).any():
        shares |= {annealing.ADD: 12, annealing.DROP: 6}
    roots = problem.demands["root"]
    if (problem.options["end"][roots] - roots > 2).any():  # some demand has a chain or a choice
        shares |= {annealing.HASTEN: 12, annealing.POSTPONE: 8, annealing.REROUTE: 14}
    if len(problem.crews) > 1:
        shares |= {
            annealing.BLOCK: 10,
            annealing.SWAP: 15,
            annealing.HAND_OVER: 20,
            annealing.TRADE: 6,
            annealing.DISPATCH: 3,
        }
    if problem.goal.teamwork < INF:
        shares[annealing.TEAM] = 12
    return np.repeat(list(shares), list(shares.values()))
