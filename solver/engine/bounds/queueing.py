"""Bounds on how long weighted jobs must wait for crews that pool their work."""

import numpy as np

from solver.engine.arrays import INF
from solver.engine.compiled import Table, inline, inner

# A job costs `rate` an hour from `counts_from` until it is done, and is not done before `release`.
JOB = np.dtype([("rate", "f8"), ("work", "f8"), ("counts_from", "f8"), ("release", "f8")])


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
def least_waiting(jobs: Table, pieces: Table, head_start: float) -> tuple[float, float]:
    """A bound on the cost of sorted jobs, and on the part of it that falls in the idle time of a capacity profile.

    At each moment, the jobs that are done are at best a fractional knapsack of the released ones, whose size is the
    capacity by then plus `head_start`.
    """
    cost = 0.0
    while_idle = 0.0
    moment = 0.0
    index = 0
    while moment < INF:
        while pieces[index + 1].begin <= moment:
            index += 1
        piece = pieces[index]
        following = pieces[index + 1].begin
        for job in jobs:
            if max(job.release, job.counts_from) > moment:
                following = min(following, job.counts_from if job.counts_from > moment else job.release)
        hours = following - moment
        lacking = -(head_start + piece.done + piece.speed * (moment - piece.begin))
        added = 0.0
        for job in jobs:
            if job.counts_from > moment:
                continue
            if job.release > moment:
                added += job.rate * hours
                continue
            lacking += job.work
            if lacking > 0:
                added += job.rate * _hours_undone(lacking, job.work, piece.speed, hours)
        cost += added
        while_idle += piece.idle * added if piece.idle else 0.0
        moment = following
    return cost, while_idle


@inline
def _hours_undone(lacking: float, work: float, speed: float, hours: float) -> float:
    """The integral over so many hours of the undone share of a job, which ends after `lacking` more work."""
    if speed == 0:
        return hours if lacking >= work else hours * lacking / work
    return (_undone(lacking, work) - _undone(lacking - speed * hours, work)) / speed


@inline
def _undone(lacking: float, work: float) -> float:
    """The same integral without end, at speed 1."""
    if lacking <= 0:
        return 0.0
    return lacking - work / 2 if lacking >= work else lacking**2 / (2 * work)
