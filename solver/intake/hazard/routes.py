"""Finds the road that a rough line stands for, such as the straight line between the two ends of a closure."""

from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from solver.intake.hazard.overlay import RoadInterval, RoadOverlay
from solver.roads.geometry import km_between
from solver.roads.snap import Snap, snap_all

_OFF_ROAD_KM = 0.1  # how far a point of the line may lie from the road
_MOST_WINDING = 4  # how many times longer than a straight line the road between two points may be
_LEAST_SHARE = 0.7  # a route much shorter than its line means that the line crosses the road
_SIMPLIFIED_DEGREES = 3e-4
_MOST_POINTS = 50


class RouteMatcher:
    """Matches a line to the shortest way along the roads through its points, whatever their one-way rules."""

    def __init__(self, roads: RoadOverlay) -> None:
        self._roads = roads

    def route(self, line: shapely.LineString) -> list[RoadInterval]:
        """The parts of roads that a line in lon and lat stands for. None if no way fits it."""
        points = shapely.get_coordinates(shapely.simplify(line, _SIMPLIFIED_DEGREES))
        if len(points) > _MOST_POINTS:
            return []
        spots = snap_all(self._roads.graph, [(lon, lat) for lon, lat in points.tolist()])
        if any(spot.distance_km > _OFF_ROAD_KM for spot in spots):
            return []
        chords = km_between(points[:-1], points[1:])
        pieces = []
        for (start, end), chord in zip(pairwise(spots), chords.tolist(), strict=True):
            if (leg := self._between(start, end, _MOST_WINDING * chord)) is None:
                return []
            pieces += [piece for piece in leg if piece.km > 0]
        return pieces if sum(piece.km for piece in pieces) >= _LEAST_SHARE * chords.sum() else []

    def _between(self, start: Snap, end: Snap, most_km: float) -> list[RoadInterval] | None:
        from scipy.sparse.csgraph import dijkstra  # slow to import

        leaving, arriving = self._to_nodes(start), self._to_nodes(end)
        if start.road == end.road:
            along = sorted(spot.share * self._roads.whole(spot.road).km for spot in (start, end))
            return [RoadInterval(start.road, *along)]
        km, before = dijkstra(self._matrix, False, list(leaving), return_predecessors=True, limit=most_km)
        total, row, first, last = min(
            (out.km + km[row, last] + into.km, row, first, last)
            for row, (first, out) in enumerate(leaving.items())
            for last, into in arriving.items()
        )
        if total > most_km:
            return None
        pieces = [leaving[first], arriving[last]]
        while last != first:
            previous = int(before[row, last])
            pieces.append(self._roads.whole(self._road_between[min(previous, last), max(previous, last)]))
            last = previous
        return pieces

    def _to_nodes(self, spot: Snap) -> dict[int, RoadInterval]:
        """The part of its road between a spot and each end."""
        graph = self._roads.graph
        km = self._roads.whole(spot.road).km
        return {
            int(graph.tail[spot.road]): RoadInterval(spot.road, 0, spot.share * km),
            int(graph.head[spot.road]): RoadInterval(spot.road, spot.share * km, km),
        }

    @cached_property
    def _road_between(self) -> dict[tuple[int, int], int]:
        """The shortest road between two nodes, the lower first."""
        graph = self._roads.graph
        longest_first = graph.mapped[np.argsort(-graph.km[graph.mapped])]
        ends = np.sort([graph.tail[longest_first], graph.head[longest_first]], axis=0).T.tolist()
        return {(low, high): road for (low, high), road in zip(ends, longest_first.tolist(), strict=True)}

    @cached_property
    def _matrix(self) -> Any:
        from scipy.sparse import csr_array

        graph = self._roads.graph
        ends = np.array(list(self._road_between), np.int32).T
        return csr_array((graph.km[list(self._road_between.values())], tuple(ends)), shape=(len(graph.node_ids),) * 2)
