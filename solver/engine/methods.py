"""The engine's own two methods, and what every method is asked."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from solver.engine.auto import AutoSearch
from solver.engine.evaluate.draft import Draft
from solver.engine.expand import Expander
from solver.engine.instance import Instance
from solver.engine.limits import Limits, Stopwatch
from solver.engine.nearest import nearest_first
from solver.model.plan import Plan
from solver.model.progress import Progress
from solver.model.snapped import SnappedScenario


@dataclass(frozen=True)
class Request:
    limits: Limits
    seed: int
    workers: int
    start: Plan | None
    progress: Callable[[Progress], None]


def auto(snapped: SnappedScenario, request: Request) -> Plan:
    instance = Instance(snapped, request.workers)
    expander = Expander(instance, "auto", request.seed)
    search = AutoSearch(instance, request.limits, request.seed, request.workers, request.start)

    def report(draft: Draft, cost: float, bound: float, seconds: float) -> None:
        request.progress(Progress(seconds, cost, min(bound, cost), partial(expander.plan, draft, bound, seconds)))

    search.run(report)
    return expander.plan(search.incumbent.draft, search.prover.bound, search.watch.seconds)


def nearest(snapped: SnappedScenario, request: Request) -> Plan:
    instance = Instance(snapped, request.workers)
    watch = Stopwatch()
    draft = nearest_first(instance)
    plan = Expander(instance, "nearest", request.seed).plan(draft, None, watch.seconds)
    request.progress(Progress(plan.seconds, plan.cost or 0.0, None, lambda: plan))
    return plan
