"""Why a replan did or did not change the orders."""

from solver.live.response import Merit
from solver.model.record import Amount, Record

LEAST_GAIN = 2.0  # per cent of the cost that is still to come


class Verdict(Record):
    """Each merit is that of the whole response."""

    chosen: Merit
    carrying_on: Merit  # the orders until now, with other sites appended
    best: Merit  # of all plans found
    to_come: float  # the part of carrying on's cost that has not been suffered yet
    least_gain: Amount  # per cent of that

    @property
    def gain(self) -> float:
        return self.carrying_on.cost - self.chosen.cost
