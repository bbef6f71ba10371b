"""Solves the master in one tree, and asks the subproblem about each schedule that turns up in it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import pyscipopt

from solver.engine.arrays import NONE
from solver.engine.evaluate.solution import Solution, new_solution
from solver.methods.exact import whole_model
from solver.methods.exact.attempt import BoundingAttempt
from solver.methods.exact.inequalities import in_twin_order
from solver.methods.exact.master import Arc, MasterProblem
from solver.methods.exact.program import RESULT, SETTING, Constraint
from solver.methods.exact.reduction import add_reduction_cuts
from solver.methods.exact.subproblem import TimedRoutes
from solver.methods.moreno.exact.cuts import CutGenerator
from solver.methods.moreno.exact.subtours import subtour_cuts

AFTER_LINEAR_ROWS = -5_000_000  # a priority

# Given a solution and the nodes so far, solutions to make cuts of; none if the annealing has had its share for now.
Improver = Callable[[Solution, int], list[Solution]]


@dataclass(frozen=True)
class BranchAndCut:
    """Branch-and-Benders-cut and branch-and-check (Moreno 2020, 5.2 and 7.3). The fields switch its parts on."""

    prefix_cuts: bool
    opening_cuts: bool
    subtour_cuts: bool
    fractional_nodes: int | None  # the first so many; None for the falling frequency
    improve: Improver | None = None

    def separates_at(self, node: int) -> bool:
        """Whether a fractional schedule is cut and annealed at this node, counted from 0 (table 5.1)."""
        if self.fractional_nodes is not None:
            return node < self.fractional_nodes
        return node % (10 if node < 100 else 100 if node < 1000 else 1000) == 0

    def prove(self, attempt: BoundingAttempt, *, is_reduced: bool = False) -> None:
        """Searches the tree until the attempt is settled or its budget is spent. A reduced network is not reduced
        again.
        """
        with attempt.master() as master:
            if master is None:
                return
            if not is_reduced:
                add_reduction_cuts(attempt, master, self._prove_reduced)
            scip = master.program.scip
            scip.includeConshdlr(
                _SubproblemHandler(attempt, master, self),
                "subproblem",
                "times each schedule",
                enfopriority=AFTER_LINEAR_ROWS,
                chckpriority=AFTER_LINEAR_ROWS,
                sepafreq=1,
                needscons=False,
            )
            # SCIP sees only a part of the rules, so it may not reason from what it takes to be all of them.
            scip.setParams({"misc/allowstrongdualreds": False, "misc/usesymmetry": 0})
            scip.setParams({"constraints/components/maxprerounds": 0, "constraints/components/propfreq": -1})
            scip.setHeuristics(SETTING.OFF)
            scip.setParam("nodeselection/bfs/stdpriority", 1_000_000)  # least bound first, as in the thesis
            scip.setParams({"separating/maxrounds": 1, "separating/maxroundsroot": 10})  # more gain next to nothing
            attempt.solve(master, attempt.cutoff)

    def _prove_reduced(self, attempt: BoundingAttempt) -> None:
        if attempt.problem.objective.overruns:  # with fewer sites, the soonest way can be worse for a later overrun
            whole_model.prove(attempt, is_reduced=True)
        else:
            replace(self, improve=None).prove(attempt, is_reduced=True)


class _SubproblemHandler(pyscipopt.Conshdlr):
    """It accepts no solution. One that is right becomes the best plan, and the cutoff then drops below it."""

    def __init__(self, attempt: BoundingAttempt, master: MasterProblem, switches: BranchAndCut) -> None:
        self._attempt = attempt
        self._master = master
        self._switches = switches
        self._cuts = CutGenerator(master, prefixes=switches.prefix_cuts, openings=switches.opening_cuts)
        self._annealed_at = NONE

    def conscheck(self, *_: Any) -> Any:
        return {"result": RESULT.INFEASIBLE}

    def conslock(self, constraint: Any, locktype: Any, nlockspos: int, nlocksneg: int) -> None:
        locks = nlockspos + nlocksneg
        for variable in (*self._master.arcs.values(), *(clocks[-1] for clocks in self._master.finish.values())):
            self.model.addVarLocksType(self.model.getTransformedVar(variable), locktype, locks, locks)

    def consenfolp(self, constraints: Any, nusefulconss: Any, solinfeasible: Any) -> Any:
        if solinfeasible:
            return {"result": RESULT.INFEASIBLE}
        return {"result": self._master.program.guarded(self._enforce, RESULT.CUTOFF)}

    def consenfops(self, constraints: Any, nusefulconss: Any, solinfeasible: Any, objinfeasible: Any) -> Any:
        if objinfeasible:
            return {"result": RESULT.DIDNOTRUN}
        return self.consenfolp(constraints, nusefulconss, solinfeasible)

    def conssepalp(self, constraints: Any, nusefulconss: Any) -> Any:
        if not self._switches.separates_at(self.model.getNTotalNodes() - 1):
            return {"result": RESULT.DIDNOTRUN}
        return {"result": self._master.program.guarded(self._separate, RESULT.DIDNOTRUN)}

    def _value(self, variable: Any) -> float:
        return float(self.model.getSolVal(None, variable))

    def _enforce(self) -> Any:
        routes = self._master.routes(self._value)
        timing = self._attempt.subproblem.solve(routes)
        rows = self._cuts.against(timing, self._value) or [self._master.excluding(routes)]
        self._note(timing)
        return self._add(rows + self._anneal(timing.solution))

    def _separate(self) -> Any:
        taken = {arc: share for arc, variable in self._master.arcs.items() if (share := self._value(variable)) > 1e-6}
        rows = list(subtour_cuts(self._master, taken)) if self._switches.subtour_cuts else []
        return self._add(rows + self._anneal(self._rounded(taken)))

    def _anneal(self, solution: Solution) -> list[Constraint]:
        """At most once a node. What it finds gives cuts too."""
        node = self.model.getNTotalNodes()
        improve = self._switches.improve
        if improve is None or node == self._annealed_at:
            return []
        attempt = self._attempt
        rows = []
        for found in improve(solution, node):
            self._annealed_at = node
            timing = attempt.subproblem.solve(in_twin_order(attempt.problem, attempt.timing_of(found).routes))
            self._note(timing)
            rows += self._cuts.against(timing, None)
            if attempt.budget.seconds_left <= 0:
                break
        return rows

    def _rounded(self, taken: dict[Arc, float]) -> Solution:
        """Each crew in turn goes on to the free site that the fractional schedule favours most."""
        lead: dict[int, int] = {}
        last = [NONE] * len(self._master.data.pace)
        went_on = True
        while went_on:
            went_on = False
            for crew, here in enumerate(last):
                free = [site for site in self._master.data.sites if site not in lead]
                share, site = max(((taken.get((crew, here, site), 0), site) for site in free), default=(0, NONE))
                if share:
                    lead[site] = crew
                    last[crew] = site
                    went_on = True
        solution = new_solution(self._attempt.problem, list(lead))
        solution.lead[list(lead)] = list(lead.values())
        return solution

    def _note(self, timing: TimedRoutes) -> None:
        if timing.cost < self._attempt.best.cost:
            self._attempt.note(timing)
            self.model.setObjlimit(self._attempt.cutoff / self._master.units.cost)

    def _add(self, rows: list[Constraint]) -> Any:
        for row in rows:
            self._master.program.cut(row)
        return RESULT.CONSADDED if rows else RESULT.DIDNOTFIND
