"""What a scenario is made of: depots, sites, crews, demands and rules."""

import math
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from solver.model.hazards import Line
from solver.model.record import Amount, Factor, Flag, Id, Latitude, Longitude, Record, Text
from solver.model.shifts import DailyShift, HourSpan, is_never_on_duty

Kind = Literal["depots", "crews", "sites", "demands"]
KINDS: tuple[Kind, ...] = get_args(Kind)
NOUNS: dict[Kind, str] = {"depots": "depot", "crews": "crew", "sites": "site", "demands": "community"}

LimitUnit = Literal["km", "hours"]

ROUNDING = 1e-9  # by which a golden time or a distance limit may be passed


class Located(Record):
    """Something with an id that may stand at a node or at coordinates."""

    id: Id
    name: Text | None = None
    node: Id | None = None
    lon: Longitude | None = None
    lat: Latitude | None = None

    @property
    def label(self) -> str:
        """What to call it on screen: its name, or else its id."""
        return self.name or self.id

    @model_validator(mode="after")
    def _one_position(self) -> Self:
        if (self.lon is None) != (self.lat is None):
            raise ValueError("has only one of lon and lat. Give both.")
        if self.node is not None and self.lon is not None:
            raise ValueError("has both a node and coordinates. Keep one.")
        return self


class Point(Located):
    """Something that must have a position."""

    @model_validator(mode="after")
    def _has_position(self) -> Self:
        if self.node is None and self.lon is None:
            raise ValueError("has no position. Give a node, or lon and lat.")
        return self


class Depot(Point):
    """A base of crews, and a place where relief starts if `supply` is set, as does each service that it `offers`."""

    supply: Flag = True
    offers: tuple[Id, ...] = ()

    def serves(self, service: str | None) -> bool:
        """Whether a path of this service may start here. None stands for relief."""
        return self.supply if service is None else service in self.offers


class Site(Point):
    """A piece of damage to repair. If it `blocks`, nobody passes its node until it is finished."""

    repair_hours: Amount
    crew_hours: dict[Id, Amount] = Field(default={})
    overrun_hours: Amount = 0
    blocks: Flag = True
    needs: tuple[Id, ...] = ()
    after: tuple[Id, ...] = ()
    area: Id | None = None
    start_by: Amount | None = None
    late_weight: Amount = 1
    open_at: Amount | None = None
    both_carriageways: Flag = False
    closes_within_m: Annotated[Amount, Field(le=100)] = 0  # it also closes the roads that run alongside, this near
    stretch: tuple[Line, ...] = ()  # the damaged road, in lon and lat. It is only drawn and measured
    # The planner's pins.
    crew: Id | None = None
    turn: Annotated[int, Field(ge=1)] | None = None  # its crew does such sites before all others, lowest first
    not_crews: tuple[Id, ...] = ()
    leave_out: Flag = False

    def allows(self, crew: str) -> bool:
        """Whether the planner's pins let the crew with this id repair it."""
        return not self.leave_out and self.crew in (None, crew) and crew not in self.not_crews

    def is_open(self, now: float) -> bool:
        """Whether it has opened by itself (`open_at`) by this time."""
        return self.open_at is not None and self.open_at <= now

    def is_blocking(self, now: float) -> bool:
        """Whether it closes its road at this time, if no crew repairs it first."""
        return self.blocks and not self.is_open(now)

    def is_required(self, rules: "Rules") -> bool:
        """Whether a plan must repair it, if it can."""
        return self.open_at is None and (rules.repair_all or self.start_by is not None or self.crew is not None)

    @model_validator(mode="after")
    def _pins_agree(self) -> Self:
        if self.turn is not None and self.crew is None:
            raise ValueError("has a turn, but no crew. Pin it to a crew, or remove the turn.")
        if self.crew is not None and self.leave_out:
            raise ValueError("is both pinned to a crew and left out. Keep one.")
        if self.crew in self.not_crews:
            raise ValueError(f"is both pinned and forbidden to {self.crew!r}. Keep one.")
        return self


