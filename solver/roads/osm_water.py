"""Builds the sea, lakes and rivers from OpenStreetMap's ways and relations. They are only ever drawn."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from solver.model.graph import Floats, Graph
from solver.model.map_details import Water, WaterKind
from solver.roads.osm_tags import Tags

WATER_TAGS: Mapping[tuple[str, str], WaterKind] = {
    ("natural", "coastline"): "coast",
    ("natural", "water"): "lake",
    ("landuse", "reservoir"): "lake",
    ("waterway", "riverbank"): "lake",
    ("waterway", "river"): "river",
    ("waterway", "canal"): "stream",
    ("waterway", "stream"): "stream",
}
WATER_KEYS = tuple(dict.fromkeys(key for key, _ in WATER_TAGS))

_MOST_POINTS = 2_000_000  # water must not crowd out the roads
_TOLERANCE_DEGREES = 2e-5  # about 2 m
_LEAST_MARGIN_DEGREES = 0.02
_MOST_JUNCTIONS_AT_SEA = 0.05  # as a share of all: piers and causeways have a few
_BESIDE_DEGREES = 1e-7

Positions = Mapping[int, tuple[float, float]]


@dataclass
class OsmWater:
    """The ways and relations that make up water, by id."""

    nodes: dict[int, list[int]] = field(default_factory=dict)  # of each way that is water, or may be a shore
    kinds: dict[int, WaterKind] = field(default_factory=dict)  # of the ways that are water
    shores: dict[int, list[int]] = field(default_factory=dict)  # the ways round each relation's water and its islands
    _points: int = 0

    def add_way(self, way: int, nodes: list[int], tags: Tags) -> None:
        """Keeps a way's nodes, since a relation that comes later may name it, and its kind if it is water."""
        kind = water_kind(tags)
        if kind and kind != "coast":
            self._points += len(nodes)
            if self._points > _MOST_POINTS:
                return
        self.nodes[way] = nodes
        if kind:
            self.kinds[way] = kind

    def add_relation(self, relation: int, members: Iterable[tuple[str, str, int]], tags: Tags) -> None:
        """Keeps a multipolygon of water. A member is its role, n or w for its type, and its id."""
        if tags.get("type") == "multipolygon" and water_kind(tags) == "lake":
            self.shores[relation] = [way for _, kind, way in members if kind == "w"]

    def shore_ways(self) -> set[int]:
        """The ways that the relations name."""
        return {way for ways in self.shores.values() for way in ways}

    def node_ids(self) -> set[int]:
        """The nodes whose positions it takes to draw the water."""
        return {node for way in self.shore_ways() | self.kinds.keys() for node in self.nodes.get(way, ())}


def water_kind(tags: Tags) -> WaterKind | None:
    """What kind of water the tags describe. None for land, and for water that runs underground."""
    if tags.get("tunnel", "no") != "no":
        return None
    return next(filter(None, (WATER_TAGS.get((key, tags.get(key, ""))) for key in WATER_KEYS)), None)


def build_water(source: OsmWater, positions: Positions, graph: Graph) -> tuple[Water, ...]:
    """The water in and round the graph's roads. A shore that a clipped extract has cut open stays a line."""
    if graph.bounds is None:
        return ()
    west, south, east, north = graph.bounds
    margin = max(_LEAST_MARGIN_DEGREES, (north - south) / 2)
    frame = shapely.box(
        max(west - margin, -180), max(south - margin, -90), min(east + margin, 180), min(north + margin, 90)
    )

    def lines(ways: Iterable[int]) -> list[BaseGeometry]:
        return [line for way in ways for line in _located_lines(source.nodes.get(way, []), positions)]

    def of_kind(kind: WaterKind) -> list[int]:
        return sorted(way for way, its_kind in source.kinds.items() if its_kind == kind)

    coasts = lines(of_kind("coast"))
    shapes: list[tuple[WaterKind, BaseGeometry]] = [("sea", sea) for sea in _seas(coasts, frame, graph)]
    lakes = [[way] for way in of_kind("lake")] + [source.shores[relation] for relation in sorted(source.shores)]
    for shores in filter(None, map(lines, lakes)):
        area = shapely.build_area(shapely.union_all(shores))
        shapes.append(("coast", shapely.multilinestrings(shores)) if area.is_empty else ("lake", area))
    shapes += [("coast", line) for line in coasts]
    shapes += [("river", line) for line in lines(of_kind("river"))]
    shapes += [("stream", line) for line in lines(of_kind("stream"))]
    return tuple(water for kind, shape in shapes for water in water_of(kind, shapely.intersection(shape, frame)))


