"""Finds where each row of a table is: by its geometry, its coordinates or its node."""

import re
from typing import Any

import numpy as np
import shapely

from solver.errors import InputError
from solver.intake.cells import CellReader, typed
from solver.intake.columns import plain
from solver.intake.extent import Extent, located, on_globe, shapes_in
from solver.intake.options import Options, QuestionError
from solver.intake.outcome import Note, listed
from solver.intake.table import WGS84, InputRow
from solver.intake.words import is_blank
from solver.model.counting import counted
from solver.model.graph import Graph
from solver.roads.geometry import km_between
from solver.roads.snap import snap

Position = tuple[float, float]
SAME_SPOT_KM = 0.002

_NUMBER = r"\d+(?:[.,]\d+)?"
_SIDE = "north|south|east|west|norte|sur|sul|este|leste|oeste|nord|sud|est|ouest|[nsewol]"
_ANGLE = re.compile(
    rf"(?:(?P<before>{_SIDE})\s*)?(?P<sign>[-+])?\s*(?P<degrees>\d*[.,]?\d+(?:e[-+]\d\d?)?)"
    rf"(?:(?:\s*[°d:]\s*|\s+)(?P<minutes>{_NUMBER})"
    rf"(?:(?:\s*['′’m:]\s*|\s+)(?P<seconds>{_NUMBER})\s*(?:[\"”]|['′’]{{2}})?|\s*['′’])?|\s*°)?"
    rf"\s*(?P<after>{_SIDE})?"
)
_LONGEST_CELL = 120


def positions_in(cells: CellReader, graph: Graph, options: Options) -> tuple[list[dict[str, Any]], list[Note]]:
    """For each row its `node`, its `lon` and `lat`, or nothing."""
    table = cells.table
    notes = list[Note]()
    points: list[Position | None] = [None] * len(table.rows)
    nodes = [cells.value(row, "node") for row in table.rows]
    if table.has_geometry:
        points = _from_geometry(cells, graph, options, notes)
    elif cells.columns.keys() & {"lat", "lon", "coordinates"}:
        points = _from_columns(cells, graph, options, notes)
    positions: list[dict[str, Any]] = []
    for row, node, point in zip(table.rows, nodes, points, strict=True):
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
        shapes = shapely.points([(one["lon"], one["lat"]) for _, one in placed])
        extent.require_overlap(table.name, shapes)
        if outside := [row.place for (row, _), near in zip(placed, extent.meets(shapes), strict=True) if not near]:
            notes.append(Note(f"Far outside the roads, so check the position: {listed(outside)}.", warning=True))
    return positions, notes


def _from_geometry(cells: CellReader, graph: Graph, options: Options, notes: list[Note]) -> list[Position | None]:
    table = cells.table
    shapes = shapes_in(table, options, Extent(graph, table.name))
    if wide := int((shapely.get_num_coordinates(shapes) > 1).sum()):
        text = f"One point stands for each of {counted(wide, 'line or area', 'lines or areas')}."
        notes.append(Note(f"{text} To block every road under them, import them as a hazard.", warning=True))
    lines = shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING
    shapes[lines] = shapely.line_interpolate_point(shapes[lines], 0.5, normalized=True)
    points: list[Position | None] = []
    with np.errstate(invalid="ignore"):  # an area that is no wider than a line
        spots_on = shapely.point_on_surface(shapes)
    for row, spot in zip(table.rows, spots_on, strict=True):
        point = None if spot is None or spot.is_empty else (spot.x, spot.y)
        stated = _stated(cells, row)
        # An export draws a site on its road, and keeps in columns where it was put. A point moved since then wins.
        if stated and point and _apart(stated, point):
            spots = (snap(graph, *stated, connected=connected) for connected in (False, True))
            stated = None if all(_apart((one.lon, one.lat), point) for one in spots) else stated
        points.append(stated or point)
    return points


def _stated(cells: CellReader, row: InputRow) -> Position | None:
    lon, lat = (_angle(typed(cells.raw(row, name))) for name in ("lon", "lat"))
    return (lon[0], lat[0]) if lon and lat and abs(lon[0]) <= 180 and abs(lat[0]) <= 90 else None


def _from_columns(cells: CellReader, graph: Graph, options: Options, notes: list[Note]) -> list[Position | None]:
    table = cells.table
    pairs = [_pair(cells, row, options) for row in table.rows]
    # Forms and spreadsheets write 0, 0 for a position that nobody entered.
    if graph.bounds is None or not Extent(graph, table.name).meets(shapely.points([[0, 0]]))[0]:
        pairs = [None if pair == (0, 0) else pair for pair in pairs]
    halves = [row.place for row in table.rows if sum(is_blank(cells.raw(row, name)) for name in ("lon", "lat")) == 1]
    if halves:
        notes.append(Note(f"Only one of lat and lon, which is no position: {listed(halves)}.", warning=True))
    rows = [at for at, pair in enumerate(pairs) if pair]
    if not rows or (graph.bounds is None and "node" in cells.columns):
        return [None] * len(pairs)
    extent = Extent(graph, table.name)
    shapes = shapely.points([pairs[at] for at in rows])
    degrees = np.abs(shapely.get_coordinates(shapes)).max(axis=1).min() <= 360
    moved = located(table, shapes, WGS84 if degrees else None, options, extent)
    for at in np.flatnonzero(~on_globe(moved)).tolist():
        raise InputError(
            f"{table.name}, {table.rows[rows[at]].place}: its position is not on the globe. "
            "Keep lon within ±180 and lat within ±90, and check the decimal marks."
        )
    points = shapely.get_coordinates(moved)
    if "lat" not in cells.columns and options.axes is None and not _names_order(cells.columns["coordinates"]):
        _check_order(cells, table.rows[rows[0]], extent, points, notes)
    for at, (lon, lat) in zip(rows, points.tolist(), strict=True):
        pairs[at] = lon, lat
    return pairs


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


