"""Reads the grading and delineation layers of the Copernicus Emergency Management Service, old and new."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import shapely

from solver.intake.extent import Shapes, parts_of, shapes_in
from solver.intake.hazard.areas import area_damage, kind_named, structure_damage
from solver.intake.hazard.damage import HazardReading, ProposedSite
from solver.intake.hazard.overlay import RoadOverlay
from solver.intake.hazard.reports import OFF_ROAD_KM, line_damage, point_damage
from solver.intake.layers import Layers
from solver.intake.options import HazardKind, Options, Status
from solver.intake.outcome import Note, StatusWord, listed
from solver.intake.status import NO_WORD, chosen_status
from solver.intake.status_words import status_in
from solver.intake.table import InputRow, InputTable, text_of
from solver.intake.words import is_blank
from solver.model.counting import counted

_ACTIVATION = re.compile(r"EMS[RN]\d+", re.IGNORECASE)
_EVENT_LAYERS = re.compile(r"crisis_?info|observed_?event", re.IGNORECASE)
_LAYERS = re.compile(rf"transportation|{_EVENT_LAYERS.pattern}", re.IGNORECASE)
_OTHER_LAYERS = re.compile(
    "hydrography|physiography|facilities|utilities|settlements|built_?up|land_?(use|cover)|area_?of_?interest"
    "|footprint|not_?analysed",
    re.IGNORECASE,
)
_GRADED_LAYERS = re.compile("facilities|utilities|settlements|built_?up", re.IGNORECASE)
_GRADE_COLUMNS = ("damage_gra", "damage_grade", "grading")
# The most exact first. The subtype of an old product names the event as a whole.
_OBJECT_COLUMNS = ("interpret", "info", "simplified", "obj_desc", "notation", "obj_type", "event_type", "subtype")
_BLOCK = re.compile("road ?block|blocked road|interruption")
# What a description is of, by the first that fits. Class 214 is "Bridges, Elevated Highways, Tunnels and Subways".
_OBJECTS = (
    ("not a road", r"\b21[235]\d*-|rail|tram|airfield|runway|heli|harbour|\bpiers?\b|station|foot ?(bridge|path)"),
    ("bridge", r"\b2141|bridge|viaduct|elevated"),
    ("tunnel", r"\b2142|tunnel"),
    ("not a road", "subway"),
    ("road", r"\b211|road|highway|street|track"),
)
_UNHARMED = re.compile("not affected|no visible|no damage|negligible|not applicable")
# The first that fits: the words of a grade, and the rows of the repair times for a road and for a bridge.
_GRADES = (
    ("possibl", "road_possibly_damaged", "bridge_moderate"),
    ("destroyed", "road_destroyed", "bridge_complete"),
    ("moderate", "road_damaged", "bridge_moderate"),
    ("", "road_damaged", "bridge_extensive"),
)
_DAMAGED = re.compile("possibl|destroyed|moderate|damaged|highly affected")
_NO_HAZARD = re.compile("not analy[sz]ed|cloud|permanent|reference water|pre-?event")


class _DamageClass(NamedTuple):
    """What some features are taken for."""

    dimension: int
    row: str = ""  # of the repair times; none for a hazard, which closes only the roads that it touches
    what: str = ""
    kind: HazardKind = "other"


class _PassedOver(NamedTuple):
    """Why a feature makes no site."""

    why: str
    is_damage: bool = False  # the user must hear of it


def is_copernicus(title: str, table: InputTable) -> bool:
    """Whether a layer has the columns of a Copernicus EMS product, or the name of one of its layers."""
    named = _ACTIVATION.search(title) and (_LAYERS.search(title) or _OTHER_LAYERS.search(title))
    headings = {heading.lower(): heading for heading in table.headings}
    if named or headings.keys() & {"damage_gra", "damage_grade", "interpret", "obj_desc"}:
        return True
    # Road offices also grade gravel.
    grades = {text_of(row.cells.get(headings["grading"])).lower() for row in table.rows if "grading" in headings}
    return any(_DAMAGED.search(grade) or _UNHARMED.search(grade) for grade in grades)


def depth_column(title: str, table: InputTable) -> str | None:
    """The heading of the depths, if this is a product's layer of flood depth."""
    values = (heading for heading in table.headings if heading.lower() == "value")
    return next(values, None) if re.search("flood_?depth", title, re.IGNORECASE) else None


