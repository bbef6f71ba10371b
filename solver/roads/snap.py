"""Moves a position to the nearest point along a road."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from solver.errors import InputError
from solver.model.graph import Floats, Graph, RoadTags
from solver.roads.geometry import LineProjection, chainage_of, km_between, on_plane, point_at, project_onto
from solver.roads.graph_cache import cached_per_graph

if TYPE_CHECKING:
    from solver.roads.index import RoadIndex

FAR_KM = 0.5  # a point further than this from its road gets a warning
JUNCTION_KM = 0.001  # a point this near to a road's end is on the junction
MEDIAN_KM = 0.08  # the carriageways of one highway lie no further apart
_ABREAST_KM = 0.0005
_OPPOSED = -0.8  # the cosine between their headings is below this


@dataclass(frozen=True)
class Snap:
    """A position on a road, and how far from it the given point lay."""

    lon: float
    lat: float
    distance_km: float  # from the position that was given
    road: int
    share: float  # of the road's length, from its tail; exactly 0 or 1 on a junction
    name: str
    road_class: str
    opposite: tuple[int, float] | None  # the road and share of the other carriageway, abreast of here

    @property
    def divided(self) -> bool:
        """Whether this is one carriageway of a divided highway."""
        return self.opposite is not None


def snap(graph: Graph, lon: float, lat: float, *, connected: bool = False) -> Snap:
    """Where `flatten` will put a point, given the graph from `load_network`.

    Set `connected` for a demand, depot or crew: it then avoids one-way dead ends, tunnels and detached fragments.
    """
    return snap_all(graph, [(lon, lat)], connected=connected)[0]


def snap_all(graph: Graph, positions: Sequence[tuple[float, float]], *, connected: bool = False) -> list[Snap]:
    """`snap` for many pairs of lon and lat at once."""
    if not positions:
        return []
    from solver.roads.index import index_of  # Shapely is slow to import, and points on nodes do without it.

    points = np.array(positions, float)
    for lon, lat in points[~(np.abs(points) <= [180, 90]).all(axis=1)]:
        raise InputError(f"lon {lon:g}, lat {lat:g} is not on the globe. Keep lon within ±180 and lat within ±90.")
    index = index_of(graph)
    if index is None:
        raise InputError("no road of the network has coordinates. Give its nodes lon and lat, or name a node.")
    roads = index.nearest_connected(points) if connected else index.nearest(points)
    return [_snap_to(graph, road, *point) for road, point in zip(roads.tolist(), points.tolist(), strict=True)]


def roads_alongside(
    graph: Graph, road: int, position: Floats, nearby: Sequence[int]
) -> list[tuple[int, LineProjection]]:
    """Those of the nearby roads that run the same way as `road` does at the position, or against it, and pass it.

    A road that ends short of the position does not count, nor one that is in a tunnel when `road` is not.
    """
    heading = project_onto(graph, road, position).heading
    found = []
    for other in nearby:
        if other != road and graph.tags[other].tunnel == graph.tags[road].tunnel:
            projection = project_onto(graph, other, position)
            end = graph.shape(other)[0 if projection.along_km < projection.line_km / 2 else -1]
            falls_short = not 0 < projection.along_km < projection.line_km and (
                abs(on_plane(end, position) @ heading) > _ABREAST_KM
            )
            if abs(projection.heading @ heading) > -_OPPOSED and not falls_short:
                found.append((other, projection))
    return found


def inner_share(projection: LineProjection) -> float:
    """The share of its road at which a projection lies, kept off the ends so that a split closes no side street."""
    margin = min(JUNCTION_KM / projection.line_km, 0.5) if projection.line_km else 0.5
    return min(max(projection.along_km / (projection.line_km or 1), margin), 1 - margin)


@cached_per_graph
def _snap_to(graph: Graph, road: int, lon: float, lat: float) -> Snap:
    from solver.roads.index import index_of

    index = index_of(graph)
    line = graph.shape(road)
    point = np.array([lon, lat])
    assert index is not None
    along, length, _, _ = project_onto(graph, road, point)
    if along <= min(JUNCTION_KM, length / 2):
        share = 0.0
        position = line[0]
    elif length - along <= JUNCTION_KM:
        share = 1.0
        position = line[-1]
    else:
        along = round(along, 4)  # so that points at one spot share a node
        share = along / length
        position = point_at(line, chainage_of(graph, road), along)
    tags = graph.tags[road]
    # On a junction the nearest road may as well be the side street as the highway.
    roads = [road] if 0 < share < 1 else _meeting(graph, index, int((graph.head if share else graph.tail)[road]))
    other = next(filter(None, (opposite_carriageway(graph, index, own, position) for own in roads)), None)
    opposite = (other[0], inner_share(other[1])) if other else None
    lon, lat = position.tolist()
    return Snap(lon, lat, float(km_between(point, position)), road, share, tags.name, tags.road_class, opposite)


def _meeting(graph: Graph, index: "RoadIndex", node: int) -> list[int]:
    near = index.within(np.array([graph.lon[node], graph.lat[node]]), JUNCTION_KM)
    return [road for road in near if node in (graph.tail[road], graph.head[road])]


def opposite_carriageway(
    graph: Graph, index: "RoadIndex", road: int, position: Floats
) -> tuple[int, LineProjection] | None:
    """The other half of a divided highway, and its point abreast of the position. None if the road is undivided."""
    tags = graph.tags[road]
    if not graph.oneway[road] or tags.roundabout:
        return None
    near = (other for other in index.within(position, MEDIAN_KM) if other != road and graph.oneway[other])
    halves = [other for other in near if _one_highway(tags, graph.tags[other])]
    if not halves:
        return None
    heading = project_onto(graph, road, position).heading
    projections = ((other, project_onto(graph, other, position)) for other in halves)
    found = [(other, projection) for other, projection in projections if projection.heading @ heading < _OPPOSED]
    return min(
        found, key=lambda one: (graph.tags[one[0]].road_class != tags.road_class, one[1].offset_km), default=None
    )


def _one_highway(one: RoadTags, other: RoadTags) -> bool:
    """Neighbouring one-way streets in a town run against each other too, but under different names."""
    if other.roundabout:
        return False
    if one.road_class == other.road_class and one.road_class in ("motorway", "trunk"):
        return True
    if one.name and other.name:
        return one.name == other.name
    return one.road_class == other.road_class
