"""One thread's search over trees, and the plans that it proposes."""

from collections.abc import Iterator

import numpy as np

from solver.engine.arrays import INF
from solver.engine.evaluate.pricing import evaluate
from solver.engine.evaluate.solution import Solution
from solver.engine.evaluate.timeline import Timeline
from solver.engine.problem import Problem
from solver.engine.rng import new_rng
from solver.engine.search.backward_search import new_backward_search
from solver.engine.search.dispatch import dispatch
from solver.engine.trees.exchange import BEST, ExchangeState, anneal_tree
from solver.engine.trees.growing import greedy_arcs
from solver.engine.trees.horn import new_steiner_tree
from solver.engine.trees.list_scheduling import schedule_tasks, tasks_of

# The dislike of driving that suits a flood best ranges over three orders of magnitude, so it is searched for in steps.
FIRST_DISLIKE = 10.0
DISLIKE_STEP = 3**0.5
DISLIKE_STEPS = range(-4, 9)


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

    def proposals(self, timeline: Timeline) -> Iterator[tuple[Solution, float]]:
        """Solutions for the best tree, and their costs. They are built one by one, so that a caller can stop early."""
        self.begin()
        if self.rough_cost == INF:
            return
        problem = self._problem
        tasks = tasks_of(problem, self._state.tree.jobs)
        strides = (2, 1) if len(problem.roads.intact) else (2,)  # without tables each try is dear
        costs: dict[int, float] = {}
        while (step := _next_step(costs, strides)) is not None:
            priorities = schedule_tasks(problem, timeline, tasks, FIRST_DISLIKE * DISLIKE_STEP**step)
            solution = dispatch(problem, timeline, priorities)
            costs[step] = evaluate(problem, solution, timeline).cost
            yield solution, costs[step]


def _next_step(costs: dict[int, float], strides: tuple[int, ...]) -> int | None:
    """An untried neighbour of the best step so far, the farthest first."""
    best = min(costs, key=costs.__getitem__, default=0)
    neighbours = [best, *(best + sign * stride for stride in strides for sign in (1, -1))]
    return next((step for step in neighbours if step in DISLIKE_STEPS and step not in costs), None)
