"""Raises the bound a little at a time, for as long as that pays."""

from collections.abc import Iterator
from itertools import islice

from solver.engine.bounds.lagrangian.market import Market, Proof
from solver.engine.bounds.lagrangian.outlook import outlook_of
from solver.engine.bounds.lagrangian.turns import Turns, own_weights
from solver.engine.evaluate.solution import Solution, new_solution
from solver.engine.instance import Instance, core_of
from solver.engine.problem import Problem
from solver.engine.support import PRICES

ROUNDING = 1e-7  # of the plan's cost
FEWEST_EPOCHS = 6
LEAST_GAIN = 0.01  # of the gap, in two epochs
MOSTLY_LISTED = 0.8  # of the demands' weight


def has_prices(instance: Instance) -> bool:
    """Whether the bound holds for a scenario, and has something to put a price on."""
    problem = instance.problem
    is_waited_for = len(problem.demands) or len(problem.relief.sinks) or problem.sites["late_weight"].any()
    return bool(PRICES.covers(instance.features) and instance.reduction.is_small and is_waited_for)


def problem_to_price(instance: Instance) -> Problem:
    """Tolls on the graph all but ignore limits on distance. So lists are closer, unless many are cut short."""
    return core_of(instance.relaxation if instance.listed_share >= MOSTLY_LISTED else instance.problem)


class LagrangianBound:
    """`bound` is true at all times. `plan` is a solution of the problem, and only sets the scales."""

    def __init__(self, problem: Problem, plan: Solution) -> None:
        self._problem = problem
        self.bound = problem.objective.fixed
        self.is_over = False
        self._last_rise = 0.0
        self._candidate: Solution | None = None
        self._work = self._rise(plan)

    def advance(self, steps: int) -> bool:
        """Takes so many steps, each a moment's work. False if it took fewer."""
        self.is_over = sum(1 for _ in islice(self._work, steps)) < steps
        return not self.is_over

    def is_catching_up(self, rival: float) -> bool:
        """Whether it leads another bound, or would after two more epochs like the last."""
        return self.bound + 2 * self._last_rise >= rival

    def take_candidate(self) -> Solution | None:
        """The order that the prices favour, as a priority list. None if there is no new one."""
        candidate, self._candidate = self._candidate, None
        return candidate

    def _rise(self, plan: Solution) -> Iterator[None]:
        problem = self._problem
        outlook = outlook_of(problem, plan)
        if outlook is None:
            return
        weights = own_weights(problem, outlook)
        relaxation = Market(problem, outlook) if weights is None else Turns(problem, outlook, weights)
        rounding = ROUNDING * outlook.cost
        gaps: list[float] = []
        for proof in relaxation.proofs():
            if proof:
                self._accept(proof, rounding)
                gaps.append(outlook.cost - proof.bound)
                if len(gaps) >= FEWEST_EPOCHS and gaps[-3] - gaps[-1] <= LEAST_GAIN * abs(gaps[-1]) + rounding:
                    return
            yield

    def _accept(self, proof: Proof, rounding: float) -> None:
        self._last_rise = max(self._problem.objective.fixed + proof.bound - rounding - self.bound, 0)
        self.bound += self._last_rise
        self._candidate = new_solution(self._problem, proof.order)