class Crew(Located):
    """A team that repairs one site at a time. It starts at its depot, unless it has a position of its own."""

    depot: Id
    available: Amount = 0
    travel_factor: Factor = 1
    repair_factor: Factor = 1
    skills: tuple[Id, ...] = ()
    area: Id | None = None
    returns: Flag = False
    shifts: tuple[DailyShift, ...] = ()  # by the local clock; none is round the clock
    overtime: tuple[HourSpan, ...] = ()  # on duty besides its shifts
    rest: tuple[HourSpan, ...] = ()  # off duty, whatever else holds

    def has_skills_for(self, site: Site) -> bool:
        """Whether it has every skill that the site needs."""
        return all(skill in self.skills for skill in site.needs)

    def can_repair(self, site: Site) -> bool:
        """Whether both its skills and the pins let it repair the site."""
        return site.allows(self.id) and self.has_skills_for(site)

    def usual_hours(self, site: Site) -> float:
        """The hours on duty that it needs to repair the site alone."""
        return site.crew_hours.get(self.id, site.repair_hours * self.repair_factor)

    def long_hours(self, site: Site) -> float:
        """The hours on duty that it needs alone if the repair overruns."""
        return self.usual_hours(site) + site.overrun_hours * self.repair_factor

    @model_validator(mode="after")
    def _does_not_rest_for_ever(self) -> Self:
        """Its shifts need the scenario's clock, so the scenario checks those."""
        if is_never_on_duty(start="", zone="", shifts=(), overtime=(), rest=self.rest):
            raise ValueError("is never on duty. Shorten its rest, or remove the crew.")
        return self


class Demand(Point):
    """A community's need of relief, or of a `service`. Its `weight` is its people, or its harm for each hour without.

    It waits for the sites in `waits_for`, and if it is `by_road`, for a path from a depot that serves it.
    """

    weight: Amount = 1
    golden_hours: Amount | None = None
    weight_after: Amount | None = None
    golden_penalty: Amount = 0
    max_km: Amount | None = None
    max_hours: Amount | None = None
    service: Id | None = None
    waits_for: tuple[Id, ...] = ()
    by_road: Flag = True
    # These two only count people, and change no plan.
    community: Id | None = None  # the needs that name the same one, or have it as their id, are the same people's
    headcount: Amount | None = None  # the people, where the weight counts each of them more or less than once

    @property
    def limit_unit(self) -> LimitUnit:
        """The measure of a road by which its path is limited."""
        return "km" if self.max_hours is None else "hours"

    def harm(self, opens: float) -> float:
        """The harm of being cut off until `opens`."""
        if self.golden_hours is None or opens <= self.golden_hours + ROUNDING:
            return self.weight * opens
        later = self.weight if self.weight_after is None else self.weight_after
        return self.weight * self.golden_hours + later * (opens - self.golden_hours) + self.golden_penalty

    def km_limit(self, rules: "Rules", intact_km: float) -> float:
        """The longest acceptable relief path in km, with room for rounding. `max_hours` lifts it."""
        if self.max_hours is not None or (self.max_km is None and rules.max_detour is None):
            return math.inf
        return _with_room((1 + (rules.max_detour or 0)) * intact_km if self.max_km is None else self.max_km)

    def limit(self, rules: "Rules", intact_km: float) -> float:
        """The longest acceptable relief path in its `limit_unit`, with room for rounding."""
        return self.km_limit(rules, intact_km) if self.max_hours is None else _with_room(self.max_hours)

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if self.max_km is not None and self.max_hours is not None:
            raise ValueError("has both max_km and max_hours. Keep one.")
        return self


def _with_room(limit: float) -> float:
    return limit * (1 + ROUNDING) + ROUNDING


class Rules(Record):
    """The rules that hold for a whole scenario: detours, optional repairs, shared sites and overruns."""

    max_detour: Amount | None = None
    repair_all: Flag = True
    teamwork_hours: Amount | None = None
    gamma: Annotated[int, Field(ge=0)] = 0