def water_of(kind: WaterKind, shape: BaseGeometry) -> Iterator[Water]:
    """Each polygon or line of a shape, thinned, if it is of the sort that the kind is drawn as."""
    for part in shapely.get_parts(shapely.simplify(shape, _TOLERANCE_DEGREES)):
        if not part.is_empty and part.geom_type == ("Polygon" if kind in ("sea", "lake") else "LineString"):
            lines = shapely.get_rings(part) if part.geom_type == "Polygon" else [part]
            yield Water(kind, tuple(shapely.get_coordinates(line).round(6) for line in lines))


def _located_lines(nodes: list[int], positions: Positions) -> Iterator[BaseGeometry]:
    for located, group in groupby(nodes, positions.__contains__):
        if located and len(set(line := [positions[node] for node in group])) > 1:
            yield shapely.LineString(line)


def _seas(coasts: list[BaseGeometry], frame: BaseGeometry, graph: Graph) -> list[BaseGeometry]:
    """OpenStreetMap has no sea, only a coastline with the water on its right. This closes that along a frame."""
    if not coasts:
        return []
    joined = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(coasts), directed=True))
    ends = [shapely.get_coordinates(line)[end] for line in joined if not line.is_closed for end in (0, -1)]
    frame = _without_loose_ends(frame, ends)
    if not frame.area:
        return []
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all([frame.boundary, *joined])]))
    faces = faces[shapely.intersects(frame, shapely.point_on_surface(faces))]
    shapely.prepare(faces)
    inside = shapely.get_parts(shapely.clip_by_rect(joined, *frame.bounds))
    if not len(inside):
        return []
    middles, to_the_right = _sides(inside)
    seas = []
    for face in faces:
        wet = shapely.contains_xy(face, *(middles + to_the_right).T).sum()
        dry = shapely.contains_xy(face, *(middles - to_the_right).T).sum()
        # A coastline that was drawn the wrong way round would put the town under water.
        if wet > dry and shapely.contains_xy(face, graph.lon, graph.lat).mean() <= _MOST_JUNCTIONS_AT_SEA:
            seas.append(face)
    return seas


def _without_loose_ends(frame: BaseGeometry, ends: list[Floats]) -> BaseGeometry:
    """Moves the frame's nearest side in past each end of the coastline: beyond it, the sea is not known."""
    sides = np.array(frame.bounds)
    for end in ends:
        room = np.concatenate([end - sides[:2], sides[2:] - end])
        if room.min() >= 0:
            side = int(room.argmin())
            sides[side] = end[side % 2] + (_BESIDE_DEGREES if side < 2 else -_BESIDE_DEGREES)
    return shapely.box(*sides)


def _sides(lines: Iterable[BaseGeometry]) -> tuple[Floats, Floats]:
    """The middle of each segment, and a tiny step from there to its right."""
    points = [shapely.get_coordinates(line) for line in lines]
    starts = np.concatenate([line[:-1] for line in points])
    steps = np.concatenate([np.diff(line, axis=0) for line in points])
    lengths = np.maximum(np.hypot(*steps.T), _BESIDE_DEGREES)[:, None]
    return starts + steps / 2, steps[:, ::-1] * [1, -1] / lengths * _BESIDE_DEGREES
