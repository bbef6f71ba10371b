"""The job that runs several methods in turn, each on one core and for the same time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import solver
from dashboard.workspace.jobs import Job
from dashboard.workspace.planning import LANE, PlanningSettings, await_kernels
from dashboard.workspace.roads import snapped_of
from dashboard.workspace.store import PlanResult, Revision, SearchSample
from dashboard.workspace.workspace import Workspace
from solver import InputError, Plan, Progress
from solver.analysis.tasks import rank
from solver.model.snapped import SnappedScenario


@dataclass(frozen=True)
class RaceEntrant:
    """One method in a race: its progress and its plan, or why it declined the scenario."""

    method: str
    trace: tuple[SearchSample, ...] = ()  # each improvement, then the end
    plan: Plan | None = None
    refusal: str | None = None


@dataclass(frozen=True)
class Race:
    """The methods that have run so far on one revision."""

    revision: Revision
    baseline: Plan
    runners: tuple[RaceEntrant, ...] = ()

    def standings(self) -> list[PlanResult]:
        """The finished plans, best first. Of equal ones, the first to be found leads."""
        results = [PlanResult(self.revision, one.plan, self.baseline, one.trace) for one in self.runners if one.plan]
        return sorted(results, key=self._merit)

    def _merit(self, result: PlanResult) -> tuple[float, ...]:
        *left_out, cost = rank(self.revision.scenario, result.plan)
        return *left_out, float(f"{cost:.9g}"), found_after(result)


def found_after(result: PlanResult) -> float:
    """The seconds until the search first had a plan as good as its last."""
    final = result.trace[-1].cost
    return next(sample.seconds for sample in result.trace if sample.cost <= final * (1 + 1e-9))


def start_race(workspace: Workspace, revision: Revision, methods: Sequence[str], search: PlanningSettings) -> Job:
    """It queues with the other searches, which would spoil its times. The method of `search` has its parameters."""
    return workspace.jobs.start(LANE, _key(revision), lambda job: _race(workspace, revision, methods, search, job))


def last_race(workspace: Workspace, revision: Revision) -> Job | None:
    """The job of the scenario's latest race, running or finished."""
    return workspace.jobs.last(LANE, _key(revision))


def _key(revision: Revision) -> str:
    return f"{revision.scenario_id}/race"


def _race(
    workspace: Workspace, revision: Revision, methods: Sequence[str], search: PlanningSettings, job: Job
) -> Race | None:
    if not all(await_kernels(workspace, job, method) for method in methods):
        return None
    snapped = snapped_of(revision)
    race = Race(revision, solver.solve(snapped, method="nearest"))
    for done, method in enumerate(methods):
        if job.stopping.is_set():
            break
        job.stage = f"Running {method}"
        job.share = done / len(methods)
        parameters = search.parameters if method == search.method else {}
        runner = _run(snapped, replace(search, method=method, parameters=parameters), race, job)
        job.latest = race = replace(race, runners=(*race.runners, runner))
    return race


def _run(snapped: SnappedScenario, search: PlanningSettings, race: Race, job: Job) -> RaceEntrant:
    trace: list[SearchSample] = []

    def report(progress: Progress) -> None:
        if not trace or progress.cost != trace[-1].cost:
            trace.append(SearchSample(progress.seconds, progress.cost, progress.bound))
            job.latest = replace(race, runners=(*race.runners, RaceEntrant(search.method, tuple(trace))))

    try:
        plan = solver.solve(
            snapped,
            method=search.method,
            parameters=search.parameters,
            seconds=search.seconds,
            seed=search.seed,
            workers=1,
            progress=report,
            stop=job.stopping.is_set,
        )
    except InputError as error:
        return RaceEntrant(search.method, refusal=str(error))
    end = SearchSample(max(plan.seconds, trace[-1].seconds if trace else 0), plan.cost or 0, plan.bound)
    return RaceEntrant(search.method, (*trace, end), plan)
