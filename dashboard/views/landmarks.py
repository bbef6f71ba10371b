"""Finds the names by which a place on the roads can be told: its road, a crossing street, or what lies near."""

import math
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from solver.model.graph import Floats, Ints
from solver.model.snapped import SnappedScenario
from solver.roads.geometry import on_plane

CROSSING_WITHIN_KM = 0.25
COMPASS_POINTS = 8


class Landmark(NamedTuple):
    """A named road, place, depot or community, and where something lies as seen from it."""

    name: str
    km: float
    compass_point: int  # 0 is north, 1 north-east, and so on


class Gazetteer:
    """The names on and around a scenario's roads."""

    def __init__(self, snapped: SnappedScenario) -> None:
        self._snapped = snapped
        self._graph = snapped.graph
        ends = np.concatenate([self._graph.tail, self._graph.head])
        order = np.argsort(ends, kind="stable")
        self._sorted_ends: Ints = ends[order]
        self._sorted_roads: Ints = order % max(1, len(self._graph.tail))

    def road_at(self, node: int) -> str:
        """The name of the road that runs through a node, or nothing. At a junction, the name that most roads have."""
        names = [self._graph.tags[road].name for road in self._roads_at(node)]
        return max(filter(None, names), key=names.count, default="")

    def crossing(self, node: int, road_name: str, behind: Collection[int]) -> str:
        """The first other street that meets a road at or just beyond a node, going away from the roads `behind`."""
        passed = set(behind)
        km = 0.0
        while km <= CROSSING_WITHIN_KM:
            roads = [road for road in self._roads_at(node) if road not in passed]
            names = [self._graph.tags[road].name for road in roads]
            if other := next((name for name in names if name and name != road_name), ""):
                return other
            if names.count(road_name) != 1:
                break
            onward = roads[names.index(road_name)]
            passed.add(onward)
            km += self._graph.km[onward]
            node = int(self._graph.tail[onward] + self._graph.head[onward]) - node
        return ""

    def nearest(self, node: int) -> Landmark | None:
        """The nearest thing with a name, or None if there is none or the node has no coordinates."""
        position = self._snapped.position(node)
        if position is None or self._index is None:
            return None
        tree, names, points = self._index
        _, found = tree.query(_on_sphere(np.array([position]))[0])
        east, north = on_plane(np.array(position), points[found]).tolist()
        point = round(math.atan2(east, north) / math.tau * COMPASS_POINTS) % COMPASS_POINTS
        return Landmark(names[found], math.hypot(east, north), point)

    def _roads_at(self, node: int) -> list[int]:
        first, last = self._sorted_ends.searchsorted([node, node + 1])
        return list(map(int, self._sorted_roads[first:last]))

    @cached_property
    def _index(self) -> tuple[Any, list[str], Floats] | None:
        from scipy.spatial import KDTree  # slow to import, and not needed where every road has a name

        graph = self._graph
        places = list(self._places())
        # A name that is only a number would be lost among the distances.
        telling = {name for name in {tags.name for tags in graph.tags} if any(map(str.isalpha, name))}
        named = np.array([road for road in graph.mapped.tolist() if graph.tags[road].name in telling], np.int64)
        nodes = np.concatenate([graph.tail[named], graph.head[named]])
        names = [name for name, _ in places] + 2 * [graph.tags[road].name for road in named.tolist()]
        if not names:
            return None
        ends = np.column_stack([graph.lon[nodes], graph.lat[nodes]])
        # A hair along each road, so that of those that meet at a junction, one on the near side is nearest.
        on_roads = ends + 1e-5 * (np.roll(ends, len(named), axis=0) - ends)
        points = np.vstack([np.reshape([position for _, position in places], (-1, 2)), on_roads])
        return KDTree(_on_sphere(points), balanced_tree=False), names, points

    def _places(self) -> Iterator[tuple[str, tuple[float, float]]]:
        snapped = self._snapped
        yield from ((place.name, (place.lon, place.lat)) for place in self._graph.places)
        for depot in snapped.scenario.depots:
            if position := snapped.position(snapped.depot_nodes[depot.id], depot):
                yield depot.label, position
        for demand in snapped.scenario.demands:
            if demand.name and (position := snapped.position(snapped.demand_nodes[demand.id], demand)):
                yield demand.name, position


def _on_sphere(points: Floats) -> Floats:
    lon, lat = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
