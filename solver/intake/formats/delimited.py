"""Reads CSV and TSV."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from solver.errors import InputError, naming
from solver.files import limits
from solver.intake.formats.encoding import decode
from solver.intake.formats.grid import SEARCHED_ROWS, Line, heading_rank, table_in, tidy
from solver.intake.outcome import Note
from solver.intake.source import Source
from solver.intake.table import InputTable, Recogniser

_SEPARATORS = ",;\t|"
_FILLED = re.compile(rb'[^\s\0,;|"][^\r\n]*')
_DECLARED = re.compile(r'"?sep=(.)"?[ ,;\t]*(?=[\r\n])', re.IGNORECASE)

csv.field_size_limit(16 * limits.MEGABYTE)  # a cell may hold the WKT of a whole flood


def read_delimited(source: Source, encoding: str | None, recognise: Recogniser) -> InputTable:
    """The table in a text file, whose encoding, separator and row of headings are detected."""
    with naming(source.name):
        _check_size(source.content)
    text, notes = decode(source.name, source.content, encoding)
    if "\0" in text:
        raise source.damaged("file")
    if (declared := _DECLARED.match(text)) and declared[1] not in ' "\r':
        text = text[declared.end() :]
        separator = declared[1]
    else:
        separator = max(_SEPARATORS, key=lambda one: _fit(text, one, recognise))
    lines = _checked_lines(source.name, text, separator)
    table = table_in(source.name, lines, recognise, notes)
    return _with_even_rows(table, lines, separator, recognise, whole=text.endswith(("\n", "\r")))


def _check_size(content: bytes) -> None:
    """By lines, which is quick. Those of nothing but separators are no rows: Excel may write a million."""
    values = 0
    for at in range(0, len(content), limits.MEGABYTE):
        chunk = content[at : at + limits.MEGABYTE]
        values += len(chunk) - len(chunk.translate(None, _SEPARATORS.encode() + b"\r\n"))
        limits.VALUES.check(values)
    for rows, line in enumerate(_FILLED.finditer(content), 1):
        limits.ROWS.check(rows)
        if rows <= SEARCHED_ROWS:
            unquoted = re.sub(rb'"[^"]*"', b"", line[0])  # a shape in a cell has a comma for each point
            limits.COLUMNS.check(max(unquoted.rstrip(b",;\t| ").count(mark) for mark in _SEPARATORS.encode()) + 1)


def _lines(text: str, separator: str, *, strict: bool = False) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)
    for number, cells in enumerate(reader, 1):
        yield number, [tidy(cell) for cell in cells]


def _fit(text: str, separator: str, recognise: Recogniser) -> tuple[int, int]:
    try:
        start = islice(_lines(text, separator), SEARCHED_ROWS)
        return max((heading_rank(cells, recognise) for _, cells in start), default=(0, 0))
    except csv.Error:
        return -1, 0


def _checked_lines(name: str, text: str, separator: str) -> list[Line]:
    """A stray quotation mark is harmless, unless it swallows the rows that follow."""
    lines: list[Line] = []
    try:
        lines.extend(_lines(text, separator, strict=True))
    except csv.Error as error:
        fault = InputError(
            f"{name}, row {len(lines) + 1}: a quotation mark is never closed, or a cell is far too long. "
            "Correct the row, or get the file again if it is cut short."
        )
        if "expected after" not in str(error):
            raise fault from None
        try:
            lines = list(_lines(text, separator))
        except csv.Error:
            raise fault from None
        if any(isinstance(cell, str) and re.search("[\r\n]", cell) for _, cells in lines for cell in cells):
            raise fault from None
    return lines


def _with_even_rows(
    table: InputTable, lines: list[Line], separator: str, recognise: Recogniser, *, whole: bool
) -> InputTable:
    """A row that runs past the headings has its values in the wrong columns."""
    _, head = max(lines[:SEARCHED_ROWS], key=lambda line: heading_rank(line[1], recognise))
    for row in table.rows:
        if any(cell is not None for cell in list(row.cells.values())[len(head) :]):
            raise InputError(
                f"{table.name}, {row.place}: it has {len(row.cells)} cells under {len(head)} headings. "
                f"Put quotation marks round any value that holds a {separator!r}, such as a decimal number."
            )
    if table.rows and not whole and 1 < len(table.rows[-1].cells) < len(head):
        text = f"The file ends in the middle of {table.rows[-1].place}. Check that it is not cut short."
        return replace(table, notes=[*table.notes, Note(text, warning=True)])
    return table
