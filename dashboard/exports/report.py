"""A plan that has been checked against its scenario, with what every format says of it."""

from collections.abc import Iterator
from functools import cached_property

from dashboard.exports.legs import OrderLeg, legs_of
from dashboard.views import wording
from dashboard.views.plan_view import PlanView
from dashboard.views.reasons import reasons
from dashboard.views.shifts import RestBreak, WorkShift, rests_of, shifts_of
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
    def shifts(self) -> dict[str, list[WorkShift]]:
        """Each crew's shifts from now on, by its id."""
        return {crew.id: shifts_of(self, crew) for crew in self.scenario.crews}

    @cached_property
    def rests(self) -> dict[str, list[RestBreak]]:
        """Each crew's rests from now on, by its id."""
        return {crew.id: rests_of(self, crew) for crew in self.scenario.crews}

    def rests_on(self, crew_id: str, leg: OrderLeg) -> list[RestBreak]:
        """The rests that hold up one leg, from the end of the crew's last repair to the end of this one."""
        begins = {activity.begin for activity in leg.activities if activity.kind == "Resting"}
        return [rest for rest in self.rests[crew_id] if rest.begin in begins]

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
        if self.has_rests:
            yield "Off duty a crew stops where it is, and goes on from there."
        if gamma := self.scenario.rules.gamma:
            yield wording.worst_case(gamma)
