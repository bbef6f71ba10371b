"""Makes coquimbo.roads from AequilibraE's model of Coquimbo and La Serena, and the demands of coquimbo.json.

pip download --no-deps aequilibrae==1.7.2
python data/convert_coquimbo.py aequilibrae-1.7.2-*.whl
"""

import argparse
import io
import sqlite3
import struct
import zipfile
from collections import Counter
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from solver import Demand, Network, Scenario
from solver.model.graph import Floats, Graph, RoadTags
from solver.roads.compact import save_roads
from solver.roads.geometry import lengths_km, spans_of
from solver.roads.load import load_network
from solver.roads.snap import snap

HERE = Path(__file__).parent
CREDIT = "© OpenStreetMap contributors (ODbL), by way of AequilibraE"


def open_model(wheel: Path) -> sqlite3.Connection:
    with zipfile.ZipFile(wheel) as outer:
        model = outer.read("aequilibrae/reference_files/coquimbo.zip")
    with zipfile.ZipFile(io.BytesIO(model)) as inner:
        database = sqlite3.connect(":memory:")
        database.deserialize(inner.read("project_database.sqlite"))
    return database


def line_of(blob: bytes) -> Floats:
    """A SpatiaLite line: 43 bytes of header, the number of points, then the points."""
    (count,) = struct.unpack_from("<i", blob, 43)
    return np.frombuffer(blob, "<f8", 2 * count, 47).reshape(-1, 2).round(7)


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
    points, spans = np.concatenate(lines), spans_of(np.array([len(line) for line in lines]))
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
        credit=CREDIT,
    )


def read_demands(database: sqlite3.Connection, graph: Graph) -> list[Demand]:
    zones = database.execute(
        "SELECT zone_id, population, nodes.geometry FROM zones JOIN nodes ON node_id = zone_id ORDER BY zone_id"
    )
    demands = []
    for zone, people, centroid in zones:
        spot = snap(graph, *point_of(centroid), connected=True)
        demands.append(
            Demand(id=f"zone{zone}", name=spot.name or f"Zone {zone}", lon=spot.lon, lat=spot.lat, weight=round(people))
        )
    return demands


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("wheel", type=Path)
    roads, exercise = HERE / "coquimbo.roads", HERE / "coquimbo.json"
    with closing(open_model(parser.parse_args().wheel)) as database:
        save_roads(read_roads(database), roads)
        demands = read_demands(database, load_network(Network(file=str(roads))))
    Scenario.read(exercise).replace(demands=demands).write(exercise)


if __name__ == "__main__":
    main()
