"""Runs many searches, on this machine's cores or on a cluster. What a task returns never depends on where."""

import threading
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from graphlib import TopologicalSorter
from typing import Any

from solver.analysis.tasks import POLL_SECONDS, Key, StopCheck, Task, TaskContext, TaskPool, TaskResult
from solver.analysis.tasks import Effort as Effort
from solver.errors import InputError
from solver.machine import cores
from solver.model.snapped import SnappedScenario
from solver.planning import MOST_WORKERS, warm_up


def run_all(
    snapped: SnappedScenario,
    tasks: Mapping[Key, Task[Key, TaskResult]],
    effort: Effort | None = None,
    stop: StopCheck | None = None,
) -> Generator[tuple[Key, TaskResult]]:
    """Yields each task's outcome as it comes. After `stop`, tasks under way are dropped, not cut short and kept."""
    order = TopologicalSorter({key: task.after for key, task in tasks.items()})
    order.prepare()
    needed = {key for task in tasks.values() for key in task.after}
    outcomes: dict[Key, TaskResult] = {}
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


def _pool(snapped: SnappedScenario, effort: Effort) -> AbstractContextManager[TaskPool]:
    if effort.scheduler is None:
        return _own_cores(snapped, effort)
    try:
        from solver.analysis.cluster import cluster_pool
    except ModuleNotFoundError:
        raise InputError("scheduler: this needs Dask. In Roadmend's folder, run: pip install '.[cluster]'") from None
    return cluster_pool(snapped, effort, effort.scheduler)


class _ThreadPool:
    """The kernels release the GIL, so threads fill the cores and still share one copy of the roads."""

    def __init__(self, snapped: SnappedScenario, effort: Effort) -> None:
        self._snapped = snapped
        self._effort = effort
        self._count = effort.workers or min(cores(), MOST_WORKERS)
        self._executor = ThreadPoolExecutor(self._count)
        self._closing = threading.Event()
        self._keys: dict[Future[Any], Any] = {}

    def submit(self, key: Any, work: Callable[[TaskContext, list[Any]], Any], inputs: list[Any], rivals: int) -> None:
        context = TaskContext(self._snapped, self._effort, max(1, self._count // rivals), self._closing.is_set)
        self._keys[self._executor.submit(work, context, inputs)] = key

    def collect(self) -> list[tuple[Any, Any]]:
        ended = wait(self._keys, POLL_SECONDS, FIRST_COMPLETED).done
        return [(self._keys.pop(future), future.result()) for future in ended]

    def close(self) -> None:
        self._closing.set()
        self._executor.shutdown(cancel_futures=True)


@contextmanager
def _own_cores(snapped: SnappedScenario, effort: Effort) -> Iterator[TaskPool]:
    warm_up()
    pool = _ThreadPool(snapped, effort)
    try:
        yield pool
    finally:
        pool.close()
