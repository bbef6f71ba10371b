"""Adds a table of sites, communities, crews or depots to a scenario."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from solver.errors import InputError, naming
from solver.files import limits
from solver.intake.cells import CellReader
from solver.intake.columns import match_columns, plain
from solver.intake.faults import RowFaults
from solver.intake.fields import FIELDS, LAYER_NAMES, POSITION
from solver.intake.layers import read_table
from solver.intake.options import Options, QuestionError
from solver.intake.outcome import Note, Outcome, fresh_ids, listed
from solver.intake.positions import positions_in
from solver.intake.relocating import replacing_closure_sites
from solver.intake.source import Source
from solver.intake.table import InputRow, InputTable
from solver.model.counting import counted
from solver.model.members import NOUNS, Crew, Demand, Depot, Kind, Located, Site
from solver.model.pins import PIN_COLUMNS
from solver.model.record import suggest
from solver.model.scenario import Scenario, members_of
from solver.roads.load import load_network

Values = dict[str, Any]
_RECORDS: dict[Kind, type[Located]] = {"sites": Site, "demands": Demand, "crews": Crew, "depots": Depot}
_FOOTNOTE = re.compile(r": |^\*|.{50}")  # as the only cell of a row
_PLACING = ("node", "lon", "lat")
_PINS = {column: field for field, column in PIN_COLUMNS.items()}


@replacing_closure_sites()
def import_table(scenario: Scenario, kind: Kind, source: Source, options: Options | None = None) -> Outcome:
    """Adds a table's rows as members of one kind. A row whose id is known updates that member, in its columns."""
    options = options or Options()
    source = replace(source, most_features=limits.ROWS, most_rows=limits.LISTS[kind])
    table = read_table(source, FIELDS[kind], options, LAYER_NAMES[kind])
    limits.LISTS[kind].check(len(table.rows), table.name)
    cells = CellReader(table, FIELDS[kind], match_columns(table, FIELDS[kind], options), options)
    positions, notes = positions_in(cells, load_network(scenario.network), options)
    present = {member.id: member for member in members_of(scenario, kind)}
    rows = _usable_rows(kind, cells, positions, present, notes)
    members = _members(scenario, kind, cells, rows, notes)
    with naming(table.name):
        changed = scenario.replace(**{kind: list((present | members).values())})
    if unused := [heading for heading in table.headings if heading not in cells.columns.values()]:
        notes.append(Note(f"Columns not used: {listed(unused)}.", "column"))
    new = len(members.keys() - present.keys())
    same = sum(present.get(name) == member for name, member in members.items())
    others = {"updated": len(members) - new - same, "unchanged": same, "left out": len(table.rows) - len(rows)}
    counts = [f"{counted(new, NOUNS[kind])} added", *(f"{n:,} {what}" for what, n in others.items() if n)]
    return Outcome(changed, ", ".join(counts) + ".", [*table.notes, *cells.notes.values(), *notes], kind, list(members))


def _usable_rows(
    kind: Kind, cells: CellReader, positions: Sequence[Values], present: Mapping[str, Located], notes: list[Note]
) -> list[tuple[InputRow, Values]]:
    table = cells.table
    usable = []
    lost = []
    for row, position in zip(table.rows, positions, strict=True):
        if kind == "crews":
            filled = [cell for name in cells.columns if (cell := cells.raw(row, name)) is not None]
            fit = bool(position) or len(filled) > 1 or any(not _FOOTNOTE.search(str(cell)) for cell in filled)
        else:
            fit = bool(position) or cells.value(row, "id") in present
        if fit:
            usable.append((row, position))
        else:
            lost.append(_called(cells, row))
    if not usable:
        raise _nothing_usable(kind, table)
    if lost:
        lack = "describing no crew" if kind == "crews" else "having no position"
        notes.append(Note(f"Left out for {lack}: {listed(lost, 200)}.", warning=True))
    return usable


def _nothing_usable(kind: Kind, table: InputTable) -> InputError:
    lack, fields = ("a name", "name") if kind == "crews" else ("a position", "lat and lon")
    columns = listed(table.headings, 40)
    return QuestionError(
        f"{table.name}: no row has {lack}. Which of its columns ({columns}) hold {fields}?", "column", {}
    )


