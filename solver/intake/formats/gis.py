"""Reads GeoPackage, FlatGeobuf and Shapefile through GDAL.

GDAL picks its driver by content, and some drivers open whatever a file names. So it only sees a copy, alone in a
folder under a name of ours, whose first bytes no such driver takes.
"""

import math
import re
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from shapely.errors import ShapelyError

from solver.intake.formats.encoding import encoding_of
from solver.intake.outcome import Note
from solver.intake.source import Source
from solver.intake.table import Cell, Table, table_of
from solver.model.errors import InputError

_FORMATS = {"gpkg": "GeoPackage", "fgb": "FlatGeobuf file", "shp": "Shapefile"}
_UNMARKED = (b"\x00", b"\x57")  # a dBase code page that says nothing, or only "this computer's"


def geopackage_layers(source: Source) -> list[str]:
    """Only stored tables count: a view or a virtual table is a program."""
    with _copied(source, "gpkg") as path, closing(sqlite3.connect(path)) as database:
        schema = database.execute("SELECT name, type, rootpage, sql FROM sqlite_master").fetchall()
        stored = {name for name, kind, page, _ in schema if kind == "table" and page}
        if not stored >= {"gpkg_contents", "gpkg_spatial_ref_sys"}:
            raise InputError(f"{source.name}: this database is not a GeoPackage. Export the layer as one.")
        for name, kind, page, sql in schema:
            if kind == "table" and not page and not re.fullmatch(r"[^()]*\busing\s+rtree\s*\([^()]*\)", sql, re.I):
                raise InputError(f"{source.name}: {name!r} is a virtual table. Export the layer to a new GeoPackage.")
        layers = database.execute("SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')")
        return [name for (name,) in layers if name in stored and name != "layer_styles"]


def read_gis(source: Source, ending: str, encoding: str | None, layer: str | None = None) -> Table:
    notes: list[Note] = []
    code_page = None
    if ending == "shp":
        code_page, notes = _shapefile_encoding(source, encoding)
    with _copied(source, ending) as path, warnings.catch_warnings(action="ignore"):
        address = f'GPKG:"{path}"' if ending == "gpkg" else path
        stated = pyogrio.read_info(address, layer=layer, encoding=code_page)["features"]
        meta, _, shapes, columns = pyogrio.raw.read(
            address, layer=layer, encoding=code_page, force_2d=True, datetime_as_string=True
        )
        rows = list(zip(*(column.tolist() for column in columns), strict=True)) or [()] * len(shapes)
        geometries = [None] * len(rows) if shapes is None else shapely.from_wkb(shapes, on_invalid="fix")
    if ending != "shp" and len(rows) < stated:
        raise source.damaged(_FORMATS[ending])
    cells = ({heading: _cell(value) for heading, value in zip(meta["fields"], row, strict=True)} for row in rows)
    crs = None if "undefined" in str(meta["crs"]).lower() else meta["crs"]
    return table_of(source.name, zip(cells, geometries, strict=True), crs, notes)


def _shapefile_encoding(source: Source, chosen: str | None) -> tuple[str | None, list[Note]]:
    """Also checks that the Shapefile is whole, since GDAL reads a cut one as rows without shapes."""
    if missing := [part for part in (".shx", ".dbf") if part not in source.parts]:
        raise InputError(
            f"{source.name}: its {' and '.join(missing)} did not come with it. Give all its files, or a zip of them."
        )
    table = source.parts[".dbf"]
    rows, start, width = (int.from_bytes(table[at:to], "little") for at, to in ((4, 8), (8, 10), (10, 12)))
    if len(source.content) < 2 * int.from_bytes(source.content[24:28]) or len(table) < max(32, start + rows * width):
        raise source.damaged("Shapefile")
    if ".cpg" in source.parts or table[29:30] not in _UNMARKED:
        return None, []
    return encoding_of(source.name, table[start:], chosen)


@contextmanager
def _copied(source: Source, ending: str) -> Iterator[Path]:
    try:
        with tempfile.TemporaryDirectory(prefix="roadmend-") as folder:
            path = Path(folder) / f"layer.{ending}"
            for part, content in {path.suffix: source.content, **source.parts}.items():
                path.with_suffix(part).write_bytes(content)
            yield path
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{source.name}: cannot be unpacked ({error.strerror}). Make room on the disk.") from None
    except (DataSourceError, DataLayerError, ShapelyError, sqlite3.Error, LookupError, TypeError, ValueError):
        raise source.damaged(_FORMATS[ending]) from None


def _cell(value: Any) -> Cell:
    if isinstance(value, float) and math.isnan(value):
        return None
    if value is None or isinstance(value, str | int | float):
        return value
    return "; ".join(map(str, value)) if hasattr(value, "tolist") else str(value)
