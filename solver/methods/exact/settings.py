"""The parameters that both methods have."""

from typing import Annotated

from pydantic import Field

from solver.model.record import Flag, Number, Record

Count = Annotated[int, Field(strict=True, ge=1, le=10**9)]
Share = Annotated[Number, Field(gt=0, le=1)]


class Settings(Record):
    valid_inequalities: Flag = Field(default=True, description="Add the thesis's valid inequalities.")
    graph_reduction: Flag = Field(default=True, description="Bound the cost by solving smaller networks first.")
    reduction_sites: Count = Field(default=20, description="Sites in each smaller network.")
    reduction_demands: Count | None = Field(default=None, description="Demands in each; all if not given.")
    reduction_share: Share = Field(default=1 / 60, description="The share of the time or nodes for each.")
    largest_model: Count = Field(default=200_000, description="The most rows and variables; beyond it, no proof.")
