"""Reads an events file: JSON, or any table that can be imported."""

import math
import re
from datetime import timedelta
from typing import Any, NamedTuple

from solver.errors import InputError, naming
from solver.files import limits
from solver.files.json_text import parse_json
from solver.intake.cells import CellReader, typed
from solver.intake.columns import match_columns, plain
from solver.intake.faults import RowFaults
from solver.intake.layers import read_table
from solver.intake.options import Options, QuestionError
from solver.intake.outcome import Note, listed
from solver.intake.positions import positions_in
from solver.intake.shifts import read_shifts
from solver.intake.source import Source
from solver.intake.table import Cell, InputRow, InputTable, text_of
from solver.live.advancing import EventError
from solver.live.columns import COLUMNS, KIND_BY_WORD, MOMENTS
from solver.model.calendar import first_moment, zone_named
from solver.model.events import CREW_NEWS, DETAILS, EVENT_KINDS, Event, EventKind
from solver.model.record import LARGEST, suggest
from solver.model.scenario import Scenario
from solver.roads.load import load_network

_SHEETS = "events?|news|eventos|evenements"
_DATE = re.compile(r"(\d{4})[-/](\d\d)[-/](\d\d)[t ]\s*(\d\d?)(:\d\d.*)")
_SUBJECTS: dict[EventKind, str] = {**dict.fromkeys(CREW_NEWS, "crew"), "need": "demand"}


class EventsFile(NamedTuple):
    """The events read from a file, and what the reader guessed or left out."""

    events: list[Event]
    places: list[str]  # of each event in its file
    notes: list[Note]

    def placed(self, error: EventError) -> InputError:
        """The refusal of an event, with its place in the file instead of its number."""
        return InputError(f"{self.places[error.row]}: {error.reason}")


def read_events(scenario: Scenario, source: Source, options: Options | None = None) -> EventsFile:
    """Reads a file of news. Raises QuestionError for what `options` must settle, and InputError for a fault."""
    options = options or Options()
    table = _json_table(source) or read_table(source, COLUMNS, options, _SHEETS)
    if not table.rows:
        return EventsFile([], [], [])
    columns = match_columns(table, COLUMNS, options)
    if "kind" not in columns:
        question = f"{table.name}: no column says what kind of news each row is. Which of them is it?"
        raise QuestionError(question, "column", {f"kind={heading}": heading for heading in table.headings[:40]})
    cells = CellReader(table, COLUMNS, columns, options)
    positions, notes = positions_in(cells, load_network(scenario.network), options)
    news = EventsFile([], [], notes)
    faults = RowFaults()
    for row, position in zip(table.rows, positions, strict=True):
        with faults.noting():
            if (event := _event(scenario, cells, row, position, notes)) is not None:
                news.events.append(event)
                news.places.append(f"{table.name}, {row.place}")
    faults.raise_any()
    undated = [place.rpartition(", ")[2] for place, one in zip(news.places, news.events, strict=True) if one.at is None]
    if 0 < len(undated) < len(news.events):
        notes.append(Note(f"No time, so taken to be that of the advance: {listed(undated)}.", warning=True))
    if unused := [heading for heading in table.headings if heading not in columns.values()]:
        notes.append(Note(f"Columns not used: {listed(unused, len(unused))}.", "column", warning=True))
    notes[:0] = [*table.notes, *cells.notes.values()]
    return news


def hours_at(scenario: Scenario, text: str) -> float | None:
    """The hour of the response for a date and time such as 2027-03-27 14:30. None if the text is not one."""
    if not (date := _DATE.fullmatch(text.strip().lower())):
        return None
    if scenario.start is None:
        raise InputError("is a date, but the scenario has no start. Give hours, or set its start and time_zone.")
    zone = zone_named(scenario.time_zone or "UTC")
    try:
        moment = first_moment(f"{date[1]}-{date[2]}-{date[3]}T{date[4]:0>2}{date[5].upper()}", zone)
    except ValueError:
        raise InputError(
            f"is not a time that the clocks of {zone.key} show. Write one such as 2027-03-27 14:30."
        ) from None
    if (hours := (moment - first_moment(scenario.start, zone)) / timedelta(hours=1)) < 0:
        raise InputError(f"is before the start of the response, {scenario.start}. Check the date.")
    return hours


