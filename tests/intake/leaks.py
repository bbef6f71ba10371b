"""Checks a hazard's sites on the flattened roads, by other means than placed them."""

import networkx as nx
import shapely

from solver import flatten


def leaks(scenario, area, spared=lambda tags: False):
    """The length, in degrees, of each passage through the area that meets no site.

    A passage joins two exits: places where a road leaves the area, junctions, and dead ends.
    """
    snapped = flatten(scenario)
    graph = snapped.graph
    closed = set(snapped.site_nodes.values())
    degree = nx.MultiGraph(zip(graph.tail.tolist(), graph.head.tolist(), strict=True)).degree
    lines = [shapely.LineString(graph.shape(road)) for road in range(len(graph.tail))]
    runs = nx.Graph()
    for road in shapely.STRtree(lines).query(area, predicate="intersects").tolist():
        length = 0 if spared(graph.tags[road]) else lines[road].intersection(area).length
        ends = (int(graph.tail[road]), int(graph.head[road]))
        inside = [node for node in ends if shapely.dwithin(area, shapely.Point(graph.lon[node], graph.lat[node]), 5e-4)]
        runs.add_node(("road", road), length=length, closed=not closed.isdisjoint(inside))
        runs.add_edges_from((("road", road), node) for node in inside if degree[node] == 2)
    passages = ([runs.nodes[one] for one in run if isinstance(one, tuple)] for run in nx.connected_components(runs))
    lengths = (sum(road["length"] for road in run) for run in passages if not any(road["closed"] for road in run))
    return [length for length in lengths if length > 1e-7]
