"""Merges each piece of intact road into one vertex, where it only matters whether relief gets through."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from solver.engine.arrays import INF
from solver.engine.reduce.relief_graph import STRETCH, ReliefGraph


def condensed(graph: ReliefGraph, places: int) -> ReliefGraph:
    """The gates, and the strongly connected components between them. All that needs no repair joins the supply."""
    tail = graph.stretches["tail"]
    head = graph.stretches["head"]
    intact = (tail >= places) & (head >= places)
    network = coo_array((np.ones(intact.sum()), (tail[intact], head[intact])), shape=(graph.size, graph.size)).tocsr()
    _, component = connected_components(network, connection="strong")
    component[breadth_first_order(network, graph.supply, return_predecessors=False)] = component[graph.supply]

    # A demand belongs to the component that it is entered from, unless that is a gate or there are several.
    entering = np.isin(head, graph.demand_vertices)
    entries = np.unique(np.column_stack([head[entering], component[tail[entering]]]), axis=0)
    has_one_entry = np.bincount(entries[:, 0], minlength=graph.size) == 1
    merged = entering & intact & has_one_entry[head]
    component[head[merged]] = component[tail[merged]]

    vertex = np.concatenate([np.arange(places), places + np.unique(component[places:], return_inverse=True)[1]])
    supply = int(vertex[graph.supply])
    kept = (vertex[tail] != vertex[head]) & (vertex[head] != supply)
    ends = np.unique(np.column_stack([vertex[tail[kept]], vertex[head[kept]]]), axis=0)
    stretches = np.zeros(len(ends), STRETCH)
    stretches["tail"] = ends[:, 0]
    stretches["head"] = ends[:, 1]
    return ReliefGraph(stretches, supply, vertex[graph.demand_vertices], graph.limits, np.full(vertex.max() + 1, INF))
