"""Finds the roads near a position, and knows which of them are fit to stand on."""

from functools import cached_property, lru_cache

import numpy as np
import shapely

from solver.model.graph import Flags, Floats, Graph, Ints
from solver.roads.geometry import on_plane, packed_shapes
from solver.roads.topology import strong_components, weak_components

FRAGMENT_KM = 1.0  # a connected component with less road than this is taken for a flaw of the map
MINOR_FRAGMENT_KM = 5.0  # the same, for one with nothing but service roads and tracks
FRAGMENT_DETOUR_KM = 0.25  # how much further a point goes to avoid a fragment or a tunnel; beyond it lies a real island
DEAD_END_DETOUR_KM = 5.0  # the same, to avoid a one-way dead end
_MINOR = ("service", "track")


class RoadIndex:
    """A spatial index (an STR-tree) of these roads. Its queries take positions as rows of lon and lat."""

    def __init__(self, graph: Graph, roads: Ints) -> None:
        self._graph = graph
        self._roads = roads
        points, counts = packed_shapes(graph, roads)
        self._origin = np.array([points[0, 0], np.median(points[:, 1])])
        owners = np.repeat(np.arange(len(roads)), counts)
        self._lines = np.asarray(shapely.linestrings(on_plane(points, self._origin), indices=owners))
        self._tree = shapely.STRtree(self._lines)

    def nearest(self, positions: Floats) -> Ints:
        """The nearest road to each position."""
        return self._roads[_nearest(self._tree, self._points(positions))[0]]

    def nearest_connected(self, positions: Floats) -> Ints:
        """The nearest road that one can drive to and away from, unless that is much further than the nearest."""
        points = self._points(positions)
        lines, least = _nearest(self._tree, points)
        unsettled = np.arange(len(points))
        for fit, tree, detour in self._choices:
            unsettled = unsettled[~fit[lines[unsettled]]]
            if fit.any():
                others, away = _nearest(tree, points[unsettled])
                moved = away <= least[unsettled] + detour
                lines[unsettled[moved]] = others[moved]
                unsettled = unsettled[~moved]
        return self._roads[lines]

    def within(self, position: Floats, km: float) -> list[int]:
        """The roads that pass within so many km of one position, in order of index."""
        lines = self._tree.query(self._points(position[None])[0], predicate="dwithin", distance=km)
        return sorted(self._roads[lines].tolist())

    def pairs_within(self, positions: Floats, km: float) -> tuple[Ints, Ints]:
        """Each position's row and each road that passes within so many km of it."""
        rows, lines = self._tree.query(self._points(positions), predicate="dwithin", distance=km)
        return rows, self._roads[lines]

    def _points(self, positions: Floats) -> np.ndarray:
        return np.asarray(shapely.points(on_plane(positions, self._origin)))

    @cached_property
    def _choices(self) -> list[tuple[Flags, shapely.STRtree, float]]:
        """The lines to prefer, best first, each with the detour that it is worth."""
        sound, round_trip = (fit[self._roads] for fit in _fitness(self._graph))
        return [
            (fit, shapely.STRtree(np.where(fit, self._lines, np.array(None))), detour)
            for fit, detour in ((sound, FRAGMENT_DETOUR_KM), (round_trip, DEAD_END_DETOUR_KM))
        ]


@lru_cache(maxsize=4)
def index_of(graph: Graph) -> RoadIndex | None:
    """The spatial index of a graph, built once. None where no road has coordinates."""
    return RoadIndex(graph, graph.mapped) if len(graph.mapped) else None


def _nearest(tree: shapely.STRtree, points: np.ndarray) -> tuple[Ints, Floats]:
    """Among equally near lines the first wins, whatever the tree's layout."""
    (asked, found), away = tree.query_nearest(points, return_distance=True)
    order = np.lexsort((found, asked))
    firsts = order[np.unique(asked[order], return_index=True)[1]]
    return found[firsts], away[firsts]


def _fitness(graph: Graph) -> tuple[Flags, Flags]:
    """The roads that are sound to stand on, and the wider set of those that are no one-way dead end."""
    size = len(graph.node_ids)
    strong = strong_components(graph)
    weak = weak_components(graph)
    component = strong[graph.tail]
    island = weak[graph.tail]
    inside = component == strong[graph.head]

    def component_km(counted: Flags) -> Floats:
        return np.asarray(np.bincount(component, graph.km * (inside & counted), size)[component], float)

    km = component_km(inside)
    largest_on_island = np.zeros(size)
    np.maximum.at(largest_on_island, island, km)
    # A few two-way streets that hang on the rest by a one-way road are as much a dead end as that road.
    round_trip = inside & (km >= 0.1 * largest_on_island[island])
    has_streets = component_km(np.array([tags.road_class not in _MINOR for tags in graph.tags])) > 0
    fragment = (km < np.where(has_streets, FRAGMENT_KM, MINOR_FRAGMENT_KM)) & (km < km.max())
    tunnel = np.array([tags.tunnel for tags in graph.tags])
    # Roads of no class were written by the user, not clipped from a map: they are taken at their word.
    own = np.array([not tags.road_class for tags in graph.tags])
    return own | (round_trip & ~fragment & ~tunnel), own | round_trip
