"""One run of an exact method: its best plan, its bound, and what it tells its caller."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from solver.engine.arrays import INF
from solver.engine.evaluate.solution import Solution
from solver.engine.instance import core_of
from solver.engine.limits import Stopwatch
from solver.engine.methods import SolveRequest
from solver.engine.plan_builder import PlanBuilder
from solver.engine.search.incumbent import Incumbent
from solver.engine.search.resuming import from_plan
from solver.methods.exact.attempt import BoundingAttempt, ScipBudget, TooWideError
from solver.methods.exact.parameters import ExactParameters
from solver.methods.exact.program import OutOfTimeError, TooLargeError
from solver.model.plan import Plan, meets_bound
from solver.model.progress import Progress
from solver.model.snapped import SnappedScenario

REPORT_SECONDS = 0.2


class ExactRun:
    """The state of `benders` or `mip`. `offer` may be called from SCIP's thread; all else belongs to the caller's."""

    def __init__(
        self, method: str, snapped: SnappedScenario, request: SolveRequest, parameters: ExactParameters
    ) -> None:
        self.instance = request.prepare(snapped, tabled=True)
        self.has_stopped = False
        self._method = method
        self._request = request
        self._parameters = parameters
        self._builder = PlanBuilder(self.instance, method, request.seed)
        limits = request.limits
        self.watch = Stopwatch()
        nodes = INF if limits.iterations is None else limits.iterations
        self.budget = ScipBudget(self.watch, limits.seconds, nodes, request.seed, self.should_stop)
        self._relaxed = self.instance.relaxation
        self._incumbent = Incumbent(self.instance)
        self._best = (self._incumbent.solution, self._incumbent.cost)
        self._attempts: list[BoundingAttempt] = []
        self._warnings: list[str] = []
        self._reported = (-INF, INF)  # when, and what cost
        for priority_list in from_plan(self.instance.problem, snapped.scenario, request.start) if request.start else ():
            self.offer(priority_list)
        self.offer(None)
        self._report()

    @property
    def solution(self) -> Solution:
        """The best so far."""
        return self._best[0]

    @property
    def bound(self) -> float | None:
        """The best lower bound of any attempt, or None before the first."""
        return max((attempt.bound for attempt in self._attempts), default=None)

    def offer(self, priority_list: Solution | None) -> None:
        """Completes a solution by the nearest-site rule, and keeps it if it is the best."""
        self._incumbent.offer(priority_list)
        self._best = (self._incumbent.solution, self._incumbent.cost)

    def should_stop(self) -> bool:
        """Reports progress if that is due, and tells whether the caller wants to stop."""
        when, cost = self._reported
        if self._best[1] < cost or self.watch.seconds >= when + REPORT_SECONDS:
            self._report()
        self.has_stopped = self.has_stopped or self._request.limits.stop()
        return self.has_stopped

    def prove(self, prover: Callable[[BoundingAttempt], None]) -> bool:
        """Raises the bound by attempts of a prover. False if no model could be built.

        It first leaves out the repairs that cost nothing to put last. They come back only if the best beginning
        cannot be completed at the same cost, as in a one-way trap.
        """
        budget = self.budget
        problems = [core_of(self._relaxed), self._relaxed]
        start = self.solution
        while problems:
            attempt = BoundingAttempt(problems[0], start, self._parameters, budget)
            attempt.on_better = self.offer
            self.offer(attempt.best.solution)  # it may have dropped repairs that only cost driving
            self._attempts.append(attempt)
            try:
                prover(attempt)
            except OutOfTimeError:
                return self._give_up("was not built in the time", "Allow more seconds")
            except TooLargeError:
                most = f"{self._parameters.largest_model:,} rows and variables"
                return self._give_up(f"would be too large (largest_model is {most})", "Take fewer sites")
            except TooWideError:
                return self._give_up("would hold weights or hours too far apart for SCIP", "Check the extreme ones")
            budget = replace(budget, nodes=budget.nodes - attempt.nodes)
            if meets_bound(self._best[1], attempt.bound) or budget.is_over():
                break
            if attempt.is_out_of_scale:
                start = attempt.best.solution
            elif attempt.is_settled and self.instance.lists_every_repair_set:
                start = self.solution
                problems = problems[1:]
            else:
                break
        return True

    def plan(self) -> Plan:
        """The best solution as a Plan, with its bound and any warning about the model."""
        self._report()
        plan = self._builder.plan(self.solution, self.bound, self.watch.seconds)
        return plan.replace(warnings=(*plan.warnings, *self._warnings))

    def _give_up(self, why: str, cure: str) -> bool:
        if not self.has_stopped:
            self._warnings.append(
                f"The model of {self._method} {why}, so SCIP did not solve it, and the bound may be weak. "
                f"{cure}, or choose auto."
            )
        return False

    def _report(self) -> None:
        (solution, cost) = self._best
        bound = self.bound
        seconds = self.watch.seconds
        self._reported = (seconds, cost)
        if cost < INF:
            plan = partial(self._builder.plan, solution, bound, seconds)
            self._request.progress(Progress(seconds, cost, None if bound is None else min(bound, cost), plan))
