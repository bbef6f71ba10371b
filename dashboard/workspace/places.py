"""The settlements that a road network names."""

from solver.model.graph import FACILITIES, Graph, Place

_PLACE_RANKS = {"city": 0, "town": 1, "village": 2, "suburb": 3}


def named_places(graph: Graph) -> list[Place]:
    """Cities, towns, villages and suburbs, the largest first."""
    places = (place for place in graph.places if place.kind not in FACILITIES)
    return sorted(places, key=lambda place: (_PLACE_RANKS.get(place.kind, 4), -(place.population or 0)))
