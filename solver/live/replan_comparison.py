"""Why a replan did or did not change the orders."""

from solver.live.response import ResponseScore
from solver.model.record import Amount, Record

LEAST_GAIN = 2.0  # per cent of the cost that is still to come


class ReplanComparison(Record):
    """The scores between which a replan chose. Each is that of the whole response."""

    chosen: ResponseScore
    carrying_on: ResponseScore  # the orders until now, with other sites appended
    best: ResponseScore  # of all plans found
    to_come: float  # the part of carrying on's cost that has not been suffered yet
    least_gain: Amount  # per cent of that

    @property
    def gain(self) -> float:
        """How much less the chosen orders cost than carrying on."""
        return self.carrying_on.cost - self.chosen.cost
