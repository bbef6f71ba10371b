"""How roads hang together: in chains between junctions, and in connected components."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from solver.model.graph import Flags, Graph, Ints


def chain_labels(graph: Graph, among: Flags | None = None, stops: Collection[int] = ()) -> Ints:
    """A number for each road, the same along a chain: roads in a row, with no third road meeting them.

    With `among`, only those roads are chained, and each other road stands alone. A chain also ends at `stops`.
    """
    ends = np.concatenate([graph.tail, graph.head])
    roads = np.tile(np.arange(len(graph.tail)), 2)
    at_bend = np.bincount(ends, minlength=len(graph.node_ids))[ends] == 2
    at_bend &= ~np.isin(ends, list(stops))
    pairs = roads[at_bend][np.argsort(ends[at_bend], kind="stable")].reshape(-1, 2)
    if among is not None:
        pairs = pairs[among[pairs].all(axis=1)]
    return _labels(len(graph.tail), pairs[:, 0], pairs[:, 1], "weak")


def strong_components(graph: Graph) -> Ints:
    """A number for each node, the same for nodes between which one can drive both ways."""
    _, origins, destinations = graph.arcs()
    return _labels(len(graph.node_ids), origins, destinations, "strong")


def weak_components(graph: Graph) -> Ints:
    """A number for each node, the same for nodes that roads join in any direction."""
    return _labels(len(graph.node_ids), graph.tail, graph.head, "weak")


def without_roads(graph: Graph, roads: Collection[int]) -> Graph:
    """The graph with these roads taken out. Its nodes keep their indices."""
    kept = np.setdiff1d(np.arange(len(graph.tail)), list(roads))
    columns = {name: getattr(graph, name)[kept] for name in ("tail", "head", "km", "hours", "oneway", "spans")}
    return replace(graph, tags=[graph.tags[road] for road in kept.tolist()], **columns)


def _labels(size: int, origins: Ints, destinations: Ints, connection: str) -> Ints:
    from scipy.sparse import coo_array  # slow to import
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(origins)), (origins, destinations)), shape=(size, size))
    return np.asarray(connected_components(links, connection=connection)[1], np.int64)
