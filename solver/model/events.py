"""One piece of news from the field. See docs/live.md."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Literal, Self, get_args

from pydantic import model_validator

from solver.model.record import Amount, Factor, Flag, Id, Latitude, Longitude, Record, Text
from solver.model.shifts import DailyShift

EventKind = Literal[
    "new_site",
    "started",
    "finished",
    "late",
    "clear",
    "failed",
    "deadline",
    "new_crew",
    "breakdown",
    "moved",
    "works_until",
    "stood_down",
    "new_shifts",
    "road",
    "need",
]
EVENT_KINDS: tuple[EventKind, ...] = get_args(EventKind)

SITE_NEWS: tuple[EventKind, ...] = ("started", "finished", "late", "clear", "failed", "deadline")  # of a known site
CREW_NEWS: tuple[EventKind, ...] = ("new_crew", "breakdown", "moved", "works_until", "stood_down", "new_shifts")

POSITION = ("node", "lon", "lat")
SITE_TRAITS = ("needs", "after", "area", "blocks", "both_carriageways", "start_by", "late_weight", "overrun_hours")
CREW_TRAITS = ("skills", "area", "returns", "travel_factor", "repair_factor", "shifts")

# What each kind may say, besides `at` and `report`.
DETAILS: Mapping[EventKind, tuple[str, ...]] = MappingProxyType(
    {
        "new_site": ("id", "name", *POSITION, "hours", *SITE_TRAITS),
        "started": ("id", "crew"),
        "finished": ("id", "crew"),
        "late": ("id", "hours", "until"),
        "clear": ("id", "crew"),
        "failed": ("id", "hours"),
        "deadline": ("id", "start_by", "late_weight"),
        "new_crew": ("id", "name", "depot", *POSITION, "until", *CREW_TRAITS),
        "breakdown": ("id", "until", "hours"),
        "moved": ("id", *POSITION, "place", "until", "hours"),
        "works_until": ("id", "until"),
        "stood_down": ("id", "until"),
        "new_shifts": ("id", "shifts"),
        "road": ("name", *POSITION, "to", "factor"),
        "need": ("id", "weight", "golden_hours", "weight_after", "golden_penalty"),
    }
)

# Of each group, it must say at least one.
_NEEDED: Mapping[EventKind, tuple[tuple[str, ...], ...]] = {
    "new_site": (("lon", "node"),),
    "started": (("id",), ("crew",)),
    "late": (("id",), ("until", "hours")),
    "deadline": (("id",), ("start_by", "late_weight")),
    "new_crew": (),
    "moved": (("id",), ("lon", "node", "place")),
    "works_until": (("id",), ("until",)),
    "new_shifts": (("id",), ("shifts",)),
    "road": (("lon", "node", "name"), ("factor",)),
    "need": (("id",), DETAILS["need"][1:]),
}


class Event(Record):
    """One piece of news from the field. `DETAILS` lists the fields that each kind takes."""

    kind: EventKind
    at: Amount | None = None  # if left out, the time to which the clock is advanced
    id: Id | None = None  # of the site, crew or demand; a name will do
    crew: Id | None = None  # the one that is at the site
    name: Text | None = None
    node: Id | None = None
    lon: Longitude | None = None
    lat: Latitude | None = None
    place: Id | None = None  # a site, depot or demand
    to: Id | None = None  # the other end of a road from `node`
    hours: Amount | None = None
    until: Amount | None = None
    factor: Factor | None = None
    needs: tuple[Id, ...] | None = None
    after: tuple[Id, ...] | None = None
    area: Id | None = None
    blocks: Flag | None = None
    both_carriageways: Flag | None = None
    start_by: Amount | None = None
    late_weight: Amount | None = None
    overrun_hours: Amount | None = None
    depot: Id | None = None
    skills: tuple[Id, ...] | None = None
    returns: Flag | None = None
    travel_factor: Factor | None = None
    repair_factor: Factor | None = None
    shifts: tuple[DailyShift, ...] | None = None  # an empty list is round the clock
    weight: Amount | None = None
    golden_hours: Amount | None = None
    weight_after: Amount | None = None
    golden_penalty: Amount | None = None
    report: Id | None = None  # the report in a workspace's inbox that it came from

    def given(self, *names: str) -> dict[str, object]:
        """Those of the named fields that are set, with their values."""
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        said = self.given(*type(self).model_fields)
        allowed = DETAILS[self.kind]
        for stray in (name for name in said if name not in ("kind", "at", "report", *allowed)):
            raise ValueError(f"{stray} means nothing for {self.kind!r}, which takes {', '.join(allowed)}. Remove it.")
        if (self.lon is None) != (self.lat is None):
            raise ValueError("has only one of lon and lat. Give both.")
        for group in _NEEDED.get(self.kind, (("id",),)):
            if not self.given(*group):
                raise ValueError(f"{self.kind!r} needs {' or '.join(group).replace('lon', 'lon and lat,')}. Add it.")
        if len(self.given("lon", "node", "place")) > 1:
            raise ValueError("has two positions. Keep one.")
        if self.kind == "late" and len(self.given("hours", "until")) > 1:
            raise ValueError("has both hours (of delay) and until (the new finish). Keep one.")
        if self.kind == "road" and (self.node is None) != (self.to is None):
            raise ValueError("names one end of the road. Give both node and to, or else lon and lat.")
        return self
