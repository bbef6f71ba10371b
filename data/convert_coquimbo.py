"""Makes coquimbo.roads from AequilibraE's model of Coquimbo and La Serena, and the demands of coquimbo.json.

pip download --no-deps aequilibrae==1.7.2
python data/convert_coquimbo.py aequilibrae-1.7.2-*.whl
"""

import argparse
import io
import sqlite3
import struct
import zipfile
from contextlib import closing
from dataclasses import replace
from itertools import chain, count
from pathlib import Path

import numpy as np
import shapely

from solver import Demand, Network, Scenario
from solver.model.graph import Floats, Graph, Place, RoadTags
from solver.model.map_details import Water
from solver.roads.compact import save_roads
from solver.roads.geometry import km_between, lengths_km, spans_of
from solver.roads.load import load_network
from solver.roads.osm_water import water_of
from solver.roads.snap import snap

HERE = Path(__file__).parent
CREDIT = "© OpenStreetMap contributors (ODbL), by way of AequilibraE"
DISTRICT_KM = 2.5
STREET_KM = 0.5
# The source has no coast, but its zones end at the shore, to within a cell of their grid. West of them, and between
# these two latitudes, lies the sea. That choice is model-labelled: further north and south the zones end inland.
SEA_BOX = (-71.52, -29.988, -71.26, -29.836)
CELL_DEGREES = 0.002

# The source names no places. These are model-labelled, and their positions approximate.
PLACES = (
    Place("La Serena", -71.250, -29.905, "city"),
    Place("Coquimbo", -71.338, -29.956, "city"),
    Place("Las Compañías", -71.235, -29.879, "suburb"),
    Place("Caleta San Pedro", -71.271, -29.877, "village"),
    Place("Alfalfares", -71.215, -29.901, "suburb"),
    Place("La Florida", -71.213, -29.919, "suburb"),
    Place("La Pampa", -71.258, -29.932, "suburb"),
    Place("El Milagro", -71.243, -29.941, "suburb"),
    Place("Peñuelas", -71.287, -29.950, "suburb"),
    Place("Tierras Blancas", -71.256, -29.965, "suburb"),
    Place("La Cantera", -71.303, -29.968, "suburb"),
    Place("San Juan", -71.327, -29.975, "suburb"),
    Place("Parte Alta", -71.345, -29.945, "suburb"),
    Place("Guayacán", -71.347, -29.966, "suburb"),
    Place("Sindempart", -71.341, -29.985, "suburb"),
    Place("El Sauce", -71.333, -30.006, "suburb"),
    Place("Pan de Azúcar", -71.255, -30.018, "village"),
)


def open_model(wheel: Path) -> sqlite3.Connection:
    with zipfile.ZipFile(wheel) as outer:
        model = outer.read("aequilibrae/reference_files/coquimbo.zip")
    with zipfile.ZipFile(io.BytesIO(model)) as inner:
        database = sqlite3.connect(":memory:")
        database.deserialize(inner.read("project_database.sqlite"))
    return database


def line_of(blob: bytes) -> Floats:
    """A SpatiaLite line: 43 bytes of header, the number of points, then the points."""
    (size,) = struct.unpack_from("<i", blob, 43)
    return np.frombuffer(blob, "<f8", 2 * size, 47).reshape(-1, 2).round(7)


def point_of(blob: bytes) -> tuple[float, float]:
    lon, lat = struct.unpack_from("<2d", blob, 43)
    return round(lon, 7), round(lat, 7)


def read_roads(database: sqlite3.Connection) -> Graph:
    links = database.execute(
        "SELECT a_node, b_node, direction, link_type, name, speed_ab, geometry FROM links "
        "WHERE link_type != 'centroid_connector' ORDER BY link_id"
    ).fetchall()
    tails, heads, directions, classes, names, limits, blobs = zip(*links, strict=True)
    if min(directions) < 0:
        raise SystemExit("This release has links that run from b to a, which this script does not turn round.")
    nodes, ends = np.unique([tails, heads], return_inverse=True)
    positions = {node: point_of(blob) for node, blob in database.execute("SELECT node_id, geometry FROM nodes")}
    lon, lat = np.array([positions[node] for node in nodes]).T
    lines = [line_of(blob) for blob in blobs]
    points = np.concatenate(lines)
    spans = spans_of(np.array([len(line) for line in lines]))
    return Graph(
        node_ids=[f"n{node}" for node in nodes],
        lon=lon,
        lat=lat,
        tail=ends[0],
        head=ends[1],
        km=lengths_km(points, spans),
        hours=np.zeros(len(links)),
        oneway=np.array(directions) == 1,
        banned_turns=np.empty((0, 3), np.int64),
        tags=[
            RoadTags(road_class, name or "", limit_kmh=limit or None)
            for road_class, name, limit in zip(classes, names, limits, strict=True)
        ],
        points=points,
        spans=spans,
        places=PLACES,
        credit=CREDIT,
    )


