"""Bounds on how long weighted jobs must wait for crews that pool their work."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF
from solver.engine.compiled import Table, inline, inner

# A job costs `rate` an hour from `counts_from` until it is done, and is not done before `release`.
JOB = np.dtype([("rate", "f8"), ("work", "f8"), ("counts_from", "f8"), ("release", "f8")])


class PooledCapacity(NamedTuple):
    """By any time t at which a job can be done, the crews have done at most speed × (t − begin) of work."""

    speed: float
    begin: float


@inner
def add_job(jobs: Table, count: int, job: tuple[float, float, float, float]) -> int:
    """Keeps the jobs sorted by falling rate for their work. Returns the new count."""
    rate, work, _, _ = job
    slot = count
    while slot and jobs[slot - 1].rate * work < rate * jobs[slot - 1].work:
        jobs[slot] = jobs[slot - 1]
        slot -= 1
    new = jobs[slot]
    new.rate, new.work, new.counts_from, new.release = job
    return count + 1


@inner
def least_waiting(jobs: Table, pool: PooledCapacity) -> float:
    """At each moment, the rate that is done is at most that of the best released jobs that fit, in fractions."""
    cost = moment = 0.0
    while moment < INF:
        following = INF
        for job in jobs:
            if max(job.release, job.counts_from) > moment:
                following = min(following, job.counts_from if job.counts_from > moment else job.release)
        done = pool.begin
        for job in jobs:
            if job.counts_from > moment:
                continue
            if job.release > moment:
                cost += job.rate * (following - moment)
                continue
            hours = job.work / pool.speed
            done += hours
            cost += job.rate * (_undone(done - moment, hours) - _undone(done - following, hours))
        moment = following
    return cost


@inline
def _undone(until_done: float, hours: float) -> float:
    """The integral, from a moment on, of the part of a job that is not yet done."""
    if until_done <= 0:
        return 0.0
    return until_done - hours / 2 if until_done >= hours else until_done**2 / (2 * hours)
