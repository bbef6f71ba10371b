"""The kinds of value that a method's parameters take."""

from collections.abc import Iterable
from itertools import count
from typing import Annotated

from pydantic import Field

from solver.model.record import Number, Record

Count = Annotated[int, Field(strict=True, ge=1, le=10**9)]
Size = Annotated[int, Field(strict=True, ge=1, le=1000)]
Share = Annotated[Number, Field(ge=0, le=1)]
PositiveShare = Annotated[Number, Field(gt=0, le=1)]
Exponent = Annotated[Number, Field(ge=0, le=20)]


class NoParameters(Record):
    """The parameters of a method that has none."""


class RestartParameters(Record):
    """The parameter that every heuristic has: how often its paper's procedure is run from scratch."""

    runs: Count | None = Field(default=None, description="Times to run the method. Unset: until the limit is reached.")

    def each_run(self) -> Iterable[int]:
        """The numbers of the runs, from 0; endless if `runs` is unset."""
        return count() if self.runs is None else range(self.runs)
