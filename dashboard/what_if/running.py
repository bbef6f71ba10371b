"""The jobs behind the What if page. Whatever is finished is saved at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import solver
from dashboard.views.plan_view import is_drawable
from dashboard.what_if.findings import Study, StudyFinding, save_finding
from dashboard.workspace.jobs import Job, give_way
from dashboard.workspace.planning import await_kernels
from dashboard.workspace.roads import snapped_of
from dashboard.workspace.store import PlanResult, Revision, WorkspaceStore
from dashboard.workspace.workspace import Workspace
from solver import Plan
from solver.analysis.batch import Effort
from solver.model.snapped import SnappedScenario

LANE = "what-if"
VARIANTS = "variants"


@dataclass(frozen=True)
class StudyInput:
    """What a study works on."""

    snapped: SnappedScenario
    own_plan: Plan | None
    effort: Effort
    job: Job

    @property
    def plan(self) -> Plan:
        """The scenario's own plan."""
        assert self.own_plan is not None, "only a study that needs a plan may ask for it"
        return self.own_plan

    @property
    def stop(self) -> Callable[[], bool]:
        """Tells whether the user has pressed Stop."""
        return self.job.stopping.is_set


def job_key(scenario_id: str, study: str) -> str:
    """All studies share one lane and so take turns, but starting one does not stop another."""
    return f"{scenario_id}/{study}"


def current_result(store: WorkspaceStore, revision: Revision) -> PlanResult | None:
    """The stored plan, or None if there is none that fits the revision."""
    result = store.result(revision)
    is_current = result and result.fits(revision.scenario) and is_drawable(snapped_of(result.revision), result.plan)
    return result if is_current else None


def start_study(workspace: Workspace, revision: Revision, study: Study[Any], effort: Effort, **options: Any) -> Job:
    """Runs a study in the background, after planning the scenario if it needs a plan and has none."""

    def work(job: Job) -> None:
        if not await_kernels(workspace, job) or job.stopping.is_set():
            return
        plan = _planned(workspace.store, revision, effort, job) if study.needs_plan else None
        job.stage = "Working it out"
        job.share = 0.0
        give_way()
        for share, data in study.work(StudyInput(snapped_of(revision), plan, effort, job), **options):
            job.share = share
            save_finding(workspace.store, study, StudyFinding(revision, plan, share, data))

    return workspace.jobs.start(LANE, job_key(revision.scenario_id, study.name), work)


def start_variants(workspace: Workspace, base_id: str, revisions: Sequence[Revision], effort: Effort) -> Job:
    """Plans those that lack a plan. Each starts from the first one's, so that they differ by their input, not luck."""

    def work(job: Job) -> None:
        first = None
        for done, revision in enumerate(revisions):
            if not await_kernels(workspace, job) or job.stopping.is_set():
                return
            job.share = done / len(revisions)
            plan = _planned(workspace.store, revision, effort, job, first)
            first = first or plan

    return workspace.jobs.start(LANE, job_key(base_id, VARIANTS), work)


def _planned(store: WorkspaceStore, revision: Revision, effort: Effort, job: Job, start: Plan | None = None) -> Plan:
    if result := current_result(store, revision):
        return result.plan
    job.stage = "Planning the repairs"
    snapped = snapped_of(revision)
    last = store.result(revision)
    plan = solver.solve(
        snapped,
        seconds=effort.seconds,
        iterations=effort.iterations,
        seed=effort.seed,
        workers=effort.workers,
        start=start or (last.plan if last else None),
        stop=job.stopping.is_set,
    )
    store.save_result(PlanResult.untraced(revision, plan, solver.solve(snapped, method="nearest")))
    return plan
