"""Finds where each row of a table is: by its geometry, its coordinates or its node."""

import re
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from solver.errors import InputError
from solver.intake.cells import CellReader, typed
from solver.intake.columns import plain
from solver.intake.coordinates import Position, angle_in, is_link, pair_in
from solver.intake.extent import Extent, Shapes, located, on_globe, shapes_in
from solver.intake.options import Options, QuestionError
from solver.intake.outcome import Note, listed
from solver.intake.table import WGS84, InputRow
from solver.intake.words import is_blank
from solver.model.counting import counted
from solver.model.graph import Graph
from solver.roads.geometry import km_between
from solver.roads.snap import snap

Placing = dict[str, Any]  # `lon` and `lat`, or `node`, or nothing
SAME_SPOT_KM = 0.002
_AXES = ("lon", "lat", "coordinates")
_ENDS = ("start_", "", "end_")  # what stands before those in the names of fields


def positions_in(cells: CellReader, graph: Graph, options: Options) -> tuple[list[Placing], list[Note]]:
    """For each row its `node`, its `lon` and `lat`, or nothing. One point stands for a line or an area."""
    notes = list[Note]()
    shapes = row_shapes(cells, graph, options, notes)
    notes += wide_shape_notes(shapes)
    return placings(cells, graph, shapes, notes), notes


def row_shapes(cells: CellReader, graph: Graph, options: Options, notes: list[Note]) -> Shapes:
    """Each row's shape in lon and lat: its own, or else the point or line that its columns give, or else None."""
    table = cells.table
    shapes = np.full(len(table.rows), None, object)
    if table.has_geometry:
        shapes = shapes_in(table, options, Extent(graph, table.name))
    bare = np.flatnonzero(shapely.is_missing(shapes))
    if len(bare) and cells.columns.keys() & {end + axis for end in _ENDS for axis in _AXES}:
        shapes[bare] = _from_columns(cells, [table.rows[at] for at in bare.tolist()], graph, options, notes)
    if _is_far_from_zero(graph):
        shapes[(shapely.bounds(shapes) == 0).all(axis=1)] = None
    return shapes


def placings(cells: CellReader, graph: Graph, shapes: Shapes, notes: list[Note]) -> list[Placing]:
    """For each row its node, or the point that stands for its shape. Raises InputError if all are far off."""
    table = cells.table
    positions: list[Placing] = []
    for row, point in zip(table.rows, _points(cells, graph, shapes), strict=True):
        node = cells.value(row, "node")
        at = graph.node_index.get(node)
        if at is not None and (point is None or not _apart(point, (graph.lon[at], graph.lat[at]))):
            positions.append({"node": node})
        elif point is not None:
            positions.append({"lon": point[0], "lat": point[1]})
        elif node is not None:
            raise cells.fault(row, "node", "is not a node of the roads. Name one, or give lon and lat.")
        else:
            positions.append({})
    placed = [(row, one) for row, one in zip(table.rows, positions, strict=True) if "lon" in one]
    if placed:
        extent = Extent(graph, table.name)
        points = shapely.points([(one["lon"], one["lat"]) for _, one in placed])
        extent.require_overlap(table.name, points)
        if outside := [row.place for (row, _), near in zip(placed, extent.meets(points), strict=True) if not near]:
            notes.append(Note(f"Far outside the roads, so check the position: {listed(outside)}.", warning=True))
    return positions


def wide_shape_notes(shapes: Shapes) -> list[Note]:
    """A warning if any of these shapes is more than the one point that will stand for it."""
    wide = int((shapely.get_num_coordinates(shapes) > 1).sum())
    text = f"One point stands for each of {counted(wide, 'line or area', 'lines or areas')}."
    return [Note(f"{text} To block every road under them, import them as a hazard.", warning=True)] if wide else []


def _points(cells: CellReader, graph: Graph, shapes: Shapes) -> list[Position | None]:
    shapes = shapes.copy()
    lines = shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING
    shapes[lines] = shapely.line_interpolate_point(shapes[lines], 0.5, normalized=True)
    points: list[Position | None] = []
    with np.errstate(invalid="ignore"):  # an area that is no wider than a line
        spots_on = shapely.point_on_surface(shapes)
    for row, spot in zip(cells.table.rows, spots_on, strict=True):
        point = None if spot is None or spot.is_empty else (spot.x, spot.y)
        stated = _stated(cells, row) if point and row.geometry else None
        # An export draws a site on its road, and keeps in columns where it was put. A point moved since then wins.
        if stated and point and _apart(stated, point):
            spots = (snap(graph, *stated, connected=connected) for connected in (False, True))
            stated = None if all(_apart((one.lon, one.lat), point) for one in spots) else stated
        points.append(stated or point)
    return points


def _stated(cells: CellReader, row: InputRow) -> Position | None:
    lon, lat = (angle_in(typed(cells.raw(row, name))) for name in ("lon", "lat"))
    return (lon[0], lat[0]) if lon and lat and abs(lon[0]) <= 180 and abs(lat[0]) <= 90 else None


def _is_far_from_zero(graph: Graph) -> bool:
    """Forms and spreadsheets write 0, 0 for a position that nobody entered."""
    return graph.bounds is None or not Extent(graph, "").meets(shapely.points([[0, 0]]))[0]