def _pair(cells: CellReader, row: InputRow, options: Options) -> Position | None:
    """East, then north."""
    given = [name for name in ("lon", "lat") if not is_blank(cells.raw(row, name))]
    if len(given) == 2:
        (east, east_axis), (north, north_axis) = (_coordinate(cells, row, name, options) for name in given)
        if east_axis and east_axis == north_axis:
            raise cells.fault(row, "lon", "has the same kind of hemisphere as the latitude. Correct one of them.")
        return (north, east) if east_axis == "lat" or north_axis == "lon" else (east, north)
    if given or is_blank(cells.raw(row, "coordinates")) or cells.columns.keys() >= {"lon", "lat"}:
        return None
    return _both(cells, row)


def _coordinate(cells: CellReader, row: InputRow, name: str, options: Options) -> tuple[float, str | None]:
    cell = cells.raw(row, name)
    text = typed(cell).lstrip("'")
    grouped = re.fullmatch(r"-?\d{1,3}([ .,]\d{3})+([.,]\d+)?", text)
    if grouped and (options.crs not in (None, WGS84) or not _angle(text)) and isinstance(cell, str):
        return cells.number(row, name, text.lstrip("-")) * (-1 if text[0] == "-" else 1), None
    if angle := _angle(text):
        return angle
    raise cells.fault(row, name, "is not a coordinate. Write one such as -71.25 or 71°15'W.")


def _both(cells: CellReader, row: InputRow) -> Position:
    lon_first = _names_order(cells.columns["coordinates"]) == "lon"
    if pair := pair_in(typed(cells.raw(row, "coordinates")), lon_first=lon_first):
        return pair
    raise cells.fault(row, "coordinates", "is not a pair of coordinates. Write one such as -29.95, -71.25.")


def pair_in(text: str, *, lon_first: bool) -> Position | None:
    """East, then north, from `typed` text. Hemispheres and WKT overrule `lon_first`."""
    if point := re.fullmatch(r"point\s*z?\s*\(\s*(\S+)\s+([^\s)]+)[^)]*\)", text[: 2 * _LONGEST_CELL]):
        text = f"{point[1]};{point[2]}"
        lon_first = True
    text = text.strip("()[] ")
    if gps := re.fullmatch(r"(-?\d+\.\d+) (-?\d+\.\d+) -?[\d.]+ [\d.]+", text):  # with height and accuracy
        text = f"{gps[1]};{gps[2]}"
    for separator in (r"\s*[;/|]\s*", r"\s*,\s+", r"\s+", ",", r"(?<=[ns])"):
        halves = ((text[: cut.start()], text[cut.end() :]) for cut in re.finditer(separator, text[:_LONGEST_CELL]))
        readings = [(one, two) for first, second in halves if (one := _angle(first)) and (two := _angle(second))]
        readings = [(one, two) for one, two in readings if one[1] != two[1] or one[1] is None]
        if len(readings) > 1:  # "42 30 N 1 31 E" and the like
            readings = [(one, two) for one, two in readings if one[1] and two[1]]
        if len(readings) == 1:
            (first, first_axis), (second, second_axis) = readings[0]
            if first_axis or second_axis:
                lon_first = first_axis == "lon" or second_axis == "lat"
            return (first, second) if lon_first else (second, first)
    return None


def _names_order(heading: str) -> str | None:
    """The axis that a heading names first."""
    first = re.search("lat|lon|lng|^xy|wkt", plain(heading))
    return first and ("lat" if first[0] == "lat" else "lon")


def _angle(text: str) -> tuple[float, str | None] | None:
    """Its value, and the axis that its hemisphere implies."""
    found = _ANGLE.fullmatch(text.strip()) if len(text) <= _LONGEST_CELL else None
    if not found or (found["before"] and found["after"]):
        return None
    parts = [found[name].replace(",", ".") for name in ("degrees", "minutes", "seconds") if found[name]]
    if not all(part.isdecimal() for part in parts[:-1]) or any(float(part) >= 60 for part in parts[1:]):
        return None
    side = found["before"] or found["after"] or " "
    if found["sign"] == "-" and side[0] in "nel":
        return None
    value = sum(float(part) / 60**at for at, part in enumerate(parts))
    value = round(value, 7) if len(parts) > 1 else value
    axis = None if side == " " else "lat" if side[0] in "ns" else "lon"
    return -value if found["sign"] == "-" or side[0] in "swo" else value, axis


def _apart(one: Position, other: Position) -> bool:
    return bool(km_between(np.array(one), np.array(other)) > SAME_SPOT_KM)
