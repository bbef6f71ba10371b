"""Small roads and files, made on the spot."""

import io
import json
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pyogrio
import rasterio
import shapely
from pyproj import Transformer

from solver import Scenario
from solver.intake import Options, Source, import_table
from solver.roads.geometry import km_along

UTM = "EPSG:32719"


def scenario_on(nodes, roads, **members):
    """A road is its two nodes, and perhaps a dictionary of further fields."""
    rows = []
    for tail, head, *more in roads:
        extra = more[0] if more else {}
        km = float(km_along(np.array([nodes[tail], *extra.get("bends", ()), nodes[head]]))[-1])
        rows.append({"from": tail, "to": head, "km": km, "hours": km / 30} | extra)
    places = [{"id": name, "lon": lon, "lat": lat} for name, (lon, lat) in nodes.items()]
    return Scenario.from_dict({"network": {"nodes": places, "roads": rows}} | members)


def coast(**members):
    """A road from west to east in Chile, with a branch to the north at b."""
    nodes = {"a": (-71.3, -30.0), "b": (-71.25, -30.0), "c": (-71.2, -30.0), "d": (-71.25, -29.95)}
    members = {"depots": [{"id": "base", "name": "Main yard", "node": "a"}]} | members
    return scenario_on(nodes, [("a", "b", {"name": "Coast Road"}), ("b", "c"), ("b", "d")], **members)


def take(content, kind="sites", scenario=None, name="table.csv", **options):
    source = (
        content
        if isinstance(content, Source)
        else Source(name, content.encode() if isinstance(content, str) else content)
    )
    return import_table(scenario or coast(), kind, source, Options(**options))


def said(outcome):
    return "\n".join(note.text for note in outcome.notes)


def geojson(features, name="layer.geojson", **members):
    """A feature is a shape, or a shape and its properties."""
    pairs = [one if isinstance(one, tuple) else (one, {}) for one in features]
    rows = [
        {"type": "Feature", "geometry": shape and shape.__geo_interface__, "properties": row} for shape, row in pairs
    ]
    return Source(name, json.dumps({"type": "FeatureCollection", "features": rows} | members).encode())


def projected(shape, crs=UTM):
    return shapely.transform(shape, Transformer.from_crs(4326, crs, always_xy=True).transform, interleaved=False)


def gdal_files(name, layers, crs="EPSG:4326", **options):
    """The files that GDAL writes for layers of (shape, properties), by their names."""
    with tempfile.TemporaryDirectory() as folder:
        for layer, features in layers.items():
            headings = list(features[0][1])
            columns = [np.array([row[heading] for _, row in features]) for heading in headings]
            pyogrio.raw.write(
                Path(folder) / name,
                shapely.to_wkb([projected(shape, crs) for shape, _ in features]),
                [column.astype(object) if column.dtype.kind == "U" else column for column in columns],
                headings,
                layer=layer,
                crs=crs,
                geometry_type=features[0][0].geom_type,
                **options,
            )
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def zipped(files, name="files.zip"):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, data in files.items():
            archive.writestr(member, data)
    return Source(name, content.getvalue())


def geotiff(values, bounds, crs="EPSG:4326", unit=None, name="depth.tif", dtype="float32"):
    values = np.asarray(values, dtype)
    (height, width) = values.shape
    (west, south, east, north) = bounds
    transform = rasterio.Affine((east - west) / width, 0, west, 0, (south - north) / height, north)
    with rasterio.MemoryFile() as file:
        with file.open(
            driver="GTiff",
            width=width,
            height=height,
            count=1,
            dtype=dtype,
            crs=crs,
            transform=transform,
            nodata=255 if dtype == "uint8" else 9999,
        ) as dataset:
            dataset.write(values, 1)
            if unit:
                dataset.units = [unit]
        return Source(name, file.read())
