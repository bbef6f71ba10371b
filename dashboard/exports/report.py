"""A plan that has been checked against its scenario, with what every format says of it."""

from collections.abc import Iterator
from functools import cached_property

from dashboard.exports.legs import OrderLeg, legs_of
from dashboard.views import wording
from dashboard.views.plan_view import PlanView
from dashboard.views.reasons import reasons
from solver import Plan
from solver.model.snapped import SnappedScenario
from solver.schedule.fit import fitted

Position = tuple[float, float]  # lon and lat


class PlanReport(PlanView):
    """What every format is written from: a plan that fits its scenario, and perhaps a nearest-first `baseline`."""

    def __init__(self, snapped: SnappedScenario, plan: Plan, baseline: Plan | None = None) -> None:
        """Raises InputError, with the reason, for a plan that is out of date or for another scenario."""
        super().__init__(snapped, fitted(snapped, plan))
        self.baseline = baseline
        self.title = wording.title(self.scenario.name)
        self.has_map = snapped.graph.bounds is not None

    @cached_property
    def legs(self) -> dict[str, list[OrderLeg]]:
        """Each crew's legs, by its id."""
        return {crew.id: legs_of(self, crew) for crew in self.scenario.crews}

    @cached_property
    def why(self) -> dict[str, str]:
        """For each site, why it is repaired or why it is not."""
        return {site.id: site.reason for site in self.plan.unrepaired} | reasons(self)

    @property
    def credit(self) -> str:
        """Who made the road data, as its licence asks to be said."""
        return self.snapped.graph.credit

    def notes(self) -> Iterator[str]:
        """What a reader must know to take the times rightly."""
        yield self.clock.explanation
        if gamma := self.scenario.rules.gamma:
            yield wording.worst_case(gamma)
