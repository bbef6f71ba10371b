"""A small map of one order, as SVG paths, so that a phone needs neither tiles nor a map library."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from dashboard.views.directions import distance
from solver.model.graph import Floats, Graph, Ints

WIDTH = 1000
HEIGHT = 750
MARGIN = 0.12  # of the width and the height, on each side
LEAST_KM_ACROSS = 0.8
KM_A_DEGREE = 111.2
MOST_ROADS = 900
MOST_POINTS = 2500  # besides the ends of lines


class MapWindow(NamedTuple):
    """The part of the world that the map shows."""

    west: float
    south: float
    east: float
    north: float

    def pixels(self, points: Floats) -> Ints:
        """Rows of lon and lat as x and y."""
        size = (self.east - self.west, self.south - self.north)
        return np.rint((points - (self.west, self.north)) / size * (WIDTH, HEIGHT)).astype(np.int64)


def route_map(graph: Graph, drive: Sequence[str], work: Sequence[str], sites: Sequence[int]) -> dict[str, Any] | None:
    """The roads, the drive, the stretch to work along and its sites' nodes. None if they have no coordinates."""
    spots = np.column_stack([graph.lon[list(sites)], graph.lat[list(sites)]])
    if np.isnan(spots).any():
        return None
    driven = np.array(graph.line_along(drive)).reshape(-1, 2)
    worked = np.array(graph.line_along(work)).reshape(-1, 2)
    window = _window(np.vstack([spots, driven, worked]))
    return {
        "window": window,
        "scale": _scale_bar(window),
        "roads": _roads(graph, window),
        "drive": _line(window.pixels(driven)),
        "work": _line(window.pixels(worked)),
        "sites": window.pixels(spots).tolist(),
    }


def _window(points: Floats) -> MapWindow:
    west, south = points.min(axis=0).tolist()
    east, north = points.max(axis=0).tolist()
    lon = (west + east) / 2
    lat = (south + north) / 2
    lon_scale = max(math.cos(math.radians(lat)), 0.01)
    needed = max((east - west) * lon_scale, (north - south) * WIDTH / HEIGHT) / (1 - 2 * MARGIN)
    across = max(needed, LEAST_KM_ACROSS / KM_A_DEGREE)  # in degrees of latitude
    half_width = across / lon_scale / 2
    half_height = across * HEIGHT / WIDTH / 2
    return MapWindow(lon - half_width, lat - half_height, lon + half_width, lat + half_height)


def _scale_bar(window: MapWindow) -> dict[str, Any]:
    km_across = (window.north - window.south) * KM_A_DEGREE * WIDTH / HEIGHT
    power = 10.0 ** math.floor(math.log10(km_across / 4))
    km = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= km_across / 4)
    return {"length": round(WIDTH * km / km_across), "words": distance(km)}


def _roads(graph: Graph, window: MapWindow) -> str:
    """Of too many, the fastest are drawn, which are the main ones."""

    def overlaps(coordinate: Floats, low: float, high: float) -> Any:
        ends = (coordinate[graph.tail], coordinate[graph.head])
        return (np.maximum(*ends) >= low) & (np.minimum(*ends) <= high)

    seen = overlaps(graph.lon, window.west, window.east) & overlaps(graph.lat, window.south, window.north)
    roads = np.flatnonzero(seen)
    speeds = np.rint(graph.km[roads] / np.maximum(graph.hours[roads], 1e-9))
    roads = roads[np.lexsort((-graph.km[roads], -speeds))[:MOST_ROADS]]
    lengths = graph.spans[roads, 1] - graph.spans[roads, 0]
    step = np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    kept = (step % (len(step) // MOST_POINTS + 1) == 0) | (step == np.repeat(lengths - 1, lengths))
    points = window.pixels(graph.points[(np.repeat(graph.spans[roads, 0], lengths) + step)[kept]])
    firsts = (step[kept] == 0).tolist()
    return "".join(f"{'M' if first else ' '}{x} {y}" for first, (x, y) in zip(firsts, points.tolist(), strict=True))


def _line(points: Ints) -> str:
    if not len(points):
        return ""
    thinned = [*points[: -1 : len(points) // MOST_POINTS + 1].tolist(), points[-1].tolist()]
    return "M" + " ".join(f"{x} {y}" for x, y in thinned)
