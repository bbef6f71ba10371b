"""Adds a table of sites, communities, crews or depots to a scenario."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from solver.errors import InputError, naming
from solver.files import limits
from solver.intake import sites
from solver.intake.cells import CellReader
from solver.intake.columns import is_form_export, match_columns, plain
from solver.intake.crews import check_availability, duty_notes, duty_values, without_unusable_duty
from solver.intake.faults import RowFaults
from solver.intake.fields import ALTERNATIVES, FIELDS, LAYER_NAMES, POSITION
from solver.intake.layers import read_table
from solver.intake.options import Options, QuestionError, Status
from solver.intake.outcome import Note, Outcome, fresh_ids, listed
from solver.intake.positions import Placing, placings, row_shapes, wide_shape_notes
from solver.intake.references import ReferenceResolver
from solver.intake.relocating import replacing_closure_sites
from solver.intake.services import ServiceReader
from solver.intake.source import Source
from solver.intake.status import RowStatuses, unclosed_notes
from solver.intake.table import InputRow, InputTable, text_of
from solver.intake.words import is_blank
from solver.model.counting import counted
from solver.model.members import NOUNS, Crew, Demand, Depot, Kind, Located, Site
from solver.model.needs import waiting_instead, with_needs_following
from solver.model.pins import PIN_COLUMNS
from solver.model.scenario import Scenario, bases_of, members_of
from solver.roads.geometry import km_between
from solver.roads.load import load_network

Values = dict[str, Any]
_RECORDS: dict[Kind, type[Located]] = {"sites": Site, "demands": Demand, "crews": Crew, "depots": Depot}
_FOOTNOTE = re.compile(r": |^\*|.{50}")  # as the only cell of a row
_PLACING = ("node", "lon", "lat")
_PINS = {column: field for field, column in PIN_COLUMNS.items()}
_CORRECTION_KM = 0.1  # a member that moves further than this may be another one


class _PlacedRow(NamedTuple):
    """A row, with what was found of it before its other cells are read."""

    row: InputRow
    position: Placing
    status: Status | None = None  # if the row states one
    parts: Sequence[sites.LinePart] = ()  # if it is a closed line


@replacing_closure_sites()
def import_table(scenario: Scenario, kind: Kind, source: Source, options: Options | None = None) -> Outcome:
    """Adds a table's rows as members of one kind. A row whose id is known updates that member, in its columns."""
    options = options or Options()
    return add_rows(scenario, kind, member_table(kind, source, options), options)


def member_table(kind: Kind, source: Source, options: Options) -> InputTable:
    """The file's sheet or layer of members of one kind."""
    source = replace(source, most_features=limits.ROWS, most_rows=limits.LISTS[kind])
    table = read_table(source, FIELDS[kind], options, LAYER_NAMES[kind])
    limits.LISTS[kind].check(len(table.rows), table.name)
    return table


def lists_needs(source: Source, options: Options) -> bool:
    """Whether a table of communities names services or sites, which the scenario must then have already."""
    columns = match_columns(member_table("demands", source, options), FIELDS["demands"], options)
    return "service" in columns or "waits_for" in columns


