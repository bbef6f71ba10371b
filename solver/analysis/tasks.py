"""A unit of a study's work, and what it needs wherever it runs."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Generic, Protocol, TypeVar

from pydantic import Field

from solver.analysis.comparison import score_of
from solver.model.plan import Plan
from solver.model.record import Amount, Record, Text
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario
from solver.planning import MOST_WORKERS, solve

SECONDS_EACH = 1.0
POLL_SECONDS = 0.05

Key = TypeVar("Key", bound=Hashable)
TaskResult = TypeVar("TaskResult")
StopCheck = Callable[[], bool]


class Effort(Record):
    """The limits of each search, as for `solve`, and where the searches run."""

    seconds: Amount | None = None  # SECONDS_EACH if there is no limit at all
    iterations: Annotated[int, Field(ge=0)] | None = None
    seed: int = 0
    workers: Annotated[int, Field(ge=1, le=MOST_WORKERS)] | None = None  # this machine's threads, in all
    scheduler: Text | None = None  # the address of a dask.distributed scheduler


@dataclass(frozen=True)
class TaskContext:
    """What a task is given where it runs: the roads, the limits, its share of threads, and a way to stop."""

    snapped: SnappedScenario
    effort: Effort
    threads: int
    stop: StopCheck

    def solve(self, snapped: SnappedScenario, starts: Sequence[Plan] = ()) -> Plan:
        """Searches on from the best of `starts`, and so is never worse than any that is valid for `snapped`."""
        if len(starts) > 1:
            refitted = [solve(snapped, iterations=0, workers=self.threads, start=start) for start in starts]
            starts = [min(refitted, key=partial(rank, snapped.scenario))]
        effort = self.effort
        return solve(
            snapped,
            seconds=SECONDS_EACH if effort.seconds is None and effort.iterations is None else effort.seconds,
            iterations=effort.iterations,
            seed=effort.seed,
            workers=self.threads,
            start=starts[0] if starts else None,
            stop=self.stop,
        )


def rank(scenario: Scenario, plan: Plan) -> tuple[float, float, int, float]:
    """Sorts the better plan first. None wins by leaving out people, or repairs that are required."""
    required = {site.id for site in scenario.sites if site.is_required(scenario.rules)}
    score = score_of(scenario, plan)
    return *score.shortfall, sum(site.id in required for site in plan.unrepaired), score.cost


@dataclass(frozen=True)
class Task(Generic[Key, TaskResult]):
    """One unit of work. `work` gets the outcomes of those in `after`; it must pickle, and should hold no roads."""

    work: Callable[[TaskContext, list[TaskResult]], TaskResult]
    after: Sequence[Key] = ()


class TaskPool(Protocol):
    """Somewhere to run tasks: this machine's threads, or a cluster."""

    def submit(self, key: Any, work: Callable[[TaskContext, list[Any]], Any], inputs: list[Any], rivals: int) -> None:
        """`rivals` is the number of tasks, this one included, that could run now and so share the threads."""

    def collect(self) -> list[tuple[Any, Any]]:
        """The keys and outcomes of the tasks that have ended. Waits a moment for one."""
