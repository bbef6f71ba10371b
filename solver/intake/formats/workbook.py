"""Reads xlsx."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import openpyxl

from solver.intake.formats.grid import Line, tidy
from solver.intake.source import Source
from solver.intake.table import Cell
from solver.model import limits
from solver.model.errors import InputError, naming
from solver.model.xml_guard import check_xml

_EXCEL_ROWS = 2**20


def sheets_in(source: Source, parts: Mapping[str, bytes]) -> dict[str, list[Line]]:
    """Every sheet that holds anything, by name. `parts` are the files in the workbook's zip."""
    with naming(source.name):
        limits.VALUES.check(sum(part.count(b"<c") for part in parts.values()))
        for part in parts.values():
            limits.ROWS.check(part.count(b"</c></row>"))  # those that end in a value: openpyxl is slow to count
            check_xml(part)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that do not matter here
            sheets = _sheets(source.content)
    return {name: lines for name, lines in sheets.items() if lines}


def _sheets(content: bytes) -> dict[str, list[Line]]:
    sheets: dict[str, list[Line]] = {}
    cells = 0
    for name, number, pairs in _rows(content):
        line = [tidy(_cell(*pair)) for pair in pairs]
        while line and line[-1] is None:
            line.pop()
        if line:
            sheets.setdefault(name, []).append((number, line))
            cells += len(line)
            limits.ROWS.check(len(sheets[name]))
            limits.COLUMNS.check(len(line))
            limits.VALUES.check(cells)
    return sheets


def _rows(content: bytes) -> Iterator[tuple[str, int, list[tuple[Any, Any, str]]]]:
    """A sheet's name, a row's number, and each cell's saved value, unsaved formula and format."""
    damaged = InputError("the workbook is damaged or cut short. Get or save it again.")
    try:
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved, keep_links=False)
            for saved in (True, False)
        )
        for sheet in values.worksheets:
            twins = sheet, formulas[sheet.title]
            for twin in twins:
                twin.reset_dimensions()  # some programs state a wrong size
            for number, rows in enumerate(zip(*(twin.iter_rows() for twin in twins), strict=True), 1):
                if number > _EXCEL_ROWS:
                    raise damaged
                if rows[0]:
                    yield sheet.title, number, [_stored(*pair) for pair in zip(*rows, strict=True)]
    except Exception:  # noqa: BLE001 - openpyxl lets through whatever its parsers raise
        raise damaged from None


def _stored(cell: Any, formula: Any) -> tuple[Any, Any, str]:
    if cell.value is None:
        return None, formula.value if formula.data_type == "f" and cell.data_type == "n" else None, ""
    return cell.value, None, cell.number_format if isinstance(cell.value, int | float) else ""


def _cell(value: Any, formula: Any, number_format: str) -> Cell:
    if value is None:
        # A formula that was never worked out must not pass for an empty cell.
        return None if formula is None else str(formula)
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()} s"
    if isinstance(value, bool | str):
        return value
    if not isinstance(value, int | float):
        return str(value)
    if value % 1 == 0 and re.fullmatch("00+", number_format):
        return f"{round(value):0{len(number_format)}d}"
    return value
