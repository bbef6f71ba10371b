"""Bounds one problem with one SCIP program, and keeps the bound true whatever becomes of the solve."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace

from solver.engine.arrays import INF
from solver.engine.evaluate.solution import MOST_HELPERS, Solution
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.limits import Stopwatch
from solver.engine.problem import Problem
from solver.engine.search.dispatch import dispatch
from solver.methods.exact.inequalities import add_inequalities
from solver.methods.exact.master import MasterProblem, ModelUnits
from solver.methods.exact.model_data import ModelData
from solver.methods.exact.parameters import ExactParameters
from solver.methods.exact.program import ScipProgram, TooLargeError
from solver.methods.exact.subproblem import Subproblem, TimedRoutes, routes_of

# Shares of the cost. Both are inside the one part in a million that "optimal" allows.
MARGIN = 2e-7  # taken off every bound from SCIP, for its rounding
SETTLED = 5e-7
# SCIP's tolerances are absolute for small numbers, so the horizon and the cost are scaled to about these.
HORIZON = 100
COST = 10_000
WIDEST_RANGE = 1e7  # of what the variables could cost, over what the best plan does
GREATEST_FALL = 1000
MOST_SITES = 1000  # past this or the next, even ModelData takes seconds
MOST_REPAIR_SET_NODES = 200_000


class TooWideError(Exception):
    """The weights or hours differ by more than SCIP's tolerances can tell apart."""


@dataclass(frozen=True)
class ScipBudget:
    """The time and the nodes that a solve may use, its seed, and the caller's Stop."""

    watch: Stopwatch
    deadline: float  # on the watch
    nodes: float  # may be infinite
    seed: int
    stop: Callable[[], bool]  # only for the thread that runs the method

    @property
    def seconds_left(self) -> float:
        """Until the deadline; negative once it has passed."""
        return self.deadline - self.watch.seconds

    def is_over(self) -> bool:
        """Whether the deadline has passed or the caller wants to stop."""
        return self.stop() or self.seconds_left <= 0

    def part(self, share: float) -> "ScipBudget":
        """A share of the whole, beginning now."""
        deadline = min(self.deadline, self.watch.seconds + share * self.deadline)
        return replace(self, deadline=deadline, nodes=max(1, share * self.nodes))


class BoundingAttempt:
    """The best routes and the lower bound for one problem, while SCIP works on it.

    SCIP looks only below `cutoff`, and may be denied any routes that have been priced here. So the lesser of the
    cutoff and SCIP's own bound holds for every plan.
    """

    def __init__(self, problem: Problem, start: Solution, parameters: ExactParameters, budget: ScipBudget) -> None:
        self.problem = problem
        self.parameters = parameters
        self.budget = budget
        self.subproblem = Subproblem(problem)
        self.on_better: Callable[[Solution], None] = lambda _: None
        self.best = self.timing_of(start)
        self.nodes = 0
        self._proven = problem.objective.fixed
        self._solved = -INF  # the bound of earlier solves, in the units of the master
        self._master: MasterProblem | None = None

    @property
    def cutoff(self) -> float:
        """Just under the best cost: SCIP need look at nothing dearer."""
        return self.best.cost * (1 - MARGIN)

    @property
    def bound(self) -> float:
        """A lower bound on every plan of the problem. Any thread may ask."""
        master = self._master  # another thread may ask
        if master is None or self.is_out_of_scale:
            return self._proven
        solved = max(self._solved, master.program.bound) * master.units.cost * (1 - MARGIN)
        return max(self._proven, min(solved, self.cutoff))

    @property
    def is_out_of_scale(self) -> bool:
        """Whether the best cost has fallen so far since the model was scaled that SCIP's rounding could matter."""
        return self._master is not None and self.best.cost / self._master.units.cost < COST / GREATEST_FALL

    @property
    def is_settled(self) -> bool:
        """Whether the bound meets the best cost."""
        return self.bound >= self.best.cost * (1 - SETTLED)

    def timing_of(self, solution: Solution) -> TimedRoutes:
        """Times a solution, less the repairs that this problem does not need if that is cheaper."""
        needed = dispatch(self.problem, new_timeline(self.problem), solution, only_needed=True)
        crews = len(self.problem.crews)
        timings = [self.subproblem.solve(routes_of(each, crews)) for each in (needed, solution)]
        return min(timings, key=lambda timing: timing.cost)

    def raise_bound(self, bound: float) -> None:
        """Takes in a lower bound that was proven without this attempt's program."""
        self._proven = max(self._proven, min(bound, self.best.cost))

    def note(self, timing: TimedRoutes) -> None:
        """Keeps the routes if they are the best so far, and tells `on_better`."""
        if timing.cost < self.best.cost:
            self.best = timing
            self.on_better(timing.solution)
            if self._master and self._proven >= self.cutoff:  # by a bound that SCIP knows nothing of
                self._master.program.scip.interruptSolve()

    @contextmanager
    def master(self) -> Iterator[MasterProblem | None]:
        """The master with its inequalities, or None if the simplest bound leaves it nothing to prove."""
        data = model_data_of(self.problem, self.best.cost)
        self.raise_bound(data.least_cost)
        if self.is_settled:
            yield None
            return
        units = _units(data, self.best.cost)
        with closing(ScipProgram(self.parameters.largest_model, self.budget.is_over)) as program:
            master = MasterProblem(program, data, units, strong=self.parameters.valid_inequalities)
            if master.strong:
                add_inequalities(master)
            self._master = master
            yield master

    def solve(self, master: MasterProblem, limit: float) -> bool:
        """Looks for schedules that cost less than the limit. True if none is left unseen."""
        program = master.program
        budget = self.budget
        if self.is_settled or budget.is_over() or self.nodes >= budget.nodes:
            return False
        if limit < INF:
            program.scip.setObjlimit(limit / master.units.cost)
        ended = program.solve(budget.seconds_left, budget.nodes - self.nodes, budget.seed)
        self.nodes += max(1, program.nodes)
        self._solved = max(self._solved, program.bound)
        return ended


def model_data_of(problem: Problem, ceiling: float = INF) -> ModelData:
    """The problem's `ModelData`. Raises TooLargeError where even that would take seconds."""
    if problem.sites["plannable"].sum() > MOST_SITES or len(problem.repair_sets) > MOST_REPAIR_SET_NODES:
        raise TooLargeError
    if problem.objective.teamwork < INF and len(problem.crews) > MOST_HELPERS:  # the engine could not time its teams
        raise TooLargeError
    return ModelData(problem, ceiling)


def _units(data: ModelData, ceiling: float) -> ModelUnits:
    dearest = _dearest(data)
    if dearest > WIDEST_RANGE * ceiling:
        raise TooWideError
    cost = ceiling if ceiling < INF else data.problem.objective.fixed + dearest
    return ModelUnits(_power_of_two(data.horizon / HORIZON), _power_of_two(cost / COST))


def _dearest(data: ModelData) -> float:
    """What the variables would cost if each were as large as it may be."""
    problem = data.problem
    demands = problem.demands
    golden = demands[demands["golden"] < data.horizon]
    hourly = demands["weight"].sum() + (golden["weight_after"] - golden["weight"]).clip(0).sum()
    hourly += problem.sites["late_weight"][data.sites].sum()
    hourly += problem.objective.makespan + problem.objective.driving * len(problem.crews)
    extras = sum(max((choice.extra for choice in choices), default=0) for choices in data.repair_sets)
    return float(hourly * data.horizon + golden["penalty"].sum() + extras)


def _power_of_two(near: float) -> float:
    """Scaling by one rounds nothing."""
    return math.ldexp(1, math.frexp(near)[1])
