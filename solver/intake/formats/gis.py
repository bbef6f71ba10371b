"""Reads GeoPackage, FlatGeobuf, Shapefile and the tables of a geodatabase through GDAL.

GDAL picks its driver by content, and some drivers open whatever a file names. So it only sees a copy, alone in a
folder under a name of ours, whose first bytes no such driver takes. Its coordinate system is checked first, and a
GeoPackage is stripped to its tables.
"""

import re
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from shapely.errors import ShapelyError

from solver.errors import InputError, naming
from solver.files import limits
from solver.intake.formats.encoding import encoding_of
from solver.intake.outcome import Note
from solver.intake.source import Source
from solver.intake.table import InputTable, cell_of, table_of
from solver.roads.crs import require_self_contained

_FORMATS = {"gpkg": "GeoPackage", "fgb": "FlatGeobuf file", "shp": "Shapefile", "gdbtable": "geodatabase"}
_UNMARKED = (b"\x00", b"\x57")  # a dBase code page that says nothing, or only "this computer's"
# pyogrio lets the last four through, for fields of unknown types and for text that is not UTF-8.
_DAMAGE = (DataSourceError, DataLayerError, ShapelyError, sqlite3.Error, LookupError, TypeError, ValueError, NameError)
_STORED = re.compile(r"create\s+(table|(unique\s+)?index)\b", re.IGNORECASE)
_NEEDLESS = re.compile(r"create\s+(view|trigger)\b|[^()]*\busing\s+rtree\s*\(", re.IGNORECASE)


def geopackage_layers(source: Source) -> list[str]:
    """The names of a GeoPackage's stored layers and tables."""
    with _copied(source, "gpkg") as path, closing(sqlite3.connect(path)) as database:
        stored = _tables(database)
        layers = database.execute("SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')")
        return [name for (name,) in layers if name in stored and name != "layer_styles"]


def read_gis(source: Source, ending: str, encoding: str | None, layer: str | None = None) -> InputTable:
    """One layer of a file, whose format `ending` names."""
    notes: list[Note] = []
    code_page = None
    if ending == "shp":
        code_page, notes = _shapefile_encoding(source, encoding)
    with _copied(source, ending) as path, warnings.catch_warnings(action="ignore"):
        address = f'GPKG:"{path}"' if ending == "gpkg" else path
        about = pyogrio.read_info(address, layer=layer, encoding=code_page, force_feature_count=True)
        stated = about["features"]
        limits.VALUES.check(stated * len(about["fields"]), source.name)
        source.most_features.check(stated, source.name)
        most = source.most_features.most + 1  # a file may state fewer than it has
        meta, ids, shapes, columns = pyogrio.raw.read(
            address,
            layer=layer,
            encoding=code_page,
            force_2d=True,
            datetime_as_string=True,
            max_features=most,
            return_fids=True,
        )
        rows = list(zip(*(column.tolist() for column in columns), strict=True)) or [()] * len(ids)
        geometries = [None] * len(rows) if shapes is None else shapely.from_wkb(shapes, on_invalid="fix")
    source.most_features.check(len(rows), source.name)
    if ending != "shp" and len(rows) < stated:
        raise source.damaged(_FORMATS[ending])
    cells = ({heading: cell_of(value) for heading, value in zip(meta["fields"], row, strict=True)} for row in rows)
    crs = None if "undefined" in str(meta["crs"]).lower() else meta["crs"]
    return replace(table_of(source.name, zip(cells, geometries, strict=True), crs, notes), row_ids=ids.tolist())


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
            path = Path(folder) / f"a00000009.{ending}"  # a geodatabase's table must be named so
            for part, content in {path.suffix: source.content, **source.parts}.items():
                path.with_suffix(part).write_bytes(_system_text(source, ending) if part == ".prj" else content)
            with naming(source.name):
                for system in _stripped_geopackage(path) if ending == "gpkg" else [_system_text(source, ending)]:
                    require_self_contained(system)
            yield path
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{source.name}: cannot be unpacked ({error.strerror}). Make room on the disk.") from None
    except _DAMAGE:
        raise source.damaged(_FORMATS[ending]) from None


def _system_text(source: Source, ending: str) -> bytes:
    """A Shapefile's .prj, a FlatGeobuf file's header, or the description of a geodatabase table's fields."""
    if ending == "gdbtable":
        start = int.from_bytes(source.content[32:40], "little")
        size = int.from_bytes(source.content[start : start + 4], "little")
        return source.content[start : start + 4 + size].replace(b"\0", b"")  # its text is UTF-16
    if ending == "shp":
        return source.parts.get(".prj", b"").decode(errors="replace").encode()  # its names may be in any code page
    return source.content[12 : 12 + int.from_bytes(source.content[8:12], "little")]


def _stripped_geopackage(path: Path) -> list[str | bytes]:
    """Takes out the views, triggers and virtual tables, which are programs. Gives the texts of its systems."""
    with closing(sqlite3.connect(path)) as database:
        programs = []
        for row, name, sql in database.execute("SELECT rowid, name, sql FROM sqlite_master WHERE sql IS NOT NULL"):
            if not _STORED.match(sql):
                if not _NEEDLESS.match(sql):
                    raise InputError(f"{name!r:.80} is a virtual table. Export the layer to a new GeoPackage.")
                programs.append((row,))
        database.execute("PRAGMA writable_schema = ON")
        database.executemany("DELETE FROM sqlite_master WHERE rowid = ?", programs)
        database.commit()
    with closing(sqlite3.connect(path)) as database:
        if not _tables(database) >= {"gpkg_contents", "gpkg_spatial_ref_sys"}:
            raise InputError("this database is not a GeoPackage. Export the layer as one.")
        rows = database.execute("SELECT * FROM gpkg_spatial_ref_sys")
        return [value for row in rows for value in row if isinstance(value, str | bytes)]


def _tables(database: sqlite3.Connection) -> set[str]:
    return {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
