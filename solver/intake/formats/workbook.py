"""Reads xlsx. With defusedxml installed, openpyxl refuses XML entities."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import openpyxl

from solver.intake.formats.grid import Line, tidy
from solver.intake.source import Source
from solver.intake.table import Cell


def sheets_in(source: Source) -> dict[str, list[Line]]:
    """Every sheet that holds anything, by name."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that do not matter here
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(source.content), read_only=True, data_only=saved, keep_links=False)
                for saved in (True, False)
            )
            sheets = {sheet.title: list(_lines(sheet, formulas[sheet.title])) for sheet in values.worksheets}
    except Exception:  # noqa: BLE001 - openpyxl lets through whatever its parsers raise
        raise source.damaged("workbook") from None
    return {name: lines for name, lines in sheets.items() if lines}


def _lines(values: Any, formulas: Any) -> Iterator[Line]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state a wrong size
    for number, rows in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        cells = [tidy(_cell(*pair)) for pair in zip(*rows, strict=True)]
        if any(cell is not None for cell in cells):
            yield number, cells


def _cell(cell: Any, formula: Any) -> Cell:
    value = cell.value
    if value is None:
        # A formula that was never worked out must not pass for an empty cell.
        return str(formula.value) if formula.data_type == "f" and cell.data_type == "n" else None
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()} s"
    if isinstance(value, bool | str):
        return value
    if not isinstance(value, int | float):
        return str(value)
    if value == round(value) and re.fullmatch("00+", cell.number_format):
        return f"{round(value):0{len(cell.number_format)}d}"
    return value
