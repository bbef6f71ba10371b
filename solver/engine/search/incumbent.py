"""The best whole plan so far."""

from solver.engine.basics import INF
from solver.engine.evaluate.draft import Draft, new_draft
from solver.engine.evaluate.pricing import Price, evaluate, is_better
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.instance import Instance
from solver.engine.search.dispatch import dispatch


class Incumbent:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._line = new_timeline(instance.problem)
        self.draft = new_draft(instance.problem)
        self.price = evaluate(instance.problem, self.draft, self._line)

    @property
    def is_whole(self) -> bool:
        return self._instance.problem.goal.is_whole(self.price.cost)

    @property
    def cost(self) -> float:
        """INF until a plan leaves nothing out."""
        return self.price.cost if self.is_whole else INF

    def offer(self, wishes: Draft | None) -> Price:
        """Completes a draft, and keeps it if it is the best. Returns its price."""
        draft = dispatch(self._instance.problem, self._line, wishes)
        price = evaluate(self._instance.problem, draft, self._line)
        if is_better(price, self.price):
            self.draft = draft
            self.price = price
        return price

    def price_exactly(self) -> bool:
        """Where options were too many to list, adds those of this plan. True if the problem has changed."""
        if self._instance.knows_every_option:
            return False
        evaluate(self._instance.problem, self.draft.clone(), self._line)
        if not self._instance.learn(self._line.ways.opens):
            return False
        self.price = evaluate(self._instance.problem, self.draft.clone(), self._line)
        return True
