"""What the published heuristics share: their limits, their best plan so far, and their reports.

A method's *procedure* is a generator. It works for a moment, and yields how many plans it has priced.
Its kernels can pause after any plan, so the clock can end a search but never steers it.
"""

import math
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from threading import TIMEOUT_MAX, Timer

import numpy as np

from solver.engine.evaluate.pricing import evaluate, is_better
from solver.engine.evaluate.solution import Solution, new_solution
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.instance import Instance, core_of
from solver.engine.limits import SearchLimits, Stopwatch
from solver.engine.methods import SolveRequest
from solver.engine.nearest import nearest_first
from solver.engine.plan_builder import PlanBuilder
from solver.engine.problem import Problem
from solver.engine.rng import new_rng
from solver.engine.search.dispatch import dispatch
from solver.engine.search.incumbent import Incumbent
from solver.engine.search.resuming import from_plan
from solver.engine.warm import tiny_fork
from solver.model.plan import Plan
from solver.model.progress import Progress
from solver.model.snapped import SnappedScenario

Steps = Generator[int, None, None]
Procedure = Callable[["HeuristicRun"], Steps]
Report = Callable[[Solution, float, float], None]  # the best solution, its cost, seconds

SLICE_SECONDS = 0.01
SLICE_WORK = 300_000  # ÷ (crews × sites^1.5): about as many plans as can be priced in that time
GRACE_SECONDS = 0.2  # past the limit, to finish the plan in hand
QUIET_SECONDS = 0.2  # the longest time between reports


class HeuristicRun:
    """Drives one procedure within the limits, and keeps the best solution that it offers."""

    def __init__(self, instance: Instance, limits: SearchLimits, seed: int, starts: Iterable[Solution] = ()) -> None:
        self._instance = instance
        self._limits = limits
        self.watch = Stopwatch()
        self.rng = new_rng(seed)
        self.priced = 0
        self.incumbent = Incumbent(instance)
        for priority_list in starts:
            self.incumbent.offer(priority_list)
        self.start = self.incumbent.solution if self.incumbent.is_feasible else None
        crews, sites = instance.problem.usual.shape
        self._slice = 1 + int(SLICE_WORK / max(crews, 1) / (sites + 5) ** 1.5)
        self._pace = 1
        self._offered = math.inf
        self.alarm = np.zeros(1, bool)  # rings in the middle of a plan, since one of thousands of sites takes seconds

    @property
    def problem(self) -> Problem:
        """The problem to price on."""
        return self._instance.problem

    @property
    def steps(self) -> int:
        """How many plans the next call of a kernel may price."""
        iterations = self._limits.iterations
        return self._pace if iterations is None else max(1, min(self._slice, iterations - self.priced))

    def offer(self, priority_list: Solution, cost: float) -> None:
        """Hands in a solution with the method's own cost for it. Only one that lowers that cost is evaluated."""
        if cost < self._offered:
            self._offered = cost
            self.incumbent.offer(priority_list)

    def run(self, procedure: Procedure, report: Report = lambda *_: None) -> Solution:
        """Follows the procedure until it ends or a limit is reached, and returns the best solution, tidied."""
        if self.problem.sites["plannable"].any():
            self._follow(procedure, report)
        if not self.incumbent.is_feasible:  # no paper reckons with one-way traps, or with pins
            self.incumbent.offer(nearest_first(self._instance))
        self._tidy()
        if self.incumbent.is_feasible:
            report(self.incumbent.solution, self.incumbent.cost, self.watch.seconds)
        return self.incumbent.solution

    def _follow(self, procedure: Procedure, report: Report) -> None:
        incumbent = self.incumbent
        reported_cost = math.inf
        reported_at = 0.0
        now = self.watch.seconds
        with self._alarm_set(), closing(procedure(self)) as steps:
            for priced in steps:
                self.priced += priced
                if priced:
                    fitting = priced * SLICE_SECONDS / max(self.watch.seconds - now, 1e-6)
                    self._pace = 1 + int(min(fitting, 2 * self._pace))
                now = self.watch.seconds
                if incumbent.is_feasible and (incumbent.cost < reported_cost or now > reported_at + QUIET_SECONDS):
                    reported_cost = incumbent.cost
                    reported_at = now
                    report(incumbent.solution, incumbent.cost, now)
                if self._is_over():
                    break

    @contextmanager
    def _alarm_set(self) -> Iterator[None]:
        def ring() -> None:
            self.alarm[0] = True

        left = max(self._limits.seconds - self.watch.seconds, 0) + GRACE_SECONDS
        timer = Timer(min(left, TIMEOUT_MAX), ring)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()

    def _is_over(self) -> bool:
        limits = self._limits
        counted_out = limits.iterations is not None and self.priced >= limits.iterations
        unbeatable = self.incumbent.cost <= self.problem.objective.fixed
        return counted_out or unbeatable or self.watch.seconds >= limits.seconds or limits.stop()

    def _tidy(self) -> None:
        """What costs nothing is left at random. Do the last repairs by nearness, and drop those that serve nobody."""
        problem = self.problem
        incumbent = self.incumbent
        timeline = new_timeline(self.problem)
        incumbent.offer(dispatch(core_of(problem), timeline, incumbent.solution, only_needed=True))
        sites = incumbent.solution.sites
        for site in sites[~problem.sites["required"][sites]][::-1][: 4 * self._slice]:
            kept = incumbent.solution
            without = new_solution(problem, np.delete(kept.sites, kept.sites == site))
            without.lead[:] = kept.lead
            without.helpers[:] = kept.helpers
            if is_better(evaluate(problem, without, timeline), incumbent.evaluation):
                incumbent.offer(without)


def plan_by(procedure: Procedure, name: str, snapped: SnappedScenario, request: SolveRequest) -> Plan:
    """Plans a scenario by a procedure, reporting progress on the way. The plan has no bound."""
    instance = request.prepare(snapped, tabled=True)
    builder = PlanBuilder(instance, name, request.seed)
    starts = from_plan(instance.problem, snapped.scenario, request.start) if request.start else ()
    search = HeuristicRun(instance, request.limits, request.seed, starts)

    def report(solution: Solution, cost: float, seconds: float) -> None:
        request.progress(Progress(seconds, cost, None, partial(builder.plan, solution, None, seconds)))

    return builder.plan(search.run(procedure, report), None, search.watch.seconds)


def compile_kernels(procedure: Procedure) -> None:
    """Follows a short procedure to its end on a tiny scenario, which compiles or loads its kernels."""
    search = HeuristicRun(
        Instance(tiny_fork(crews=2, blocks=False)), SearchLimits(math.inf, None, lambda: False), seed=0
    )
    for _ in procedure(search):
        pass
