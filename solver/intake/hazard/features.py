"""Damage from a layer of points, lines and areas, by what each feature's attributes say."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely

from solver.errors import InputError
from solver.intake.cells import CellReader, typed
from solver.intake.columns import METRES_IN, ColumnSpec, ColumnSpecs, heading_words, match_columns, unit_in
from solver.intake.extent import Shapes, parts_of
from solver.intake.faults import RowFaults
from solver.intake.fields import FIELDS as TABLE_FIELDS
from solver.intake.fields import POSITION, STRETCH
from solver.intake.hazard.areas import area_damage, kind_named
from solver.intake.hazard.damage import FeatureAttributes, HazardReading, ProposedSite
from solver.intake.hazard.overlay import RoadOverlay
from solver.intake.hazard.reports import line_damage, line_hits, point_damage
from solver.intake.options import HazardKind, Options
from solver.intake.outcome import Note, listed
from solver.intake.positions import row_shapes
from solver.intake.status import RowStatuses, read_statuses, unclosed_notes
from solver.intake.table import InputRow, InputTable, text_of
from solver.intake.words import is_blank
from solver.model.counting import counted

_SITE = TABLE_FIELDS["sites"]
FIELDS: ColumnSpecs = {
    "name": _SITE["name"]._replace(synonyms=f"{_SITE['name'].synonyms}, road names, road name"),
    "status": _SITE["status"],
    "kind": ColumnSpec(
        "text",
        "hazard, hazard type, event, event type, cause, amenaza, evento, causa, alea, type, tipo, class",
        doubt=lambda table, heading: None if _names_kinds(table, heading) else "no kind of hazard",
    ),
    "depth": ColumnSpec(
        "metres",
        "water depth, flood depth, max depth, depth max, profundidad, calado, tirante, profondeur, hauteur d'eau, "
        "profundidade, lamina d'agua, altura de agua, altura d'agua, water height, prof",
        pattern=r"^(?!.*\bmin).*\b(depth|profundidade?|profondeur)([cm]?m|ft)?\b",
    ),
    **{name: _SITE[name] for name in ("repair_hours", "blocks")},
    **{name: spec for name, spec in {**POSITION, **STRETCH}.items() if name != "node"},
}
_WATER = ("flood", "tsunami")
_RING_GAP = 0.05  # the share of its length by which an outline may fail to close
_USUAL_METRES = 15  # few floods are deeper
_DEPTH_WORDS = {
    r"^(less than|under|below|menos de|moins de)\b": "<",
    r"^(up to|hasta|jusqu'à|até)(?= )": "<=",
    r"^(more than|over|above|m[aá]s de|plus de|mais de)\b": ">",
    r'(?<=\d) ?(in\b|")': " inches",
}
_DEPTH = re.compile(
    r"(<|>|≤|≥|<=|>=)?\s*(?:\d+(?:[.,]\d+)?\s*[a-z]*\s*(?:-|to|a)\s*)?(\d*[.,]?\d+)\s*([a-z]*)\.?\s*(\+)?"
)


@dataclass
class _FeatureGroup:
    """Features that damage the roads in the same way."""

    shapes: list[shapely.Geometry] = field(default_factory=list)
    attributes: list[FeatureAttributes] = field(default_factory=list)


def layer_damage(
    roads: RoadOverlay, table: InputTable, title: str, options: Options, notes: list[Note]
) -> HazardReading:
    """Areas close the roads inside them, lines those along them, and points the nearest.

    A feature closes nothing if its status or its depth says so. `title` may name the kind of hazard.
    """
    cells = CellReader(table, FIELDS, match_columns(table, FIELDS, options), options)
    shapes = row_shapes(cells, roads.graph, options, notes)
    if shapely.is_missing(shapes).all():
        raise InputError(f"{table.name}: it holds no shapes. Give a GIS layer, or a table with lat and lon.")
    roads.extent.require_overlap(table.name, shapes, 0.5)
    if lost := [row.place for row, shape in zip(table.rows, shapes, strict=True) if shape is None]:
        notes.append(Note(f"Left out for having no shape: {listed(lost)}.", warning=True))
    statuses = read_statuses(
        cells, options, also=[cells.columns[name] for name in ("kind", "name") if name in cells.columns]
    )
    notes += [*statuses.notes, *unclosed_notes(statuses, [cells.label(row) for row in table.rows])]
    shapes[[meaning != "closed" for meaning in statuses.meanings]] = None
    _fill_outlines(roads, table.rows, shapes, notes)
    kinds = _kinds(cells, shapes, title, statuses, options, notes)
    if "depth" in cells.columns:
        shapes[_too_shallow(cells, shapes, kinds, statuses, options, notes)] = None
    found = []
    for (dimension, kind, blocks), group in sorted(_groups(cells, shapes, kinds).items(), reverse=True):
        sites = _group_damage(roads, group, dimension, kind, options, notes)
        found += [site._replace(blocks=blocks) for site in sites]
    notes += [*cells.notes.values(), *cells.unused_notes(*statuses.headings)]
    areas = parts_of(shapes, 2)[0]
    return HazardReading(found, [*areas[roads.extent.meets(areas)], *parts_of(shapes, 1)[0]], statuses.words)


def _names_kinds(table: InputTable, heading: str) -> bool:
    return any(kind_named(text_of(cell)) for cell in {row.cells.get(heading) for row in table.rows})


def _fill_outlines(roads: RoadOverlay, rows: Sequence[InputRow], shapes: Shapes, notes: list[Note]) -> None:
    """Makes an area of each line that ends where it began and mostly follows no road, as a GPS track round a slide."""
    lines = np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING)
    gaps = shapely.distance(*(shapely.get_point(shapes[lines], end) for end in (0, -1)))
    rings = lines[(gaps <= _RING_GAP * shapely.length(shapes[lines])) & (shapely.get_num_points(shapes[lines]) > 3)]
    hits = line_hits(roads, shapes[rings], (), notes)
    along_km = np.bincount([hit.owner for hit in hits], [hit.piece.km for hit in hits], len(rings))
    outlines = rings[along_km < 0.6 * shapely.length(roads.extent.in_km(shapes[rings]))]
    for at in outlines:
        shapes[at] = shapely.Polygon(shapes[at].coords)
    if len(outlines):
        notes.append(Note(f"Read as the outline of an area: {listed(rows[at].place for at in outlines)}."))


def _kinds(
    cells: CellReader, shapes: Shapes, title: str, statuses: RowStatuses, options: Options, notes: list[Note]
) -> list[HazardKind]:
    """Each feature's kind: by the user's word, its own attribute, the layer's name, its depth, or the closing words."""
    rows = cells.table.rows
    if options.hazard_kind:
        return [options.hazard_kind] * len(rows)
    named = kind_named(title)
    own = [kind_named(text_of(cells.raw(row, "kind"))) if "kind" in cells.columns else None for row in rows]
    worded = {kind_named(one.word) for one in statuses.words if one.meaning == "closed"}
    by_words = worded.pop() if len(worded) == 1 else None
    usual = named or ("flood" if "depth" in cells.columns else by_words or "other")
    areas = [own[at] for at in parts_of(shapes, 2)[1]]
    if stated := sorted(set(filter(None, areas))):
        notes.append(Note(f"Kinds, from the column {cells.columns['kind']!r}: {listed(stated)}.", "hazard_kind"))
    if unstated := areas.count(None):
        how = f"a {usual}, going by the {'name' if named else 'depths' if 'depth' in cells.columns else 'status'}"
        how = "a hazard of no stated kind, which closes bridges too" if usual == "other" else how
        notes.append(Note(f"Read {counted(unstated, 'area')} as {how}.", "hazard_kind"))
    return [kind or usual for kind in own]


