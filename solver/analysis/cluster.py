"""A batch's tasks on a dask.distributed cluster."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any
from uuid import uuid4

from distributed import Client, Future, KilledWorker, Reschedule, Worker, WorkerPlugin, get_worker

from solver.analysis.tasks import POLL_SECONDS, Effort, TaskContext, TaskPool
from solver.errors import InputError
from solver.model.snapped import SnappedScenario
from solver.planning import MOST_WORKERS

CONNECT_SECONDS = 3
FETCH_SECONDS = 2
CENSUS_SECONDS = 1
WORKERLESS_SECONDS = 60


class _RoadsPlugin(WorkerPlugin):
    """Carries the roads to each worker once, even to one that joins later.

    Scattered data would not do: Dask drops spare copies of it, and it is lost with the workers that hold it.
    """

    def __init__(self, snapped: SnappedScenario) -> None:
        self.name = f"roadmend-{uuid4().hex}"
        self.release = version("roadmend")
        self.packed = pickle.dumps(snapped)
        self.withdrawn = False

    def setup(self, worker: Worker) -> None:
        if version("roadmend") != self.release:
            raise InputError(f"a worker has Roadmend {version('roadmend')}, not {self.release}")
        self.snapped: SnappedScenario = pickle.loads(self.packed)
        worker.log_event("roadmend", {"received": self.name})

    def teardown(self, worker: Worker) -> None:
        self.withdrawn = True  # ends the searches under way, which Dask cannot interrupt


def _perform(
    name: str, effort: Effort, share: float, work: Callable[[TaskContext, list[Any]], Any], inputs: list[Any]
) -> Any:
    worker = get_worker()
    plugin = worker.plugins.get(name)
    if not isinstance(plugin, _RoadsPlugin) or not hasattr(plugin, "snapped"):
        raise InputError(f"scheduler: the worker {worker.address} lacks the roads. Install the same Roadmend on it.")
    threads = max(1, min(int(share), worker.state.nthreads, MOST_WORKERS))
    outcome = work(TaskContext(plugin.snapped, effort, threads, lambda: plugin.withdrawn), inputs)
    if plugin.withdrawn:  # also when the worker is shut down: a search cut short must not pass for a whole one
        raise Reschedule
    return outcome


class _DaskPool:
    def __init__(self, client: Client, plugin: str, effort: Effort) -> None:
        self._client = client
        self._shipment = plugin
        self._effort = effort
        self._keys: dict[Future[Any], Any] = {}
        self._staffed_at = time.monotonic()
        self._take_census()

    def submit(self, key: Any, work: Callable[[TaskContext, list[Any]], Any], inputs: list[Any], rivals: int) -> None:
        # Wrapped, so that Dask does not search the arguments for tasks of its own.
        call = _OpaqueCall(self._shipment, self._effort, self._threads / rivals, work, inputs)
        self._keys[self._client.submit(call, key=f"roadmend-{uuid4().hex}")] = key

    def collect(self) -> list[tuple[Any, Any]]:
        ended = []
        for future in [future for future in self._keys if future.done()]:
            # Its worker may have died since. Dask then runs the task again.
            with suppress(TimeoutError):
                outcome = future.result(timeout=FETCH_SECONDS)
                ended.append((self._keys.pop(future), outcome))
        if not ended:
            time.sleep(POLL_SECONDS)
            if time.monotonic() - self._counted_at > CENSUS_SECONDS:
                self._take_census()
        return ended

    def _take_census(self) -> None:
        if self._client.status != "running":
            raise ConnectionError
        self._threads = sum(self._client.nthreads().values())
        self._counted_at = time.monotonic()
        if self._threads:
            self._staffed_at = self._counted_at
        elif self._counted_at - self._staffed_at > WORKERLESS_SECONDS:
            address = self._effort.scheduler
            raise InputError(f"scheduler: {address} has no workers. Start one with: dask worker {address}")


class _OpaqueCall:
    def __init__(self, *arguments: Any) -> None:
        self.arguments = arguments

    def __call__(self) -> Any:
        return _perform(*self.arguments)


@contextmanager
def cluster_pool(snapped: SnappedScenario, effort: Effort, address: str) -> Iterator[TaskPool]:
    """Connects to the scheduler and sends it the roads. Any failure of the cluster becomes an InputError."""
    plugin = _RoadsPlugin(snapped)
    with _quiet(), _connect(address) as client:
        try:
            _deliver(client, plugin)
            yield _DaskPool(client, plugin.name, effort)
        except KilledWorker:
            raise InputError("scheduler: one run has killed several workers. Give them more memory.") from None
        except (OSError, CancelledError):
            raise InputError(f"scheduler: the connection to {address} was lost. Start it and run again.") from None
        finally:
            if client.status == "running":
                with suppress(OSError, ValueError):
                    client.unregister_worker_plugin(plugin.name)


def _connect(address: str) -> Client:
    try:
        if not address.strip():  # Dask would start a cluster of its own
            raise ValueError
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception:  # noqa: BLE001 (whatever else listens there can make Dask raise anything)
        raise InputError(
            f"scheduler: no Dask scheduler answers at {address!r}. Start one with `dask scheduler` and give the "
            "address that it prints, such as tcp://10.0.0.5:8786, or leave the scheduler out to use this machine."
        ) from None


def _deliver(client: Client, plugin: _RoadsPlugin) -> None:
    try:
        client.run_on_scheduler(version, "roadmend")  # it unpacks each task, and so needs the package too
        client.register_plugin(plugin, name=plugin.name)
    except (ImportError, AttributeError, InputError) as error:
        raise InputError(
            f"scheduler: the cluster cannot take the work ({error}). "
            f"Install Roadmend {plugin.release}, with its cluster extra, for the scheduler and every worker."
        ) from None


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for each failure that is reported here in a sentence."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
