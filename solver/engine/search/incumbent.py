"""The best feasible plan so far."""

from solver.engine.arrays import INF
from solver.engine.evaluate.pricing import Evaluation, evaluate, is_better
from solver.engine.evaluate.solution import Solution, new_solution
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.instance import Instance
from solver.engine.search.dispatch import dispatch


class Incumbent:
    """Completes each solution that it is offered to a whole plan, and keeps the best."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._timeline = new_timeline(instance.problem)
        self.solution = new_solution(instance.problem)
        self.evaluation = evaluate(instance.problem, self.solution, self._timeline)

    @property
    def is_feasible(self) -> bool:
        return self._instance.problem.objective.is_feasible(self.evaluation.cost)

    @property
    def cost(self) -> float:
        """INF until a plan leaves nothing out."""
        return self.evaluation.cost if self.is_feasible else INF

    def offer(self, priorities: Solution | None) -> Evaluation:
        """Completes a solution, and keeps it if it is the best. Returns its price."""
        solution = dispatch(self._instance.problem, self._timeline, priorities)
        evaluation = evaluate(self._instance.problem, solution, self._timeline)
        if is_better(evaluation, self.evaluation):
            self.solution = solution
            self.evaluation = evaluation
        return evaluation