def _too_shallow(
    cells: CellReader,
    shapes: Shapes,
    kinds: Sequence[HazardKind],
    statuses: RowStatuses,
    options: Options,
    notes: list[Note],
) -> list[int]:
    """The features whose water is passable. A point or line that is reported closed stays so."""
    heading = cells.columns["depth"]
    unit = METRES_IN[options.depth_unit] if options.depth_unit else _depth_unit(heading)
    deepest = 0.0
    shallow = []
    unread = []
    for at in np.flatnonzero(~shapely.is_missing(shapes)).tolist():
        row = cells.table.rows[at]
        if kinds[at] not in _WATER or (statuses.stated[at] and shapely.get_dimensions(shapes[at]) < 2):
            continue
        metres = _deepest(typed(cells.raw(row, "depth")), unit or 1)
        if metres is None:
            unread.append(row.place)
        elif metres < options.depth or not metres:
            shallow.append(at)
        elif metres < np.inf:
            deepest = max(deepest, metres)
    text = f"Water of {options.depth:g} m or more is assumed to close a road, by the column {heading!r}."
    notes.append(Note(f"{text} Left open as shallower: {counted(len(shallow), 'feature')}.", "depth"))
    if not unit:
        text = f"The column {heading!r} names no unit, so bare numbers are taken as metres."
        doubt = f" They reach {deepest:,g}: check that they are not centimetres." if deepest > _USUAL_METRES else ""
        notes.append(Note(text + doubt, "depth_unit", warning=bool(doubt)))
    if unread:
        notes.append(Note(f"No depth that can be read, so taken as deep: {listed(unread)}.", warning=True))
    return shallow


