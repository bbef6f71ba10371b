"""The roads as a hazard meets them: on a plane, in stretches between junctions."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from solver.intake.components import component_labels
from solver.intake.extent import Extent, Shapes
from solver.model.graph import Flags, Floats, Ints
from solver.model.scenario import Scenario
from solver.roads.geometry import chainage_of, km_between, on_plane, packed_shapes, spans_of
from solver.roads.load import load_network
from solver.roads.snap import snap_all

GAP_KM = 0.05  # hits on one road with less than this between them are one job
_ALONGSIDE = 0.8  # the least cosine between a road and a line that describes it
_TOUCHING_KM = 1e-6


class RoadInterval(NamedTuple):
    """A part of one road, in km along its shape."""

    road: int
    start: float
    stop: float

    @property
    def km(self) -> float:
        """Its length along the road."""
        return self.stop - self.start


class OverlayHit(NamedTuple):
    """A part of a road that lies under one of a hazard's shapes."""

    piece: RoadInterval
    owner: int  # the index of the shape


Stretch = list[RoadInterval]  # in a row, with no junction between them: one site closes them all


class RoadOverlay:
    """A scenario's roads with a spatial index, to find the parts of them that lie under a hazard's shapes."""

    def __init__(self, scenario: Scenario, name: str) -> None:
        self.scenario = scenario
        self.graph = load_network(scenario.network)
        self.extent = Extent(self.graph, name)
        graph = self.graph
        self.bridge = np.array([tags.bridge for tags in graph.tags])
        self.tunnel = np.array([tags.tunnel for tags in graph.tags])

    def marks(self, road: int) -> Floats:
        """The km along the road at each of its points."""
        return chainage_of(self.graph, road)

    def whole(self, road: int) -> RoadInterval:
        """The interval that covers a road from end to end."""
        return RoadInterval(road, 0, float(self.marks(road)[-1]))

    def ends(self, piece: RoadInterval) -> list[int]:
        """The nodes that the piece reaches."""
        reached = (piece.start <= _TOUCHING_KM, piece.stop >= self.marks(piece.road)[-1] - _TOUCHING_KM)
        nodes = (self.graph.tail[piece.road], self.graph.head[piece.road])
        return [int(node) for node, there in zip(nodes, reached, strict=True) if there]

    def under(self, areas: Shapes, guides: Shapes | None = None) -> list[OverlayHit]:
        """The parts of roads inside each of these polygons, which are in km.

        With a guide line for each polygon, a road that only crosses it does not count.
        """
        near = self.graph.mapped[np.unique(self.tree.query(areas, predicate="intersects")[1])]
        if not len(near):
            return []
        # By single segments, since a position along a road that loops or doubles back is ambiguous.
        points, counts = packed_shapes(self.graph, near)
        firsts = np.delete(np.arange(len(points)), spans_of(counts)[:, 1] - 1)
        plane = on_plane(points, self.extent.centre)
        segments = shapely.linestrings(np.stack([plane[firsts], plane[firsts + 1]], axis=1))
        area, segment = shapely.STRtree(segments).query(areas, predicate="intersects")
        shapely.prepare(areas)
        inside = segments[segment]
        partly = ~shapely.contains(areas[area], inside)
        inside[partly] = shapely.intersection(inside[partly], areas[area[partly]])
        parts, pair = shapely.get_parts(inside, return_index=True)
        kept = shapely.length(parts) > _TOUCHING_KM
        parts = parts[kept]
        area = area[pair[kept]]
        segment = segment[pair[kept]]
        tips = [shapely.get_point(parts, end) for end in (0, -1)]
        if guides is not None:
            advance = np.abs(np.subtract(*(shapely.line_locate_point(guides[area], tip) for tip in tips)))
            kept = advance >= _ALONGSIDE * shapely.length(parts)
            area = area[kept]
            segment = segment[kept]
            tips = [tip[kept] for tip in tips]
        shares = np.sort([shapely.line_locate_point(segments[segment], tip, normalized=True) for tip in tips], axis=0)
        steps = km_between(points[firsts], points[firsts + 1])
        before = np.cumsum(steps) - steps
        before -= np.repeat(before[spans_of(counts - 1)[:, 0]], counts - 1)
        starts, stops = (before[segment] + shares * steps[segment]).tolist()
        roads = np.repeat(near, counts - 1)[segment].tolist()
        by_area = defaultdict(list)
        for owner, piece in zip(area.tolist(), map(RoadInterval, roads, starts, stops), strict=True):
            by_area[owner].append(piece)
        return [OverlayHit(piece, owner) for owner, pieces in by_area.items() for piece in united(pieces)]

    def stretches(self, pieces: Iterable[RoadInterval]) -> list[Stretch]:
        """Groups intervals into runs that one site closes. A run ends at a junction, community, depot or crew."""
        nodes, stops = self._stands
        cut = [part for piece in sorted(pieces) for part in _cut(piece, stops.get(piece.road, ()))]
        links = []
        arrivals = dict[int, int]()
        for at, piece in enumerate(cut):
            last = cut[at - 1]
            near = at and last.road == piece.road and piece.start - last.stop < GAP_KM
            if near and not any(last.stop <= stop <= piece.start for stop in stops.get(piece.road, ())):
                links.append((at - 1, at))
            bends = (node for node in self.ends(piece) if self.is_bend[node] and node not in nodes)
            links += [(arrivals.setdefault(node, at), at) for node in bends]
        stretches = defaultdict(list)
        for piece, group in zip(cut, component_labels(len(cut), links).tolist(), strict=True):
            stretches[group].append(piece)
        return list(stretches.values())

    @cached_property
    def tree(self) -> shapely.STRtree:
        """A spatial index of the graph's `mapped` roads, on the plane in km."""
        points, counts = packed_shapes(self.graph, self.graph.mapped)
        owners = np.repeat(np.arange(len(counts)), counts)
        return shapely.STRtree(shapely.linestrings(on_plane(points, self.extent.centre), indices=owners))

    @cached_property
    def is_bend(self) -> Flags:
        """For each node, whether just two roads meet there."""
        return np.asarray(self._degrees(np.ones_like(self.tunnel)) == 2)

    @cached_property
    def is_portal(self) -> Flags:
        """For each node, whether a tunnel meets the open air there."""
        return np.asarray((self._degrees(self.tunnel) > 0) & (self._degrees(~self.tunnel) > 0))

    def _degrees(self, counted: Flags) -> Ints:
        graph = self.graph
        return np.bincount(np.concatenate([graph.tail[counted], graph.head[counted]]), minlength=len(graph.node_ids))

    @cached_property
    def _stands(self) -> tuple[set[int], dict[int, list[float]]]:
        """The nodes where a community, depot or crew stands, and for each road the km at which others do."""
        scenario = self.scenario
        graph = self.graph
        members = (*scenario.demands, *scenario.depots, *scenario.crews)
        nodes = {graph.node_index[one.node] for one in members if one.node in graph.node_index and one.node}
        positions = [(one.lon, one.lat) for one in members if one.lon is not None and one.lat is not None]
        stops = defaultdict(list)
        for spot in snap_all(graph, positions, connected=True):
            if spot.share in (0, 1):
                nodes.add(int((graph.head if spot.share else graph.tail)[spot.road]))
            else:
                stops[spot.road].append(spot.share * float(self.marks(spot.road)[-1]))
        return nodes, stops


def united(pieces: Iterable[RoadInterval]) -> list[RoadInterval]:
    """The intervals in order, with those that overlap or touch made one."""
    merged: list[RoadInterval] = []
    for piece in sorted(pieces):
        if merged and merged[-1].road == piece.road and piece.start <= merged[-1].stop + _TOUCHING_KM:
            merged[-1] = merged[-1]._replace(stop=max(merged[-1].stop, piece.stop))
        else:
            merged.append(piece)
    return merged


def _cut(piece: RoadInterval, stops: Iterable[float]) -> list[RoadInterval]:
    inner = sorted({stop for stop in stops if piece.start < stop < piece.stop})
    return [RoadInterval(piece.road, *ends) for ends in zip([piece.start, *inner], [*inner, piece.stop], strict=True)]
