"""Downloads the roads of a place, a box or a drawn area, once."""

import json
import math
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from typing import TYPE_CHECKING

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from solver.errors import InputError, naming
from solver.files import limits
from solver.model.graph import Graph
from solver.model.map_details import DownloadRecord
from solver.model.network import Network
from solver.roads.cache import cached, stored
from solver.roads.geometry import KM_A_DEGREE, wrapped
from solver.roads.osm import OsmExtract, build_graph
from solver.roads.osm_power import LINE_KINDS, POWER_KEY, SOURCE_KINDS
from solver.roads.osm_tags import FACILITY_TAGS, HIGHWAY_KEYS, PLACE_KINDS
from solver.roads.osm_water import WATER_TAGS
from solver.roads.overpass import add_elements
from solver.roads.place_search import best_match
from solver.roads.tile_cache import discard_tiles, keep_tile, kept_tile

if TYPE_CHECKING:
    from solver.roads.services import Wait

TileProgress = Callable[[int, int], None]  # takes how many tiles have arrived, of how many; may raise to stop

_CACHE = "downloads"
_MARGIN_DEGREES = 0.005  # about 500 m, so that a road which strays over the border stays whole
_TILE_DEGREES = 0.5  # the most that one request asks for


def download_roads(network: Network, progress: TileProgress | None = None, wait: "Wait" = time.sleep) -> Graph:
    """The roads of the network's area, before speeds are applied. They are fetched only if the cache lacks them."""
    with naming(f"network.{area_named(network)}"):
        return cached(_CACHE, _key(network), lambda: _download(network, progress, wait))


def download_again(network: Network, progress: TileProgress | None = None, wait: "Wait" = time.sleep) -> Graph:
    """Fetches the area as it is mapped now. The cache keeps the older roads: stored scenarios name their nodes."""
    with naming(f"network.{area_named(network)}"):
        return _download(network, progress, wait)


def downloaded_before(network: Network) -> Graph | None:
    """The cached roads of the network's area, or None. Asks no server."""
    return stored(_CACHE, _key(network))


def area_named(network: Network) -> str:
    """The field of the network that gives its area, as an error message names it."""
    return f"place {network.place!r:.80}" if network.place else "bbox" if network.bbox else "polygon"


def _key(network: Network) -> str:
    return json.dumps([network.place and " ".join(network.place.casefold().split()), network.bbox, network.polygon])


def _download(network: Network, progress: TileProgress | None, wait: "Wait") -> Graph:
    area = None if network.place else _with_margin(_drawn_area(network))
    from solver.roads import services  # OSMnx is slow to import: a cached or refused area does without it.

    matched = ""
    if area is None:
        match = best_match(services.places_named(network.place or "", wait))
        matched = match.name
        with naming(matched and f"found as {matched!r:.200}"):
            area = _with_margin(match.outline)
    queries = [_query(tile) for tile in _tiles(area)]
    extract = OsmExtract()
    for done, query in enumerate(queries):
        if progress:
            progress(done, len(queries))
        kept = kept_tile(query)
        try:
            elements = services.elements_of(query, wait) if kept is None else kept
        except InputError as error:
            if done:
                error.args = (f"{error} {done} of {len(queries)} tiles have arrived: a second try goes on from there.",)
            raise
        add_elements(extract, elements)
        if kept is None and done + 1 < len(queries):
            keep_tile(query, elements)
    discard_tiles(queries)
    asked = network.model_dump_json(include={"place", "bbox", "polygon"}, exclude_none=True)
    record = DownloadRecord(asked, matched, datetime.now(UTC).isoformat(timespec="minutes"))
    return replace(build_graph(_clipped(extract, area)), download=record)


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
    # Paths come too, so that a site on one can be told so.
    ways = "".join(f'way["{key}"]["footway"!~"^(sidewalk|crossing)$"]{inside};' for key in HIGHWAY_KEYS)
    water = "".join(f'wr["{key}"="{value}"]{inside};' for key, value in WATER_TAGS)
    power = f'nw["{POWER_KEY}"~"^({"|".join((*LINE_KINDS, *SOURCE_KINDS))})$"]{inside};'
    return (
        f"({ways})->.roads;"
        '(.roads;node(w.roads);relation(bw.roads)["type"~"^restriction"];'
        f'node["place"~"^({"|".join(PLACE_KINDS)})$"]{inside};);out;'
        f"({facilities});out center;"
        f"({water}{power});(._;>;);out;"
    )


def _clipped(extract: OsmExtract, area: BaseGeometry) -> OsmExtract:
    """Drops what lay in the tiles but wholly outside the area."""
    shapely.prepare(area)

    def touches(nodes: list[int]) -> bool:
        line = [extract.positions[node] for node in nodes if node in extract.positions]
        return len(line) > 1 and area.intersects(shapely.LineString(line))

    ways = {number: way for number, way in extract.ways.items() if touches(way.nodes)}
    places = {key: place for key, place in extract.places.items() if shapely.intersects_xy(area, place.lon, place.lat)}
    return replace(extract, ways=ways, places=places)
