"""What lies under the roads, on screen and in print: water, and the outlines of imported hazards."""

from typing import NamedTuple

import numpy as np

from solver.model.graph import Floats, Graph
from solver.model.hazards import HazardLayer
from solver.model.map_details import WaterKind
from solver.model.snapped import SnappedScenario


class Ground(NamedTuple):
    """Lines and rings are rows of lon and lat. An area is its outer ring, and then its holes."""

    waters: list[list[Floats]]
    coasts: list[Floats]
    rivers: list[Floats]
    streams: list[Floats]
    hazard_areas: list[list[Floats]]
    hazard_lines: list[Floats]


def ground_of(snapped: SnappedScenario) -> Ground:
    """The water that came with the scenario's roads, and its hazards."""
    return ground_under(snapped.graph, snapped.scenario.hazards)


def ground_under(graph: Graph, hazards: tuple[HazardLayer, ...] = ()) -> Ground:
    """The water that came with these roads, and these hazards."""

    def lines(kind: WaterKind) -> list[Floats]:
        return [line for water in graph.water if water.kind == kind for line in water.lines]

    hazard_areas, hazard_lines = hazard_shapes(hazards)
    return Ground(
        waters=[list(water.lines) for water in graph.water if water.kind in ("sea", "lake")],
        coasts=lines("coast"),
        rivers=lines("river"),
        streams=lines("stream"),
        hazard_areas=hazard_areas,
        hazard_lines=hazard_lines,
    )


def hazard_shapes(hazards: tuple[HazardLayer, ...]) -> tuple[list[list[Floats]], list[Floats]]:
    """The areas and the lines of these hazards."""
    areas = [[np.array(ring) for ring in area] for hazard in hazards for area in hazard.areas]
    return areas, [np.array(line) for hazard in hazards for line in hazard.lines]
