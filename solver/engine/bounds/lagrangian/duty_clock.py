"""Turns real time into a crew's hours on duty, and back."""

import numpy as np

from solver.engine.compiled import Table
from solver.engine.problem import Problem
from solver.model.graph import Floats

DUTY_SLACK = 1e-4  # hours; more than all that a plan can gain by working a moment past the ends of its shifts


class DutyClock:
    """Counts a crew's hours on duty since it became available."""

    def __init__(self, problem: Problem, crew: Table) -> None:
        spans = problem.duty[crew["duty_first"] : crew["duty_end"]]
        self._spans = spans[np.isfinite(spans["begin"])]
        self.slack = DUTY_SLACK if crew["duty_first"] else 0.0
        self._available = float(crew["available"])
        self._hours_before = float(self._on_calendar(np.array([self._available]))[0])

    def hours_by(self, moments: Floats) -> Floats:
        """What it can have done by then."""
        return np.maximum(self._on_calendar(moments) - self._hours_before, 0)

    def mean_hours(self, edges: Floats) -> Floats:
        """The mean of `hours_by` between each two edges."""
        kinks = np.concatenate([self._spans["begin"], self._spans["end"], [self._available]])
        moments = np.union1d(edges, kinks[(kinks > edges[0]) & (kinks < edges[-1])])
        hours = self.hours_by(moments)
        areas = np.diff(moments) * (hours[1:] + hours[:-1]) / 2
        means: Floats = np.add.reduceat(areas, np.searchsorted(moments, edges[:-1])) / np.diff(edges)
        return means

    def moment_of(self, hours: Floats) -> Floats:
        """No sooner than this has it done so many."""
        spans = self._spans
        total = hours + (self._hours_before - self.slack)
        if not len(spans):
            return np.full_like(total, self._available)
        span = np.maximum(np.searchsorted(spans["hours_before"], total) - 1, 0)
        moments: Floats = np.maximum(total + (spans["begin"] - spans["hours_before"])[span], self._available)
        return moments

    def _on_calendar(self, moments: Floats) -> Floats:
        spans = self._spans
        if not len(spans):
            return np.zeros_like(moments)
        span = spans[np.maximum(np.searchsorted(spans["begin"], moments, side="right") - 1, 0)]
        hours: Floats = span["hours_before"] + np.clip(moments - span["begin"], 0, span["end"] - span["begin"])
        return hours
