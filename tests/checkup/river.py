"""A road over a river, for the check-up. Positions are in metres from a spot on the equator.

yard ---- west ==== ford ==== east ---- mill        The site is at the ford, and the mill's 70 people lie behind it.
"""

import shapely

from tests.intake.samples import geojson, scenario_on

PLACES = {"yard": (0, 0), "west": (900, 0), "east": (1100, 0), "mill": (2000, 0)}
ROADS = [("yard", "west"), ("west", "east"), ("east", "mill")]


def lon_lat(x, y):
    return 10 + x / 111195, y / 111195


FLOOD = geojson([shapely.box(*lon_lat(950, -50), *lon_lat(1050, 50))], "flood.geojson")  # over the ford


def at(x, y):
    return dict(zip(("lon", "lat"), lon_lat(x, y), strict=True))


def ford(**fields):
    return {"id": "ford", "name": "Ford", **at(1000, 0), "repair_hours": 2} | fields


def river(more_roads=(), more_places=None, roads=ROADS, **members):
    places = {name: lon_lat(*place) for name, place in (PLACES | (more_places or {})).items()}
    usual = {
        "depots": [{"id": "yard", "node": "yard"}],
        "crews": [{"id": "digger", "depot": "yard"}],
        "sites": [ford()],
        "demands": [{"id": "mill", "name": "Mill", "node": "mill", "weight": 70}],
    }
    return scenario_on(places, [*roads, *more_roads], **(usual | members))


def lane(metres, **fields):
    """A second road from west to east, so far north of the first."""
    return "west", "east", {"bends": [lon_lat(910, metres), lon_lat(1090, metres)]} | fields
