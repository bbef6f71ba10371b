"""Checks what a phone or another system sends, and puts it in the inbox."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from dashboard.views.news import crew_names
from dashboard.workspace.reports import OTHER_SYSTEM, RateLimit, ReportBox, ReportContent
from dashboard.workspace.store import Revision
from solver import InputError, Scenario
from solver.live.naming import matches, resolved, resolved_need
from solver.model.events import CREW_NEWS, SITE_NEWS, Event
from solver.model.members import Located
from solver.model.record import Amount, Id, Latitude, Longitude, Record, Text

CREW_LIMITS = (RateLimit(30, timedelta(minutes=1)), RateLimit(500, timedelta(days=1)))
SYSTEM_LIMITS = (RateLimit(500, timedelta(minutes=1)), RateLimit(5000, timedelta(days=1)))
MOST_EVENTS = 100
LONGEST_NOTE = 300
OLDEST_SECONDS = 365 * 24 * 3600

Key = Annotated[Id, Field(max_length=128)]
Age = Annotated[Amount, Field(le=OLDEST_SECONDS)]  # seconds by the phone's clock, which may be set wrong


class PhoneReport(Record):
    """One press of a button on a crew's page."""

    key: Key
    age: Age = 0
    kind: Literal["started", "finished", "late", "clear", "new_site", "breakdown"]
    sites: tuple[Id, ...] = ()  # one, or those of a whole order
    hours: Annotated[Amount, Field(le=1000)] | None = None  # of delay, or of work at new damage
    lon: Longitude | None = None
    lat: Latitude | None = None
    note: Annotated[Text, Field(max_length=LONGEST_NOTE)] = ""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if bool(self.sites) != (self.kind in SITE_NEWS):
            raise ValueError(f"sites: {self.kind!r} takes {'one or more' if self.kind in SITE_NEWS else 'none'}.")
        if self.kind == "late" and self.hours is None:
            raise ValueError("hours: 'late' needs them. Add them.")
        if (self.lon is None) != (self.lat is None):
            raise ValueError("has only one of lon and lat. Give both.")
        return self

    def content(self, crew_id: str) -> ReportContent:
        """What it says, as news of this crew."""
        fields: dict[str, Any]
        earlier: Sequence[str] = ()
        match self.kind:
            case "new_site":
                fields = {"lon": self.lon, "lat": self.lat, "hours": self.hours}
            case "breakdown":
                fields = {"id": crew_id}
            case "late":
                fields = {"id": self.sites[0], "hours": self.hours}
            case "started":
                fields = {"id": self.sites[0], "crew": crew_id}
            case _:
                fields = {"id": self.sites[-1], "crew": crew_id}
                earlier = self.sites[:-1]
        given = {name: value for name, value in fields.items() if value is not None}
        return ReportContent({"kind": self.kind} | given, earlier, self.note.strip())


class PhoneReceipt(Record):
    """A crew's word that it has read its orders."""

    version: Key
    age: Age = 0


class NewsBatch(Record):
    """News from another system. Sent again under the same key, it is stored only once."""

    key: Key
    events: Annotated[tuple[Event, ...], Field(min_length=1, max_length=MOST_EVENTS)]


class UnknownSubjectError(InputError):
    """News names a site, crew or community that there is not."""


def receive_report(box: ReportBox, scenario_id: str, crew_id: str, report: PhoneReport) -> bool:
    """False for a double. A report is taken even if its site has gone meanwhile: the planner should hear of it."""
    return box.add(scenario_id, crew_id, report.key, moment_of(report.age), [report.content(crew_id)], CREW_LIMITS)


def receive_batch(box: ReportBox, revision: Revision, batch: NewsBatch) -> bool:
    """False for a double. Raises UnknownSubjectError, and stores nothing, if an event names something unknown."""
    earlier = box.reports(revision.scenario_id, OTHER_SYSTEM)
    if all(report.key != batch.key for report in earlier):
        said = [report.content.fields for report in earlier if not report.dismissed]
        _require_known(revision.scenario, batch.events, [*said, *(event.to_dict() for event in batch.events)])
    contents = [ReportContent(event.replace(report=None).to_dict()) for event in batch.events]
    return box.add(revision.scenario_id, OTHER_SYSTEM, batch.key, datetime.now(UTC), contents, SYSTEM_LIMITS)


def moment_of(age: float) -> datetime:
    """The time, by the server's clock, of what happened so many seconds ago."""
    return datetime.now(UTC) - timedelta(seconds=age)


def _require_known(scenario: Scenario, events: Sequence[Event], announced: Sequence[dict[str, Any]]) -> None:
    """A site or a crew counts as known if news of it is still in the inbox."""

    def new(kind: str) -> dict[str, Located]:
        named = ((one.get("id") or one.get("name"), one.get("name")) for one in announced if one["kind"] == kind)
        return {key: Located(id=key, name=name) for key, name in named if key}

    sites: dict[str, Located] = {site.id: site for site in scenario.sites}
    crews = {key: Located(id=key, name=name) for key, name in crew_names(scenario).items()}
    for row, event in enumerate(events):
        try:
            if event.kind in SITE_NEWS:
                _require_among(event.id, sites, new("new_site"), "sites")
            if event.crew or (event.kind in CREW_NEWS and event.kind != "new_crew"):
                _require_among(event.crew or event.id, crews, new("new_crew"), "crews")
            if event.kind == "need":
                resolved_need(event.id, scenario)
        except InputError as error:
            raise UnknownSubjectError(f"events[{row}]: {error}") from None


def _require_among(word: str | None, known: dict[str, Located], coming: dict[str, Located], noun: str) -> None:
    if not matches(word, coming):
        resolved(word, known, noun)
