"""What a map says besides its roads: barriers, ways left out, water, power lines, and where it was fetched."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

# Why the source marks a road as closed. Empty for an open road.
ClosureReason = Literal["", "closed", "impassable", "collapsed", "destroyed", "blocked"]


class Barrier(NamedTuple):
    """A point of a road that the map marks as blocked, as by debris."""

    lon: float
    lat: float
    reason: ClosureReason


class DroppedWays(NamedTuple):
    """The footpaths, unbuilt roads and the like that are not in the network. They explain a site that lies on one."""

    tags: list[str]  # what ruled each out, such as highway=footway
    points: NDArray[np.float64]  # lon and lat of all, end to end
    point_counts: NDArray[np.int64]


# The first two are areas, and a wide river is a "lake". The others are lines; a "coast" is any shore.
WaterKind = Literal["sea", "lake", "coast", "river", "stream"]


class Water(NamedTuple):
    """An area of water as its outer ring and then its holes, or a line of it. Each is rows of lon and lat."""

    kind: WaterKind
    lines: tuple[NDArray[np.float64], ...]


class PowerGrid(NamedTuple):
    """Power lines, and the closed outline of each substation or plant. Each is rows of lon and lat."""

    lines: tuple[NDArray[np.float64], ...]
    sources: tuple[NDArray[np.float64], ...]


class DownloadRecord(NamedTuple):
    """Which area was fetched from OpenStreetMap, and when."""

    area: str  # the network's place, bbox or polygon, as JSON
    matched: str  # the full name of the place that the search found; empty for a box or a drawn area
    fetched: str  # ISO 8601, in UTC