def add_rows(scenario: Scenario, kind: Kind, table: InputTable, options: Options, stem: str = "") -> Outcome:
    """As `import_table`, for a table that has been read. New ids begin with `stem`, or else with the kind's noun."""
    notes = list[Note]()
    columns = without_unusable_duty(scenario, table, match_columns(table, FIELDS[kind], options), options, notes)
    cells = CellReader(table, FIELDS[kind], columns, options)
    if kind == "crews":
        check_availability(cells, options)
    statuses = sites.site_statuses(cells, options) if kind == "sites" else RowStatuses.unstated(len(table.rows))
    notes += [*statuses.notes, *unclosed_notes(statuses, list(map(cells.label, table.rows)))]
    present = {member.id: member for member in members_of(scenario, kind)}
    rows = _usable_rows(kind, cells, _placed_rows(scenario, kind, cells, statuses, options, notes), present, notes)
    # Only a site that is already known has any use for the news that its road is open.
    named = zip(rows, _ids(stem or NOUNS[kind], scenario, cells, rows, present), strict=True)
    by_id = {name: one for one, name in named if one.status != "open" or name in present}
    members = _members(scenario, kind, cells, by_id, notes)
    # A line that was imported before may have had more parts.
    redrawn = {name for name, one in by_id.items() if one.position and one.status != "open" and kind == "sites"}
    kept = {name: member for name, member in present.items() if name in by_id or sites.line_of(name) not in redrawn}
    with naming(table.name):
        changed = _with_members(scenario, kind, list((kept | members).values()), members)
    notes += [*_replacement_notes(kind, present, members), *cells.unused_notes(*statuses.headings)]
    new = len(members.keys() - present.keys())
    same = sum(present.get(name) == member for name, member in members.items())
    others = {"updated": len(members) - new - same, "unchanged": same, "left out": len(table.rows) - len(by_id)}
    counts = [f"{counted(new, NOUNS[kind])} added", *(f"{n:,} {what}" for what, n in others.items() if n)]
    notes = [*table.notes, *cells.notes.values(), *notes]
    return Outcome(changed, ", ".join(counts) + ".", notes, kind, list(members), statuses=statuses.words)


def _with_members(scenario: Scenario, kind: Kind, members: list[Any], stated: Mapping[str, Located]) -> Scenario:
    """The scenario with this list of members, and with the links to those in `stated` brought up to date."""
    if kind == "demands":
        return with_needs_following(scenario, scenario.replace(demands=members), stated)
    if kind != "sites":
        return scenario.replace(**{kind: members})
    parts: dict[str, list[str]] = {}
    for site in members:
        parts.setdefault(sites.line_of(site.id), []).append(site.id)
    redrawn = {site.id: parts[line] for site in scenario.sites if (line := sites.line_of(site.id)) in stated}
    return scenario.replace(
        sites=sites.after_all_parts(members, stated), demands=waiting_instead(scenario.demands, redrawn)
    )


def _placed_rows(
    scenario: Scenario, kind: Kind, cells: CellReader, statuses: RowStatuses, options: Options, notes: list[Note]
) -> list[_PlacedRow]:
    graph = load_network(scenario.network)
    shapes = row_shapes(cells, graph, options, notes)
    positions = placings(cells, graph, shapes, notes)
    parts = sites.line_parts(scenario, cells, shapes, notes) if kind == "sites" else {}
    notes += wide_shape_notes(np.delete(shapes, list(parts)))
    return [
        _PlacedRow(
            row,
            parts[at][0].position if at in parts else positions[at],
            statuses.meanings[at] if statuses.stated[at] else None,
            parts.get(at, ()),
        )
        for at, row in enumerate(cells.table.rows)
    ]


def _usable_rows(
    kind: Kind, cells: CellReader, rows: Sequence[_PlacedRow], present: Mapping[str, Located], notes: list[Note]
) -> list[_PlacedRow]:
    left_out: dict[str, list[str]] = {}
    lack = "describing no crew" if kind == "crews" else "having no position"
    reviews = [one for one in cells.table.headings if plain(one) in ("reviewstate", "validationstatus")]
    reviews = reviews if is_form_export(cells.table) else []
    usable = []
    for one in rows:
        if kind == "crews":
            filled = [cell for name in cells.columns if (cell := cells.raw(one.row, name)) is not None]
            fit = bool(one.position) or len(filled) > 1 or any(not _FOOTNOTE.search(str(cell)) for cell in filled)
        else:
            fit = bool(one.position) or cells.value(one.row, "id", present) in present
        if not fit:
            left_out.setdefault(lack, []).append(cells.label(one.row))
        elif any(re.search("rejected|notapproved", plain(text_of(one.row.cells.get(at)))) for at in reviews):
            left_out.setdefault("being rejected in review", []).append(cells.label(one.row))
        elif kind == "crews" and cells.value(one.row, "in_service") is False:
            left_out.setdefault("not being available", []).append(cells.label(one.row))
        elif one.status != "unseen":
            usable.append(one)
    if len(left_out.get(lack, ())) == len(rows):
        raise _nothing_usable(kind, cells.table)
    notes += [Note(f"Left out for {why}: {listed(labels, 200)}.", warning=True) for why, labels in left_out.items()]
    return usable


