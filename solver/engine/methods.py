"""The engine's own two methods, and what every method is asked."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from solver.engine.auto import AutoSearch
from solver.engine.compilation import KernelSet, compilation
from solver.engine.evaluate.solution import Solution
from solver.engine.instance import Instance
from solver.engine.limits import SearchLimits, Stopwatch
from solver.engine.nearest import nearest_first
from solver.engine.plan_builder import PlanBuilder
from solver.engine.reduce.preparation import Preparation
from solver.engine.warm import load_kernels
from solver.model.plan import Plan
from solver.model.progress import Progress
from solver.model.snapped import SnappedScenario

LONG_PREPARATION = 50_000  # sites × roads
PROVERS_NOT_READY = "The provers were still being compiled. A run in a minute's time will give a closer bound."


@dataclass(frozen=True)
class SolveRequest:
    """The settings of one run of a method."""

    limits: SearchLimits
    seed: int
    workers: int
    start: Plan | None
    progress: Callable[[Progress], None]
    preparing: Callable[[float], None] = lambda _: None

    def prepare(self, snapped: SnappedScenario, *, tabled: bool | None = None) -> Instance:
        """The scenario's instance. Stop is heard meanwhile, unless the preparation is over at once anyway."""
        is_long = len(snapped.scenario.sites) * len(snapped.graph.tail) >= LONG_PREPARATION
        preparation = Preparation(self.workers, self.preparing, self.limits.stop if is_long else lambda: False)
        return Instance(snapped, preparation, tabled=tabled)


def auto(snapped: SnappedScenario, request: SolveRequest) -> Plan:
    """Searches and proves at once."""
    instance = request.prepare(snapped)
    _await_search(instance)
    builder = PlanBuilder(instance, "auto", request.seed)
    search = AutoSearch(instance, request.limits, request.seed, request.workers, request.start)

    def report(solution: Solution, cost: float, bound: float | None, seconds: float) -> None:
        request.progress(
            Progress(
                seconds,
                cost,
                None if bound is None else min(bound, cost),
                partial(builder.plan, solution, bound, seconds),
            )
        )

    search.run(report)
    plan = builder.plan(search.incumbent.solution, search.bound, search.watch.seconds)
    if plan.status != "optimal" and not compilation.is_over(KernelSet.PROOFS, KernelSet.PRICES):
        return plan.replace(warnings=(*plan.warnings, PROVERS_NOT_READY))
    return plan


def _await_search(instance: Instance) -> None:
    """The provers may still be compiling. They join the search when they are ready."""
    problem = instance.problem
    needs = {KernelSet.STARTS: True, KernelSet.SEARCH: True, KernelSet.RUINS: problem.fast_paths.sisr}
    needs[KernelSet.TREES] = len(problem.relief.sinks) > 0
    load_kernels(*(part for part, is_needed in needs.items() if is_needed))


def nearest(snapped: SnappedScenario, request: SolveRequest) -> Plan:
    """Each free crew takes the nearest site."""
    instance = request.prepare(snapped)
    watch = Stopwatch()
    solution = nearest_first(instance)
    plan = PlanBuilder(instance, "nearest", request.seed).plan(solution, None, watch.seconds)
    request.progress(Progress(plan.seconds, plan.cost or 0.0, None, lambda: plan))
    return plan
