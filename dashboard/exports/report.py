"""A plan that has been checked against its scenario, with what every format says of it."""

from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any, TypeVar

from dashboard.exports.legs import OrderLeg, legs_of
from dashboard.languages import _, current_language, date_text
from dashboard.views import wording
from dashboard.views.plan_view import MOMENT, PlanView
from dashboard.views.reasons import reasons
from dashboard.views.shifts import RestBreak, WorkShift, rests_of, shifts_of
from solver import Crew, Plan
from solver.model.snapped import SnappedScenario
from solver.schedule.fit import fitted
from solver.schedule.stints import LONGEST_STINT_HOURS, longest_stint

Position = tuple[float, float]  # lon and lat
Worded = TypeVar("Worded")


def labelled(label: str, value: str) -> str:
    """Such as "Power: Encamp", with the colon of the language being spoken."""
    return _("{label}: {value}", label=label, value=value)


class PlanReport(PlanView):
    """What every format is written from: a plan that fits its scenario, and perhaps a nearest-first `baseline`."""

    def __init__(self, snapped: SnappedScenario, plan: Plan, baseline: Plan | None = None) -> None:
        """Raises InputError, with the reason, for a plan that is out of date or for another scenario."""
        super().__init__(snapped, fitted(snapped, plan))
        self.baseline = baseline
        self.has_map = snapped.graph.bounds is not None
        self._by_language: dict[tuple[str, object], Any] = {}

    @property
    def title(self) -> str:
        """The scenario's name."""
        return wording.title(self.scenario.name)

    @property
    def legs(self) -> dict[str, list[OrderLeg]]:
        """Each crew's legs, by its id."""
        return self._for_each_crew(legs_of)

    @property
    def shifts(self) -> dict[str, list[WorkShift]]:
        """Each crew's shifts from now on, by its id."""
        return self._for_each_crew(shifts_of)

    @property
    def rests(self) -> dict[str, list[RestBreak]]:
        """Each crew's rests from now on, by its id."""
        return self._for_each_crew(rests_of)

    def crew_name(self, crew: Crew) -> str:
        """What to write beside its letter, which alone would only be said twice."""
        letter = self.styles[crew.id].letter
        return _("Crew {letter}", letter=letter) if crew.label == letter else crew.label

    def rests_on(self, crew_id: str, leg: OrderLeg) -> list[RestBreak]:
        """The rests that hold up one leg, from the end of the crew's last repair to the end of this one."""
        begins = {activity.begin for activity in leg.activities if activity.kind == "Resting"}
        return [rest for rest in self.rests[crew_id] if rest.begin in begins]

    @property
    def why(self) -> dict[str, str]:
        """For each site, why it is repaired or why it is not."""
        return self._worded(reasons, lambda: {site.id: site.reason for site in self.plan.unrepaired} | reasons(self))

    @property
    def credit(self) -> str:
        """Who made the road data, as its licence asks to be said."""
        return self.snapped.graph.credit

    def notes(self) -> Iterator[str]:
        """What a reader must know to take the times rightly."""
        yield self.clock.explanation
        if self.has_rests:
            yield _("Off duty a crew stops where it is, and goes on from there.")
        if gamma := self.scenario.rules.gamma:
            yield wording.worst_case(gamma)

    def overwork_words(self) -> str:
        """`overwork` in the language being spoken. Only for a plan that has that warning."""
        days = ((crew, [*self.past.get(crew.id, ()), *self.activities[crew.id]]) for crew in self.scenario.crews)
        stints = sorted(((longest_stint(day, self.scenario.now), crew.label) for crew, day in days), reverse=True)
        crews = [
            f"{crew} ({wording.number(round(hours))} h)"
            for hours, crew in stints
            if hours > LONGEST_STINT_HOURS + MOMENT
        ]
        return _(
            "This plan works crews for over {hours} h on end: {crews}. Give them shifts or rest.",
            hours=LONGEST_STINT_HOURS,
            crews=wording.listing(crews, 4),
        )

    def stamp(self) -> str:
        """When this is printed, which tells an old sheet from its successor."""
        now = datetime.now().astimezone(self.clock.zone if self.scenario.time_zone else None)
        return _("Made with Roadmend on {day} at {time}", day=date_text(now, "date"), time=now.strftime("%H:%M"))

    def names(self) -> Iterator[str]:
        """Every name that a page might show."""
        scenario = self.scenario
        yield self.title
        yield from (member.label for member in (*scenario.crews, *scenario.sites, *scenario.demands, *scenario.depots))
        yield from (tags.name for tags in self.snapped.graph.tags)

    def _for_each_crew(self, make: Callable[[PlanView, Crew], Worded]) -> dict[str, Worded]:
        return self._worded(make, lambda: {crew.id: make(self, crew) for crew in self.scenario.crews})

    def _worded(self, key: object, make: Callable[[], Worded]) -> Worded:
        """Keeps what holds words, once for each language."""
        if (current_language(), key) not in self._by_language:
            self._by_language[current_language(), key] = make()
        kept: Worded = self._by_language[current_language(), key]
        return kept
