"""The `network` field of a scenario: where its roads come from."""

from collections import Counter
from typing import Self

from pydantic import Field, model_validator

from solver.model.record import Amount, Flag, Id, Latitude, Longitude, Record


class Node(Record):
    id: Id
    lon: Longitude | None = None
    lat: Latitude | None = None

    @model_validator(mode="after")
    def _both_coordinates(self) -> Self:
        if (self.lon is None) != (self.lat is None):
            raise ValueError("has only one of lon and lat. Give both, or neither.")
        return self


class Road(Record):
    from_: Id = Field(alias="from")
    to: Id
    km: Amount
    hours: Amount
    oneway: Flag = False


class Network(Record):
    """Exactly one source: `file`, `place`, `bbox`, or `nodes` with `roads`."""

    file: Id | None = None
    place: Id | None = None
    bbox: tuple[Longitude, Latitude, Longitude, Latitude] | None = None
    nodes: tuple[Node, ...] | None = None
    roads: tuple[Road, ...] | None = None
    banned_turns: tuple[tuple[Id, Id, Id], ...] = ()

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(source is not None for source in (self.file, self.place, self.bbox, self.roads)) != 1:
            raise ValueError("needs exactly one of file, place, bbox, or nodes with roads. Keep one.")
        if (self.nodes is None) != (self.roads is None):
            raise ValueError("has only one of nodes and roads. Give both.")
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
