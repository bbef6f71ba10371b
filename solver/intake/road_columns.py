"""Reads what the columns of a layer of roads say of each line: its class, structure, direction and status."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import IntFlag
from functools import lru_cache

from solver.intake.cells import CellReader, typed
from solver.intake.columns import ColumnSpec, ColumnSpecs, heading_words, match_columns
from solver.intake.options import Options
from solver.intake.osm_columns import TagColumns
from solver.intake.outcome import Note, StatusWord, listed
from solver.intake.status import STATUS, read_statuses
from solver.intake.table import Cell, InputRow, InputTable, text_of
from solver.intake.words import folded, is_blank, words_in, yes_or_no
from solver.model.counting import counted
from solver.model.graph import RoadTags
from solver.roads import osm_tags
from solver.roads.road_classes import UNBUILT_CLASSES, UNKNOWN_CLASS, class_named, is_driven, surface_named
from solver.roads.speeds import parse_limit


def _doubt_flow(table: InputTable, heading: str) -> str | None:
    """Under "Sentido", S and N may be south and north, and 1 and 2 may count the directions."""
    if heading_words(heading) not in ("sentido", "sens"):
        return None
    words = {_words(row.cells.get(heading)) for row in table.rows}
    is_spelt = any(len(word) > 3 and _flow(word) for word in words) and all(len(word) != 1 for word in words)
    return None if is_spelt else "not plainly one-way or two-way"


FIELDS: ColumnSpecs = {
    "name": ColumnSpec("text", "road name, nombre, nom, nome, nam, street, ref"),
    "road_class": ColumnSpec("text", "highway, fclass, road type, class, info, clase, classe, category, type, tipo"),
    "speed_limit": ColumnSpec(
        "text", "maxspeed, speed, kmh, speed kmh, mph, speed mph, velocidad, vitesse, velocidade"
    ),
    "surface": ColumnSpec("text", "superficie, revetement, pavimento"),
    "oneway": ColumnSpec("text", "sentido unico, sens unique, mao unica, sentido, sens", doubt=_doubt_flow),
    "bridge": ColumnSpec("text", "is bridge, puente, pont, ponte"),
    "tunnel": ColumnSpec("text", "is tunnel, tunel"),
    "structure": ColumnSpec("text", "subtype, obj type, estructura, ouvrage, estrutura"),
    "status": STATUS,
}

_TAKEN_AS = {
    "road_class": "class road",
    "bridge": "no bridge",
    "tunnel": "no tunnel",
    "oneway": "two-way",
    "speed_limit": "no limit",
}
_STRUCTURES = {
    "bridge": re.compile(r"\b(bridges?|viadu(ct|cto|c|to)|flyover|overpass|puentes?|ponts?|pontes?)\b"),
    "tunnel": re.compile(r"\b(tunn?el(e?s)?|tuneis|underpass)\b"),
}
_ABOUT_CLASS = re.compile(r"clas|type|tipo|categor|jerarq|hierar|natur|\bkind\b")
_ABOUT_LIFE = re.compile(r"(road )?(life ?cycle|phase|stage|fase|etapa|existence|type|tipo|class|surface|superficie)")
_DENIED = re.compile(r"\b(no|not|non|none|without|sin|sans|pas|aucun|sem|nao)\b")
_AT_WATER_LEVEL = re.compile(r"\b(low water|ford|causeway|drift|vado|baden|gue|radier|submersible|vau|molhada)\b")
_CROSSING = re.compile(r"\b(crossing|over|overpass|bridge|underpass|cruce|paso|passage|passagem)\b")


class Flow(IntFlag):
    """The ways in which traffic may run, relative to the direction in which a line is drawn."""

    UNSTATED = 0
    FORWARD = 1
    BACKWARD = 2
    BOTH = 3


_FLOW_WORDS = {
    Flow.FORWARD: "ft|forward|one ?way|sentido unico|unico|un sentido|sens unique|sens direct|mao unica",
    Flow.BACKWARD: "tf|reversed?|backward|sens inverse",
    Flow.BOTH: "b|both|two ?way|reversible|alternating|doble( sentido)?|ambos|double( sens)?|(mao )?dupla",
}


@dataclass(frozen=True, eq=False)
class RoadRows:
    """What each row of a layer says, and what the user should know of how it was read."""

    tags: Sequence[RoadTags | None]  # None for a row that is no road for trucks
    flows: Sequence[Flow]
    notes: Sequence[Note]
    statuses: Sequence[StatusWord]


def read_road_rows(table: InputTable, options: Options) -> RoadRows:
    """An unknown word never makes a bridge, a tunnel, a one-way road or a closure. Each is named in a note."""
    columns = match_columns(table, FIELDS, options)
    notes = []
    if "road_class" not in {*columns, *options.column} and (found := _class_column(table, columns.values())):
        columns["road_class"] = found
        notes.append(Note(f"The classes of road were read from the column {found!r}.", "column"))
    cells = CellReader(table, FIELDS, columns, options)
    status_headings = read_statuses(cells, options, "open").headings
    life_headings = [*status_headings, *(one for one in table.headings if _tells_of_unbuilt(table, one, options))]
    tag_columns = TagColumns(table, taken=status_headings)
    undriven = [
        _why_undriven(cells, row, life_headings, options) or tag_columns.why_undriven(row) for row in table.rows
    ]
    driven = [row for row, reason in zip(table.rows, undriven, strict=True) if not reason]
    statuses = read_statuses(CellReader(replace(table, rows=driven), FIELDS, cells.columns, options), options, "open")
    unknown: dict[str, Counter[str]] = {name: Counter() for name in _TAKEN_AS}
    tags = []
    restricted = []
    for row, status in zip(driven, statuses.meanings, strict=True):
        closed = osm_tags.closure_reason(tag_columns.tags_of(row)) or ("closed" if status == "closed" else "")
        tags.append(_tags(cells, row, unknown)._replace(closed=closed))
        if status == "restricted":
            restricted.append(tags[-1].name or row.place)

    implied = [Flow(osm_tags.direction(tag_columns.tags_of(row))) for row in table.rows]  # as round a roundabout
    flows = [flow or usual for flow, usual in zip(_flows(cells, unknown["oneway"]), implied, strict=True)]
    notes = [*_undriven_notes(table, undriven), *notes, *_unknown_notes(cells, unknown), *statuses.notes]
    if restricted:
        notes.append(Note(f"Restricted, and left open: {listed(dict.fromkeys(restricted))}.", "status"))
    used = {*cells.columns.values(), *life_headings, *tag_columns.headings, *table.shape_headings}
    if unused := [heading for heading in table.headings if heading not in used]:
        notes.append(Note(f"Columns not used: {listed(unused, len(unused))}.", "column"))
    in_turn = iter(tags)
    return RoadRows([None if reason else next(in_turn) for reason in undriven], flows, notes, statuses.words)


@lru_cache(maxsize=4096, typed=True)
def _words(cell: Cell) -> str:
    return "" if is_blank(cell) else " ".join(words_in(text_of(cell)))


def _class_column(table: InputTable, taken: Collection[str]) -> str | None:
    """Under a heading such as TIPO_VIA or Nature, the column in which most rows name a class."""

    def classed_rows(heading: str) -> int:
        return sum(class_named(_words(row.cells.get(heading))) is not None for row in table.rows)

    free = [one for one in table.headings if one not in taken and _ABOUT_CLASS.search(heading_words(one))]
    best = max(free, key=classed_rows, default=None)
    return best if best and 2 * classed_rows(best) >= len(table.rows) else None


def _tells_of_unbuilt(table: InputTable, heading: str, options: Options) -> bool:
    """Whether a column beside the class, such as Lifecycle, calls some road proposed or abandoned."""
    if not _ABOUT_LIFE.fullmatch(heading_words(heading)) or "" in map(options.column.get, ("road_class", "status")):
        return False
    return any(class_named(_words(row.cells.get(heading))) in UNBUILT_CLASSES for row in table.rows)


def _why_undriven(cells: CellReader, row: InputRow, life_headings: Sequence[str], options: Options) -> str:
    """The word that makes a row no road for trucks, or "". `life_headings` may say that it is not built."""
    for heading in life_headings:
        word = text_of(row.cells.get(heading))
        if class_named(_words(word)) in UNBUILT_CLASSES and folded(word) not in map(folded, options.status):
            return word
    if road_class := class_named(_words(cells.raw(row, "road_class"))):
        return "" if is_driven(road_class) else text_of(cells.raw(row, "road_class"))
    structure = _words(cells.raw(row, "structure"))
    if class_named(structure) in ("railway", "runway", "footway", "ferry") and not _CROSSING.search(structure):
        return text_of(cells.raw(row, "structure"))
    return ""


def _tags(cells: CellReader, row: InputRow, unknown: dict[str, Counter[str]]) -> RoadTags:
    """Counts in `unknown`, by field, the words that it does not understand."""
    stated = _words(cells.raw(row, "road_class"))
    road_class = class_named(stated)
    named = _structure_named(stated) or _structure_named(_words(cells.raw(row, "structure")))
    if road_class is None and not named:
        unknown["road_class"][text_of(cells.raw(row, "road_class")) if stated else ""] += 1
    structures = {}
    for structure in _STRUCTURES:
        answer = _is_structure(structure, cells.raw(row, structure))
        if answer is None:
            unknown[structure][text_of(cells.raw(row, structure))] += 1
        structures[structure] = bool(answer) or named == structure
    return RoadTags(
        road_class=road_class or UNKNOWN_CLASS,
        name=text_of(cells.raw(row, "name")) if _words(cells.raw(row, "name")) else "",
        surface=surface_named(_words(cells.raw(row, "surface"))),
        limit_kmh=_limit_kmh(cells, row, unknown["speed_limit"]),
        bridge=structures["bridge"],
        tunnel=structures["tunnel"],
    )


def _limit_kmh(cells: CellReader, row: InputRow, unknown: Counter[str]) -> float | None:
    cell = cells.raw(row, "speed_limit")
    text = typed(cell)
    is_in_miles = "mph" in cells.columns.get("speed_limit", "").lower() and text[-1:].isdigit()
    limit = parse_limit(f"{text} mph" if is_in_miles else text)
    if limit is None and not is_blank(cell) and text != "0":  # layers write 0 for none
        unknown[text_of(cell)] += 1
    return limit


@lru_cache(maxsize=4096)
def _structure_named(words: str) -> str | None:
    """Which of bridge and tunnel the words name. The title of a group that holds both is neither."""
    named = [structure for structure, pattern in _STRUCTURES.items() if pattern.search(words)]
    return named[0] if len(named) == 1 and not (_DENIED.search(words) or _AT_WATER_LEVEL.search(words)) else None


@lru_cache(maxsize=4096, typed=True)
def _is_structure(structure: str, cell: Cell) -> bool | None:
    """What a cell of the column `bridge` or `tunnel` answers. None if it is not understood."""
    words = _words(cell)
    if (answer := yes_or_no(cell)) is not None:
        return answer
    as_mapped = osm_tags.road_tags({structure: words.replace(" ", "_")})
    if getattr(as_mapped, structure) or _structure_named(words) == structure:
        return True
    is_known = not words or words == "building passage" or _DENIED.search(words) or _AT_WATER_LEVEL.search(words)
    return False if is_known else None


def _flows(cells: CellReader, unknown: Counter[str]) -> list[Flow]:
    stated = [cells.raw(row, "oneway") for row in cells.table.rows]
    flows = {cell: _flow(cell) for cell in set(stated)}
    if any(_words(cell) == "b" for cell in flows):  # Both, From, To: otherwise F and T are false and true
        letters = {"f": Flow.FORWARD, "t": Flow.BACKWARD}
        flows = {cell: letters.get(_words(cell), flow) for cell, flow in flows.items()}
    if any(_words(cell) in ("e", "w") for cell in flows):  # points of the compass, so S is no "sí" and N no "no"
        flows = {cell: None if _words(cell) in ("s", "n", "o") else flow for cell, flow in flows.items()}
    unknown.update(text_of(cell) for cell in stated if flows[cell] is None)
    return [flows[cell] or Flow.UNSTATED for cell in stated]


def _flow(cell: Cell) -> Flow | None:
    if is_blank(cell):
        return Flow.UNSTATED
    if re.fullmatch(r"-1([.,]0+)?", text_of(cell).strip()):
        return Flow.BACKWARD
    if (answer := yes_or_no(cell)) is not None:
        return Flow.FORWARD if answer else Flow.BOTH
    return next((flow for flow, words in _FLOW_WORDS.items() if re.fullmatch(words, _words(cell))), None)


def _undriven_notes(table: InputTable, undriven: Sequence[str]) -> list[Note]:
    if not (places := [row.place for row, reason in zip(table.rows, undriven, strict=True) if reason]):
        return []
    words = _counted_words(Counter(filter(None, undriven)))
    return [Note(f"Left out as no road for trucks: {words}. They are {listed(places, 5)}.", "column", warning=True)]


def _unknown_notes(cells: CellReader, unknown: dict[str, Counter[str]]) -> list[Note]:
    notes = []
    if unclassed := unknown["road_class"].pop("", 0):
        notes.append(Note(f"No known class, so at the speed of class road: {counted(unclassed, 'line')}.", "column"))
    for name, words in unknown.items():
        if words:
            text = f"Not understood in the column {cells.columns[name]!r}, so taken as {_TAKEN_AS[name]}"
            notes.append(Note(f"{text}: {_counted_words(words)}.", "column", warning=True))
    return notes


def _counted_words(words: Counter[str]) -> str:
    return listed(f"{word!r:.60} ({count:,})" for word, count in words.most_common())