def polygons_of(blob: bytes) -> list[shapely.Polygon]:
    """A SpatiaLite multipolygon: after the header, its polygons are as in WKB but for their first byte."""
    (count,) = struct.unpack_from("<i", blob, 43)
    polygons = []
    at = 47
    for _ in range(count):
        polygons.append(shapely.from_wkb(b"\x01" + blob[at + 1 : -1]))
        at += len(shapely.to_wkb(polygons[-1]))
    return polygons


def read_sea(database: sqlite3.Connection, graph: Graph) -> tuple[Water, ...]:
    """What the zones leave of `SEA_BOX`, with the teeth of the zones' hexagonal grid smoothed."""
    zones = [polygon for (blob,) in database.execute("SELECT geometry FROM zones") for polygon in polygons_of(blob)]
    land = shapely.union_all(shapely.make_valid(zones)).buffer(2 * CELL_DEGREES).buffer(-3 * CELL_DEGREES)
    land = land.buffer(CELL_DEGREES).simplify(CELL_DEGREES / 4)
    sea = max(shapely.get_parts(shapely.box(*SEA_BOX).difference(land)), key=lambda part: part.area)
    if shapely.contains_xy(sea, *graph.points.T).any():
        raise SystemExit("The sea would cover a road.")
    return tuple(water_of("sea", sea))


def whole_people(shares: Floats) -> list[int]:
    """Rounds the zones' fractional populations so that their total stays."""
    people = np.floor(shares).astype(int)
    people[np.argsort(people - shares, kind="stable")[: round(shares.sum()) - people.sum()]] += 1
    return list(map(int, people))


def zone_name(graph: Graph, position: Floats, taken: set[str]) -> str:
    """The nearest street that names no other zone, and the district if there is one near."""
    districts = km_between(np.array([(place.lon, place.lat) for place in PLACES]), position)
    district = PLACES[districts.argmin()].name if districts.min() < DISTRICT_KM else ""
    away = np.minimum.reduceat(km_between(graph.points, position), graph.spans[:, 0])
    roads = [road for road in np.argsort(away, kind="stable") if graph.tags[road].name]
    streets = [graph.tags[road].name for road in roads if road == roads[0] or away[road] < STREET_KM]
    choices = chain(streets, (f"{streets[0]}, sector {number}" for number in count(2)))
    names = (street if district in street else f"{street} ({district})" for street in choices)
    return next(name for name in names if name not in taken)


def read_demands(database: sqlite3.Connection, source: Graph, graph: Graph) -> list[Demand]:
    """Each zone stands on the road nearest to its centroid. `graph` is `source` as Roadmend loads it."""
    zones, populations, centroids = zip(
        *database.execute(
            "SELECT zone_id, population, nodes.geometry FROM zones JOIN nodes ON node_id = zone_id ORDER BY zone_id"
        ),
        strict=True,
    )
    demands: list[Demand] = []
    for zone, people, centroid in zip(zones, whole_people(np.array(populations)), centroids, strict=True):
        spot = snap(graph, *point_of(centroid), connected=True)
        name = zone_name(source, np.array([spot.lon, spot.lat]), {demand.label for demand in demands})
        demands.append(Demand(id=f"zone{zone}", name=name, lon=spot.lon, lat=spot.lat, weight=people))
    return demands


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("wheel", type=Path)
    roads = HERE / "coquimbo.roads"
    exercise = HERE / "coquimbo.json"
    with closing(open_model(parser.parse_args().wheel)) as database:
        source = read_roads(database)
        save_roads(replace(source, water=read_sea(database, source)), roads)
        demands = read_demands(database, source, load_network(Network(file=str(roads))))
    Scenario.read(exercise).replace(demands=demands).write(exercise)


if __name__ == "__main__":
    main()
