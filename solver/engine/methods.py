"""The engine's own two methods, and what every method is asked."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from solver.engine.auto import AutoSearch
from solver.engine.evaluate.solution import Solution
from solver.engine.instance import Instance
from solver.engine.limits import SearchLimits, Stopwatch
from solver.engine.nearest import nearest_first
from solver.engine.plan_builder import PlanBuilder
from solver.model.plan import Plan
from solver.model.progress import Progress
from solver.model.snapped import SnappedScenario


@dataclass(frozen=True)
class SolveRequest:
    limits: SearchLimits
    seed: int
    workers: int
    start: Plan | None
    progress: Callable[[Progress], None]


def auto(snapped: SnappedScenario, request: SolveRequest) -> Plan:
    instance = Instance(snapped, request.workers)
    builder = PlanBuilder(instance, "auto", request.seed)
    search = AutoSearch(instance, request.limits, request.seed, request.workers, request.start)

    def report(solution: Solution, cost: float, bound: float, seconds: float) -> None:
        request.progress(Progress(seconds, cost, min(bound, cost), partial(builder.plan, solution, bound, seconds)))

    search.run(report)
    return builder.plan(search.incumbent.solution, search.prover.bound, search.watch.seconds)


def nearest(snapped: SnappedScenario, request: SolveRequest) -> Plan:
    instance = Instance(snapped, request.workers)
    watch = Stopwatch()
    solution = nearest_first(instance)
    plan = PlanBuilder(instance, "nearest", request.seed).plan(solution, None, watch.seconds)
    request.progress(Progress(plan.seconds, plan.cost or 0.0, None, lambda: plan))
    return plan