def _members(
    scenario: Scenario, kind: Kind, cells: CellReader, rows: Sequence[tuple[InputRow, Values]], notes: list[Note]
) -> dict[str, Located]:
    present = {member.id: member.to_dict() for member in members_of(scenario, kind)}
    ids = _ids(kind, cells, rows, present)
    known = {*ids, *present, *(skill for crew in scenario.crews for skill in crew.skills)}
    known |= {need for site in scenario.sites for need in site.needs}
    known |= {word for crew in scenario.crews for word in (crew.id, crew.label)}
    members = {}
    faults = RowFaults()
    defaulted = []
    for (row, position), member_id in zip(rows, ids, strict=True):
        with faults.noting():
            given = {name: cells.value(row, name, known) for name in cells.columns if name not in POSITION}
            given = {_PINS.get(name, name): _with_crew_ids(scenario, cells, row, name, given[name]) for name in given}
            given |= {"id": member_id} | (dict.fromkeys(_PLACING) | position if position else {})
            values = {name: value for name, value in (present.get(member_id, {}) | given).items() if value is not None}
            if _fill_gap(scenario, kind, cells, row, values):
                defaulted.append(row.place)
            members[member_id] = _record(kind, values, f"{cells.table.name}, {row.place}")
    faults.raise_any()
    if defaulted:
        which = "every row" if len(defaulted) == len(rows) else listed(defaulted)
        notes.append(Note(f"{_default_used(scenario, kind)}: {which}.", warning=kind != "crews"))
    return members


def _ids(
    kind: Kind, cells: CellReader, rows: Sequence[tuple[InputRow, Values]], present: Mapping[str, Values]
) -> list[str]:
    """A row without an id is the member of the same name and place, so that importing a file twice adds nothing."""
    given = [cells.value(row, "id") for row, _ in rows]
    for twin, uses in Counter(filter(None, given)).items():
        if uses > 1:
            places = listed(row.place for (row, _), name in zip(rows, given, strict=True) if name == twin)
            question = f"{cells.table.name}: {places} share the id {twin!r}. Give each its own, or are new ids wanted?"
            raise QuestionError(question, "column", {"id=": "make up new ids"})
    unclaimed: dict[tuple[Any, ...], list[str]] = {}
    claimed = set(given)
    for member_id, values in present.items():
        if member_id not in claimed:
            unclaimed.setdefault(tuple(map(values.get, ("name", *_PLACING))), []).append(member_id)
    fresh = fresh_ids(NOUNS[kind], [*present, *given])
    ids = []
    for (row, position), member_id in zip(rows, given, strict=True):
        twins = None if member_id else unclaimed.get((cells.value(row, "name"), *map(position.get, _PLACING)))
        ids.append(member_id or (twins.pop(0) if twins else next(fresh)))
    return ids


def _fill_gap(scenario: Scenario, kind: Kind, cells: CellReader, row: InputRow, values: Values) -> bool:
    """Fills the one value that a member of this kind should not lack, and says whether it was missing."""
    if kind == "crews":
        missing = "depot" not in values
        values["depot"] = _depot(scenario, cells, row, values.get("depot"))
        return missing
    if kind == "sites" and "repair_hours" not in values:
        values["repair_hours"] = scenario.assumed("site")
        return True
    return kind == "demands" and "weight" not in values


def _depot(scenario: Scenario, cells: CellReader, row: InputRow, wanted: str | None) -> str:
    depots = scenario.depots if wanted is None else _called_so(scenario.depots, wanted)
    if len(depots) == 1:
        return depots[0].id
    cure = suggest(wanted or "", [depot.id for depot in scenario.depots])
    if wanted is None:
        raise InputError(f"{cells.table.name}, {row.place}: the crew names no depot. {cure}")
    raise cells.fault(row, "depot", f"does not name one of the depots. {cure}")


def _with_crew_ids(scenario: Scenario, cells: CellReader, row: InputRow, name: str, value: Any) -> Any:
    def crew_id(wanted: str) -> str:
        crews = _called_so(scenario.crews, wanted)
        if len(crews) != 1:
            cure = suggest(wanted, [crew.id for crew in scenario.crews])
            raise cells.fault(row, name, f"does not name one of the crews. {cure}")
        return crews[0].id

    if value and name == "not_crews":
        return list(map(crew_id, value))
    return crew_id(value) if value and name == "pinned_crew" else value


def _called_so(members: Sequence[Located], wanted: str) -> Sequence[Located]:
    """By id, or else by name."""
    return [member for member in members if member.id == wanted] or [
        member for member in members if plain(wanted) in (plain(member.id), plain(member.label))
    ]


def _default_used(scenario: Scenario, kind: Kind) -> str:
    if kind == "sites":
        return f"No repair time, so the assumption of {scenario.assumed('site'):g} h stands in"
    if kind == "crews":
        return f"No depot, so based at the only one, {scenario.depots[0].label!r}"
    return "No population, so counted as 1"


def _record(kind: Kind, values: Values, place: str) -> Located:
    with naming(place):
        return _RECORDS[kind].from_dict(values)


def _called(cells: CellReader, row: InputRow) -> str:
    label = cells.value(row, "name") or cells.value(row, "id")
    return f"{row.place} ({label:.40})" if label else row.place
