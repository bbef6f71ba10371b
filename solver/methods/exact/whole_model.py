"""Solves the master and the ways as one program."""

from functools import partial

from solver.engine.arrays import INF
from solver.methods.chen import formulation as chen
from solver.methods.exact.attempt import BoundingAttempt
from solver.methods.exact.inequalities import in_twin_order
from solver.methods.exact.makespan import add_makespan
from solver.methods.exact.master import MasterProblem, Routes, arcs_of
from solver.methods.exact.path_flows import add_path_flows
from solver.methods.exact.program import Values
from solver.methods.exact.reduction import add_reduction_cuts
from solver.methods.kim import formulation as kim
from solver.methods.kira import formulation as kira

ROOM_FOR_START = 1e-4  # of its cost


def complete(master: MasterProblem) -> None:
    """Adds the crews' ways, and each paper's rows for those of its rules that the problem has."""
    flows = add_path_flows(master)
    kira.add_teamwork(master)
    kira.add_areas(master)
    kim.add_golden_times(master)
    chen.add_driving(master, flows)
    chen.add_lateness(master)
    add_makespan(master)


def prove(attempt: BoundingAttempt, *, is_reduced: bool = False) -> None:
    """Solves the whole model until the attempt is settled or its budget is spent.

    The program's best routes may truly cost more than it says: it may drive a way that is not the soonest, hold a
    crew back, or live on SCIP's tolerances. They are then ruled out, and the program is solved again. A reduced
    network is solved once, since only the bound over all legal ways carries over from it.
    """
    with attempt.master() as master:
        if master is None:
            return
        if not is_reduced:
            add_reduction_cuts(attempt, master, partial(prove, is_reduced=True))
        complete(master)
        found: dict[Routes, None] = {}

        def price(value: Values) -> None:
            found[routes := master.routes(value)] = None
            attempt.note(attempt.subproblem.solve(routes))

        master.program.on_solution = price
        _suggest_start(attempt, master)
        limit = attempt.best.cost * (1 + ROOM_FOR_START)
        while attempt.solve(master, limit):
            for value in master.program.solutions():  # SCIP announces none that it kept from the solve before
                price(value)
            if not found or attempt.is_settled or attempt.is_out_of_scale or is_reduced:
                break
            master.program.scip.freeTransform()
            for routes in found:
                master.program.cut(master.excluding(routes))
            found.clear()
            limit = attempt.cutoff


def _suggest_start(attempt: BoundingAttempt, master: MasterProblem) -> None:
    """SCIP fills in the rest, and its neighbourhood searches then have a plan to work on."""
    if attempt.best.cost == INF:
        return
    attempt.note(trimmed := attempt.subproblem.trimmed(attempt.best.routes))
    scip = master.program.scip
    taken = set(arcs_of(in_twin_order(attempt.problem, trimmed.routes)))
    start = scip.createPartialSol()
    for arc, variable in master.arcs.items():
        scip.setSolVal(start, variable, arc in taken)
    scip.addSol(start)
    scip.setParam("heuristics/completesol/maxunknownrate", 1)
