"""A scenario: the roads, the damage, the crews, the people, and the goal. See docs/scenario.md."""

import os
from collections import Counter
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, ValidationInfo, field_validator, model_validator

from solver.model.calendar import first_moment, zone_named
from solver.model.hazards import HazardLayer
from solver.model.members import KINDS, Crew, Demand, Depot, Kind, Located, Rules, Site
from solver.model.network import Network, RoadFactor
from solver.model.past import Past
from solver.model.record import Amount, Document, Id, Text, suggest
from solver.model.repair_times import REPAIR_TIMES
from solver.model.shifts import is_never_on_duty

Term = Literal["isolation", "relief_travel", "makespan", "crew_travel", "lateness"]
TERMS: tuple[Term, ...] = get_args(Term)


class Scenario(Document):
    """Everything that a plan is made from: roads, damage, crews, communities, rules and the objective.

    It is immutable and always valid. `replace` gives a changed copy, and bad values raise InputError.
    """

    name: Text = ""
    start: Id | None = None  # the date and time of hour 0, in ISO 8601
    time_zone: Id | None = None  # an IANA name
    network: Network
    road_factors: tuple[RoadFactor, ...] = ()
    past: Past | None = None  # comes before the crews, which are checked against it
    depots: tuple[Depot, ...] = ()
    crews: tuple[Crew, ...] = ()
    sites: tuple[Site, ...] = ()
    demands: tuple[Demand, ...] = ()
    rules: Rules = Field(default_factory=Rules)
    objective: dict[Term, Amount] = Field(default={"isolation": 1})
    repair_times: dict[Id, Amount] = Field(default={})  # the user's changes to REPAIR_TIMES
    site_numbers: dict[Id, Annotated[int, Field(ge=1, strict=True)]] = Field(default={})  # by id; deleted sites too
    hazards: tuple[HazardLayer, ...] = ()

    @classmethod
    def read(cls, path: str | Path) -> Self:
        """A network file is looked for relative to the scenario."""
        scenario = super().read(path)
        if scenario.network.file is None:
            return scenario
        file = Path(path).resolve().parent / scenario.network.file
        return scenario.replace(network=scenario.network.replace(file=os.path.normpath(file)))

    def write(self, path: str | Path) -> None:
        """A network file is named relative to `path`, so that the two can be moved together."""
        scenario = self
        if self.network.file is not None:
            file = Path(self.network.file).absolute()
            folder = Path(path).resolve().parent
            if file.drive == folder.drive:
                file = Path(os.path.relpath(file, folder))
            scenario = self.replace(network=self.network.replace(file=file.as_posix()))
        Document.write(scenario, path)

    def to_dict(self) -> dict[str, Any]:
        """Its fields as JSON values. The four lists are there even if empty."""
        fields = super().to_dict()
        past = {"past": fields.pop("past")} if self.past else {}  # long, and so last
        return fields | {kind: fields.get(kind, []) for kind in KINDS} | past

    @property
    def now(self) -> float:
        """The time to which the clock has been advanced."""
        return self.past.now if self.past else 0.0

    def weight(self, term: Term) -> float:
        """The weight of a term of the objective; 0 if it is left out."""
        return self.objective.get(term, 0.0)

    def turns(self, crew: str) -> list[Site]:
        """The sites that a crew must do before any other, in order."""
        pinned = [site for site in self.sites if site.turn and site.crew == crew and site.open_at is None]
        return sorted(pinned, key=lambda site: site.turn or 0)

    def assumed(self, row: str) -> float:
        """A row of the repair times."""
        return self.repair_times.get(row, REPAIR_TIMES[row].value)

    def _kinds(self) -> Iterator[tuple[Kind, tuple[Located, ...]]]:
        return ((kind, members_of(self, kind)) for kind in KINDS)

    @field_validator("crews")
    @classmethod
    def _none_starts_in_the_past(cls, crews: tuple[Crew, ...], info: ValidationInfo) -> tuple[Crew, ...]:
        now = past.now if (past := info.data.get("past")) else 0
        return tuple(crew.replace(available=now) if crew.available < now else crew for crew in crews)

    @field_validator("objective")
    @classmethod
    def _default_goal(cls, objective: dict[Term, float]) -> dict[Term, float]:
        return objective or {"isolation": 1}

    @field_validator("repair_times")
    @classmethod
    def _known_assumptions(cls, times: dict[str, float]) -> dict[str, float]:
        for unknown in (row for row in times if row not in REPAIR_TIMES):
            raise ValueError(f"has no row {unknown!r}. {suggest(unknown, list(REPAIR_TIMES))}")
        return times

    @field_validator("site_numbers")
    @classmethod
    def _unique_numbers(cls, numbers: dict[str, int]) -> dict[str, int]:
        for twin in (number for number, count in Counter(numbers.values()).items() if count > 1):
            raise ValueError(f"gives the number {twin} to more than one site. Give each its own.")
        return numbers

    @model_validator(mode="after")
    def _real_start(self) -> Self:
        zone = zone_named(self.time_zone) if self.time_zone else None
        if self.start is not None:
            if zone is None:
                raise ValueError("start: needs a time_zone. Add one, such as America/Santiago or UTC.")
            first_moment(self.start, zone)
        return self

    @model_validator(mode="after")
    def _shifts_have_a_start(self) -> Self:
        for row, crew in enumerate(self.crews):
            if crew.shifts and self.start is None:
                raise ValueError(
                    f"crews[{row}] (id {crew.id!r}).shifts: need to know when hour 0 is. "
                    "Give the scenario a start, such as 2027-03-27T06:00, and a time_zone."
                )
        return self

    @model_validator(mode="after")
    def _crews_come_on_duty(self) -> Self:
        for row, crew in enumerate(self.crews):
            if not (crew.shifts or crew.rest):
                continue
            absence = (0.0, 0.0 if self.past else crew.available)
            off_duty = (absence, *crew.rest)
            if is_never_on_duty(self.start or "", self.time_zone or "", crew.shifts, crew.overtime, off_duty):
                raise ValueError(
                    f"crews[{row}] (id {crew.id!r}): is never on duty. "
                    "Shorten its rest, make it available sooner, or remove the crew."
                )
        return self

    @model_validator(mode="after")
    def _unique_ids(self) -> Self:
        for kind, members in self._kinds():
            for twin, count in Counter(member.id for member in members).items():
                if count > 1:
                    raise ValueError(f"{kind}: {count} have the id {twin!r}. Give each its own.")
        return self

    @model_validator(mode="after")
    def _known_references(self) -> Self:
        ids = {kind: dict.fromkeys(member.id for member in members) for kind, members in self._kinds()}

        def require(place: str, name: str, kind: Kind) -> None:
            if name not in ids[kind]:
                raise ValueError(f"{place}: {name!r} is not among the {kind}. {suggest(name, list(ids[kind]))}")

        for row, crew in enumerate(self.crews):
            require(f"crews[{row}] (id {crew.id!r}).depot", crew.depot, "depots")
        for row, site in enumerate(self.sites):
            for name in site.after:
                require(f"sites[{row}] (id {site.id!r}).after", name, "sites")
            for name in site.crew_hours:
                require(f"sites[{row}] (id {site.id!r}).crew_hours", name, "crews")
            for name in site.not_crews:
                require(f"sites[{row}] (id {site.id!r}).not_crews", name, "crews")
            if site.crew is not None:
                require(f"sites[{row}] (id {site.id!r}).crew", site.crew, "crews")
        for row, demand in enumerate(self.demands):
            for name in demand.waits_for:
                require(f"demands[{row}] (id {demand.id!r}).waits_for", name, "sites")
        return self

    @model_validator(mode="after")
    def _services_are_offered(self) -> Self:
        offered = {service for depot in self.depots for service in depot.offers}
        for row, demand in enumerate(self.demands):
            if demand.by_road and demand.service is not None and demand.service not in offered:
                raise ValueError(
                    f"demands[{row}] (id {demand.id!r}).service: no depot offers {demand.service!r}. "
                    "Add it to a depot's offers, or set by_road to false if it comes by a line or a pipe."
                )
        return self

    @model_validator(mode="after")
    def _each_need_once(self) -> Self:
        needs: dict[tuple[str, str | None], str] = {}
        for row, demand in enumerate(self.demands):
            community = demand.community or demand.id
            if (twin := needs.setdefault((community, demand.service), demand.id)) != demand.id:
                raise ValueError(
                    f"demands[{row}] (id {demand.id!r}).community: {community!r} already has a need of "
                    f"{demand.service or 'relief'}, {twin!r}. Give one of them another service or community."
                )
        return self

    @model_validator(mode="after")
    def _possible_pins(self) -> Self:
        crews = {crew.id: crew for crew in self.crews}
        taken: dict[tuple[str, int], str] = {}
        for row, site in enumerate(self.sites):
            if site.crew is None or site.open_at is not None:
                continue
            place = f"sites[{row}] (id {site.id!r})"
            if not crews[site.crew].has_skills_for(site):
                raise ValueError(f"{place}.crew: {site.crew!r} lacks a skill that it needs. Pin it to another crew.")
            if site.turn is not None and (twin := taken.setdefault((site.crew, site.turn), site.id)) != site.id:
                raise ValueError(f"{place}.turn: {twin!r} is also turn {site.turn} of that crew. Renumber one.")
        return self

    @model_validator(mode="after")
    def _known_nodes(self) -> Self:
        if self.network.nodes is None:
            return self
        nodes = {node.id for node in self.network.nodes}
        for kind, members in self._kinds():
            for row, member in enumerate(members):
                along_a_road = kind == "crews" and not {"@", "~"}.isdisjoint(member.node or "")  # `flatten` checks it
                if member.node is not None and member.node not in nodes and not along_a_road:
                    raise ValueError(
                        f"{kind}[{row}] (id {member.id!r}).node: {member.node!r} is not in the network. "
                        "Name one of its nodes."
                    )
        return self

    @model_validator(mode="after")
    def _no_cycle(self) -> Self:
        try:
            TopologicalSorter({site.id: site.after for site in self.sites}).prepare()
        except CycleError as error:
            cycle = " after ".join(map(repr, reversed(error.args[1])))
            raise ValueError(f"sites: `after` goes round in a cycle: {cycle}. Remove one of these links.") from None
        return self


def members_of(scenario: Scenario, kind: Kind) -> tuple[Located, ...]:
    """The scenario's depots, crews, sites or demands, by the name of the list."""
    members: tuple[Located, ...] = getattr(scenario, kind)
    return members


def bases_of(scenario: Scenario) -> list[Depot]:
    """The depots that are more than a place which offers a service: all but the hospitals and the like."""
    homes = {crew.depot for crew in scenario.crews}
    return [depot for depot in scenario.depots if depot.supply or not depot.offers or depot.id in homes]