def package_layers(layers: Layers, notes: list[Note]) -> dict[str, InputTable]:
    """The layers of a package that bear on roads. None if it is no Copernicus package."""
    tables = {name: read() for name, read in layers.items() if _LAYERS.search(name.rpartition("/")[2])}
    if not any(is_copernicus(name, table) for name, table in tables.items()):
        return {}
    if others := dict.fromkeys(_short(name) for name in layers if name not in tables):
        graded = any(map(_GRADED_LAYERS.search, others))
        notes.append(Note(f"Layers not read, whatever damage they grade: {listed(others, 30)}.", "layer", graded))
    if any("monit" in name.lower() for name in tables) and any("monit" not in name.lower() for name in tables):
        text = "It holds products of several dates, and the damage of all is added. For the latest, give only its zip."
        notes.append(Note(text, warning=True))
    return tables


def graded_damage(
    roads: RoadOverlay, name: str, tables: Mapping[str, InputTable], options: Options, notes: list[Note]
) -> HazardReading:
    """The damage in these layers, by their names."""
    classes = defaultdict(list)
    everything = list[shapely.Geometry]()
    passed = Counter[_PassedOver]()
    grades = Counter[tuple[str, Status | None]]()
    for layer, table in tables.items():
        if not table.has_geometry:
            continue
        shapes = shapes_in(table, options, roads.extent)
        everything.extend(shapes)
        for row, shape in zip(table.rows, shapes, strict=True):
            taken = _classify(layer, row, -1 if shape is None else int(shapely.get_dimensions(shape)), options, grades)
            if isinstance(taken, _PassedOver):
                passed[taken] += 1
            else:
                classes[taken].append(shape)
    if everything:
        roads.extent.require_overlap(name, np.array(everything, object), 0.5)
    found = []
    for taken, members in sorted(classes.items()):
        found += _class_damage(roads, taken, np.array(members, object), options, notes)
    read = [f"{taken.what.lower()} ({len(members):,})" for taken, members in sorted(classes.items())]
    notes.insert(0, Note(f"Read as Copernicus EMS mapping: {listed(read) or 'no damage to roads'}."))
    notes += _notes(tables, passed, grades)
    words = [
        StatusWord(word, rows, meaning or "unseen", bool(meaning)) for (word, meaning), rows in grades.most_common()
    ]
    drawn = [shape for taken, members in classes.items() if taken.dimension for shape in members]
    return HazardReading(found, drawn, words)


def _class_damage(
    roads: RoadOverlay, taken: _DamageClass, shapes: Shapes, options: Options, notes: list[Note]
) -> list[ProposedSite]:
    if taken.dimension == 2 and taken.row:
        return structure_damage(roads, shapes, taken.row, taken.what, notes)
    if taken.dimension == 2:
        return area_damage(roads, shapes, options.hazard_kind or taken.kind, options, notes)
    if taken.dimension == 1:
        return line_damage(roads, shapes, taken.row, taken.what, notes)
    if not taken.row:  # most slides are on a hillside, and reach no road
        points = parts_of(shapes, 0)[0]
        near = np.unique(roads.tree.query(roads.extent.in_km(points), "dwithin", OFF_ROAD_KM)[0])
        if far := len(points) - len(near):
            text = f"{taken.what}: left out {counted(far, 'point')} over {1000 * OFF_ROAD_KM:g} m from any road."
            notes.append(Note(text, warning=True))
        shapes = points[near]
    return point_damage(roads, shapes, taken.row or "site", taken.what, notes)


