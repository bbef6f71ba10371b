"""A road network as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.model.map_details import Barrier, ClosureReason, DownloadRecord, DroppedWays, PowerGrid, Water

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


class RoadTags(NamedTuple):
    """What the source says of a road. The words are OpenStreetMap's, and empty where unknown."""

    road_class: str = ""
    name: str = ""
    surface: str = ""
    limit_kmh: float | None = None
    bridge: bool = False
    tunnel: bool = False
    roundabout: bool = False
    own_hours: bool = False  # its hours were given, and no speed table changes them
    closed: ClosureReason = ""
    struck_off: bool = False  # closed, and no longer mapped as a drivable road: only a site on it brings it back


CARE_KINDS = ("hospital", "clinic")
FACILITIES = (*CARE_KINDS, "shelter")  # kinds of place whose population is their beds or capacity


class Place(NamedTuple):
    """A named settlement or facility that came with the map."""

    name: str
    lon: float
    lat: float
    kind: str  # city, town, village, suburb, ...
    population: int | None = None


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes and roads by index. A two-way road stands once. Graphs are cached and shared: never change one."""

    node_ids: list[str]
    lon: Floats  # NaN where a node has no coordinates
    lat: Floats
    tail: Ints
    head: Ints
    km: Floats
    hours: Floats
    oneway: Flags
    banned_turns: Ints  # rows of three nodes
    tags: Sequence[RoadTags] = ()  # one a road; blank if left out
    # Road r runs through points[spans[r, 0]:spans[r, 1]], both ends included; straight if left out.
    points: Floats = field(default_factory=lambda: np.empty((0, 2)))
    spans: Ints = field(default_factory=lambda: np.empty((0, 2), np.int64))
    places: tuple[Place, ...] = ()
    credit: str = ""  # to show on every map of these roads
    barriers: tuple[Barrier, ...] = ()
    dropped_ways: DroppedWays | None = None
    download: DownloadRecord | None = None
    water: tuple[Water, ...] = ()
    power_grid: PowerGrid | None = None

    def __post_init__(self) -> None:
        if not self.tags:
            object.__setattr__(self, "tags", [RoadTags()] * len(self.tail))
        if not len(self.spans):
            ends = np.column_stack([self.tail, self.head]).ravel()
            object.__setattr__(self, "points", np.column_stack([self.lon[ends], self.lat[ends]]))
            object.__setattr__(self, "spans", 2 * np.arange(len(self.tail), dtype=np.int64)[:, None] + [0, 2])

    @cached_property
    def node_index(self) -> dict[str, int]:
        """Each node's index, by its id."""
        return {node: index for index, node in enumerate(self.node_ids)}

    @cached_property
    def bounds(self) -> tuple[float, float, float, float] | None:
        """West, south, east and north of the roads, or None without coordinates."""
        known = self.points[~np.isnan(self.points[:, 0])]
        if not len(known):
            return None
        (west, south) = known.min(axis=0).tolist()
        (east, north) = known.max(axis=0).tolist()
        return west, south, east, north

    @cached_property
    def mapped(self) -> Ints:
        """The roads that have coordinates."""
        return np.flatnonzero(~np.isnan(self.lon[self.tail] + self.lon[self.head]))

    def shape(self, road: int) -> Floats:
        """The road's true shape from tail to head, as rows of lon and lat."""
        start, stop = self.spans[road]
        return self.points[start:stop]

    def arcs(self) -> tuple[Ints, Ints, Ints]:
        """Each way to drive a road: its number, origin and destination. Arc 2r is road r, and 2r + 1 its reverse."""
        drivable = np.column_stack([np.ones_like(self.oneway), ~self.oneway]).ravel()
        ends = np.column_stack([self.tail, self.head]).ravel()
        arcs = np.flatnonzero(drivable)
        return arcs, ends[arcs], ends[arcs ^ 1]

    def arcs_between(self, origin: int, destination: int) -> list[int]:
        """The arcs that lead straight from one node to another, numbered as in `arcs`."""
        keys, arcs = self._sorted_arcs
        key = origin * len(self.node_ids) + destination
        return list(map(int, arcs[keys.searchsorted(key) : keys.searchsorted(key + 1)]))

    def line_along(self, path: Sequence[str]) -> list[tuple[float, float]]:
        """The lon and lat of a path of node ids, along the roads' true shape. Empty without coordinates."""
        shapes = [self.shape(arc // 2)[:: -1 if arc % 2 else 1] for arc in self._arcs_along(path)]
        if not shapes:
            shapes = [np.array([[self.lon[node], self.lat[node]]]) for node in map(self.node_index.__getitem__, path)]
        line = np.concatenate([np.empty((0, 2)), *shapes])
        line = line[~np.isnan(line[:, 0])]
        moved = np.diff(line, axis=0, prepend=np.nan).any(axis=1)
        return [(lon, lat) for lon, lat in line[moved].tolist()]

    def roads_along(self, path: Sequence[str]) -> list[int]:
        """The index of each road on a path of node ids."""
        return [arc // 2 for arc in self._arcs_along(path)]

    def names_along(self, path: Sequence[str]) -> list[str]:
        """The names of the roads on a path of node ids, in order, each once until another follows."""
        names = [name for road in self.roads_along(path) if (name := self.tags[road].name)]
        return [name for before, name in pairwise(["", *names]) if name != before]

    def find_arcs(self, path: Sequence[str]) -> Ints:
        """The arc of each step of a path of node ids, or -1 where no road leads or a node is unknown."""
        keys, arcs = self._sorted_arcs
        nodes = np.fromiter(map(self.node_index.get, path, repeat(-1)), np.int64, len(path))
        wanted = nodes[:-1] * len(self.node_ids) + nodes[1:]
        if not len(keys):
            return np.full(len(wanted), -1)
        found = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
        exists = (keys[found] == wanted) & (nodes[:-1] >= 0) & (nodes[1:] >= 0)
        return np.where(exists, arcs[found], -1)

    def _arcs_along(self, path: Sequence[str]) -> list[int]:
        arcs: list[int] = self.find_arcs(path).tolist()
        if -1 in arcs:
            step = arcs.index(-1)
            raise KeyError(f"no road leads from {path[step]!r} to {path[step + 1]!r}")
        return arcs

    @cached_property
    def _sorted_arcs(self) -> tuple[Ints, Ints]:
        arcs, origins, destinations = self.arcs()
        keys = origins * len(self.node_ids) + destinations
        order = np.argsort(keys, kind="stable")
        return keys[order], arcs[order]
