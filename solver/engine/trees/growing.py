"""A first tree: from all that is reached, take the path with most people for its work, and repeat."""

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import Table, inner, kernel
from solver.engine.heap import Heap, new_heap, pop, push
from solver.engine.problem import ReliefNetwork
from solver.engine.reduce.paths import digraph, explore
from solver.engine.references import refer
from solver.model.graph import Ints

# The cheapest path from the tree: its work, the weight along it, and the distance from the supply and of its last arc.
# `own_work` is that of its end, which is 0 once another lifeline has paid for it.
_PATH = np.dtype(
    [(name, "f8") for name in ("work", "weight", "distance", "last_distance", "own_work")]
    + [(name, "i8") for name in ("before", "in_tree")]
)
STEP_WORK = 1e-9  # for a vertex that needs no repair, so that only the tree itself is at no distance


def greedy_arcs(network: ReliefNetwork) -> Ints:
    """For each vertex of the tree, the row of `arcs_in` by which it is entered."""
    paths = np.zeros(len(network.vertices) - 1, _PATH)
    paths["work"] = INF
    paths["own_work"] = network.vertices["work"][:-1]
    _grow(network, paths, new_heap(len(network.arcs) + 2 * len(paths) + 1))
    before = paths["before"].copy()
    heads = np.repeat(np.arange(len(paths)), np.diff(network.vertices["first_arc_in"]))
    if network.is_limited:
        ends = paths[network.sinks["vertex"]]
        is_served = (ends["in_tree"] > 0) & (ends["distance"] <= network.sinks["limit"])
        _shorten(network, heads, before, network.sinks["vertex"][~is_served])
    rows = np.flatnonzero(network.arcs_in["to"] == before[heads])
    shortest_last = rows[np.argsort(-network.arcs_in["distance"][rows], kind="stable")]
    arcs = np.zeros(len(paths), np.int64)
    arcs[heads[shortest_last]] = shortest_last
    return arcs


def _shorten(network: ReliefNetwork, heads: Ints, before: Ints, unserved: Ints) -> None:
    """Gives its shortest path to each sink that the tree misses or reaches too late. That lengthens no other path."""
    graph = digraph(np.arange(len(before)), network.arcs_in["to"], heads, network.arcs_in["distance"])
    found = explore(graph, network.supply)
    shortest = np.full(len(before), NONE)
    shortest[found.ends] = found.labels["state"][found.labels["parent"][found.settled]]
    is_shortest = np.zeros(len(before), bool)
    is_shortest[network.supply] = True
    for end in unserved.tolist():
        vertex = end
        while not is_shortest[vertex]:
            is_shortest[vertex] = True
            before[vertex] = shortest[vertex]
            vertex = shortest[vertex]


@inner
def _relax(network: ReliefNetwork, paths: Table, heap: Heap) -> None:
    """Dijkstra's search from the vertices that have just joined. It goes only as far as it finds cheaper paths."""
    while heap.size[0]:
        work = heap.keys[0]
        here = pop(heap)
        path = paths[here]
        if work > path.work:
            continue
        for arc in network.arcs[network.vertices[here].first_arc : network.vertices[here + 1].first_arc]:
            vertex = network.vertices[arc.to]
            onward = paths[arc.to]
            if work + onward.own_work + STEP_WORK < onward.work and path.distance + arc.distance <= vertex.longest:
                onward.work = work + onward.own_work + STEP_WORK
                onward.distance = path.distance + arc.distance
                onward.last_distance = arc.distance
                onward.before = here
                onward.weight = path.weight
                for sink in network.sinks[vertex.first_sink : network.vertices[arc.to + 1].first_sink]:
                    onward.weight += sink.weight + sink.weight_after
                push(heap, onward.work, arc.to)


@inner
def _pay_for_copies(network: ReliefNetwork, paths: Table, heap: Heap, vertex: int) -> None:
    copy = network.vertices[vertex].next_copy
    while copy != vertex:
        path = paths[copy]
        if path.own_work and 0 < path.work < INF:
            path.work = min(path.work, paths[path.before].work + STEP_WORK)
            push(heap, path.work, copy)
        path.own_work = 0.0
        copy = network.vertices[copy].next_copy


@inner
def _join(network: ReliefNetwork, paths: Table, heap: Heap, end: int) -> None:
    """Adds a path to the tree. Its distance is added up afresh, since a vertex on it may have changed its own path."""
    distance = 0.0
    vertex = end
    while paths[vertex].before != vertex and not paths[vertex].in_tree:
        distance += paths[vertex].last_distance
        vertex = paths[vertex].before
    distance += paths[vertex].distance
    vertex = end
    while not paths[vertex].in_tree:
        path = paths[vertex]
        path.in_tree = 1
        path.work = 0.0
        path.weight = 0.0
        path.distance = distance
        distance -= path.last_distance
        push(heap, 0.0, vertex)
        _pay_for_copies(network, paths, heap, vertex)
        vertex = path.before


@kernel
def _grow(network: ReliefNetwork, paths: Table, heap: Heap) -> None:
    network = refer(network)
    heap = refer(heap)
    vertex = network.supply
    paths[vertex].before = vertex
    while vertex != NONE:
        _join(network, paths, heap, vertex)
        _relax(network, paths, heap)
        vertex = NONE
        best = -1.0
        for sink in network.sinks:
            path = paths[sink.vertex]
            if 0 < path.work < INF and path.weight / path.work > best:
                vertex = sink.vertex
                best = path.weight / path.work
