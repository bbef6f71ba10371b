"""The `network` field of a scenario: where its roads come from."""

from collections import Counter
from collections.abc import Mapping
from types import MappingProxyType
from typing import Annotated, Self

from pydantic import Field, model_validator

from solver.model.map_details import ClosureReason
from solver.model.record import Amount, Factor, Flag, Id, Latitude, Longitude, Number, Record, Text, suggest

Position = tuple[Longitude, Latitude]
Speed = Annotated[Number, Field(ge=1, le=200)]

# Assumptions for a laden truck, in km/h. The keys are OpenStreetMap's `highway` values, largest roads first.
CLASS_KMH: Mapping[str, float] = MappingProxyType(
    {
        "motorway": 80,
        "trunk": 70,
        "primary": 55,
        "secondary": 45,
        "tertiary": 35,
        "motorway_link": 45,
        "trunk_link": 40,
        "primary_link": 35,
        "secondary_link": 30,
        "tertiary_link": 25,
        "unclassified": 30,
        "busway": 30,
        "residential": 25,
        "road": 25,
        "living_street": 10,
        "service": 15,
        "track": 12,
    }
)

# The most that a surface allows, in km/h. The keys are OpenStreetMap's `surface` values.
SURFACE_KMH: Mapping[str, float] = MappingProxyType(
    {
        "asphalt": 100,
        "concrete": 100,
        "paved": 100,
        "compacted": 45,
        "fine_gravel": 40,
        "paving_stones": 30,
        "gravel": 30,
        "unpaved": 30,
        "sett": 25,
        "cobblestone": 20,
        "pebblestone": 20,
        "dirt": 20,
        "earth": 20,
        "ground": 20,
        "grass": 12,
        "rock": 10,
        "sand": 10,
        "mud": 6,
    }
)


class Speeds(Record):
    """The user's changes to `CLASS_KMH` and `SURFACE_KMH`."""

    by_class: dict[Id, Speed] = Field(default={})
    by_surface: dict[Id, Speed] = Field(default={})

    @model_validator(mode="after")
    def _known_rows(self) -> Self:
        for field, known in (("by_class", CLASS_KMH), ("by_surface", SURFACE_KMH)):
            for unknown in (name for name in getattr(self, field) if name not in known):
                raise ValueError(f"{field} has no row {unknown!r}. {suggest(unknown, list(known))}")
        return self


class Node(Record):
    """A junction or an end of a road, in an inline network."""

    id: Id
    lon: Longitude | None = None
    lat: Latitude | None = None

    @model_validator(mode="after")
    def _both_coordinates(self) -> Self:
        if (self.lon is None) != (self.lat is None):
            raise ValueError("has only one of lon and lat. Give both, or neither.")
        return self


class Road(Record):
    """A road between two nodes of an inline network. `hours` is the drive at a travel factor of 1."""

    from_: Id = Field(alias="from")
    to: Id
    km: Amount
    hours: Amount
    oneway: Flag = False
    name: Text = ""
    road_class: Text = ""
    bridge: Flag = False
    tunnel: Flag = False
    closed: ClosureReason = ""  # as its source says. Only a site closes it in a plan
    bends: tuple[Position, ...] = ()  # its shape between the two nodes


class RoadFactor(Record):
    """Multiplies the driving time between two neighbouring junctions, both ways."""

    from_: Id = Field(alias="from")
    to: Id
    factor: Factor


class Network(Record):
    """Exactly one source: `file`, `place`, `bbox`, `polygon`, or `nodes` with `roads`."""

    file: Id | None = None
    place: Id | None = None
    bbox: tuple[Longitude, Latitude, Longitude, Latitude] | None = None
    polygon: tuple[Position, ...] | None = None  # the corners of an area drawn on the map
    nodes: tuple[Node, ...] | None = None
    roads: tuple[Road, ...] | None = None
    banned_turns: tuple[tuple[Id, Id, Id], ...] = ()
    speeds: Speeds = Field(default_factory=Speeds)
    credit: Text = ""  # the source of inline roads, to show on maps

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(source is not None for source in (self.file, self.place, self.bbox, self.polygon, self.roads)) != 1:
            raise ValueError("needs exactly one of file, place, bbox, polygon, or nodes with roads. Keep one.")
        if (self.nodes is None) != (self.roads is None):
            raise ValueError("has only one of nodes and roads. Give both.")
        if self.roads is not None and self.speeds != Speeds():
            raise ValueError("has speeds, but inline roads carry their own hours. Remove speeds.")
        return self

    @model_validator(mode="after")
    def _real_area(self) -> Self:
        if self.place is not None and not self.place.strip():
            raise ValueError("place is blank. Name a town or district, and its country.")
        if self.bbox is not None:
            west, south, east, north = self.bbox
            # A west beyond the east is a box over the antimeridian, unless that would span half the world.
            if south >= north or not 0 < (east - west) % 360 < 180:
                raise ValueError("bbox is empty, inside out or half the world wide. Give [west, south, east, north].")
        if self.polygon is not None and len(set(self.polygon)) < 3:
            raise ValueError("polygon has fewer than three corners. Give three or more [lon, lat] pairs.")
        return self

    @model_validator(mode="after")
    def _known_nodes(self) -> Self:
        known = Counter(node.id for node in self.nodes or ())
        for twin in (node for node, count in known.items() if count > 1):
            raise ValueError(f"two nodes have the id {twin!r}. Give each its own.")
        uses = {"roads": [(road.from_, road.to) for road in self.roads or ()], "banned_turns": self.banned_turns}
        for field, rows in uses.items():
            for row, nodes in enumerate(rows):
                for unknown in (node for node in nodes if node not in known):
                    raise ValueError(f"{field}[{row}] names the unknown node {unknown!r}. Add it to nodes.")
        return self
