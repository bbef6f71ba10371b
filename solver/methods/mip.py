"""One mixed-integer model of schedules, ways, waits and worst cases (Moreno 2020, 6.2, 6.3, 7.2)."""

from pydantic import Field

from solver.engine.methods import SolveRequest
from solver.methods import annealing
from solver.methods.exact import coverage, whole_model
from solver.methods.exact.hybrid import anneal
from solver.methods.exact.proof import Proof
from solver.methods.exact.settings import Count, Settings
from solver.model.plan import Plan
from solver.model.record import Flag
from solver.model.snapped import SnappedScenario

WARM_START_SHARE = 1 / 6

uncovered = coverage.uncovered


class Parameters(Settings):
    reduction_sites: Count = Field(default=4, description="Sites in each smaller network.")
    warm_start: Flag = Field(default=False, description="Start from the annealing's plan, not the nearest-site rule's.")


def run(snapped: SnappedScenario, request: SolveRequest, parameters: Parameters) -> Plan:
    if parameters.warm_start:
        annealing.load_kernels()  # before the clock starts
    proof = Proof("mip", snapped, request, parameters)
    if parameters.warm_start:
        anneal(proof, WARM_START_SHARE)
    proof.prove(whole_model.prove)
    return proof.plan()
