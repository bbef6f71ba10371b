"""Long work, off the page's thread. Jobs live in memory, so a restart leaves none "running"."""

import ctypes
import errno
import gc
import logging
import os
import sys
import threading
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Any

from solver.errors import InputError

NICENESS = 15
DRAWING_SECONDS = 5.0  # a collection holds up every thread, so it waits until a job's result has been drawn

_LOG = logging.getLogger(__name__)
_numbers = count(1)


class Job:
    """The progress and outcome of background work. Its own thread writes it, and pages poll it."""

    def __init__(self, key: str = "") -> None:
        self.number = next(_numbers)
        self.scenario_id = key.partition("/")[0]
        self.ahead: tuple[Job, ...] = ()  # those that it waits for, the running one first
        self.stage = "Starting"
        self.share: float | None = None  # how far it has come, from 0 to 1, where that is known
        self.latest: Any = None  # the best that it has so far
        self.outcome: Any = None  # what the work returned
        self.error: str | None = None
        self.stopping = threading.Event()
        self.finished = threading.Event()


class Jobs:
    """Jobs of one lane take turns, in the order of asking. A scenario has at most one job in each lane."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._queues: dict[str, list[Job]] = defaultdict(list)
        self._jobs: dict[tuple[str, str], Job] = {}

    def start(self, lane: str, scenario_id: str, work: Callable[[Job], Any], *, queue: bool = True) -> Job:
        """Stops the scenario's earlier job in this lane. Work that mostly waits for others need not `queue`.

        "id/anything" in place of the id lets a scenario have several jobs in a lane.
        """
        job = Job(scenario_id)
        with self._lock:
            if earlier := self._jobs.get((lane, scenario_id)):
                earlier.stopping.set()
            self._jobs[lane, scenario_id] = job
            if queue:
                job.ahead = _unfinished(*self._queues[lane])
                self._queues[lane] = [*job.ahead, job]
        threading.Thread(target=_run, args=(job, work), name=lane, daemon=True).start()
        return job

    def last(self, lane: str, scenario_id: str) -> Job | None:
        """The scenario's latest job in a lane, running or finished."""
        return self._jobs.get((lane, scenario_id))

    def running(self, lane: str, scenario_id: str) -> Job | None:
        """The scenario's job in a lane, if it has not finished."""
        job = self.last(lane, scenario_id)
        return job if job and not job.finished.is_set() else None

    def stamp(self, scenario_id: str) -> list[int]:
        """Changes when one of the scenario's jobs starts or ends."""
        with self._lock:
            own = [job for job in self._jobs.values() if job.scenario_id == scenario_id]
        return [-job.number if job.finished.is_set() else job.number for job in own]

    def stop_all(self, seconds: float) -> None:
        """Gives each job a moment to save what it has."""
        with self._lock:
            jobs = list(self._jobs.values())
        for job in jobs:
            job.stopping.set()
        for job in jobs:
            job.finished.wait(seconds)


def give_way() -> None:
    """The calling job's thread, and those that it starts, get only the processor time that pages leave."""
    if sys.platform == "linux":  # elsewhere this would slow the whole server
        with suppress(OSError):
            os.nice(NICENESS)


def describe_failure(error: Exception) -> str:
    """An error in words for the user, with what to do about it."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "The server's disk is full. Your earlier work is saved. Make room, then try again."
    return f"Roadmend met a fault of its own ({error!r}). Your work is saved; the terminal has the details."


def _unfinished(*jobs: Job) -> tuple[Job, ...]:
    return tuple(job for job in jobs if not job.finished.is_set())


def _run(job: Job, work: Callable[[Job], Any]) -> None:
    try:
        while job.ahead:
            job.ahead[0].finished.wait(0.1)
            if job.stopping.is_set():
                return
            job.ahead = _unfinished(*job.ahead)
        job.outcome = work(job)
    except Exception as error:  # noqa: BLE001 (the page must hear of any failure)
        if not isinstance(error, InputError):
            _LOG.exception("A job failed")
        job.error = describe_failure(error)
    finally:
        job.latest = None
        job.ahead = ()
        job.finished.set()
        later = threading.Timer(DRAWING_SECONDS, _release_memory)
        later.daemon = True
        later.start()


def _release_memory() -> None:
    """Collections are rare here, and glibc would keep each thread's peak for good."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
