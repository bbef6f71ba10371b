"""Branch-and-Benders-cut, and branch-and-check for several crews or overruns (Moreno 2020, 4.2, 5.2, 5.4, 7.3)."""

from typing import Annotated

from pydantic import Field

from solver.engine.methods import SolveRequest
from solver.methods import annealing
from solver.methods.exact import coverage
from solver.methods.exact.branch_and_cut import BranchAndCut
from solver.methods.exact.hybrid import NodeAnnealing, anneal
from solver.methods.exact.proof import Proof
from solver.methods.exact.settings import Count, Settings, Share
from solver.model.plan import Plan
from solver.model.record import Flag
from solver.model.snapped import SnappedScenario

uncovered = coverage.uncovered
load_kernels = annealing.load_kernels


class Parameters(Settings):
    warm_start: Flag = Field(default=True, description="Anneal before the tree.")
    hybrid: Flag = Field(default=True, description="Anneal inside the tree too, and make cuts of what it finds.")
    warm_start_share: Share = Field(default=1 / 6, description="The most of the time or nodes for the first annealing.")
    node_moves: Count = Field(default=2000, description="Moves of each annealing inside the tree.")
    subtour_cuts: Flag = Field(default=True, description="Cut off circles in fractional schedules.")
    fractional_nodes: Annotated[int, Field(strict=True, ge=0)] = Field(
        default=100, description="Fractional schedules are cut and annealed at this many first nodes."
    )
    opening_cuts: Flag = Field(default=True, description="Cut on when demands open, as well as on sites' finishes.")
    prefix_cuts: Flag = Field(default=True, description="Cuts name the beginnings of routes, not the whole schedule.")


def run(snapped: SnappedScenario, request: SolveRequest, parameters: Parameters) -> Plan:
    proof = Proof("benders", snapped, request, parameters)
    if parameters.warm_start:
        anneal(proof, parameters.warm_start_share)
    tree = BranchAndCut(
        prefix_cuts=parameters.prefix_cuts,
        opening_cuts=parameters.opening_cuts,
        subtour_cuts=parameters.subtour_cuts,
        fractional_nodes=parameters.fractional_nodes,
        improve=NodeAnnealing(proof, parameters.node_moves) if parameters.hybrid else None,
    )
    if not proof.prove(tree.prove) and parameters.warm_start:
        anneal(proof, 1, runs=None)
    return proof.plan()