def _nothing_usable(kind: Kind, table: InputTable) -> InputError:
    lack, fields = ("a name", "name") if kind == "crews" else ("a position", "lat and lon")
    columns = listed(table.headings, 40)
    return QuestionError(
        f"{table.name}: no row has {lack}. Which of its columns ({columns}) hold {fields}?", "column", {}
    )


def _members(
    scenario: Scenario, kind: Kind, cells: CellReader, rows: Mapping[str, _PlacedRow], notes: list[Note]
) -> dict[str, Located]:
    present = {member.id: member.to_dict() for member in members_of(scenario, kind)}
    references = ReferenceResolver(scenario, kind, cells)
    known = {*rows, *present, *references.words, *(word for crew in scenario.crews for word in (crew.id, crew.label))}
    if kind == "demands":
        known |= {word for site in scenario.sites for word in (site.id, site.label)}
    known |= references.services.words
    known |= {values["name"] for values in present.values() if values.get("name")}
    names = [name for name in cells.columns if name not in POSITION and name not in ALTERNATIVES]
    parts_of_line: dict[str, list[str]] = {}
    for name in present:
        parts_of_line.setdefault(sites.line_of(name), []).append(name)
    members = {}
    faults = RowFaults()
    defaulted = []
    for member_id, one in rows.items():
        with faults.noting():
            read = {name: references.resolved(one.row, name, cells.value(one.row, name, known)) for name in names}
            given = {_PINS.get(name, name): value for name, value in read.items()} | {"id": member_id}
            if kind == "crews":
                given |= duty_values(scenario, cells, one.row)
            for own in _split(one, given, parts_of_line.get(member_id, [member_id]), present):
                was = present.get(own["id"], {})
                if kind == "demands":
                    own = references.services.completed(own, was, one.row.place)
                if one.status:
                    stated = sites.status_values(one.status, was, scenario.now)
                    own |= {name: value for name, value in stated.items() if own.get(name) is None}
                values = {name: value for name, value in (was | own).items() if value is not None}
                if _fill_gap(scenario, kind, references, one.row, values):
                    defaulted.append(one.row.place)
                with naming(f"{cells.table.name}, {one.row.place}"):
                    member = members[own["id"]] = _RECORDS[kind].from_dict(values)
                    if isinstance(member, Demand):
                        references.services.check(member, one.row.place)
    faults.raise_any()
    if defaulted:
        which = "every row" if len(defaulted) == len(cells.table.rows) else listed(defaulted)
        notes.append(Note(f"{_default_used(scenario, kind)}: {which}.", warning=kind != "crews"))
    if lines := [one.row.place for one in rows.values() if one.parts and is_blank(cells.raw(one.row, "repair_hours"))]:
        notes.append(Note(f"No repair time, so it is assumed by the length of road: {listed(lines)}.", warning=True))
    notes += references.notes()
    if kind == "crews":
        notes += duty_notes(cells, members)
    return members


def _split(one: _PlacedRow, given: Values, earlier: Sequence[str], present: Mapping[str, Values]) -> Iterator[Values]:
    """What a row says of each of its members: one, unless it is a line. `earlier` are those that it had before."""
    if one.status == "open":
        yield from ({"id": name} for name in earlier)
    elif one.parts:
        for number, part in enumerate(one.parts, 1):
            own = sites.part_values(given, part, number)
            if own.get("repair_hours") is None:
                own["repair_hours"] = present.get(own["id"], {}).get("repair_hours", part.assumed_hours)
            yield own
    elif one.position or len(earlier) == 1:
        yield given | (dict.fromkeys(_PLACING) | one.position if one.position else {})
    else:  # news of a line, by its id alone
        hours = [present[name].get("repair_hours") or 1 for name in earlier]
        for name, own_hours in zip(earlier, hours, strict=True):
            shared = sites.shared_values(given, own_hours / sum(hours))
            yield shared if name == given["id"] else shared | {"id": name, "name": present[name].get("name")}


