"""Runs many searches, on this machine's cores or on a cluster. What a task returns never depends on where."""

import threading
from collections.abc import Callable, Generator, Hashable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from graphlib import TopologicalSorter
from typing import Annotated, Any, Generic, Protocol, TypeVar

from pydantic import Field

from solver.analysis.comparison import standing
from solver.errors import InputError
from solver.machine import cores
from solver.model.plan import Plan
from solver.model.record import Amount, Record, Text
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario
from solver.planning import MOST_WORKERS, solve, warm_up

SECONDS_EACH = 1.0
POLL_SECONDS = 0.05

Key = TypeVar("Key", bound=Hashable)
Outcome = TypeVar("Outcome")
Stop = Callable[[], bool]


class Effort(Record):
    """The limits of each search, as for `solve`, and where the searches run."""

    seconds: Amount | None = None  # SECONDS_EACH if there is no limit at all
    iterations: Annotated[int, Field(ge=0)] | None = None
    seed: int = 0
    workers: Annotated[int, Field(ge=1, le=MOST_WORKERS)] | None = None  # this machine's threads, in all
    scheduler: Text | None = None  # the address of a dask.distributed scheduler


@dataclass(frozen=True)
class Bench:
    """What a task finds where it runs."""

    snapped: SnappedScenario
    effort: Effort
    threads: int
    stop: Stop

    def solve(self, snapped: SnappedScenario, starts: Sequence[Plan] = ()) -> Plan:
        """Never worse than any of `starts` that is valid for `flat`."""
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


def rank(scenario: Scenario, plan: Plan) -> tuple[float, int, float]:
    """A plan must not win by leaving out people, or repairs that are required."""
    required = {site.id for site in scenario.sites if site.is_required(scenario.rules)}
    unreached, cost = standing(scenario, plan)
    return unreached, sum(site.id in required for site in plan.unrepaired), cost


@dataclass(frozen=True)
class Task(Generic[Key, Outcome]):
    """`work` gets the outcomes of the tasks in `after`. It must pickle, and should not hold the roads."""

    work: Callable[[Bench, list[Outcome]], Outcome]
    after: Sequence[Key] = ()


class Pool(Protocol):
    def submit(self, key: Any, work: Callable[[Bench, list[Any]], Any], inputs: list[Any], rivals: int) -> None:
        """`rivals` is the number of tasks, this one included, that could run now and so share the threads."""

    def collect(self) -> list[tuple[Any, Any]]:
        """The keys and outcomes of the tasks that have ended. Waits a moment for one."""


def run_all(
    snapped: SnappedScenario,
    tasks: Mapping[Key, Task[Key, Outcome]],
    effort: Effort | None = None,
    stop: Stop | None = None,
) -> Generator[tuple[Key, Outcome]]:
    """Yields each task's outcome as it comes. After `stop`, tasks under way are dropped, not cut short and kept."""
    order = TopologicalSorter({key: task.after for key, task in tasks.items()})
    order.prepare()
    needed = {key for task in tasks.values() for key in task.after}
    outcomes: dict[Key, Outcome] = {}
    under_way = 0
    with _pool(snapped, effort or Effort()) as pool:
        while order.is_active() and not (stop and stop()):
            ready = order.get_ready()
            under_way += len(ready)
            for key in ready:
                pool.submit(key, tasks[key].work, [outcomes[other] for other in tasks[key].after], under_way)
            for key, outcome in pool.collect():
                under_way -= 1
                if key in needed:
                    outcomes[key] = outcome
                order.done(key)
                yield key, outcome


def _pool(snapped: SnappedScenario, effort: Effort) -> AbstractContextManager[Pool]:
    if effort.scheduler is None:
        return _own_cores(snapped, effort)
    try:
        from solver.analysis.cluster import cluster_pool
    except ModuleNotFoundError:
        raise InputError("scheduler: this needs Dask. In Roadmend's folder, run: pip install '.[cluster]'") from None
    return cluster_pool(snapped, effort, effort.scheduler)


class _Threads:
    """The kernels release the GIL, so threads fill the cores and still share one copy of the roads."""

    def __init__(self, snapped: SnappedScenario, effort: Effort) -> None:
        self._flat = snapped
        self._effort = effort
        self._count = effort.workers or min(cores(), MOST_WORKERS)
        self._executor = ThreadPoolExecutor(self._count)
        self._closing = threading.Event()
        self._keys: dict[Future[Any], Any] = {}

    def submit(self, key: Any, work: Callable[[Bench, list[Any]], Any], inputs: list[Any], rivals: int) -> None:
        bench = Bench(self._flat, self._effort, max(1, self._count // rivals), self._closing.is_set)
        self._keys[self._executor.submit(work, bench, inputs)] = key

    def collect(self) -> list[tuple[Any, Any]]:
        ended = wait(self._keys, POLL_SECONDS, FIRST_COMPLETED).done
        return [(self._keys.pop(future), future.result()) for future in ended]

    def close(self) -> None:
        self._closing.set()
        self._executor.shutdown(cancel_futures=True)


@contextmanager
def _own_cores(snapped: SnappedScenario, effort: Effort) -> Iterator[Pool]:
    warm_up()
    pool = _Threads(snapped, effort)
    try:
        yield pool
    finally:
        pool.close()
