"""Long work, off the page's thread. Jobs live in memory, so a restart leaves none "running"."""

import logging
import threading
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from solver.model.errors import InputError

_LOG = logging.getLogger(__name__)


class Job:
    """Written by its own thread, and polled by pages."""

    def __init__(self) -> None:
        self.stage = "Waiting for other work to finish"
        self.share: float | None = None  # how far it has come, from 0 to 1, where that is known
        self.latest: Any = None  # the best that it has so far
        self.outcome: Any = None  # what the work returned
        self.error: str | None = None
        self.stopping = threading.Event()
        self.finished = threading.Event()


class Jobs:
    """Jobs of one lane take turns. A scenario has at most one job in each lane."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._turns: dict[str, threading.Lock] = defaultdict(threading.Lock)
        self._jobs: dict[tuple[str, str], Job] = {}

    def start(self, lane: str, scenario_id: str, work: Callable[[Job], Any], *, queue: bool = True) -> Job:
        """Stops the scenario's earlier job in this lane. Work that mostly waits for others need not `queue`."""
        job = Job()
        with self._lock:
            if earlier := self._jobs.get((lane, scenario_id)):
                earlier.stopping.set()
            self._jobs[lane, scenario_id] = job
            turn = self._turns[lane] if queue else threading.Lock()
        threading.Thread(target=_run, args=(job, work, turn), name=lane, daemon=True).start()
        return job

    def last(self, lane: str, scenario_id: str) -> Job | None:
        return self._jobs.get((lane, scenario_id))

    def running(self, lane: str, scenario_id: str) -> Job | None:
        job = self.last(lane, scenario_id)
        return job if job and not job.finished.is_set() else None

    def stop_all(self, seconds: float) -> None:
        """Gives each job a moment to save what it has."""
        with self._lock:
            jobs = list(self._jobs.values())
        for job in jobs:
            job.stopping.set()
        for job in jobs:
            job.finished.wait(seconds)


def describe_failure(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    return f"Roadmend met a fault of its own ({error!r}). Your work is saved; the terminal has the details."


def _run(job: Job, work: Callable[[Job], Any], turn: threading.Lock) -> None:
    try:
        while not turn.acquire(timeout=0.1):
            if job.stopping.is_set():
                return
        try:
            job.outcome = work(job)
        finally:
            turn.release()
    except Exception as error:  # noqa: BLE001 (the page must hear of any failure)
        if not isinstance(error, InputError):
            _LOG.exception("A job failed")
        job.error = describe_failure(error)
    finally:
        job.latest = None
        job.finished.set()