def _ids(
    stem: str, scenario: Scenario, cells: CellReader, rows: Sequence[_PlacedRow], present: Mapping[str, Located]
) -> list[str]:
    """A row without an id is the member of the same name and place, so that importing a file twice adds nothing."""
    given = [cells.value(one.row, "id", present) for one in rows]
    for twin, uses in Counter(filter(None, given)).items():
        if uses > 1:
            places = listed(one.row.place for one, name in zip(rows, given, strict=True) if name == twin)
            question = f"{cells.table.name}: {places} share the id {twin!r}. Give each its own, or are new ids wanted?"
            raise QuestionError(question, "column", {"id=": "make up new ids"})
    unclaimed: dict[tuple[Any, ...], list[str]] = {}
    claimed = set(given)
    for member in present.values():
        if member.id not in claimed:
            service = member.service if isinstance(member, Demand) else None
            unclaimed.setdefault((service, member.name, member.node, member.lon, member.lat), []).append(member.id)
    communities = [demand.community for demand in scenario.demands if demand.community]
    fresh = fresh_ids(stem, [*present, *given, *communities])
    services = ServiceReader(scenario)
    name_field = "community" if "community" in cells.columns and "name" not in cells.columns else "name"
    ids = []
    for one, member_id in zip(rows, given, strict=True):
        service = services.service(cells.value(one.row, "service")) if "service" in cells.columns else None
        name = cells.value(one.row, name_field)
        twins = None if member_id else unclaimed.get((service, name, *map(one.position.get, _PLACING)))
        ids.append(member_id or (twins.pop(0) if twins else "" if one.status == "open" else next(fresh)))
    return ids


def _fill_gap(scenario: Scenario, kind: Kind, references: ReferenceResolver, row: InputRow, values: Values) -> bool:
    """Fills the one value that a member of this kind should not lack, and says whether it was missing."""
    if kind == "crews":
        missing = "depot" not in values
        values["depot"] = references.depot(row, values.get("depot"))
        return missing
    if kind == "sites" and "repair_hours" not in values:
        values["repair_hours"] = scenario.assumed("site")
        return True
    return kind == "demands" and "weight" not in values


def _default_used(scenario: Scenario, kind: Kind) -> str:
    if kind == "sites":
        return f"No repair time, so the assumption of {scenario.assumed('site'):g} h stands in"
    if kind == "crews":
        return f"No depot, so based at the only one, {bases_of(scenario)[0].label!r}"
    return "No population, so counted as 1"


def _replacement_notes(kind: Kind, present: Mapping[str, Located], members: Mapping[str, Located]) -> list[Note]:
    """Two teams may each number their rows from 1, and the second's would wipe out the first's."""
    pairs = [(present[name], member) for name, member in members.items() if name in present]
    replaced = [
        f"{old.label!r:.60} (id {old.id!r:.40}) by {new.label!r:.60}" for old, new in pairs if _differ(old, new)
    ]
    text = f"Replaced, as a row with another name or place has its id: {listed(replaced, 200)}."
    cure = f"If each is another {NOUNS[kind]}, read no column as the id."
    return [Note(f"{text} {cure}", "column", warning=True)] if replaced else []


def _differ(old: Located, new: Located) -> bool:
    if old.name and new.name and plain(old.name) != plain(new.name):
        return True
    if old.lon is None or new.lon is None:
        return None not in (old.node, new.node) and old.node != new.node
    return bool(km_between(np.array([old.lon, old.lat]), np.array([new.lon, new.lat])) > _CORRECTION_KM)
