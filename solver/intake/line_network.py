"""Power lines or pipes as a graph, in which each point is traced to its source. All shapes are on a plane, in km."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from solver.intake.extent import Shapes
from solver.model.graph import Floats

AT_SOURCE_KM = 0.03  # a fault this near to a source is a fault of the source itself
SOURCE_KM = 0.2  # a source feeds the lines that end this near to it
_SUPPLY = 0  # the vertex behind all sources
_CENTIMETRES = 100_000  # in a km: positions that round alike are one vertex
_LEAST_KM = 1e-9  # SciPy takes a length of 0 for no link


class LineNetwork:
    """Lines join where they share a point, or where one ends within `tolerance_km` of another. Not where they cross.

    Put every point on it with `attach` or `source_vertex` first, and then ask for a `tree`.
    """

    def __init__(self, lines: Shapes, sources: Shapes, tolerance_km: float) -> None:
        points, owners = shapely.get_coordinates(lines, return_index=True)
        _, vertices = np.unique(np.round(points * _CENTIMETRES), axis=0, return_inverse=True)
        vertices = vertices.ravel() + 1 + len(sources)
        firsts = np.flatnonzero((owners[:-1] == owners[1:]) & (vertices[:-1] != vertices[1:]))
        self._ends = np.column_stack([vertices[firsts], vertices[firsts + 1]])
        self._segments = shapely.linestrings(np.stack([points[firsts], points[firsts + 1]], axis=1))
        self._km = shapely.length(self._segments)
        self._size = int(vertices.max()) + 1
        self._stops: dict[int, dict[float, int]] = defaultdict(dict)  # by segment: the vertex at so many km along it
        self._joins = [(_SUPPLY, 1 + source, 0.0) for source in range(len(sources))]
        self._sources = shapely.STRtree(sources)
        index = shapely.STRtree(self._segments)
        tips = np.flatnonzero(np.diff(owners, prepend=-1) | np.diff(owners, append=-1))
        self._join_tips(index, shapely.points(points[tips]), vertices[tips], tolerance_km)
        self.idle_sources = self._join_sources(index, sources, shapely.points(points[tips]), vertices[tips])
        _, parts = connected_components(self._matrix(()), directed=False)
        is_fed = parts[self._ends[:, 0]] == parts[_SUPPLY]
        self._fed = np.flatnonzero(is_fed)
        self._fed_index = shapely.STRtree(self._segments[is_fed])
        self.fed_km = float(self._km[is_fed].sum())
        self.unfed_km = float(self._km[~is_fed].sum())

    def attach(self, point: shapely.Point, reach_km: float) -> tuple[int, float] | None:
        """The vertex at the nearest point of a line that has a source, and the km to it. None if that is too far."""
        found, km = self._fed_index.query_nearest(point, max_distance=reach_km, return_distance=True)
        return (self._vertex_on(int(self._fed[found.min()]), point), float(km[0])) if len(found) else None

    def source_vertex(self, point: shapely.Point) -> int | None:
        """The vertex of the source at this point, if there is one."""
        found = self._sources.query_nearest(point, max_distance=AT_SOURCE_KM)
        return 1 + int(found.min()) if len(found) else None

    def tree(self, broken: Collection[int] = ()) -> "SupplyTree":
        """The shortest ways from the sources that pass none of the `broken` vertices."""
        links = self._matrix(broken)
        km, before = dijkstra(links, directed=False, indices=_SUPPLY, return_predecessors=True)
        return SupplyTree(km, before.tolist(), links)

    def _join_tips(self, index: shapely.STRtree, tips: Shapes, vertices: np.ndarray, tolerance_km: float) -> None:
        loose = np.bincount(self._ends.ravel(), minlength=self._size)[vertices] == 1
        tips = tips[loose]
        vertices = vertices[loose]
        near = index.query(tips, "dwithin", max(tolerance_km, 1 / _CENTIMETRES))
        for tip, segment in near.T.tolist():
            if vertices[tip] not in self._ends[segment]:
                gap = tips[tip].distance(self._segments[segment])
                self._joins.append((int(vertices[tip]), self._vertex_on(segment, tips[tip]), gap))

    def _join_sources(self, index: shapely.STRtree, sources: Shapes, tips: Shapes, vertices: np.ndarray) -> int:
        """Each feeds the lines that end at it, or else the nearest that passes. Returns how many feed none."""
        tips_near, feeders = self._sources.query_nearest(tips, max_distance=SOURCE_KM, all_matches=False)
        gaps = shapely.distance(tips[tips_near], sources[feeders])
        nearest = np.full(len(sources), np.inf)
        np.minimum.at(nearest, feeders, gaps)
        idle = 0
        for source, shape in enumerate(sources):
            found, km = index.query_nearest(shape, max_distance=SOURCE_KM, return_distance=True)
            if not len(found):
                idle += 1
            elif nearest[source] > km[0] + AT_SOURCE_KM:
                self._joins.append((1 + source, self._vertex_on(int(found.min()), shape.centroid), float(km[0])))
                nearest[source] = km[0]
        # A short spur may end near a source too, without being fed from that end.
        for tip, source, gap in zip(tips_near.tolist(), feeders.tolist(), gaps.tolist(), strict=True):
            if gap <= nearest[source] + AT_SOURCE_KM:
                self._joins.append((1 + source, int(vertices[tip]), gap))
        return idle

    def _vertex_on(self, segment: int, point: shapely.Point) -> int:
        along = round(self._segments[segment].project(point) * _CENTIMETRES) / _CENTIMETRES
        if along <= 0 or along >= self._km[segment] - 1 / _CENTIMETRES:
            return int(self._ends[segment, int(along > 0)])
        if along not in self._stops[segment]:
            self._stops[segment][along] = self._size
            self._size += 1
        return self._stops[segment][along]

    def _links(self) -> Iterator[tuple[int, int, float]]:
        yield from self._joins
        for segment, ((tail, head), km) in enumerate(zip(self._ends.tolist(), self._km.tolist(), strict=True)):
            stops = [(0.0, tail), *sorted(self._stops.get(segment, {}).items()), (km, head)]
            yield from ((a, b, far - near) for (near, a), (far, b) in pairwise(stops))

    def _matrix(self, broken: Collection[int]) -> csr_array:
        shortest: dict[tuple[int, int], float] = {}
        for a, b, km in self._links():
            if a != b and a not in broken and b not in broken:
                pair = (min(a, b), max(a, b))
                shortest[pair] = min(max(km, _LEAST_KM), shortest.get(pair, np.inf))
        tails, heads = np.array(list(shortest), np.int64).reshape(-1, 2).T
        return csr_array((list(shortest.values()), (tails, heads)), (self._size, self._size))


class SupplyTree:
    """The shortest way from a source to each vertex of a `LineNetwork`."""

    def __init__(self, km: Floats, before: list[int], links: csr_array) -> None:
        self._km = km
        self._before = before
        self._links = links

    def reaches(self, vertex: int) -> bool:
        """Whether any way leads there."""
        return bool(np.isfinite(self._km[vertex]))

    def way_to(self, vertex: int) -> list[int]:
        """The vertices from the source to this one."""
        way = []
        while vertex > _SUPPLY:
            way.append(vertex)
            vertex = self._before[vertex]
        return way[::-1]

    def on_loops(self) -> set[int]:
        """The vertices that can be fed from another side too."""
        looped: set[int] = set()
        for a, b in zip(*(ends.tolist() for ends in self._links.nonzero()), strict=True):
            if self.reaches(a) and self._before[a] != b and self._before[b] != a:
                looped |= set(self.way_to(a)) ^ set(self.way_to(b))
        return looped
