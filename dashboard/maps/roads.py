"""The roads and place names under a map, which the browser fetches once."""

import json

from dashboard.workspace.places import named_places
from solver.model.graph import Graph, RoadTags

DECIMALS = 5  # about a metre

# How boldly a class is drawn. Any other has rank 1.
_RANKS = {"motorway": 3, "trunk": 3, "primary": 3, "secondary": 2, "tertiary": 2, "": 2, "service": 0, "track": 0}


def rank_of(tags: RoadTags) -> int:
    """How boldly a road is drawn, from 0 for a track to 3 for a main road."""
    return _RANKS.get(tags.road_class.removesuffix("_link"), 1)


def roads_json(graph: Graph) -> bytes:
    """Lines of [lat, lon] by rank, and places as [name, lat, lon], the largest first."""
    ranks: list[list[list[list[float]]]] = [[], [], [], []]
    points = graph.points[:, ::-1].round(DECIMALS).tolist()
    for road, (start, stop) in zip(graph.mapped.tolist(), graph.spans[graph.mapped].tolist(), strict=True):
        ranks[rank_of(graph.tags[road])].append(points[start:stop])
    content = {
        "ranks": ranks,
        "places": [(place.name, place.lat, place.lon) for place in named_places(graph)],
        "credit": graph.credit,
    }
    return json.dumps(content, separators=(",", ":")).encode()