def _depth_unit(heading: str) -> float | None:
    """In metres. Here a last "in" is inches, and a unit may be joined to its word: "depthcm"."""
    spelt = re.sub(r"\bin$", "inches", re.sub(r"\bdepth(?=\w)", "depth ", heading_words(heading)))
    return unit_in(spelt, "metres")


def _deepest(text: str, unit: float) -> float | None:
    """The most metres that a cell such as 0.4, "40 cm", "0.5-1 m" or "< 0.3" allows."""
    for words, sign in _DEPTH_WORDS.items():
        text = re.sub(words, sign, text[:60])
    found = None if is_blank(text) else _DEPTH.fullmatch(text)
    if not found or (found[3] and found[3] not in METRES_IN):
        return None
    if found[1] in (">", ">=", "≥") or found[4]:
        return np.inf
    metres = round(float(found[2].replace(",", ".")) * METRES_IN.get(found[3], unit), 6)
    return float(np.nextafter(metres, 0)) if found[1] == "<" else metres


def _groups(
    cells: CellReader, shapes: Shapes, kinds: Sequence[HazardKind]
) -> dict[tuple[int, HazardKind, bool], _FeatureGroup]:
    """By their dimension, their kind if they are areas, and whether they block."""
    rows = cells.table.rows
    given = {}
    faults = RowFaults()
    for at in np.flatnonzero(~shapely.is_missing(shapes)).tolist():
        with faults.noting():
            name, hours, blocks = (cells.value(rows[at], one) for one in ("name", "repair_hours", "blocks"))
            given[at] = FeatureAttributes(rows[at].place, name, hours), blocks is not False
    faults.raise_any()
    groups: dict[tuple[int, HazardKind, bool], _FeatureGroup] = defaultdict(_FeatureGroup)
    for dimension in range(3):
        for at in np.unique(parts_of(shapes, dimension)[1]).tolist():
            attributes, blocks = given[at]
            group = groups[dimension, kinds[at] if dimension == 2 else "other", blocks]
            group.shapes.append(shapes[at])
            group.attributes.append(attributes)
    return groups


def _group_damage(
    roads: RoadOverlay, group: _FeatureGroup, dimension: int, kind: HazardKind, options: Options, notes: list[Note]
) -> list[ProposedSite]:
    shapes = np.array(group.shapes, object)
    if dimension == 2:
        return area_damage(roads, shapes, kind, options, notes, group.attributes)
    if dimension == 1:
        notes.append(Note(f"Read {counted(len(shapes), 'line')} as damaged road."))
        return line_damage(roads, shapes, "road_damaged", "Damaged", notes, group.attributes)
    notes.append(Note(f"Read {counted(len(shapes), 'point')} as road blocks."))
    return point_damage(roads, shapes, "site", "Road block", notes, group.attributes)
