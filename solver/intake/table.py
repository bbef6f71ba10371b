"""Rows under headings, whatever file they came from."""

import json
import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from shapely.geometry.base import BaseGeometry

from solver.intake.outcome import Note
from solver.roads.crs import WGS84 as WGS84

Cell = str | float | bool | None
Recogniser = Callable[[Sequence[str]], int]  # how many of these headings the caller knows
LayerRow = tuple[Mapping[str, Cell], BaseGeometry | None]


class InputRow(NamedTuple):
    """A row of a sheet, or a feature of a layer."""

    place: str  # as the user would look for it: "row 7", "feature 3"
    cells: Mapping[str, Cell]  # by heading; an empty cell is None or left out
    geometry: BaseGeometry | None = None


@dataclass(frozen=True, eq=False)
class InputTable:
    """A sheet or GIS layer as it was read, before its columns have any meaning."""

    name: str  # the file, and the layer if there are several
    headings: Sequence[str]
    rows: Sequence[InputRow]
    tags: Mapping[str, str] | None = None  # each heading's HXL tag
    crs: str | None = None
    notes: Sequence[Note] = ()
    shape_headings: Collection[str] = ()  # the columns that the rows' shapes were written in
    row_ids: Sequence[int] = ()  # GDAL's feature ids, where it read the table

    @property
    def has_geometry(self) -> bool:
        """Whether any row has a shape."""
        return any(row.geometry is not None for row in self.rows)


def table_of(name: str, features: Iterable[LayerRow], crs: str | None, notes: Sequence[Note] = ()) -> InputTable:
    """Makes a table of a GIS layer's features, with their attributes as its columns."""
    rows = [
        InputRow(
            f"feature {number}",
            {heading: None if cell == "" else cell for heading, cell in cells.items()},
            None if geometry is None or geometry.is_empty else geometry,
        )
        for number, (cells, geometry) in enumerate(features, 1)
    ]
    headings = dict.fromkeys(heading for row in rows for heading in row.cells)
    return InputTable(name, list(headings), rows, crs=crs, notes=notes)


def with_codes_spelt(table: InputTable, domains: Mapping[str, Mapping[str, str]]) -> InputTable:
    """Replaces codes by the words that ArcGIS shows for them. `domains` has each column's words by code."""

    def spelt(heading: str, cell: Cell) -> Cell:
        return cell_of(domains[heading].get(text_of(cell), cell)) if heading in domains else cell

    rows = [row._replace(cells={key: spelt(key, cell) for key, cell in row.cells.items()}) for row in table.rows]
    return replace(table, rows=rows)


def cell_of(value: Any) -> Cell:
    """An attribute of any type as a cell. A list is joined by semicolons, and an object becomes JSON."""
    if isinstance(value, timedelta):
        return f"{value.total_seconds()} s"
    if isinstance(value, Decimal):  # as text, 1.200 would have two readings
        value = int(value) if value.is_finite() and value == int(value) else float(value)
    if isinstance(value, float) and math.isnan(value):
        return None
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, list) or hasattr(value, "tolist"):
        value = "; ".join(map(str, value))
    text = json.dumps(value, default=str) if isinstance(value, dict) else str(value)
    # A program that cuts text short may leave half an emoji, which cannot be shown or stored.
    return text.encode(errors="replace").decode()


def text_of(cell: Cell) -> str:
    """A cell as text. A whole number loses the ".0" that a spreadsheet never showed."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell)
