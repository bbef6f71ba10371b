"""Reads shapes that are written in a table's cells: WKT, WKB, GeoJSON, and the traces of ODK and Kobo forms."""

import re
import struct
from dataclasses import replace

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from solver.errors import InputError, naming
from solver.files import limits
from solver.files.json_text import parse_json
from solver.intake.table import WGS84, InputTable

_NUMBER = r"-?\d+(?:\.\d+)?(?:e-?\d+)?"
_FIX = rf"{_NUMBER} {_NUMBER}(?: {_NUMBER} {_NUMBER})?"  # lat and lon, then perhaps height and accuracy
_SHAPE = re.compile(
    r"(?:srid=(?P<srid>\d{1,6});)?(?P<wkt>(?:multi)?(?:point|linestring|polygon)|geometrycollection) ?z?m? ?"
    r"(?:\([( ]*[-+]?[\d.]+(?:e[-+]?\d+)? +[-+\d.]|(?<=ion)\(|(?<=ion )\(|empty$)"
    r"|(?P<wkb>(?:010[1-7]00|0000..000[1-7])[0-9a-f]{34})"
    r'|(?P<json>\{\s*"(?:type"\s*:\s*"(?:multi|point|linestring|polygon)|coordinates"))'
    rf"|(?P<trace>(?=[^;]{{0,40}}\.\d){_FIX} ?; ?{_FIX} ?(?:;|$))",
    re.IGNORECASE,
)
_DAMAGE = (ShapelyError, NotImplementedError, AttributeError, LookupError, TypeError, ValueError, OverflowError)
_POINT, _LINE, _POLYGON = 1, 2, 3  # WKB's types. Those above them hold other shapes.
_HAS_Z, _HAS_M, _HAS_SRID = 1 << 31, 1 << 30, 1 << 29  # PostGIS's flags


def with_written_shapes(table: InputTable) -> InputTable:
    """Gives each row of a table without geometry the first shape that is written in its cells."""
    if table.has_geometry:
        return table
    rows = []
    headings = set()
    crs = WGS84  # metres are noticed, and asked about, when the shapes are placed
    for row in table.rows:
        texts = ((heading, cell) for heading, cell in row.cells.items() if isinstance(cell, str))
        heading, found = next(((at, match) for at, cell in texts if (match := _SHAPE.match(cell))), ("", None))
        if found:
            with naming(f"{table.name}, {row.place}, column {heading!r}"):
                geometry = _parsed(found)
            headings.add(heading)
            if srid := int(found["srid"] or 0) or shapely.get_srid(geometry):
                crs = f"EPSG:{srid}"
            row = row._replace(geometry=None if geometry.is_empty else shapely.force_2d(geometry))
        rows.append(row)
    return replace(table, rows=rows, crs=crs, shape_headings=headings) if headings else table


def shape_in_wkb(content: bytes) -> BaseGeometry:
    """Parses well-known binary. Its nesting is checked first, since GEOS recurses until it crashes."""
    waiting = [1]  # at each depth, how many shapes are still to come
    at = 0
    try:
        while waiting:
            waiting[-1] -= 1
            at, members = _past_own_bytes(content, at)
            waiting.append(members)
            limits.NESTING.check(len(waiting))
            while waiting and not waiting[-1]:
                waiting.pop()
    except (struct.error, IndexError):
        raise ValueError("the shape is cut short") from None
    return shapely.from_wkb(content, on_invalid="fix") or shapely.Point()


def _past_own_bytes(content: bytes, at: int) -> tuple[int, int]:
    """Where the WKB shape at this offset ends, or where its members start, and how many members it has."""
    whole_number = struct.Struct("<I" if content[at] == 1 else ">I")
    (code,) = whole_number.unpack_from(content, at + 1)
    extra_axes, kind = divmod(code & 0xFFFF, 1000)
    if content[at] > 1 or not 1 <= kind <= 7 or extra_axes > 3:
        raise ValueError("the shape is of an unknown type")
    has_z = bool(code & _HAS_Z or extra_axes in (1, 3))
    has_m = bool(code & _HAS_M or extra_axes in (2, 3))
    point_size = 8 * (2 + has_z + has_m)
    at += 9 if code & _HAS_SRID else 5
    if kind == _POINT:
        return at + point_size, 0
    (count,) = whole_number.unpack_from(content, at)
    at += 4
    if kind == _LINE:
        return at + count * point_size, 0
    if kind != _POLYGON:
        return at, count
    for _ in range(count):
        at += 4 + point_size * whole_number.unpack_from(content, at)[0]
    return at, 0


def _parsed(found: re.Match[str]) -> BaseGeometry:
    text = found.string
    try:
        if found["wkb"]:
            return shape_in_wkb(bytes.fromhex(text))
        if found["json"]:
            return shape(parse_json(text))
        if found["trace"]:
            return _trace(text)
        brackets = np.frombuffer(re.sub(r"[^()]+", "", text).encode(), np.uint8)
        limits.NESTING.check(np.cumsum(np.where(brackets == ord("("), 1, -1)).max(initial=0))
        with np.errstate(invalid="ignore", over="ignore"):  # what is no number is refused when it is placed
            return shapely.from_wkt(text[found.start("wkt") :])
    except limits.LimitError:
        raise
    except _DAMAGE:
        cause = "Spreadsheets cut a cell at 32,767 characters" if len(text) > 32_000 else "Correct its coordinates"
        raise InputError(f"the shape {text!r:.60} cannot be read. {cause}, or export the layer as GeoJSON.") from None


def _trace(text: str) -> BaseGeometry:
    """A geotrace is a line. A geoshape is the same, but closed."""
    fixes = [fix.split() for fix in text.split(";") if fix.strip()]
    points = [(float(fix[1]), float(fix[0])) for fix in fixes]
    return shapely.Polygon(points) if len(points) > 3 and points[0] == points[-1] else shapely.LineString(points)
