"""One mixed-integer model of routes, paths, waits and worst cases (Moreno 2020, 6.2, 6.3, 7.2).

Where a scenario has their rules, it takes in the programs of Kim, Chen and Kira.
"""

from pydantic import Field

from solver.engine.methods import SolveRequest
from solver.methods.exact import whole_model
from solver.methods.exact.exact_run import ExactRun
from solver.methods.exact.parameters import ExactParameters
from solver.methods.moreno import annealing
from solver.methods.moreno.exact.hybrid import anneal
from solver.methods.shared.parameters import Count
from solver.model.plan import Plan
from solver.model.record import Flag
from solver.model.snapped import SnappedScenario

WARM_START_SHARE = 1 / 6


class MipParameters(ExactParameters):
    """The parameters of `mip`."""

    reduction_sites: Count = Field(default=4, description="Sites in each smaller network.")
    warm_start: Flag = Field(default=False, description="Start from the annealing's plan, not the nearest-site rule's.")


PARAMETERS = MipParameters


def run(snapped: SnappedScenario, request: SolveRequest, parameters: MipParameters) -> Plan:
    """Plans the scenario by solving the whole model with SCIP."""
    if parameters.warm_start:
        annealing.load_kernels()  # before the clock starts
    exact_run = ExactRun("mip", snapped, request, parameters)
    if parameters.warm_start:
        anneal(exact_run, WARM_START_SHARE)
    exact_run.prove(whole_model.prove)
    return exact_run.plan()
