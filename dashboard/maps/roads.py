"""The roads, water and place names under a map, which the browser fetches once."""

import json

from dashboard.maps.ground import ground_under
from dashboard.workspace.places import named_places
from solver.model.graph import Floats, Graph, RoadTags

LatLon = tuple[float, float]

DECIMALS = 5  # about a metre

# How boldly a class is drawn. Any other has rank 1.
_RANKS = {"motorway": 3, "trunk": 3, "primary": 3, "secondary": 2, "tertiary": 2, "": 2, "service": 0, "track": 0}


def rank_of(tags: RoadTags) -> int:
    """How boldly a road is drawn, from 0 for a track to 3 for a main road."""
    return _RANKS.get(tags.road_class.removesuffix("_link"), 1)


def lat_lons(line: Floats) -> list[LatLon]:
    """Rows of lon and lat, as Leaflet takes them."""
    return [(lat, lon) for lon, lat in line.round(DECIMALS).tolist()]


def roads_json(graph: Graph) -> bytes:
    """Lines of [lat, lon] by rank, the water, and places as [name, lat, lon], the largest first."""
    ranks: list[list[list[list[float]]]] = [[], [], [], []]
    points = graph.points[:, ::-1].round(DECIMALS).tolist()
    for road, (start, stop) in zip(graph.mapped.tolist(), graph.spans[graph.mapped].tolist(), strict=True):
        ranks[rank_of(graph.tags[road])].append(points[start:stop])
    ground = ground_under(graph)
    content = {
        "ranks": ranks,
        "water": {
            "areas": [list(map(lat_lons, rings)) for rings in ground.waters],
            "rivers": list(map(lat_lons, [*ground.coasts, *ground.rivers])),
            "streams": list(map(lat_lons, ground.streams)),
        },
        "places": [(place.name, place.lat, place.lon) for place in named_places(graph)],
        "credit": graph.credit,
    }
    return json.dumps(content, separators=(",", ":")).encode()
