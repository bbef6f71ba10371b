"""Reads the grading and delineation layers of the Copernicus Emergency Management Service, old and new."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import shapely

from solver.intake.extent import parts_of, shapes_in
from solver.intake.hazard.areas import area_damage, kind_named
from solver.intake.hazard.damage import ProposedSite
from solver.intake.hazard.overlay import RoadOverlay
from solver.intake.hazard.reports import line_damage, point_damage
from solver.intake.options import HazardKind, Options
from solver.intake.outcome import Note, listed
from solver.intake.table import InputRow, InputTable, text_of

LAYERS = re.compile(r"transportation|crisis_?info|observed_?event", re.IGNORECASE)
_OTHER_LAYERS = re.compile("hydrography|physiography|facilities|utilities|settlements|built_?up", re.IGNORECASE)
_GRADE_COLUMNS = ("damage_gra", "damage_grade", "grading")
_OBJECT_COLUMNS = ("interpret", "obj_desc", "obj_type", "notation", "event_type", "info", "simplified", "subtype")
_BLOCK = re.compile("road ?block|blocked road|interruption")
_NO_ROAD = re.compile("rail|subway|tram|airfield|runway|heli|harbour|pier|station")
_UNHARMED = re.compile("not affected|no visible|no damage|negligible|not applicable")
# The first that fits: the words of a grade, and the rows of the repair times for a road and for a bridge.
_GRADES = (
    ("possibl", "road_possibly_damaged", "bridge_moderate"),
    ("destroyed", "road_destroyed", "bridge_complete"),
    ("moderate", "road_damaged", "bridge_moderate"),
    ("damaged|highly affected", "road_damaged", "bridge_extensive"),
)


class _DamageClass(NamedTuple):
    """What some features are taken for."""

    dimension: int
    row: str = ""  # of the repair times
    what: str = ""
    kind: HazardKind = "other"


def is_copernicus(table: InputTable) -> bool:
    """Whether a layer has the columns of a Copernicus EMS product."""
    return not {*_GRADE_COLUMNS, "interpret", "obj_desc"}.isdisjoint(map(str.lower, table.headings))


def graded_damage(
    roads: RoadOverlay, name: str, tables: Mapping[str, InputTable], options: Options, notes: list[Note]
) -> tuple[list[ProposedSite], list[shapely.Geometry]]:
    """The damage in these layers, and the shapes that it came from."""
    classes = defaultdict(list)
    everything = list[shapely.Geometry]()
    passed = Counter[str]()
    for layer, table in tables.items():
        if not table.has_geometry:
            continue
        shapes = shapes_in(table, options, roads.extent)
        everything.extend(shapes)
        for row, shape in zip(table.rows, shapes, strict=True):
            taken = "no shape" if shape is None else _classify(layer, row, int(shapely.get_dimensions(shape)))
            if isinstance(taken, str):
                passed[taken] += 1
            else:
                classes[taken].append(shape)
    if everything:
        roads.extent.require_overlap(name, np.array(everything, object), 0.5)
    found = []
    read = []
    for taken, members in sorted(classes.items()):
        parts = parts_of(np.array(members, object), taken.dimension)[0]
        if taken.dimension == 2:
            found += area_damage(roads, parts, options.hazard_kind or taken.kind, options, notes)
        else:
            found += (line_damage if taken.dimension else point_damage)(roads, parts, taken.row, taken.what, notes)
        read.append(f"{taken.what.lower()} ({len(members):,})")
    notes.insert(0, Note(f"Read as Copernicus EMS mapping: {listed(read) or 'no damage to roads'}."))
    if passed:
        notes.append(Note(f"Features passed over: {listed(f'{why} ({n:,})' for why, n in passed.items())}."))
    return found, [shape for taken, members in classes.items() if taken.dimension for shape in members]


def _classify(layer: str, row: InputRow, dimension: int) -> _DamageClass | str:
    """What the feature is taken for, or why it is passed over."""
    cells = {heading.lower(): text_of(cell).lower() for heading, cell in row.cells.items()}
    about = " ".join(cells.get(column, "") for column in _OBJECT_COLUMNS)
    grade = next(filter(None, map(cells.get, _GRADE_COLUMNS)), "")
    if _BLOCK.search(about):  # whatever its grade, which is often "Not Affected"
        return (
            _DamageClass(0, "site", "Road block") if dimension == 0 else _DamageClass(dimension, "other", "Road block")
        )
    if _OTHER_LAYERS.search(layer) or _NO_ROAD.search(about):
        return "not a road"
    if dimension == 2:
        # The subtype names the event as a whole, so the feature's own description comes first.
        kind = next(filter(None, (kind_named(cells.get(column, "")) for column in _OBJECT_COLUMNS[:-1])), None)
        kind = kind or (None if cells.get("interpret") else kind_named(about))
        return _DamageClass(2, what=f"{kind} area", kind=kind) if kind else "not a road"
    if _UNHARMED.search(grade):
        return "unharmed"
    for words, road_row, bridge_row in _GRADES:
        if re.search(words, grade):
            if "bridge" in about:
                return _DamageClass(dimension, bridge_row, f"Bridge {grade}")
            if dimension == 1:
                return _DamageClass(1, road_row, grade.capitalize())
            return _DamageClass(0, "site", f"Road {grade}") if re.search("road|tunnel", about) else "not a road"
    return "not graded, so perhaps damaged"
