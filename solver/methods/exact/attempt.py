"""One try at bounding one problem with one program."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace

from solver.engine.arrays import INF
from solver.engine.evaluate.solution import Solution
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.limits import Stopwatch
from solver.engine.problem import Problem
from solver.engine.search.dispatch import dispatch
from solver.methods.exact.frame import Frame
from solver.methods.exact.inequalities import add_inequalities
from solver.methods.exact.master import Master, Units
from solver.methods.exact.program import Program, TooLargeError
from solver.methods.exact.settings import Settings
from solver.methods.exact.subproblem import Subproblem, Timing, routes_of

# Shares of the cost. Both are inside the one part in a million that "optimal" allows.
MARGIN = 2e-7  # taken off every bound from SCIP, for its rounding
SETTLED = 5e-7
# SCIP's tolerances are absolute for small numbers, so the horizon and the cost are scaled to about these.
HORIZON = 100
COST = 10_000
WIDEST_RANGE = 1e7  # of what the variables could cost, over what the best plan does
GREATEST_FALL = 1000
MOST_SITES, MOST_OPTION_ROWS = 1000, 200_000  # past these, even the frame takes seconds


class TooWideError(Exception):
    """The weights or hours differ by more than SCIP's tolerances can tell apart."""


@dataclass(frozen=True)
class Allowance:
    watch: Stopwatch
    deadline: float  # on the watch
    nodes: float  # may be infinite
    seed: int
    stop: Callable[[], bool]  # only for the thread that runs the method

    @property
    def seconds_left(self) -> float:
        return self.deadline - self.watch.seconds

    def is_over(self) -> bool:
        return self.stop() or self.seconds_left <= 0

    def part(self, share: float) -> "Allowance":
        """A share of the whole, beginning now."""
        deadline = min(self.deadline, self.watch.seconds + share * self.deadline)
        return replace(self, deadline=deadline, nodes=max(1, share * self.nodes))


class Attempt:
    """SCIP looks only below `cutoff`, and may be denied any schedule that has been priced here.

    So the least of the cutoff and SCIP's own bound holds for every plan.
    """

    def __init__(self, problem: Problem, start: Solution, settings: Settings, allowance: Allowance) -> None:
        self.problem = problem
        self.settings = settings
        self.allowance = allowance
        self.subproblem = Subproblem(problem)
        self.on_better: Callable[[Solution], None] = lambda _: None
        self.best = self.timing_of(start)
        self.nodes = 0
        self._proven = problem.objective.fixed
        self._solved = -INF  # the bound of earlier solves, in the units of the master
        self._master: Master | None = None

    @property
    def cutoff(self) -> float:
        return self.best.cost * (1 - MARGIN)

    @property
    def bound(self) -> float:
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
        return self.bound >= self.best.cost * (1 - SETTLED)

    def timing_of(self, solution: Solution) -> Timing:
        """As much of a draft as this problem asks for."""
        needed = dispatch(self.problem, new_timeline(self.problem), solution, only_needed=True)
        crews = len(self.problem.crews)
        timings = [self.subproblem.solve(routes_of(each, crews)) for each in (needed, solution)]
        return min(timings, key=lambda timing: timing.cost)

    def raise_bound(self, bound: float) -> None:
        self._proven = max(self._proven, min(bound, self.best.cost))

    def note(self, timing: Timing) -> None:
        if timing.cost < self.best.cost:
            self.best = timing
            self.on_better(timing.solution)
            if self._master and self._proven >= self.cutoff:  # by a bound that SCIP knows nothing of
                self._master.program.scip.interruptSolve()

    @contextmanager
    def master(self) -> Iterator[Master | None]:
        """The master with its inequalities, or None if the simplest bound leaves it nothing to prove."""
        frame = framed(self.problem, self.best.cost)
        self.raise_bound(frame.least_cost)
        if self.is_settled:
            yield None
            return
        units = _units(frame, self.best.cost)
        with closing(Program(self.settings.largest_model, self.allowance.is_over)) as program:
            master = Master(program, frame, units, strong=self.settings.valid_inequalities)
            if master.strong:
                add_inequalities(master)
            self._master = master
            yield master

    def solve(self, master: Master, limit: float) -> bool:
        """Looks for schedules that cost less than the limit. True if none is left unseen."""
        program = master.program
        allowance = self.allowance
        if self.is_settled or allowance.is_over() or self.nodes >= allowance.nodes:
            return False
        if limit < INF:
            program.scip.setObjlimit(limit / master.units.cost)
        ended = program.solve(allowance.seconds_left, allowance.nodes - self.nodes, allowance.seed)
        self.nodes += max(1, program.nodes)
        self._solved = max(self._solved, program.bound)
        return ended


def framed(problem: Problem, ceiling: float = INF) -> Frame:
    if problem.sites["plannable"].sum() > MOST_SITES or len(problem.repair_sets) > MOST_OPTION_ROWS:
        raise TooLargeError
    return Frame(problem, ceiling)


def _units(frame: Frame, ceiling: float) -> Units:
    dearest = sum(frame.weights) * frame.horizon + sum(max((o.extra for o in c), default=0) for c in frame.options)
    if dearest > WIDEST_RANGE * ceiling:
        raise TooWideError
    cost = ceiling if ceiling < INF else frame.problem.objective.fixed + dearest
    return Units(_power_of_two(frame.horizon / HORIZON), _power_of_two(cost / COST))


def _power_of_two(near: float) -> float:
    """Scaling by one rounds nothing."""
    return math.ldexp(1, math.frexp(near)[1])
