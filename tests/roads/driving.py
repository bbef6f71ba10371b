"""Plain readings of a graph, to check it against."""

import heapq


def arcs_of(graph):
    ids = graph.node_ids
    arcs = []
    for tail, head, km, oneway in zip(graph.tail, graph.head, graph.km, graph.oneway, strict=True):
        arcs += [(ids[tail], ids[head], km)] + [(ids[head], ids[tail], km)] * (not oneway)
    return arcs


def bans_of(graph):
    return {tuple(graph.node_ids[node] for node in turn) for turn in graph.banned_turns}


def km_from(graph, source, closed=()):
    """Shortest legal distances by node id. A closed node is reached but not left."""
    arcs = arcs_of(graph)
    bans = bans_of(graph)
    best = {}
    seen = set()
    heap = [(0.0, source, "")]
    while heap:
        km, node, before = heapq.heappop(heap)
        if (node, before) in seen:
            continue
        seen.add((node, before))
        best.setdefault(node, km)
        for tail, head, length in arcs:
            if tail == node and node not in closed and (before, node, head) not in bans:
                heapq.heappush(heap, (km + length, head, node))
    return best


def is_simple(graph):
    pairs = [arc[:2] for arc in arcs_of(graph)]
    return len(set(pairs)) == len(pairs) and all(tail != head for tail, head in pairs)


def road_named(graph, name):
    return next(road for road, tags in enumerate(graph.tags) if tags.name == name)