def _notes(
    tables: Mapping[str, InputTable], passed: Counter[_PassedOver], grades: Counter[tuple[str, Status | None]]
) -> list[Note]:
    notes = []
    for is_damage, title in ((False, "Features passed over"), (True, "Mapped as damage, but passed over")):
        if counts := [f"{one.why} ({rows:,})" for one, rows in passed.items() if one.is_damage == is_damage]:
            notes.append(Note(f"{title}: {listed(counts, 30)}.", warning=is_damage))
    if unknown := [f"{word!r:.60} ({rows:,})" for (word, meaning), rows in grades.items() if meaning is None]:
        notes.append(Note(f"Grades that were not understood, and close nothing: {listed(unknown)}.", "status", True))
    if grades and all(word == NO_WORD for word, _ in grades):
        text = "Its roads have no grades, so it does not say which are damaged. Use a grading product (GRA)."
        notes.append(Note(text, warning=True))
    headings = dict.fromkeys(heading for table in tables.values() for heading in table.headings)
    if unused := [heading for heading in headings if heading.lower() not in (*_GRADE_COLUMNS, *_OBJECT_COLUMNS)]:
        notes.append(Note(f"Columns not used: {listed(unused, len(unused))}."))
    return notes


def _classify(
    layer: str, row: InputRow, dimension: int, options: Options, grades: Counter[tuple[str, Status | None]]
) -> _DamageClass | _PassedOver:
    """What a feature is taken for. The grade of a road or bridge is counted in `grades`."""
    cells = {heading.lower(): text_of(cell).strip() for heading, cell in row.cells.items() if not is_blank(cell)}
    about = [cells[column].lower() for column in _OBJECT_COLUMNS if column in cells]
    grade = next(filter(None, map(cells.get, _GRADE_COLUMNS)), NO_WORD)
    meaning = chosen_status(options, grade) or _grade_status(grade.lower())
    if dimension < 0:
        return _PassedOver("no shape", meaning == "closed" or bool(_EVENT_LAYERS.search(layer)))
    if any(map(_BLOCK.search, about)):  # whatever its grade, which is often "Not Affected"
        return _DamageClass(dimension, "other" if dimension else "site", "Road block")
    thing = next((thing for text in about for thing, words in _OBJECTS if re.search(words, text)), None)
    if _OTHER_LAYERS.search(layer.rpartition("/")[2]) or thing == "not a road":
        described = f"{grade.lower()} {about[0] if about else _short(layer)}"
        return _PassedOver(described, True) if meaning == "closed" else _PassedOver("not a road")
    if thing is None and (_EVENT_LAYERS.search(layer) or cells.keys() & {"interpret", "obj_desc", "event_type"}):
        return _event_class(cells, about, dimension)
    grades[grade, meaning] += 1
    if meaning != "closed":
        why = {"open": "unharmed", "restricted": "restricted"}.get(meaning or "", "not graded, so perhaps damaged")
        return _PassedOver(why)
    road_row, bridge_row = next(rows for words, *rows in _GRADES if re.search(words, grade.lower()))
    if thing == "bridge":
        return _DamageClass(dimension, bridge_row, f"Bridge {grade.lower()}")
    if dimension == 0:
        return _DamageClass(0, "site", f"Road {grade.lower()}")
    if dimension == 2 and thing is None:
        return _PassedOver(f"{grade.lower()} {about[0] if about else 'area'}", True)
    return _DamageClass(dimension, road_row, grade.capitalize())


def _grade_status(grade: str) -> Status | None:
    if _UNHARMED.search(grade):
        return "open"
    if _DAMAGED.search(grade) and status_in(grade) != "open":
        return "closed"
    return "unseen" if grade == NO_WORD else status_in(grade)


def _event_class(cells: Mapping[str, str], about: list[str], dimension: int) -> _DamageClass | _PassedOver:
    """For what was observed of the event itself: water, a slide, a flow of lava."""
    if found := _NO_HAZARD.search(" ".join(about)):
        return _PassedOver(found[0])
    kind = next(filter(None, map(kind_named, about[:1] if "interpret" in cells else about)), None)
    if kind and dimension == 2:
        return _DamageClass(2, what=f"{kind} area", kind=kind)
    if kind and dimension == 0:
        return _DamageClass(0, what=kind.capitalize(), kind=kind)
    return _PassedOver(about[0] if about else "an event of no stated kind", True)


def _short(layer: str) -> str:
    """A layer's name without that of its product."""
    found = re.search(rf"({_OTHER_LAYERS.pattern}).*?(?=_v\d|_r\d|$)", layer.rpartition("/")[2], re.IGNORECASE)
    return found[0] if found else layer.rpartition("/")[2]
