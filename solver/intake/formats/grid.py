"""Finds the table in a sheet of cells: past titles, empty rows and HXL tags."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from statistics import median_low

from solver.errors import InputError
from solver.intake.columns import UNITS
from solver.intake.outcome import Note, listed
from solver.intake.table import Cell, InputRow, InputTable, Recogniser, text_of
from solver.model.counting import counted

Line = tuple[int, list[Cell]]  # a row's number in the file, and its cells
SEARCHED_ROWS = 40
_TAG = re.compile(r"#[a-z]\w*(\s*\+\s*\w+)*", re.IGNORECASE)
_TOTAL = re.compile(r"(grand |sub)?(total|totals|totales|totaux|totais|sum|suma|somme|soma)\s*:?", re.IGNORECASE)
_COMMENT = re.compile(r"# [^\0]*|[-=_*`~.\0]+")  # or a ruled line
_UNIT = re.compile(r"[(\[].{1,20}[)\]]|[-°%]|deg|degrees|dd|grados|degrés|graus|text|y/n|yes/no", re.IGNORECASE)
_PADDING = " \t\r\n\xa0\u200b\u200e\u200f\u202f\u3000\ufeff\x1a"


def tidy(cell: Cell) -> Cell:
    """A cell without the blanks and invisible marks round it. None if nothing else is in it."""
    return (cell.strip(_PADDING) or None) if isinstance(cell, str) else cell


def heading_rank(cells: Sequence[Cell], recognise: Recogniser) -> tuple[int, int]:
    """How likely a row is to hold the headings: by its count of known headings, or else of words."""
    words = [cell for cell in cells if isinstance(cell, str) and re.search(r"[^\W\d]", cell)]
    known = recognise(words)
    return known, 0 if known else len(words)


def table_in(name: str, lines: Sequence[Line], recognise: Recogniser, notes: Sequence[Note] = ()) -> InputTable:
    """Makes a table of a sheet's rows. Notes say which titles, totals and comments were passed over."""
    lines = [(number, cells) for number, cells in lines if _filled(cells)]
    if not lines:
        raise InputError(f"{name}: there is nothing in it. It should hold a row of headings, and rows below.")
    top, tags = _head(lines[:SEARCHED_ROWS], recognise)
    head = lines[top][1]
    body = lines[top + 1 + (tags is not None and tags is not lines[top][1]) :]
    titles = head
    if body and _holds_units(body[0][1]):
        titles = [
            f"{one} ({text_of(unit).strip('()[]')})" if one and unit else one
            for one, unit in zip_longest(head, body.pop(0)[1])
        ]
    headings = _headings(titles, max(len(cells) for _, cells in lines[top:]))
    rows = []
    asides = []
    ordinary = [filled for _, cells in body if not _TOTAL.fullmatch((filled := _filled(cells))[0])]
    usual_cells = median_low([len(filled) for filled in ordinary] or [0])
    for number, cells in body:
        filled = _filled(cells)
        if cells in (head, tags):  # repeated on each printed page
            continue
        # Soma is a town too: a sum has gaps that other rows lack, or is plainly called a total at the foot.
        sums = len(filled) < usual_cells or (number == body[-1][0] and "tota" in filled[0].lower())
        if (sums and _TOTAL.fullmatch(filled[0])) or _COMMENT.fullmatch("\0".join(filled)):
            asides.append(f"row {number}")
        else:
            rows.append(InputRow(f"row {number}", dict(zip(headings, cells, strict=False))))
    notes = list(notes)
    if top:
        notes.append(Note(f"Row {lines[top][0]} holds the headings. Skipped {counted(top, 'title row')} above it."))
    if asides:
        notes.append(Note(f"Left out as a total or a comment: {listed(asides)}.", warning=True))
    used = [
        heading
        for heading, title in zip(headings, [*head, *[None] * len(headings)], strict=False)
        if title is not None or any(row.cells.get(heading) is not None for row in rows)
    ]
    return InputTable(name, used, rows, dict(zip(headings, map(text_of, tags or ()), strict=False)), notes=notes)


def _head(lines: Sequence[Line], recognise: Recogniser) -> tuple[int, list[Cell] | None]:
    """The index of the row of headings, and the row of HXL tags, which may be the same."""
    for at, (_, cells) in enumerate(lines):
        filled = _filled(cells)
        if len(filled) > 1 and all(map(_TAG.fullmatch, filled)):
            return at - (at > 0 and len(_filled(lines[at - 1][1])) >= len(filled)), cells
    return max(range(len(lines)), key=lambda at: heading_rank(lines[at][1], recognise)), None


def _holds_units(cells: Sequence[Cell]) -> bool:
    """Whether a second row of headings gives the units. A lone first cell is a name, such as crew "D"."""
    known = all(
        _UNIT.fullmatch(cell) or any(cell.lower() in units for units in UNITS.values()) for cell in _filled(cells)
    )
    return known and bool(_filled(cells[1:]))


def _headings(cells: Sequence[Cell], width: int) -> list[str]:
    headings = []
    seen = Counter[str]()
    for at in range(width):
        heading = " ".join(text_of(cells[at] if at < len(cells) else None).split()) or f"column {at + 1}"
        seen[heading] += 1
        headings.append(heading if seen[heading] == 1 else f"{heading} [{seen[heading]}]")
    return headings


def _filled(cells: Sequence[Cell]) -> list[str]:
    return [text_of(cell) for cell in cells if cell is not None]
