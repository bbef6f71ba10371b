"""What is special to a table of crews: when each is on duty, and whether "available" is a time or an answer."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from solver.errors import InputError
from solver.intake.cells import CellReader
from solver.intake.columns import unit_in
from solver.intake.options import Options, QuestionError
from solver.intake.outcome import Note, listed
from solver.intake.shifts import has_hour_span, read_hour_spans, read_shifts
from solver.intake.table import InputRow, InputTable, text_of
from solver.intake.words import is_blank
from solver.model.scenario import Scenario

_SHIFT_LIMITS = ("shift_start", "shift_end")
_SHIFT_FIELDS = ("shifts", *_SHIFT_LIMITS)
_SHIFT_NAME = re.compile(r"[^\W\d]{1,20}(?:[ /][^\W\d]{1,20})?(?: ?\d)?")  # Night, B, "Turno 2"
_AS_STORED = re.compile(r"\d\d:\d\d-\d\d:\d\d(; \d\d:\d\d-\d\d:\d\d)*")


def without_unusable_duty(
    scenario: Scenario, table: InputTable, columns: Mapping[str, str], options: Options, notes: list[Note]
) -> Mapping[str, str]:
    """The columns, less those of times on duty that nobody asked for and that cannot be used. A warning says so.

    Those that the user did ask for stay, to be refused row by row.
    """
    kept = dict(columns)
    for names in (_SHIFT_FIELDS, ("overtime",), ("rest",)):
        headings = [columns[name] for name in names if name in columns]
        if not headings or any(map(options.column.get, names)):
            continue
        texts = {text_of(row.cells.get(heading)) for row in table.rows for heading in headings}
        if why := _why_no_shifts(scenario, texts) if names == _SHIFT_FIELDS else _why_no_spans(texts):
            what = "shifts" if names == _SHIFT_FIELDS else f"hours of {names[0]}"
            text = f"The {what} in {listed(map(repr, headings))} were left out, {why}, and import the table again."
            notes.append(Note(text, warning=True))
            kept = {name: heading for name, heading in kept.items() if name not in names}
    return kept


def check_availability(cells: CellReader, options: Options) -> None:
    """Asks about a column of only 1 and 0, which as hours would send out first the crews that are not there."""
    heading = cells.columns.get("available")
    if heading is None or _is_own_table(cells):
        return
    if "available" in options.column or options.time_unit or unit_in(heading, "hours"):
        return
    values = {text_of(cell) for row in cells.table.rows if not is_blank(cell := cells.raw(row, "available"))}
    if "1" in values and values <= {"0", "1"}:
        raise QuestionError(
            f"{cells.table.name}: the column {heading!r} holds only 1 and 0. "
            "Does it say whether a crew is available, or after how many hours?",
            "column",
            {f"in_service={heading}": "1 is yes, and 0 is no", f"available={heading}": "hours from the start"},
        )


def duty_values(scenario: Scenario, cells: CellReader, row: InputRow) -> dict[str, Any]:
    """A row's `shifts`, `overtime` and `rest`, as far as the table has columns for them."""
    values: dict[str, Any] = {}
    for name in ("overtime", "rest"):
        if name in cells.columns:
            with cells.locating(row, name):
                values[name] = read_hour_spans(text_of(cells.raw(row, name)))
    limits = [name for name in _SHIFT_LIMITS if not is_blank(cells.raw(row, name))]
    if limits:
        with cells.locating(row, limits[0]):
            if len(limits) == 1:
                raise InputError("the shift has only one end. Give both times, or neither for round the clock.")
            values["shifts"] = _shifts(scenario, "-".join(text_of(cells.raw(row, name)) for name in limits))
    elif "shifts" in cells.columns:
        with cells.locating(row, "shifts"):
            values["shifts"] = _shifts(scenario, text_of(cells.raw(row, "shifts")), _is_own_table(cells))
    elif "shift_start" in cells.columns:
        values["shifts"] = ()
    return values


def duty_notes(cells: CellReader, crews: Mapping[str, Any]) -> list[Note]:
    """Says how the times on duty were read. Under "Rest", 12-13 may well have been meant as a daily lunch."""
    notes = []
    if "shifts" in cells.columns or "shift_start" in cells.columns:
        counts = Counter("; ".join(crew.shifts) or "round the clock" for crew in crews.values())
        notes.append(Note(f"Shifts: {listed(f'{shifts} ({count:,})' for shifts, count in counts.items())}."))
    for name in ("overtime", "rest"):
        if name in cells.columns and not _is_own_table(cells) and any(getattr(crew, name) for crew in crews.values()):
            text = f"The column {cells.columns[name]!r} was read as hours from the start, once, and not as daily times."
            notes.append(Note(f"{text} Put daily times in the shifts.", "column", warning=True))
    return notes


def _shifts(scenario: Scenario, text: str, is_own_table: bool = False) -> Sequence[str]:
    # A scenario may hold 07:00-07:00, which from anybody's hand is more likely a slip.
    shifts = text.split("; ") if is_own_table and _AS_STORED.fullmatch(text) else read_shifts(text)
    if shifts and scenario.start is None:
        raise InputError(
            f"{text!r:.80} needs to know when hour 0 is. Give the scenario a start and a time zone "
            "(--start and --time-zone), or read no column as the shifts."
        )
    return shifts


def _why_no_shifts(scenario: Scenario, texts: Collection[str]) -> str | None:
    stated = [text for text in texts if _spans_in(text) != ()]
    effect = "so new crews work round the clock"
    if stated and scenario.start is None:
        return f"{effect}. They need to know when hour 0 is: give the scenario a start (--start and --time-zone)"
    if stated and all(map(_SHIFT_NAME.fullmatch, stated)):
        return f"{effect}. {min(stated)!r:.40} is only a shift's name: write times such as 07:00-19:00"
    return None


def _why_no_spans(texts: Collection[str]) -> str | None:
    stated = [text for text in texts if re.search(r"\d", text)]
    if not stated or any(map(has_hour_span, stated)):
        return None
    return f"as {min(stated)!r:.40} is no span of hours from the start, such as 12-20. Put daily times in the shifts"


def _spans_in(text: str) -> tuple[str, ...] | None:
    """Empty for round the clock, and None for a text that cannot be read."""
    try:
        return read_shifts(text)
    except InputError:
        return None


def _is_own_table(cells: CellReader) -> bool:
    """Whether it is a template or an export."""
    return {"travel_factor", "repair_factor"} <= set(cells.table.headings)
