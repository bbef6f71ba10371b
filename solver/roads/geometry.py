"""Distances and positions along lines of lon and lat."""

from typing import NamedTuple

import numpy as np

from solver.model.graph import Floats, Graph, Ints
from solver.roads.graph_cache import cached_per_graph

EARTH_KM = 6371.0088
KM_A_DEGREE = EARTH_KM * np.pi / 180


class LineProjection(NamedTuple):
    """The point of a line that is nearest to another point, which lies `offset_km` from it."""

    along_km: float
    line_km: float
    offset_km: float
    heading: Floats  # a unit vector, east and north


def wrapped(lon: Floats) -> Floats:
    """Longitudes brought within ±180°, and untouched where they already are."""
    turns: Floats = np.rint(lon / 360)
    return lon - 360 * turns


def km_between(start: Floats, end: Floats) -> Floats:
    """Great-circle distances between rows of lon and lat."""
    start = np.radians(start)
    end = np.radians(end)
    half = np.sin((end - start) / 2) ** 2
    chord = half[..., 1] + np.cos(start[..., 1]) * np.cos(end[..., 1]) * half[..., 0]
    return np.asarray(2 * EARTH_KM * np.arcsin(np.sqrt(np.minimum(chord, 1))))


def km_along(line: Floats) -> Floats:
    """The distance from the line's start to each of its points."""
    return np.concatenate([[0], km_between(line[:-1], line[1:]).cumsum()])


def lengths_km(points: Floats, spans: Ints) -> Floats:
    """The length of each span of points, to the millimetre."""
    steps = np.append(km_between(points[:-1], points[1:]), [0, 0])
    first_and_last = np.column_stack([spans[:, 0], spans[:, 1] - 1]).ravel()
    return np.asarray(np.add.reduceat(steps, first_and_last)[::2].round(6))


def on_plane(points: Floats, origin: Floats) -> Floats:
    """Projects lon and lat to km east and north of the origin (equirectangular), across the antimeridian too."""
    east = wrapped(points[..., 0] - origin[0]) * np.cos(np.radians(origin[1]))
    return np.asarray(np.stack([east, points[..., 1] - origin[1]], axis=-1) * KM_A_DEGREE)


def point_at(line: Floats, chainage: Floats, along_km: float) -> Floats:
    """The point so far along a line, to about a centimetre. `chainage` is `km_along(line)`."""
    lon = np.interp(along_km, chainage, line[0, 0] + wrapped(line[:, 0] - line[0, 0]))
    return np.array([wrapped(np.asarray(lon)), np.interp(along_km, chainage, line[:, 1])]).round(7)


@cached_per_graph
def chainage_of(graph: Graph, road: int) -> Floats:
    """The km from the road's tail to each point of its shape."""
    return km_along(graph.shape(road))


def project_onto(graph: Graph, road: int, point: Floats) -> LineProjection:
    """Projects a point onto a road: where the nearest point of its shape lies, and how it heads there."""
    plane = on_plane(graph.shape(road), point)
    chainage = chainage_of(graph, road)
    starts = plane[:-1]
    steps = plane[1:] - plane[:-1]
    squares = np.maximum((steps**2).sum(axis=1), 1e-30)
    shares = np.minimum(np.maximum(-(starts * steps).sum(axis=1) / squares, 0), 1)
    away = np.hypot(*(starts + shares[:, None] * steps).T)
    step = int(away.argmin())
    along = chainage[step] + shares[step] * (chainage[step + 1] - chainage[step])
    return LineProjection(float(along), float(chainage[-1]), float(away[step]), steps[step] / np.sqrt(squares[step]))


def spans_of(counts: Ints) -> Ints:
    """The spans of lines with these numbers of points, laid end to end."""
    stops = np.cumsum(counts, dtype=np.int64)
    return np.column_stack([stops - counts, stops])


def packed_shapes(graph: Graph, roads: Ints) -> tuple[Floats, Ints]:
    """The points of these roads laid end to end, and how many each has."""
    starts, stops = graph.spans[roads].T
    counts = stops - starts
    return graph.points[np.repeat(starts - spans_of(counts)[:, 0], counts) + np.arange(counts.sum())], counts
