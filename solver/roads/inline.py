"""Between a graph and the network that a scenario file spells out."""

import math
from typing import Any

import numpy as np

from solver.model.graph import Graph, RoadTags
from solver.model.network import Network
from solver.roads.geometry import spans_of


def graph_of(network: Network) -> Graph:
    """The arrays of an inline network. Its roads keep their own hours."""
    nodes = network.nodes or ()
    roads = network.roads or ()
    index = {node.id: row for row, node in enumerate(nodes)}
    where = {node.id: (node.lon, node.lat) for node in nodes}
    points = [point for road in roads for point in (where[road.from_], *road.bends, where[road.to])]
    return Graph(
        node_ids=list(index),
        lon=np.array([node.lon for node in nodes], float),
        lat=np.array([node.lat for node in nodes], float),
        tail=np.array([index[road.from_] for road in roads], np.int64),
        head=np.array([index[road.to] for road in roads], np.int64),
        km=np.array([road.km for road in roads], float),
        hours=np.array([road.hours for road in roads], float),
        oneway=np.array([road.oneway for road in roads], bool),
        banned_turns=np.array([index[node] for turn in network.banned_turns for node in turn], np.int64).reshape(-1, 3),
        tags=[
            RoadTags(
                road.road_class, road.name, bridge=road.bridge, tunnel=road.tunnel, own_hours=True, closed=road.closed
            )
            for road in roads
        ],
        points=np.array(points, float).reshape(-1, 2),
        spans=spans_of(np.array([len(road.bends) + 2 for road in roads], np.int64)),
        credit=network.credit,
    )


def network_of(graph: Graph) -> Network:
    """The graph as an inline network, with shapes, names and turn bans, but no places."""
    ids = graph.node_ids
    points = graph.points.tolist()
    nodes: list[dict[str, Any]] = [
        {"id": node} if math.isnan(lon) else {"id": node, "lon": lon, "lat": lat}
        for node, lon, lat in zip(ids, graph.lon.tolist(), graph.lat.tolist(), strict=True)
    ]
    columns = (graph.tail, graph.head, graph.km, graph.hours, graph.oneway, graph.spans)
    roads = [
        {
            "from": ids[tail],
            "to": ids[head],
            "km": km,
            "hours": hours,
            "oneway": oneway,
            "name": tags.name,
            "road_class": tags.road_class,
            "bridge": tags.bridge,
            "tunnel": tags.tunnel,
            "closed": tags.closed,
            "bends": points[start + 1 : stop - 1],
        }
        for tags, tail, head, km, hours, oneway, (start, stop) in zip(
            graph.tags, *(column.tolist() for column in columns), strict=True
        )
    ]
    turns = [[ids[node] for node in turn] for turn in graph.banned_turns.tolist()]
    return Network.from_dict({"nodes": nodes, "roads": roads, "banned_turns": turns, "credit": graph.credit})
