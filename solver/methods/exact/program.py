"""A mixed-integer program in SCIP: built within a budget, and solved quietly on a thread of its own."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any

import pyscipopt

from solver.engine.arrays import INF

Linear = Any  # a variable, a sum of variables, or a number
Constraint = Any
Values = Callable[[Linear], float]  # of one solution

POLL_SECONDS = 0.02
POLLS_TO_STOP = 10
ROWS_BETWEEN_POLLS = 200
MOST_MEGABYTES = 2000
_SCIP: Any = pyscipopt  # its type stubs do not export these
EVENT = _SCIP.SCIP_EVENTTYPE
RESULT = _SCIP.SCIP_RESULT
SETTING = _SCIP.SCIP_PARAMSETTING
STAGE = _SCIP.SCIP_STAGE
_EVENTS = EVENT.NODESOLVED | EVENT.LPSOLVED | EVENT.BESTSOLFOUND


class TooLargeError(Exception):
    """The program would pass its limit of rows and variables."""


class OutOfTimeError(Exception):
    """The time ran out, or the user stopped the search, before the program was built."""


def total(terms: Iterable[Linear]) -> Linear:
    """The sum of variables, expressions and numbers."""
    return pyscipopt.quicksum(terms)


class ScipProgram:
    """A SCIP model of at most so many rows and variables. `is_over` is polled, by the thread that builds and solves."""

    def __init__(self, most: int, is_over: Callable[[], bool]) -> None:
        self.scip: Any = pyscipopt.Model("roadmend")
        self.scip.hideOutput()
        self.scip.setSeparating(SETTING.OFF)  # on big-M rows its own cuts cost more than they gain
        self.scip.setPresolve(SETTING.FAST)  # the full one can use up a short search
        self.bound = -INF  # on the objective of whatever the last solve has not ruled out
        self.nodes = 0
        self.on_solution: Callable[[Values], None] = lambda _: None  # called on SCIP's thread
        self._room = most
        self._is_over = is_over
        self._relay: _EventRelay | None = None
        self._solving: Future[None] | None = None
        self._failure: BaseException | None = None

    def expect(self, size: int) -> None:
        """Raises TooLargeError if so many rows and variables would not fit, before any is built."""
        if size > self._room:
            raise TooLargeError

    def binary(self, name: str) -> Linear:
        """Adds a 0-1 variable."""
        self._grow()
        return self.scip.addVar(name, vtype="B")

    def number(self, name: str, least: float, most: float) -> Linear:
        """Adds a continuous variable with these bounds."""
        self._grow()
        return self.scip.addVar(name, lb=least, ub=most)

    def add(self, row: Constraint) -> None:
        """Adds a row while the program is being built."""
        self._grow()
        self.scip.addCons(row)

    def cut(self, row: Constraint) -> None:
        """Adds a row to the finished program, even while it is being solved."""
        self.scip.addCons(row)

    def guarded(self, callback: Callable[[], Any], otherwise: Any) -> Any:
        """Runs a callback, and keeps any exception for `solve` to raise. SCIP itself would print it and carry on."""
        try:
            return callback()
        except BaseException as failure:  # noqa: BLE001
            self._failure = self._failure or failure
            self.scip.interruptSolve()
            return otherwise

    def solve(self, seconds: float, nodes: float, seed: int) -> bool:
        """Runs SCIP within the limits. True if the tree was searched to its end."""
        self.scip.setParams(
            {
                "misc/catchctrlc": False,
                "limits/time": min(max(seconds, 0), self.scip.infinity()),
                "limits/memory": MOST_MEGABYTES,
                "limits/totalnodes": -1 if nodes > 2**62 else int(nodes),
                "randomization/randomseedshift": seed % 2**30,
            }
        )
        if self._relay is None:
            self._relay = _EventRelay(self)
            self.scip.includeEventhdlr(self._relay, "watcher", "passes on bounds and solutions")
        self.bound = -INF
        self.nodes = 0
        pool = ThreadPoolExecutor(1, "scip")  # this thread stays in Python, to report, and for Ctrl-C
        solving = pool.submit(self.scip.optimizeNogil)
        self._solving = solving
        pool.shutdown(wait=False)
        try:
            while not wait([solving], POLL_SECONDS).done and not self._is_over():
                pass
        finally:
            self._interrupt(solving)
        if not solving.done():
            return False
        if self._failure:
            raise self._failure
        solving.result()
        status = self.scip.getStatus()
        if self.scip.getStage() >= STAGE.PRESOLVED:
            self.nodes = self.scip.getNTotalNodes()
            self.read_bound()
        if status == "infeasible":
            self.bound = INF
        return status in ("optimal", "infeasible")

    def solutions(self) -> list[Values]:
        """Those that SCIP holds after a solve that has ended."""
        return [partial(self.scip.getSolVal, solution) for solution in self.scip.getSols()]

    def read_bound(self) -> None:
        """Raises `bound` to SCIP's dual bound."""
        bound = self.scip.getDualbound()
        self.bound = max(self.bound, INF if self.scip.isInfinity(bound) else bound)

    def close(self) -> None:
        """Frees SCIP's memory once it has stopped. It and its callbacks hold each other, so that would otherwise
        wait.
        """
        if self._solving is None:
            self.scip.free()
        else:
            self._solving.add_done_callback(lambda _: self.scip.free())

    def _interrupt(self, solving: Future[None]) -> None:
        """SCIP may not look up for seconds. It is then left to wind down by itself."""
        polls = 0
        while not solving.done() and not (polls > POLLS_TO_STOP and self._relay and self._relay.has_begun):
            self.scip.interruptSolve()  # again and again, since a solve begins by forgetting it
            wait([solving], POLL_SECONDS)
            polls += 1
        if not solving.done():
            self.scip.interruptSolve()

    def _grow(self) -> None:
        self._room -= 1
        if self._room < 0:
            raise TooLargeError
        if self._room % ROWS_BETWEEN_POLLS == 0 and self._is_over():
            raise OutOfTimeError


class _EventRelay(pyscipopt.Eventhdlr):
    def __init__(self, program: ScipProgram) -> None:
        self._program = program
        self.has_begun = False

    def eventinit(self) -> None:
        self.has_begun = True
        self.model.catchEvent(_EVENTS, self)

    def eventexit(self) -> None:
        self.has_begun = False
        self.model.dropEvent(_EVENTS, self)

    def eventexec(self, event: Any) -> None:
        program = self._program
        if event.getType() == EVENT.BESTSOLFOUND:
            program.guarded(lambda: program.on_solution(partial(self.model.getSolVal, self.model.getBestSol())), None)
        else:
            program.read_bound()
