"""Reads xlsx."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import chain
from typing import Any

import openpyxl

from solver.errors import naming
from solver.files import limits
from solver.files.xml_guard import check_xml
from solver.intake.formats.grid import SEARCHED_ROWS, Line, table_in, tidy
from solver.intake.source import Source
from solver.intake.table import Cell, InputTable, Recogniser

_EXCEL_ROWS = 2**20


class XlsxWorkbook:
    """An Excel workbook. A sheet is read only when it is wanted, since openpyxl is slow."""

    def __init__(self, source: Source, parts: Mapping[str, bytes]) -> None:
        """`parts` are the files in the workbook's zip."""
        self._source = source
        self._parts = parts
        self._begun: dict[str, Iterator[Line]] = {}  # sheets whose first row has been looked at
        with naming(source.name):
            limits.VALUES.check(sum(part.count(b"<c") for part in parts.values()))
            for part in parts.values():
                limits.ROWS.check(_filled_rows(part))
                check_xml(part)
        with self._parsing():
            self._values, self._formulas = (
                openpyxl.load_workbook(io.BytesIO(source.content), read_only=True, data_only=saved, keep_links=False)
                for saved in (True, False)
            )

    def filled_sheets(self) -> list[str]:
        """The names of the sheets that hold anything."""
        with self._parsing():
            for sheet in self._values.worksheets:
                lines = self._lines(sheet.title)
                if first := next(lines, None):
                    self._begun[sheet.title] = chain([first], lines)
        return list(self._begun)

    def table(self, name: str, recognise: Recogniser) -> InputTable:
        """The table on one sheet."""
        lines = []
        cells = 0
        with self._parsing():
            sheet: Any = self._values[name]
            self._source.most_rows.check(_filled_rows(self._parts.get(sheet._worksheet_path, b"")) - SEARCHED_ROWS)
            for line in self._begun.pop(name, None) or self._lines(name):
                lines.append(line)
                cells += len(line[1])
                limits.ROWS.check(len(lines))
                limits.COLUMNS.check(len(line[1]))
                limits.VALUES.check(cells)
        return table_in(self._source.name, lines, recognise)

    def _lines(self, name: str) -> Iterator[Line]:
        """The rows that hold anything."""
        twins: tuple[Any, Any] = self._values[name], self._formulas[name]
        for twin in twins:
            twin.reset_dimensions()  # some programs state a wrong size
        for number, rows in enumerate(zip(*(twin.iter_rows() for twin in twins), strict=True), 1):
            if number > _EXCEL_ROWS:
                raise ValueError("no program writes so many rows")
            line = [tidy(_cell(*_stored(*pair))) for pair in zip(*rows, strict=True)]
            while line and line[-1] is None:
                line.pop()
            if line:
                yield number, line

    @contextmanager
    def _parsing(self) -> Iterator[None]:
        """openpyxl warns of styles and extensions that do not matter here."""
        try:
            with naming(self._source.name), warnings.catch_warnings(action="ignore"):
                yield
        except limits.LimitError:
            raise
        except Exception:  # noqa: BLE001 - openpyxl lets through whatever its parsers raise
            raise self._source.damaged("workbook") from None


def _filled_rows(sheet: bytes) -> int:
    """At least: those that end in a value."""
    return sheet.count(b"</c></row>")


def _stored(cell: Any, formula: Any) -> tuple[Any, Any, str]:
    """Its saved value, its formula if no value was saved, and its format."""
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
