"""The job behind "Plan repairs" and "Keep improving"."""

import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import solver
from dashboard.workspace.jobs import Job, give_way
from dashboard.workspace.roads import snapped_of
from dashboard.workspace.store import PlanResult, Revision, SearchSample
from dashboard.workspace.workspace import Workspace
from solver.machine import cores
from solver.model.fingerprint import fingerprint
from solver.model.plan import Plan
from solver.model.progress import Progress
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario
from solver.planning import ENGINE_METHODS, MOST_WORKERS

LANE = "plan"
PREPARING = "Getting the planner ready. The first launch takes about a minute; you can mark the map meanwhile."
STARTING_METHOD = "Starting the method. Its first use on this machine compiles it, which can take half a minute."
LOADING_SECONDS = 1.5
SAMPLE_SECONDS = 0.5
FEW_CORES = 8
BRIEF_SECONDS = 2.0  # a search this short is over by the time that the Plan page is drawn


@dataclass(frozen=True)
class PlanningSettings:
    """How the next search runs. `iterations`, if given, take the place of `seconds`."""

    method: str = "auto"
    seconds: float = 1.5
    iterations: int | None = None
    seed: int = 0
    workers: int | None = None
    from_last_plan: bool = True
    parameters: Mapping[str, Any] = field(default_factory=dict)  # the method's own

    @property
    def is_brief(self) -> bool:
        """Whether the search ends before the Plan page has been drawn."""
        return self.seconds <= BRIEF_SECONDS and not self.iterations


@dataclass(frozen=True)
class InterimResult:
    """A search under way. Its plan is built only if somebody looks."""

    revision: Revision
    progress: Progress
    baseline: Callable[[], Plan]
    trace: tuple[SearchSample, ...]

    @cached_property
    def result(self) -> PlanResult:
        """The best plan so far, as a finished search would store it."""
        return PlanResult(
            self.revision, _with_bound(self.progress.plan(), self.progress.bound), self.baseline(), self.trace
        )


def next_step(scenario: Scenario) -> str | None:
    """What the user must still do before there is anything to plan."""
    if scenario.network.roads == ():
        return "Choose the region."
    if not scenario.depots:
        return "Pick the Depot tool and click where crews and relief start."
    if not scenario.crews:
        return "Add a crew in the Crews table, below the map."
    if not scenario.sites:
        return "Pick the Damage tool and click each blocked road."
    if not scenario.demands and set(scenario.objective) <= {"isolation", "relief_travel"}:
        return "Pick the Community tool and click the places that need relief."
    return None


def start_planning(workspace: Workspace, revision: Revision, search: PlanningSettings) -> Job:
    """Queues a search whose plan is stored when it ends or is stopped."""
    return workspace.jobs.start(LANE, revision.scenario_id, lambda job: _plan(workspace, revision, search, job))


def await_kernels(workspace: Workspace, job: Job, method: str = "auto") -> bool:
    """Waits until the method is compiled. Returns False if the job is stopped meanwhile."""

    def wait(ready: threading.Event, stage: str) -> bool:
        while not ready.wait(0.05):
            job.stage = stage
            if job.stopping.is_set():
                return False
        return True

    if not wait(workspace.kernels.ready, PREPARING):
        return False
    return method in ENGINE_METHODS or wait(workspace.kernels.prepare(method), STARTING_METHOD)


def _plan(workspace: Workspace, revision: Revision, search: PlanningSettings, job: Job) -> None:
    is_first_plan = not workspace.kernels.ready.is_set() and workspace.store.result(revision) is None
    provisional = _show_provisional(workspace, revision, job) if is_first_plan else None
    if not await_kernels(workspace, job, search.method):
        if provisional:
            workspace.store.save_result(provisional.result)
        return
    job.stage = "Working out the routes"
    snapped = snapped_of(revision)
    last = workspace.store.result(revision) if search.from_last_plan and search.method == "auto" else None
    resumed = last if last and last.fits(revision.scenario) and last.plan.method == search.method else None

    def show_preparing(share: float) -> None:
        job.share = share

    baseline = _baseline_beside(snapped, resumed.baseline if resumed else None, job)
    trace = list(resumed.trace) if resumed else []
    earlier = trace[-1].seconds if trace else 0.0
    proven = resumed.plan.bound if resumed else None  # holds still, since the scenario is the same

    def report(progress: Progress) -> None:
        progress = replace(progress, bound=_higher(progress.bound, proven))
        sample = SearchSample(earlier + progress.seconds, progress.cost, progress.bound)
        if not trace or sample[1:] != trace[-1][1:] or sample.seconds - trace[-1].seconds > SAMPLE_SECONDS:
            trace.append(sample)
        job.stage = "Searching for a better plan"
        job.share = None if search.iterations else min(1.0, progress.seconds / search.seconds)
        job.latest = InterimResult(revision, progress, baseline().result, tuple(trace))

    if not search.is_brief:
        give_way()
    plan = solver.solve(
        snapped,
        method=search.method,
        parameters=search.parameters,
        seconds=None if search.iterations else search.seconds,
        iterations=search.iterations,
        # The same seed from the same plan would only repeat the search that has just failed to improve it.
        seed=resumed.plan.seed + 1 if resumed else search.seed,
        workers=search.workers or _spare_cores(search, shared=workspace.presence.is_shared()),
        start=last.plan if last else None,
        progress=report,
        stop=job.stopping.is_set,
        preparing=show_preparing,
    )
    plan = _with_bound(plan, proven)
    trace.append(
        SearchSample(max(earlier + plan.seconds, trace[-1].seconds if trace else 0), plan.cost or 0, plan.bound)
    )
    workspace.store.save_result(PlanResult(revision, plan, baseline().result(), tuple(trace)))


def _baseline_beside(snapped: SnappedScenario, known: Plan | None, job: Job) -> Callable[[], Future[Plan]]:
    """Its first call starts the nearest-site rule on a thread. That is for once the search has prepared the roads."""

    @cache
    def start() -> Future[Plan]:
        pool = ThreadPoolExecutor(1, "baseline")
        baseline = pool.submit(lambda: known or solver.solve(snapped, method="nearest", stop=job.stopping.is_set))
        pool.shutdown(wait=False)
        return baseline

    return start


def _show_provisional(workspace: Workspace, revision: Revision, job: Job) -> InterimResult | None:
    """A plan to work with until the search is compiled. Merely loading the search is quicker than this."""
    if workspace.kernels.ready.wait(LOADING_SECONDS):
        return None
    from solver.schedule.provisional import provisional_plan

    job.stage = PREPARING
    snapped = snapped_of(revision)
    plan = provisional_plan(snapped, stop=lambda: job.stopping.is_set() or workspace.kernels.ready.is_set())
    if plan is None:
        return None
    plan = plan.replace(made_for=fingerprint(snapped))
    cost = plan.cost or 0.0
    interim = InterimResult(
        revision, Progress(0, cost, None, lambda: plan), lambda: plan, (SearchSample(0, cost, None),)
    )
    job.latest = interim
    return interim


def _spare_cores(search: PlanningSettings, *, shared: bool) -> int | None:
    """Leaves one core to other people's pages, or on a small machine to the browser that is drawing its first plan."""
    brief = cores() <= FEW_CORES and search.is_brief
    return min(cores() - 1, MOST_WORKERS) if cores() > 1 and (shared or brief) else None


def _higher(one: float | None, other: float | None) -> float | None:
    return max((bound for bound in (one, other) if bound is not None), default=None)


def _with_bound(plan: Plan, bound: float | None) -> Plan:
    return plan.with_bound(_higher(plan.bound, bound))
