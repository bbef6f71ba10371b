"""One thread's search over trees, and the plans that it proposes."""

from collections.abc import Iterator

import numpy as np

from solver.engine.arrays import INF
from solver.engine.evaluate.solution import Solution
from solver.engine.evaluate.timeline import Timeline
from solver.engine.problem import Problem
from solver.engine.rng import new_rng
from solver.engine.search.backward_search import new_backward_search
from solver.engine.trees.exchange import BEST, ExchangeState, anneal_tree
from solver.engine.trees.growing import greedy_arcs
from solver.engine.trees.horn import new_steiner_tree
from solver.engine.trees.list_scheduling import schedule_tasks, tasks_of

DISLIKES_OF_DRIVING = (10.0, 3.0, 30.0)


class TreeAnnealer:
    """Starts from the greedy tree. The problem must have sinks."""

    def __init__(self, problem: Problem, *seeds: int) -> None:
        self._problem = problem
        network = problem.relief
        arcs = greedy_arcs(network)
        self._state = ExchangeState(
            tree=new_steiner_tree(network, arcs),
            members=np.zeros(len(arcs) + 1, np.int64),
            is_member=np.zeros(len(arcs), bool),
            changes=np.zeros((len(arcs) + 1, 2), np.int64),
            best_arcs=arcs,
            costs=np.full(2, INF),
            search=new_backward_search(network),
            rng=new_rng(*seeds),
            speed=max(1.0, float(problem.crews["speed"].sum())),
        )
        self.begin()

    @property
    def rough_cost(self) -> float:
        """That of the best tree since `begin`."""
        return float(self._state.costs[BEST])

    @property
    def size(self) -> int:
        """The number of gates in the tree."""
        members = self._state.members
        return int(np.count_nonzero(self._problem.relief.vertices["work"][members[: members[-1]]]))

    def begin(self) -> None:
        """Goes back to the best tree."""
        self._state.tree.vertices["arc"] = self._state.best_arcs
        self.advance(0, 1, 1)

    def advance(self, moves: int, hot: float, cold: float) -> None:
        """Makes so many moves, while the temperature falls from `hot` to `cold`."""
        anneal_tree(self._problem.relief, self._state, moves, (float(hot), float(cold)))

    def proposals(self, timeline: Timeline) -> Iterator[Solution]:
        """Priority lists for the best tree. They are built one by one, so that a caller can stop early."""
        self.begin()
        if self.rough_cost < INF:
            tasks = tasks_of(self._problem, self._state.tree.jobs)
            for dislike in DISLIKES_OF_DRIVING:
                yield schedule_tasks(self._problem, timeline, tasks, dislike)
