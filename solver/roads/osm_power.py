"""Keeps OpenStreetMap's power lines, substations and plants, for tracing who waits for a fault."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from solver.model.graph import Floats
from solver.model.map_details import PowerGrid
from solver.roads.osm_tags import Tags

POWER_KEY = "power"
LINE_KINDS = ("line", "minor_line", "cable")
SOURCE_KINDS = ("substation", "sub_station", "station", "plant")
# A street's transformer takes its power from the lines, and so does a railway's.
_NOT_FEEDING = ("minor_distribution", "traction", "industrial")
_MOST_POINTS = 1_000_000  # they must not crowd out the roads

Positions = Mapping[int, tuple[float, float]]


@dataclass
class OsmPower:
    """The nodes of each line by its id, and of each source by its type and id."""

    lines: dict[int, list[int]] = field(default_factory=dict)
    sources: dict[tuple[str, int], list[int]] = field(default_factory=dict)
    _points: int = 0

    def add_node(self, node: int, tags: Tags) -> None:
        """Keeps a source that is mapped as a point."""
        if _is_source(tags):
            self.sources["node", node] = [node]

    def add_way(self, way: int, nodes: list[int], tags: Tags) -> None:
        """Keeps a line, or the outline of a source."""
        if not is_power(tags):
            return
        self._points += len(nodes)
        if self._points > _MOST_POINTS:  # part of a grid would trace wrongly, so none is kept
            self.lines.clear()
        elif _is_source(tags):
            self.sources["way", way] = nodes
        else:
            self.lines[way] = nodes

    def node_ids(self) -> set[int]:
        """The nodes whose positions it takes."""
        return {node for nodes in (*self.lines.values(), *self.sources.values()) for node in nodes}


def is_power(tags: Tags) -> bool:
    """Whether the tags describe a power line or a source."""
    return tags.get(POWER_KEY) in LINE_KINDS or _is_source(tags)


def build_power_grid(power: OsmPower, positions: Positions) -> PowerGrid | None:
    """The lines and sources whose nodes the extract has. None without a line."""
    lines = tuple(run for way in sorted(power.lines) for run in _located_runs(power.lines[way], positions))
    outlines = ([positions[node] for node in power.sources[key] if node in positions] for key in sorted(power.sources))
    sources = tuple(np.array([*outline, outline[0]]) for outline in outlines if outline)
    return PowerGrid(lines, sources) if lines else None


def _is_source(tags: Tags) -> bool:
    return tags.get(POWER_KEY) in SOURCE_KINDS and tags.get("substation") not in _NOT_FEEDING


def _located_runs(nodes: list[int], positions: Positions) -> Iterator[Floats]:
    for located, group in groupby(nodes, positions.__contains__):
        if located and len(set(run := [positions[node] for node in group])) > 1:
            yield np.array(run)
