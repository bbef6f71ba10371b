"""Brings shapes to lon and lat, and holds them against the roads' extent."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import NDArray

from solver.errors import InputError, naming
from solver.intake.options import Options, QuestionError
from solver.intake.table import WGS84, InputTable
from solver.model.graph import Flags, Floats, Graph
from solver.roads.crs import to_degrees
from solver.roads.geometry import KM_A_DEGREE, on_plane, wrapped

if TYPE_CHECKING:
    from pyproj import Transformer

Shapes = NDArray[Any]  # of Shapely geometries
MARGIN_KM = 5.0  # a point this far beyond the last road still counts as in the region
_FARTHEST = 1e12  # in any unit


class Extent:
    """The box round the roads. East is beyond 180° where it crosses the antimeridian."""

    def __init__(self, graph: Graph, name: str) -> None:
        if graph.bounds is None:
            raise InputError(f"{name}: the scenario has no roads with coordinates to put it on. Load the roads first.")
        self.west, self.south, self.east, self.north = graph.bounds
        if self.east - self.west > 180:
            lon = graph.points[:, 0] % 360
            self.west = float(np.nanmin(lon))
            self.east = float(np.nanmax(lon))
        self.centre = np.array([(self.west + self.east) / 2, (self.south + self.north) / 2])

    def __str__(self) -> str:
        return span((self.west, self.south, self.east, self.north))

    def box(self, margin_km: float = MARGIN_KM) -> tuple[float, float, float, float]:
        """The west, south, east and north edges, widened by a margin."""
        tall = margin_km / KM_A_DEGREE
        wide = tall / max(math.cos(math.radians(self.centre[1])), 0.01)
        return self.west - wide, max(self.south - tall, -90), self.east + wide, min(self.north + tall, 90)

    def meets(self, shapes: Shapes, margin_km: float = MARGIN_KM) -> Flags:
        """Whether each shape's own box overlaps this one."""
        west, south, east, north = self.box(margin_km)
        left, low, right, high = shapely.bounds(shapes).T
        across = [(left + turn <= east) & (right + turn >= west) for turn in (-360, 0, 360)]
        return np.asarray(np.any(across, axis=0) & (low <= north) & (high >= south))

    def require_overlap(self, name: str, shapes: Shapes, margin_km: float = MARGIN_KM) -> None:
        """Raises InputError, with both extents, unless one of the shapes lies near the roads."""
        if not self.meets(shapes, margin_km).any():
            raise InputError(
                f"{name} does not overlap the roads. It covers {span(shapely.total_bounds(shapes))}; the roads cover "
                f"{self}. Check the file and its coordinate system, or load the roads of its region."
            )

    def in_km(self, shapes: Shapes) -> Shapes:
        """Projects shapes from lon and lat to a plane round the centre, measured in km."""
        return np.asarray(shapely.transform(shapes, lambda points: on_plane(points, self.centre)))


def span(bounds: Sequence[float]) -> str:
    """A bounding box in words."""
    west, south, east, north = bounds
    return f"lon {west:.4f} to {east:.4f}, lat {south:.4f} to {north:.4f}"


def from_plane(points: Floats, origin: Floats) -> Floats:
    """Undoes `on_plane`, to about a centimetre."""
    lon = origin[0] + points[..., 0] / KM_A_DEGREE / math.cos(math.radians(origin[1]))
    return np.stack([wrapped(lon), origin[1] + points[..., 1] / KM_A_DEGREE], axis=-1).round(7)


def transformer(name: str, crs: str) -> "Transformer":
    """The transformation from a coordinate system to lon and lat. An error names the file `name`."""
    with naming(name):
        return to_degrees(crs)


def reprojected(name: str, shapes: Shapes, crs: str) -> Shapes:
    """The shapes, moved from their coordinate system to lon and lat."""
    if crs == WGS84:
        return shapes
    convert = transformer(name, crs).transform

    def moved(points: Floats) -> Floats:
        """A point with no place on the globe gets a finite one off it, since a ring with NaN would not close."""
        degrees: Floats = np.nan_to_num(np.column_stack(convert(*points.T)), nan=_FARTHEST)
        return degrees.clip(-_FARTHEST, _FARTHEST).round(7)

    return np.asarray(shapely.transform(shapes, moved))


