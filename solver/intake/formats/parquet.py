"""Reads Parquet and GeoParquet with Arrow, since the GDAL in pyogrio's wheels has no driver for them."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import shapely
from pyarrow import parquet
from shapely.errors import ShapelyError
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from solver.errors import InputError, naming
from solver.files import limits
from solver.files.json_text import parse_json
from solver.intake.formats.well_known import shape_in_wkb
from solver.intake.source import Source
from solver.intake.table import WGS84, InputTable, cell_of, table_of

_DAMAGE = (pa.ArrowException, ShapelyError, OSError, AttributeError, LookupError, TypeError, ValueError, OverflowError)
_BYTES_A_POINT = 16


def read_parquet(source: Source) -> InputTable:
    """The file's one table, with the shapes of its primary geometry column if it has one."""
    try:
        with naming(source.name), np.errstate(invalid="ignore"):
            about = parquet.read_metadata(pa.BufferReader(source.content))
            _check_size(source, about)
            # Text that many rows share is stored once. Read as a dictionary, it stays so until it has been counted.
            leaves = [about.schema.column(at).path for at in range(about.num_columns)]
            stored = parquet.ParquetFile(pa.BufferReader(source.content), read_dictionary=leaves).read()
            limits.UNPACKED.check(sum(_full_size(chunk) for column in stored.columns for chunk in column.chunks))
            columns = {name: column.to_pylist() for name, column in zip(stored.column_names, stored, strict=True)}
            geo = parse_json((about.metadata or {}).get(b"geo") or "{}")
            primary = geo.get("primary_column", "geometry")
            described = geo.get("columns", {}).get(primary, {})
            shapes = [None] * stored.num_rows
            if described or any(isinstance(value, bytes) for value in columns.get(primary, ())):
                shapes = list(_shapes(columns.pop(primary), described.get("encoding", "WKB")))
            crs = _crs(described)
    except InputError:
        raise
    except _DAMAGE:
        raise source.damaged("Parquet file") from None
    rows = ({name: cell_of(values[at]) for name, values in columns.items()} for at in range(len(shapes)))
    return table_of(source.name, zip(rows, shapes, strict=True), crs)


def _check_size(source: Source, about: Any) -> None:
    """By the file's table of contents."""
    limits.COLUMNS.check(about.num_columns)
    groups = [about.row_group(at) for at in range(about.num_row_groups)]
    source.most_features.check(sum(abs(group.num_rows) for group in groups))
    chunks = [group.column(at) for group in groups for at in range(group.num_columns)]
    limits.VALUES.check(sum(abs(chunk.num_values) for chunk in chunks))
    limits.UNPACKED.check(sum(abs(chunk.total_uncompressed_size) for chunk in chunks))


def _full_size(array: Any) -> int:
    """Its bytes once each row has a copy of its own."""
    if pa.types.is_dictionary(array.type):
        lengths = np.array([len(str(value)) for value in array.dictionary.to_pylist()], np.int64)
        return int(lengths[array.indices.drop_null().to_numpy()].sum())
    if pa.types.is_struct(array.type):
        return sum(map(_full_size, array.flatten()))
    return _full_size(array.values) if hasattr(array, "values") else int(array.nbytes)


def _shapes(values: list[Any], encoding: str) -> Iterator[BaseGeometry | None]:
    """From WKB, or from GeoArrow's nested lists of x and y."""

    def coordinates(value: Any) -> Any:
        return (value["x"], value["y"]) if isinstance(value, dict) else list(map(coordinates, value))

    if encoding == "WKB":
        limits.VALUES.check(sum(len(value or b"") for value in values) / _BYTES_A_POINT)
    for value in values:
        if value is None:
            yield None
        elif encoding == "WKB":
            yield shapely.force_2d(shape_in_wkb(value))
        else:
            yield shape({"type": encoding, "coordinates": coordinates(value)})


def _crs(described: dict[str, Any]) -> str | None:
    """GeoParquet is in lon and lat unless it says otherwise. A null means that the system is not known."""
    stated = described.get("crs", WGS84)
    if not isinstance(stated, dict):
        return None if stated is None else str(stated)
    if code := stated.get("id"):
        return WGS84 if code["code"] == "CRS84" else f"{code['authority']}:{code['code']}"
    return json.dumps(stated)
