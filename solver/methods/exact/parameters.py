"""The parameters that `benders` and `mip` share."""

from pydantic import Field

from solver.methods.shared.parameters import Count, PositiveShare
from solver.model.record import Flag, Record


class ExactParameters(Record):
    """Which of the thesis's aids to the proof are used, and how large a model may be."""

    valid_inequalities: Flag = Field(default=True, description="Add the thesis's valid inequalities.")
    graph_reduction: Flag = Field(default=True, description="Bound the cost by solving smaller networks first.")
    reduction_sites: Count = Field(default=20, description="Sites in each smaller network.")
    reduction_demands: Count | None = Field(default=None, description="Demands in each; all if not given.")
    reduction_share: PositiveShare = Field(default=1 / 60, description="The share of the time or nodes for each.")
    largest_model: Count = Field(default=200_000, description="The most rows and variables; beyond it, no proof.")