def on_globe(shapes: Shapes) -> Flags:
    """For each shape, whether all its coordinates are a possible lon and lat."""
    return _within(shapes, 180, 90)


def _within(shapes: Shapes, x: float, y: float) -> Flags:
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    return np.asarray(np.bincount(owners, ~(np.abs(points) <= [x, y]).all(axis=1), len(shapes)) == 0)


def crs_question(name: str, shapes: Shapes, extent: Extent | None, cause: str) -> QuestionError:
    """Asks for a layer's coordinate system, and offers the usual ones that would put it on the roads."""
    usual = {WGS84: "lon and lat, WGS 84"}
    if extent is not None:
        lon, lat = extent.centre
        for zone in (int((lon + 180 + shift) % 360 // 6) + 1 for shift in (0, -6, 6)):
            usual[f"EPSG:{(32600 if lat >= 0 else 32700) + zone}"] = f"UTM zone {zone}{'N' if lat >= 0 else 'S'}"
        usual["EPSG:3857"] = "Web Mercator"
    fitting = {}
    for crs, meaning in usual.items():
        moved = reprojected(name, shapes[:200], crs)
        if on_globe(moved).any() and (extent is None or extent.meets(moved).any()):
            fitting[crs] = meaning + ", which puts it on the roads" * (extent is not None)
    return QuestionError(f"{name}: {cause} Which coordinate system is it in, by EPSG code?", "crs", fitting)


def located(table: InputTable, shapes: Shapes, crs: str | None, options: Options, extent: Extent | None) -> Shapes:
    """The shapes in lon and lat. Asks where the system is unknown, or the axes seem swapped."""
    if crs == WGS84 and not (np.abs(shapely.bounds(shapes)) <= 360).all(axis=1).any():
        crs = None  # metres in a format that should hold degrees
    crs = crs or options.crs
    if crs is None:
        raise crs_question(table.name, shapes, extent, "it does not say what its coordinates are measured in.")
    if options.axes == "swapped":
        return reprojected(table.name, _swapped(shapes), crs)
    given = reprojected(table.name, shapes, crs)
    if options.axes is None and (fit := _fit(given, extent)) < (len(shapes), len(shapes)):
        other = reprojected(table.name, _swapped(shapes), crs)
        if _fit(other, extent) > fit:
            roads = f" The roads cover {extent}." if extent else ""
            raise QuestionError(
                f"{table.name}: latitude and longitude seem swapped.{roads} Which is right?",
                "axes",
                {"swapped": span(shapely.total_bounds(other)), "as-given": span(shapely.total_bounds(given))},
            )
    return given


def shapes_in(table: InputTable, options: Options, extent: Extent | None) -> Shapes:
    """Each row's geometry in lon and lat, or None."""
    if not table.has_geometry:
        raise InputError(f"{table.name}: it holds no shapes. Give a GIS layer, such as GeoJSON or a Shapefile.")
    shapes = np.array([row.geometry for row in table.rows], object)
    present = ~shapely.is_missing(shapes)
    _require(table, _within(shapes, _FARTHEST, _FARTHEST))
    shapes[present] = located(table, shapes[present], table.crs, options, extent)
    _require(table, on_globe(shapes))
    return shapes


def _require(table: InputTable, real: Flags) -> None:
    for at in np.flatnonzero(~real).tolist():
        raise InputError(f"{table.name}, {table.rows[at].place}: it is not on the globe. Check its coordinates.")


def parts_of(shapes: Shapes, dimension: int) -> tuple[Shapes, NDArray[np.int64]]:
    """The single points (0), lines (1) or polygons (2) in these shapes, and the index of each one's owner."""
    parts = np.asarray(shapes)
    owners = np.arange(len(shapes))
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, inner = shapely.get_parts(parts, return_index=True)
        owners = owners[inner]
    wanted = (shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)
    return parts[wanted], owners[wanted]


def _swapped(shapes: Shapes) -> Shapes:
    return np.asarray(shapely.transform(shapes, lambda points: points[:, ::-1]))


def _fit(shapes: Shapes, extent: Extent | None) -> tuple[int, int]:
    real = on_globe(shapes)
    return int((real if extent is None else real & extent.meets(shapes)).sum()), int(real.sum())
