"""What a running search reports."""

from collections.abc import Callable
from dataclasses import dataclass

from solver.model.plan import Plan


@dataclass(frozen=True)
class Progress:
    """What `solve` passes to its `progress` callback: the best cost and bound so far, and a way to get that plan."""

    seconds: float  # spent searching
    cost: float  # of the best plan so far
    bound: float | None
    plan: Callable[[], Plan]  # builds that plan in full; may be called later, from any thread