def _from_columns(cells: CellReader, rows: list[InputRow], graph: Graph, options: Options, notes: list[Note]) -> Shapes:
    table = cells.table
    nothing = (None, (0, 0)) if _is_far_from_zero(graph) else (None,)
    shapes = np.full(len(rows), None, object)
    halves = []
    for at, row in enumerate(rows):
        pairs = (_pair(cells, row, end, graph, options) for end in _ENDS)
        shapes[at] = _point_or_line(*(None if pair in nothing else pair for pair in pairs))
        ends = [end for end in _ENDS if shapes[at] is None or cells.columns.keys() >= {f"{end}lon", f"{end}lat"}]
        if any(is_blank(cells.raw(row, f"{end}lon")) != is_blank(cells.raw(row, f"{end}lat")) for end in ends):
            halves.append(row.place)
    if halves:
        notes.append(Note(f"Only one of lat and lon, which is no position: {listed(halves)}.", warning=True))
    placed = np.flatnonzero(~shapely.is_missing(shapes))
    if not len(placed) or (graph.bounds is None and "node" in cells.columns):
        return np.full(len(rows), None, object)
    extent = Extent(graph, table.name)
    degrees = np.abs(shapely.get_coordinates(shapes)).max(axis=1).min() <= 360
    shapes[placed] = located(table, shapes[placed], WGS84 if degrees else None, options, extent)
    for at in np.flatnonzero(~on_globe(shapes)).tolist():
        raise InputError(
            f"{table.name}, {rows[at].place}: its position is not on the globe. "
            "Keep lon within ±180 and lat within ±90, and check the decimal marks."
        )
    unordered = "coordinates" in cells.columns and not _names_order(cells.columns["coordinates"])
    if unordered and "lat" not in cells.columns and options.axes is None:
        _check_order(cells, rows[placed[0]], extent, shapely.get_coordinates(shapes), notes)
    return shapes


def _point_or_line(start: Position | None, point: Position | None, end: Position | None) -> BaseGeometry | None:
    first = start or point
    if first and end and first != end:
        return shapely.LineString([first, end])
    alone = point or start or end
    return shapely.Point(alone) if alone else None


def _check_order(cells: CellReader, row: InputRow, extent: Extent, points: np.ndarray, notes: list[Note]) -> None:
    if re.search("[a-z]", typed(cells.raw(row, "coordinates"))):
        return
    if extent.meets(shapely.points(points[:, ::-1])).all():
        raise QuestionError(
            f"{cells.table.name}: either order of the two coordinates lies on the roads. Which comes first?",
            "axes",
            {"as-given": "latitude", "swapped": "longitude"},
        )
    if np.abs(points).max() <= 180:
        notes.append(Note(f"The column {cells.columns['coordinates']!r} was read in the order that fits the roads."))


def _pair(cells: CellReader, row: InputRow, end: str, graph: Graph, options: Options) -> Position | None:
    """East, then north, from the fields whose names start with `end`."""
    lon, lat, both = (end + axis for axis in _AXES)
    given = [name for name in (lon, lat) if not is_blank(cells.raw(row, name))]
    if len(given) == 2:
        (east, east_axis), (north, north_axis) = (_coordinate(cells, row, name, options) for name in given)
        if east_axis and east_axis == north_axis:
            raise cells.fault(row, lon, "has the same kind of hemisphere as the latitude. Correct one of them.")
        return (north, east) if east_axis == "lat" or north_axis == "lon" else (east, north)
    text = typed(cells.raw(row, both))
    has_columns = cells.columns.keys() >= {lon, lat}
    if (given and has_columns) or is_blank(text) or text.endswith(" empty"):  # as in WKT's "POINT EMPTY"
        return None
    pair = pair_in(text, lon_first=_names_order(cells.columns[both]) == "lon", region=graph.bounds)
    if pair or has_columns:
        return pair
    if is_link(text):
        raise cells.fault(
            row, both, "holds no one position, and links are never opened. Open it, and copy the coordinates."
        )
    raise cells.fault(
        row, both, "is not a pair of coordinates. Write one such as -29.95, -71.25, a full Plus code, or MGRS to 100 m."
    )


def _coordinate(cells: CellReader, row: InputRow, name: str, options: Options) -> tuple[float, str | None]:
    cell = cells.raw(row, name)
    text = typed(cell).lstrip("'")
    grouped = re.fullmatch(r"-?\d{1,3}([ .,]\d{3})+([.,]\d+)?", text)
    if grouped and (options.crs not in (None, WGS84) or not angle_in(text)) and isinstance(cell, str):
        return cells.number(row, name, text.lstrip("-")) * (-1 if text[0] == "-" else 1), None
    if angle := angle_in(text):
        return angle
    raise cells.fault(row, name, "is not a coordinate. Write one such as -71.25 or 71°15'W.")


def _names_order(heading: str) -> str | None:
    """The axis that a heading names first."""
    first = re.search("lat|lon|lng|^xy|wkt", plain(heading))
    return first and ("lat" if first[0] == "lat" else "lon")


def _apart(one: Position, other: Position) -> bool:
    return bool(km_between(np.array(one), np.array(other)) > SAME_SPOT_KM)
