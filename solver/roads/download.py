"""Downloads the roads of a place, a box or a drawn area, once."""

import json
import math
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from solver.errors import InputError, naming
from solver.files import limits
from solver.model.graph import Graph
from solver.model.network import CLASS_KMH, Network
from solver.roads.cache import cached, stored
from solver.roads.geometry import KM_A_DEGREE, wrapped
from solver.roads.osm import OsmExtract, build_graph
from solver.roads.osm_tags import FACILITY_TAGS, PLACE_KINDS, is_road

_CACHE = "downloads"
_MARGIN_DEGREES = 0.005  # about 500 m, so that a road which strays over the border stays whole
_TILE_DEGREES = 0.5  # the most that one request asks for


def download_roads(network: Network) -> Graph:
    """The roads of the network's area, before speeds are applied."""
    with naming(f"network.{area_named(network)}"):
        return cached(_CACHE, _key(network), lambda: _download(network))


def downloaded_before(network: Network) -> Graph | None:
    """The cached roads of the network's area, or None. Asks no server."""
    return stored(_CACHE, _key(network))


def area_named(network: Network) -> str:
    """The field of the network that gives its area, as an error message names it."""
    return f"place {network.place!r:.80}" if network.place else "bbox" if network.bbox else "polygon"


def _key(network: Network) -> str:
    return json.dumps([network.place and " ".join(network.place.casefold().split()), network.bbox, network.polygon])


def _download(network: Network) -> Graph:
    drawn = None if network.place else _with_margin(_drawn_area(network))
    from solver.roads import services  # OSMnx is slow to import: a cached or refused area does without it.

    area = _with_margin(services.outline_of(network.place)) if network.place else drawn
    extract = OsmExtract()
    for tile in _tiles(area):
        elements = services.elements_of(_query(tile))
        try:
            _add(extract, elements)
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
            raise InputError("the road server's reply is damaged. Try again, or load the roads from a file.") from None
    return build_graph(_clipped(extract, area))


def _drawn_area(network: Network) -> BaseGeometry:
    """Longitudes run on past 180° where the area crosses the antimeridian."""
    if network.bbox is not None:
        west, south, east, north = network.bbox
        return shapely.box(west, south, east + 360 * (east < west), north)
    corners = np.array(network.polygon)
    corners[:, 0] = corners[0, 0] + wrapped(corners[:, 0] - corners[0, 0])
    area = shapely.make_valid(shapely.Polygon(corners))
    if not area.area:
        raise InputError("its corners lie on one line. Draw an area.")
    return area


def _with_margin(area: BaseGeometry) -> BaseGeometry:
    """The area, a little wider and within ±180°."""
    km2 = area.area * KM_A_DEGREE**2 * math.cos(math.radians(area.centroid.y))
    limits.AREA.check(km2, f"it covers {km2:,.0f} km²")
    wider = area.buffer(_MARGIN_DEGREES, quad_segs=2)
    copies = shapely.union_all([translate(wider, shift) for shift in (-360, 0, 360)])
    return copies.intersection(shapely.box(-180, -90, 180, 90))


def _tiles(area: BaseGeometry) -> list[BaseGeometry]:
    """Simple convex pieces that cover the area."""
    west, south, east, north = area.bounds
    lon, lat = np.meshgrid(np.arange(west, east, _TILE_DEGREES), np.arange(south, north, _TILE_DEGREES))
    cells = shapely.box(lon, lat, lon + _TILE_DEGREES, lat + _TILE_DEGREES).ravel()
    pieces = shapely.intersection(cells[shapely.intersects(area, cells)], area)
    return [piece.convex_hull for piece in pieces if piece.area]


def _query(tile: BaseGeometry) -> str:
    corners = " ".join(f"{lat:.6f} {lon:.6f}" for lon, lat in shapely.get_coordinates(tile)[:-1])
    inside = f'(poly:"{corners}")'
    facilities = "".join(f'nwr["{key}"="{value}"]{inside};' for key, value in FACILITY_TAGS)
    return (
        f'way["highway"~"^({"|".join(CLASS_KMH)})$"]{inside}->.roads;'
        '(.roads;node(w.roads);relation(bw.roads)["type"~"^restriction"];'
        f'node["place"~"^({"|".join(PLACE_KINDS)})$"]{inside};);out;'
        f"({facilities});out center;"
    )


def _add(extract: OsmExtract, elements: list[dict[str, Any]]) -> None:
    for element in elements:
        kind = element["type"]
        number = int(element["id"])
        tags = element.get("tags", {})
        if kind == "node":
            extract.positions[number] = lon, lat = float(element["lon"]), float(element["lat"])
            extract.add_place((kind, number), lon, lat, tags)
        elif "center" in element:
            extract.add_place((kind, number), float(element["center"]["lon"]), float(element["center"]["lat"]), tags)
        elif kind == "way" and is_road(tags):
            extract.add_road(number, map(int, element["nodes"]), tags)
        elif kind == "relation":
            members = ((member["role"], member["type"][0], int(member["ref"])) for member in element["members"])
            extract.add_relation(number, members, tags)


def _clipped(extract: OsmExtract, area: BaseGeometry) -> OsmExtract:
    """Drops what lay in the tiles but wholly outside the area."""
    shapely.prepare(area)

    def touches(nodes: list[int]) -> bool:
        line = [extract.positions[node] for node in nodes if node in extract.positions]
        return len(line) > 1 and area.intersects(shapely.LineString(line))

    ways = {number: way for number, way in extract.ways.items() if touches(way.nodes)}
    places = {key: place for key, place in extract.places.items() if shapely.intersects_xy(area, place.lon, place.lat)}
    return OsmExtract(extract.positions, ways, extract.restrictions, places)
