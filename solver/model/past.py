"""What a scenario remembers once its clock has been advanced. No plan's cost depends on it. See docs/live.md."""

from collections.abc import Sequence
from typing import Any, Literal

from pydantic import Field

from solver.model.events import Event
from solver.model.record import Amount, Id, Number, Record, Text

MOMENT = 1e-6  # hours; anything shorter is rounding

ActivityKind = Literal["Driving", "Waiting", "Repairing", "Resting"]


class Activity(Record):
    """One stretch of a crew's time: a drive, a wait, a repair or a rest. A rest breaks the others in parts."""

    kind: ActivityKind = Field(validation_alias="activity", serialization_alias="activity")
    begin: Number
    end: Number
    site: Id | None = None  # where it is going, where it waits, or what it repairs; None on the way home
    path: tuple[Id, ...] = ()  # the nodes driven
    node: Id | None = None  # where it stands, unless it is on the road
    cause: Id | None = None  # the site whose finish ends a wait
    # Where a rest on the road breaks a drive: the shares of its first and last road that lie behind at its two ends.
    part: tuple[Number, Number] = (0, 1)
    left: Number = 0  # the share of a repair that is still to do at its end

    @property
    def activity(self) -> ActivityKind:
        """The `kind`, by the name under which it is stored."""
        return self.kind


def continues_repair(last: Activity, activity: Activity) -> bool:
    """Whether two neighbours in a record are parts of one repair. There, a rest during a repair names its site."""
    return last.site == activity.site and {last.kind, activity.kind} == {"Repairing", "Resting"}


def whole_repairs(day: Sequence[Activity]) -> list[Activity]:
    """The repairs in one crew's record, each from its start to its end, rests included."""
    repairs: list[Activity] = []
    for last, activity in zip([None, *day], day, strict=False):
        if last and repairs and continues_repair(last, activity):
            repairs[-1] = repairs[-1].replace(end=activity.end, left=0)
        elif activity.kind == "Repairing":
            repairs.append(activity)
    return repairs


class RepairOrder(Record):
    """One repair that crews have been told to do."""

    site: Id
    crews: tuple[Id, ...]
    finish: Number  # as promised


class LogEntry(Record):
    """One advance of the clock, with its news and with what the plan until then had promised."""

    at: Amount
    entered: Text | None = None  # the date and time, in ISO 8601
    events: tuple[Event, ...] = ()
    orders: tuple[RepairOrder, ...] = ()
    cost: Number | None = None  # of the whole response
    cut_off: tuple[tuple[Number, Number], ...] = ()  # from each time on, so many people


class AbsentCrew(Record):
    """A crew that has broken down, with what it takes to bring it back."""

    crew: dict[str, Any]  # its fields
    hours: dict[Id, Amount] = Field(default={})  # its own repair times
    forbidden: tuple[Id, ...] = ()  # sites


class Past(Record):
    """What has happened up to `now`, and the orders that stand."""

    now: Amount
    days: dict[Id, tuple[Activity, ...]] = Field(default={})  # by crew: what it has done, is doing or is held to
    orders: tuple[RepairOrder, ...] = ()  # still to begin; each needs only those before it
    absent: dict[Id, AbsentCrew] = Field(default={})
    isolation: dict[Id, Number] = Field(default={})  # by demand: harm suffered, less what its fields now make of it
    relieved: tuple[tuple[Id, Number, Number], ...] = ()  # a demand, and from when to when it had a road since lost
    lateness: Amount = 0  # of repairs that were begun, and then had to be planned again
    record: tuple[LogEntry, ...] = ()
