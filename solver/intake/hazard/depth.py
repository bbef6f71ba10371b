"""From a raster of water depth, or of classes such as flooded and dry, to the areas where roads are closed."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import shapely
from rasterio import features
from scipy.ndimage import binary_dilation
from shapely.geometry import shape

from solver.errors import InputError
from solver.intake.columns import METRES_IN, unit_in
from solver.intake.extent import Shapes
from solver.intake.hazard.overlay import RoadOverlay
from solver.intake.options import Options, QuestionError, Status
from solver.intake.outcome import Note, StatusQuestionError, StatusWord, listed
from solver.intake.raster import Raster, open_raster
from solver.intake.source import Source
from solver.intake.status import chosen_status, status_notes
from solver.intake.status_words import status_in
from solver.intake.words import words_in
from solver.model.graph import Flags, Floats
from solver.roads.geometry import packed_shapes

_DEEPEST_METRES = 50
_STORED_PRECISION = 1e-6  # 0.3 as a 32-bit number is not quite 0.3
_MOST_CLASSES = 16  # more distinct values than this are amounts, unless the file has a colour for each
_MASK: dict[int, Status] = {0: "open", 1: "closed"}

Tile = tuple[Any, Shapes]  # a window of the raster, and the roads in it as lines in cells


def closing_areas(
    roads: RoadOverlay, source: Source, options: Options, notes: list[Note]
) -> tuple[Shapes, list[StatusWord]]:
    """Polygons round the cells that close a road, and the raster's classes if it holds classes and not depths.

    Only cells beside a road become polygons, which keeps a fine raster quick.
    """
    with open_raster(source, options, roads.extent) as raster:
        tiles = list(_tiles(roads, raster))
        unit = _stated_unit(source, raster, options)
        counts = None if unit else _class_counts(raster, tiles)
        classes = []
        if counts and (raster.holds_integers or options.status):
            classes = _class_meanings(source, raster, counts, options)
            notes += status_notes("Its values are classes, not depths", classes, options)
            closed = [value for value, one in zip(sorted(counts), classes, strict=True) if one.meaning == "closed"]
            areas, _ = _polygons(raster, tiles, lambda values: np.isin(values, closed))
        else:
            least = (options.depth - _STORED_PRECISION) / (unit or 1)
            areas, most = _polygons(raster, tiles, lambda values: (values >= least) & (values > 0))
            if not unit and raster.holds_integers and most > _DEEPEST_METRES:
                question = f"{source.name}: its values reach {most:,.0f}, and it names no unit. Which is it?"
                raise QuestionError(question, "depth_unit", {"cm": "cm", "mm": "mm", "ft": "ft", "m": "m"})
            if counts and max(counts) > 1:  # offered as classes, which they may be
                classes = [
                    StatusWord(str(value), cells, "closed" if value >= least and value else "open", understood=False)
                    for value, cells in sorted(counts.items())
                ]
            notes += _depth_notes(options, unit, most * (unit or 1), counts)
        if raster.bands > 1:
            notes.append(Note(f"Only the first of its {raster.bands} bands was read.", warning=True))
        return np.asarray(shapely.transform(np.array(areas, object), raster.to_degrees)), classes


def _tiles(roads: RoadOverlay, raster: Raster) -> Iterator[Tile]:
    points, counts = packed_shapes(roads.graph, roads.graph.mapped)
    lines = shapely.linestrings(raster.to_cells(points), indices=np.repeat(np.arange(len(counts)), counts))
    tree = shapely.STRtree(lines)
    for window in raster.windows(0.1):
        left, top = window.col_off, window.row_off
        near = lines[tree.query(shapely.box(left, top, left + window.width, top + window.height))]
        if len(near):
            yield window, near


def _polygons(raster: Raster, tiles: list[Tile], closes: Callable[[Floats], Flags]) -> tuple[list[Any], float]:
    """Round the closing cells beside roads, in cells. Also the greatest value of a closing cell."""
    areas = []
    most = 0.0
    for window, near in tiles:
        values = raster.values(window)
        closed = closes(values)
        if closed.any():
            most = max(most, values[closed].max())
            shift = features.Affine.translation(window.col_off, window.row_off)
            closed &= binary_dilation(features.rasterize(near, closed.shape, transform=shift, all_touched=True))
            areas += [shape(one) for one, _ in features.shapes(closed.astype(np.uint8), closed, transform=shift)]
    return areas, most


def _stated_unit(source: Source, raster: Raster, options: Options) -> float | None:
    """How many metres one of its values is: by the user, the band, or a word such as "cm" in its name."""
    if options.depth_unit:
        return METRES_IN[options.depth_unit]
    if not raster.unit:
        # A bare m in a name is more often the size of the cells.
        words = [word for word in words_in(f"{source.stem} {raster.description}") if word not in ("m", "in")]
        unit = unit_in(" ".join(words), "metres") if not raster.has_palette else None
        return unit or unit_in(raster.description, "metres")
    if (unit := unit_in(raster.unit, "metres")) is None or "/" in raster.unit:
        raise InputError(f"{source.name}: its values are in {raster.unit!r:.40}. Give depths in m, cm or ft.")
    return unit


def _class_counts(raster: Raster, tiles: list[Tile]) -> Counter[int] | None:
    """How many cells hold each value, if the values are few and whole."""
    counts = Counter[int]()
    for window, _ in tiles:
        values = raster.values(window)
        values = values[np.isfinite(values)]
        if (values % 1).any():
            return None
        distinct, cells = np.unique(values, return_counts=True)
        if len(distinct) > 256:
            return None
        counts.update(dict(zip(map(int, distinct), cells.tolist(), strict=True)))
    return counts if len(counts) <= (256 if raster.has_palette else _MOST_CLASSES) else None


def _class_meanings(source: Source, raster: Raster, counts: Counter[int], options: Options) -> list[StatusWord]:
    """In the order of their values. Asks, unless the file names them, or holds only 0 and 1."""
    words = []
    for value, cells in sorted(counts.items()):
        name = raster.class_names.get(value, "")
        word = f"{value} {name}".strip()
        own = status_in(name) if name else _MASK[value] if counts.keys() <= _MASK.keys() else None
        meaning = chosen_status(options, word, str(value)) or own
        words.append(StatusWord(word, cells, meaning or "open", understood=meaning is not None))
    if not all(one.understood for one in words) and not any(one.meaning == "closed" for one in words):
        raise StatusQuestionError(
            f"{source.name}: its values ({listed(one.word for one in words)}) look like classes, not depths. "
            "Which of them close a road? If they are depths after all, give their unit.",
            words,
        )
    return words


def _depth_notes(options: Options, unit: float | None, deepest: float, counts: Counter[int] | None) -> list[Note]:
    notes = [Note(f"Water of {options.depth:g} m or more is assumed to close a road.", "depth")]
    if not unit:
        notes.append(Note("The file names no unit, so its values are taken as metres.", "depth_unit"))
    elif unit != 1:
        notes.append(Note(f"Each unit of its values is taken as {unit:g} m.", "depth_unit"))
    if deepest > _DEEPEST_METRES:
        text = f"It reaches {deepest:,.0f} m. Check that it holds depth, not height or centimetres."
        notes.append(Note(text, "depth_unit", warning=True))
    if counts and max(counts) > 1:
        text = f"Its only values are {listed(map(str, sorted(counts)))}. If they are classes, say which close a road."
        notes.append(Note(text, "status", warning=True))
    return notes
