"""Times the refusal of a file past each limit, and the memory that it takes. The target is 2 s, and no spike.

Each refusal has a process of its own, which already holds the upload and the readers' libraries, as a server does.
Run it on a quiet Linux machine: python -m benchmarks.limits [WORD ...]
"""

import argparse
import bz2
import gzip
import importlib
import io
import json
import os
import re
import sqlite3
import struct
import subprocess
import sys
import tempfile
import time
import zipfile
import zlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from functools import partial
from itertools import repeat
from pathlib import Path

import numpy as np
import openpyxl
import osmium
import pyogrio
import rasterio
import shapely

from dashboard.workspace import bundle
from dashboard.workspace.roads import Upload, keep_roads
from dashboard.workspace.store import WorkspaceStore
from solver import InputError, Network, Scenario
from solver.files import limits
from solver.files.limits import MEGABYTE
from solver.intake import Source, import_hazard, import_roads, import_table

NODES = [{"id": "a", "lon": 10, "lat": 0}, {"id": "b", "lon": 11, "lat": 1}, {"id": "c", "lon": 11, "lat": 9}]
ROADS = [{"from": "a", "to": "b", "km": 157, "hours": 4}, {"from": "b", "to": "c", "km": 890, "hours": 20}]
NETWORK = {"nodes": NODES, "roads": ROADS}
BLANKS = b" " * MEGABYTE
OSM = b'<osm version="0.6">'


