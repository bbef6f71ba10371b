"""Keeps a hazard's shapes with the scenario, to be drawn under its sites."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from solver.intake.extent import parts_of
from solver.intake.outcome import Note
from solver.model.graph import Graph
from solver.model.hazards import HazardLayer, Line
from solver.model.scenario import Scenario

MOST_POINTS = 8_000  # every revision of the scenario holds a copy
_DECIMALS = 5  # about a metre
_MARGIN_DEGREES = 0.05
_TOLERANCES = (2e-5, 5e-5, 1e-4, 2e-4, 5e-4, 1e-3)  # in degrees


def with_outline(
    scenario: Scenario, graph: Graph, name: str, shapes: Sequence[BaseGeometry], notes: list[Note]
) -> Scenario:
    """Adds what lies near the roads as a layer, unless the scenario has the same shapes already."""
    if graph.bounds is None or not len(shapes):
        return scenario
    frame = shapely.box(*(graph.bounds + _MARGIN_DEGREES * np.array([-1, -1, 1, 1])))
    near = shapely.intersection(shapely.make_valid(np.array(shapes, object)), frame)
    parts = np.concatenate([parts_of(near, 2)[0], parts_of(near, 1)[0]])
    kept = _thinned(parts)
    if len(kept) < len(parts):
        notes.append(Note(f"The map shows the {len(kept):,} largest of its {len(parts):,} shapes. All were read."))
    areas = [tuple(map(_line, shapely.get_rings(part))) for part in kept if part.geom_type == "Polygon"]
    lines = [_line(part) for part in kept if part.geom_type != "Polygon"]
    layer = HazardLayer(name=name, areas=tuple(areas), lines=tuple(lines))
    if not len(kept) or any((layer.areas, layer.lines) == (old.areas, old.lines) for old in scenario.hazards):
        return scenario
    return scenario.replace(hazards=[*scenario.hazards, layer])


def _thinned(parts: np.ndarray) -> np.ndarray:
    """Coarser and coarser until it fits, and then without its smallest shapes."""
    for degrees in _TOLERANCES:
        parts = shapely.simplify(_without_pinholes(parts, degrees), degrees)
        if shapely.get_num_coordinates(parts).sum() <= MOST_POINTS:
            return parts
    largest_first = parts[np.argsort(-shapely.length(parts), kind="stable")]
    fitting = np.count_nonzero(shapely.get_num_coordinates(largest_first).cumsum() <= MOST_POINTS)
    return largest_first[: max(1, fitting)]


def _without_pinholes(parts: np.ndarray, degrees: float) -> np.ndarray:
    filled = parts.copy()
    for at in np.flatnonzero(shapely.get_num_interior_rings(parts)):
        holes = [hole for hole in parts[at].interiors if hole.length > 8 * degrees]
        filled[at] = shapely.Polygon(parts[at].exterior, holes)
    return filled


def _line(line: BaseGeometry) -> Line:
    return tuple(map(tuple, shapely.get_coordinates(line).round(_DECIMALS).tolist()))