def _json_table(source: Source) -> InputTable | None:
    """A list of events, bare or under "events". None for any other kind of file, GeoJSON included."""
    if not re.match(rb"\{|\[\s*[\]{]", source.opening) and source.ending != ".json":
        return None
    with naming(source.name):
        rows = parse_json(source.content, {"events": limits.ROWS})
        if isinstance(rows, dict) and rows.get("type") in ("Feature", "FeatureCollection"):
            return None
        rows = rows.get("events", [rows]) if isinstance(rows, dict) else rows
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            raise InputError('it should hold a list of events, such as [{"kind": "clear", "id": "s1", "at": 2}].')
        limits.ROWS.check(len(rows))
    headings = list(dict.fromkeys(key for row in rows for key in row))
    limits.COLUMNS.check(len(headings), source.name)
    rows = [row | {"shifts": "24 h"} if row.get("shifts") == [] else row for row in rows]  # not an empty cell
    numbered = enumerate(({key: _cell(value) for key, value in row.items()} for row in rows), 1)
    return InputTable(source.name, headings, [InputRow(f"event {number}", cells) for number, cells in numbered])


def _cell(value: Any) -> Cell:
    if isinstance(value, list):
        return "".join(f"{item};" for item in value) or None
    if isinstance(value, float) and math.isnan(value):  # a table's reader would take it for an empty cell
        return "not a number"
    if value is None or isinstance(value, bool | float):
        return value
    return float(value) if isinstance(value, int) and abs(value) <= LARGEST else str(value).strip() or None


def _event(
    scenario: Scenario, cells: CellReader, row: InputRow, position: dict[str, Any], notes: list[Note]
) -> Event | None:
    place = f"{cells.table.name}, {row.place}"
    word = text_of(cells.raw(row, "kind"))
    filled = [name for name in cells.columns if cells.raw(row, name) is not None]
    kind = KIND_BY_WORD.get(plain(word))
    if kind is None and not position and len(filled) <= 1 and _is_remark(row):
        notes.append(Note(f"Left out for holding no event: {row.place}.", warning=True))
        return None
    if kind is None:
        raise cells.fault(row, "kind", f"is not a kind of news. {suggest(word, list(EVENT_KINDS))}")
    known = [site.id for site in scenario.sites]
    names = [name for name in filled if name not in ("kind", "lon", "lat", "coordinates", "node")]
    said = {name: _value(scenario, cells, row, name, known) for name in names}
    said = {name: value for name, value in said.items() if value is not None} | position
    fields = _fields(kind, said)
    if said:
        notes.append(Note(f"Not used in {row.place}, which is {kind!r}: {listed(said)}.", warning=True))
    with naming(place):
        return Event.from_dict(fields)


def _fields(kind: EventKind, said: dict[str, Any]) -> dict[str, Any]:
    """Takes out of `said` what bears on this kind. A sheet that holds many kinds has several columns for one field."""
    takes_name = "name" in DETAILS[kind]
    others = {
        "id": (_SUBJECTS.get(kind, "site"), *(() if takes_name else ("name",))),
        "name": ("road", "id") if kind == "road" and not said.keys() & {"lon", "node"} else (),
        "hours": ("delay",) if kind == "late" else ("repair_hours",),
        "place": () if said.keys() & {"lon", "node"} else ("site", "depot", "demand"),
        "needs": ("skills",),
    }
    fields: dict[str, Any] = {"kind": kind}
    for name in ("at", *DETAILS[kind]):
        if (source := next((one for one in (name, *others.get(name, ())) if one in said), None)) is not None:
            fields[name] = said.pop(source)
    said.pop("name", None)  # beside an id, it is only there for the reader
    return fields


def _value(scenario: Scenario, cells: CellReader, row: InputRow, name: str, known: list[str]) -> Any:
    if name in MOMENTS:
        return _moment(scenario, cells, row, name)
    value = cells.value(row, name, known)
    if name != "shifts" or value is None:
        return value
    with naming(f"{cells.table.name}, {row.place}, column {cells.columns[name]!r}"):
        return read_shifts(value)


def _moment(scenario: Scenario, cells: CellReader, row: InputRow, name: str) -> Any:
    text = typed(cells.raw(row, name))
    try:
        hours = hours_at(scenario, text)
    except InputError as error:
        raise cells.fault(row, name, str(error)) from None
    if hours is None and scenario.start and re.fullmatch(r"\d\d?:\d\d(:\d\d)?", text):
        raise cells.fault(row, name, "may be a time of day or a length of time. Write 2027-03-27 14:30, or 14.5.")
    if hours is None and re.match(r"\d+[-/.]\d+[-/.]\d+", text):
        raise cells.fault(row, name, "is not a date and time that can be read in only one way. Write 2027-03-27 14:30.")
    return cells.value(row, name) if hours is None else hours


def _is_remark(row: InputRow) -> bool:
    """Such as a footnote or a total."""
    texts = [text_of(cell) for cell in row.cells.values() if cell is not None]
    return len(texts) == 1 and bool(re.search(r": |^\*|^#|.{40}", texts[0]))