def zipped(files: Mapping[str, Iterable[bytes]]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, chunks in files.items():
            with archive.open(name, "w") as member:
                member.writelines(chunks)
    return content.getvalue()


def scenario_of(kind: str, count: int) -> bytes:
    member = '{"id": "%d", "node": "a"}'
    members = f'"{kind}": [{", ".join(member % row for row in range(count))}]'
    return (f'{{"network": {{{members}}}}}' if kind == "nodes" else f"{{{members}}}").encode()


def nested_zips() -> bytes:
    inner = zipped({"a.csv": repeat(BLANKS, 100)})
    return zipped({f"{number}.kmz": [inner] for number in range(100)})


def pbf_of_blanks() -> bytes:
    def number(value: int) -> bytes:
        return bytes([value]) if value < 0x80 else bytes([value & 0x7F | 0x80]) + number(value >> 7)

    packed = zlib.compress(BLANKS * 30)
    body = b"\x10" + number(30 * MEGABYTE) + b"\x1a" + number(len(packed)) + packed
    header = b"\x0a\x09OSMHeader\x18" + number(len(body))
    return (struct.pack(">I", len(header)) + header + body) * 100


def osm_of(junctions: int) -> bytes:
    node = '<node id="{0}" lon="10" lat="0"/>'
    way = '<way id="{0}"><nd ref="{0}"/><nd ref="{1}"/><tag k="highway" v="road"/></way>'
    ways = (way.format(row, row + 1) for row in range(1, junctions, 2))
    return OSM + "".join([*map(node.format, range(1, junctions + 1)), *ways, "</osm>"]).encode()


def grid_of(side: int) -> bytes:
    """Nearly all its junctions lie along ways, and not at their ends."""
    ids = 1 + np.arange(side**2).reshape(side, side)
    nodes = (f"n{node} x{10 + node % side / 1e3:.3f} y{node // side / 1e3:.3f}" for node in ids.ravel().tolist())
    streets = enumerate([*ids.tolist(), *ids.T.tolist()], 1)
    ways = (f"w{way} Thighway=road N{','.join(f'n{node}' for node in street)}" for way, street in streets)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "a.osm.pbf"
        with osmium.SimpleWriter(path) as writer:
            osmium.apply(osmium.io.FileBuffer("\n".join([*nodes, *ways, ""]).encode(), "opl"), writer)
        return path.read_bytes()


def layer_of(features: Iterable[bytes]) -> bytes:
    return b'{"type": "FeatureCollection", "features": [%s]}' % b",".join(features)


def floods_of(count: int) -> bytes:
    """Small squares along the long road, too far apart to make one site."""
    squares = (shapely.Point(11, lat).buffer(1e-5, cap_style="square") for lat in np.linspace(1, 9, count))
    return layer_of(shapely.to_geojson(square).encode() for square in squares)


def workbook_of(rows: int) -> bytes:
    content = io.BytesIO()
    openpyxl.Workbook().save(content)
    files = {name: [part] for name, part in Source("", content.getvalue()).unpacked().items()}
    sheet = b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>%s</sheetData>'
    row = b"<row><c><v>1</v></c><c><v>2</v></c></row>"
    head = b'<row><c t="str"><v>lon</v></c><c t="str"><v>lat</v></c></row>'
    return zipped(files | {"xl/worksheets/sheet1.xml": [sheet % (head + row * rows), b"</worksheet>"]})


def geopackage_of(features: int) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "a.gpkg"
        point = shapely.to_wkb(np.array([shapely.Point(10, 0)]))
        pyogrio.raw.write(path, point, [], [], crs="EPSG:4326", geometry_type="Point", SPATIAL_INDEX="NO")
        with closing(sqlite3.connect(path)) as database, database:
            database.executemany("INSERT INTO a (geom) SELECT geom FROM a WHERE fid = 1", repeat((), features))
        return path.read_bytes()


def raster_of(side: int, block: int) -> bytes:
    """With no cell stored, which GeoTIFF allows."""
    shape = {"width": side, "height": side, "count": 1, "dtype": "float32", "crs": "EPSG:4326"}
    storage = {"tiled": True, "blockxsize": block, "blockysize": block, "sparse_ok": True, "compress": "deflate"}
    with rasterio.MemoryFile() as file:
        corner = rasterio.Affine(1 / side, 0, 10, 0, -1 / side, 1)
        file.open(driver="GTiff", transform=corner, **shape, **storage).close()
        return bytes(file.read())


def upload(store: WorkspaceStore, content: bytes) -> object:
    return bundle.unpack(store, [Upload("a.zip" if content.startswith(b"PK") else "a.json", content)])


def roads(store: WorkspaceStore, content: bytes) -> object:
    return keep_roads(store, Upload("roads", content))


def area(store: WorkspaceStore, content: bytes) -> object:
    return keep_roads(store, Network.from_dict(json.loads(content)))


def sites(_: WorkspaceStore, content: bytes) -> object:
    return import_table(Scenario.from_dict({"network": NETWORK}), "sites", Source("sites", content))


def lines(_: WorkspaceStore, content: bytes) -> object:
    return import_roads(Scenario.from_dict({"network": NETWORK}), Source("lines", content))


def hazard(_: WorkspaceStore, content: bytes) -> object:
    return import_hazard(Scenario.from_dict({"network": NETWORK}), Source("hazard", content))


POINT = b'{"type": "Feature", "geometry": {"type": "Point", "coordinates": [10, 0]}}'
LINE = b'{"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[10, 0], [11, 1]]}}'
CASES: dict[str, tuple[Callable[[WorkspaceStore, bytes], object], Callable[[], bytes]]] = {
    "upload of 501 MB": (upload, lambda: BLANKS * (limits.UPLOAD.most + 1)),
    "zip of 1.1 GB": (upload, lambda: zipped({"scenario.json": repeat(BLANKS, 1100)})),
    "zip of 100,000 files": (sites, lambda: zipped({f"{number}.csv": [] for number in range(100_000)})),
    "zips of 10 GB in a zip": (sites, nested_zips),
    "zip in a zip in a zip": (sites, lambda: zipped({"a.kmz": [zipped({"b.kmz": [zipped({"c.kml": [b"<"]})]})]})),
    "gz of 10 GB": (roads, lambda: gzip.compress(OSM) + gzip.compress(BLANKS * 10) * 1000),
    "bz2 of 10 GB": (roads, lambda: bz2.compress(OSM) + bz2.compress(BLANKS * 10) * 1000),
    "pbf of 3 GB": (roads, pbf_of_blanks),
    "xlsx of 1.1 GB": (sites, lambda: zipped({"xl/workbook.xml": repeat(BLANKS, 1100)})),
    "raster block of 4 GB": (hazard, partial(raster_of, 2**15, 2**15)),
    "raster of 10 billion cells": (hazard, partial(raster_of, 100_000, 1024)),
    "JSON nested 10 million deep": (upload, lambda: b"[" * 10**7),
    "KML nested 10 million deep": (sites, lambda: b"<kml>" + b"<a>" * 10**7),
    "GraphML nested 10 million deep": (roads, lambda: b"<graphml>" + b" " * 20_000 + b"<a>" * 10**7),
    "JSON of 50 million values": (upload, lambda: b"[" + b"0," * 50_000_000 + b"0]"),
    "KML of 25 million elements": (sites, lambda: b"<kml>" + b"<a/>" * 25_000_000 + b"</kml>"),
    "CSV of 2 million rows": (sites, lambda: b"lon,lat\n" + b"10.1,0.1\n" * 2_000_000),
    "CSV of 1 million columns": (sites, lambda: b"a," * 1_000_000),
    "xlsx of 1 million rows": (sites, partial(workbook_of, 1_000_000)),
    "GeoJSON of 1.1 million features": (hazard, partial(layer_of, [POINT] * 1_100_000)),
    "GeoPackage of 1.1 million features": (hazard, partial(geopackage_of, 1_100_000)),
    "area of 1.2 million km²": (area, lambda: b'{"bbox": [0, 0, 10, 10]}'),
    "scenario of 600,000 junctions": (upload, partial(scenario_of, "nodes", 600_000)),
    "road file of 600,000 junctions": (roads, lambda: zipped({"roads.json": [], "lon": [bytes(8 * 600_000)]})),
    "GraphML of 600,000 junctions": (roads, lambda: b"<graphml>" + b'<node id="a"/>' * 600_000),
    "OSM of 600,000 junctions": (roads, partial(osm_of, 600_000)),
    "PBF of 640,000 junctions, as a grid": (roads, partial(grid_of, 800)),
    "scenario of 1 million sites": (upload, partial(scenario_of, "sites", 1_000_000)),
    "scenario of 10,001 communities": (upload, partial(scenario_of, "demands", 10_001)),
    "scenario of 501 crews": (upload, partial(scenario_of, "crews", 501)),
    "scenario of 501 depots": (upload, partial(scenario_of, "depots", 501)),
    "CSV of 19,000 sites": (sites, lambda: b"lon,lat\n" + b"10.1,0.1\n" * 19_000),
    "xlsx of 19,000 sites": (sites, partial(workbook_of, 19_000)),
    "GeoJSON of 19,000 sites": (sites, partial(layer_of, [POINT] * 19_000)),
    "hazard that makes 11,000 sites": (hazard, partial(floods_of, 11_000)),
    "layer of 300,000 lines of road": (lines, partial(layer_of, [LINE] * 300_000)),
}


def megabytes(field: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(re.findall(rf"{field}:\s*(\d+)", status)[0]) / 1024


def refuse(name: str, path: Path) -> None:
    for module in ("solver.intake.hazard.depth", "solver.intake.formats.workbook", "solver.roads.osm_file"):
        importlib.import_module(module)
    store = WorkspaceStore(path.parent / "workspace")
    content = path.read_bytes()
    Path("/proc/self/clear_refs").write_text("5")  # starts the peak anew
    before = megabytes("VmRSS")
    began = time.perf_counter()
    said = "NOT REFUSED"
    try:
        CASES[name][0](store, content)
    except InputError as error:
        said = "".join(re.findall(r"over the limit of ([^.]*)", str(error))) or f"NOT BY A LIMIT: {error}"
    seconds = time.perf_counter() - began
    more = megabytes("VmHWM") - before
    print(f"| {name} | {len(content) / MEGABYTE:.1f} | {seconds:.2f} | {more:.0f} | {said} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only the cases with one of these in their name")
    parser.add_argument("--refuse", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.refuse:
        refuse(arguments.words[0], arguments.refuse)
        return
    print("| input | file, MB | seconds | more memory, MB | limit |\n| --- | --- | --- | --- | --- |", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input"
        for name, (_, make) in CASES.items():
            if any(word in name for word in arguments.words or [""]):
                path.write_bytes(make())
                command = [sys.executable, __file__, name, "--refuse", str(path)]
                subprocess.run(command, check=True, env=os.environ | {"ROADMEND_CACHE": folder})


if __name__ == "__main__":
    main()
