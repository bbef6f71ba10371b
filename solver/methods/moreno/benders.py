"""Branch-and-Benders-cut, and branch-and-check for several crews or overruns (Moreno 2020, 4.2, 5.2, 5.4, 7.3)."""

from typing import Annotated

from pydantic import Field

from solver.engine.methods import SolveRequest
from solver.methods.exact.exact_run import ExactRun
from solver.methods.exact.parameters import ExactParameters
from solver.methods.moreno import annealing
from solver.methods.moreno.exact.branch_and_cut import BranchAndCut
from solver.methods.moreno.exact.hybrid import NodeAnnealing, anneal
from solver.methods.shared.parameters import Count, PositiveShare
from solver.model.plan import Plan
from solver.model.record import Flag
from solver.model.snapped import SnappedScenario

load_kernels = annealing.load_kernels


class BendersParameters(ExactParameters):
    """The parameters of `benders`: which parts of the thesis's method are switched on."""

    warm_start: Flag = Field(default=True, description="Anneal before the tree.")
    hybrid: Flag = Field(default=True, description="Anneal inside the tree too, and make cuts of what it finds.")
    warm_start_share: PositiveShare = Field(
        default=1 / 6, description="The most of the time or nodes for the first annealing."
    )
    node_moves: Count = Field(default=2000, description="Moves of each annealing inside the tree.")
    subtour_cuts: Flag = Field(default=True, description="Cut off circles in fractional schedules.")
    fractional_nodes: Annotated[int, Field(strict=True, ge=0)] | None = Field(
        default=None,
        description="Fractional schedules are cut and annealed at this many first nodes. Unset: ever more seldom.",
    )
    plans_per_site: Annotated[int, Field(strict=True, ge=0, le=1000)] = Field(
        default=10, description="Each annealing in the tree gives cuts from this many plans a site. 0: from its best."
    )
    opening_cuts: Flag = Field(default=True, description="Cut on when demands open, as well as on sites' finishes.")
    prefix_cuts: Flag = Field(default=True, description="Cuts name the beginnings of routes, not the whole schedule.")


PARAMETERS = BendersParameters


def run(snapped: SnappedScenario, request: SolveRequest, parameters: BendersParameters) -> Plan:
    """Anneals, then searches SCIP's tree. If no model can be built, the time left goes to annealing."""
    exact_run = ExactRun("benders", snapped, request, parameters)
    if parameters.warm_start:
        anneal(exact_run, parameters.warm_start_share)
    node_annealing = NodeAnnealing(exact_run, parameters.node_moves, parameters.plans_per_site)
    tree = BranchAndCut(
        prefix_cuts=parameters.prefix_cuts,
        opening_cuts=parameters.opening_cuts,
        subtour_cuts=parameters.subtour_cuts,
        fractional_nodes=parameters.fractional_nodes,
        improve=node_annealing if parameters.hybrid else None,
    )
    if not exact_run.prove(tree.prove) and parameters.warm_start:
        anneal(exact_run, 1, runs=None)
    return exact_run.plan()
