"""Small roads and files, made on the spot."""

import io
import json
import tempfile
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import pyarrow as pa
import pyogrio
import rasterio
import shapely
import xlwt
from pyarrow import parquet
from pyproj import Transformer

from solver import Scenario
from solver.intake import Options, Source, import_hazard, import_table
from solver.roads.geometry import km_along

UTM = "EPSG:32719"
# Two places on the road of `coast`, either side of its junction, each as a point, a line and an area.
WEST = -71.275
EAST = -71.225
POINTS = [shapely.Point(lon, -30) for lon in (WEST, EAST)]
LINES = [shapely.LineString([(lon - 0.005, -30), (lon + 0.005, -30)]) for lon in (WEST, EAST)]
AREAS = [shapely.box(lon - 0.005, -30.01, lon + 0.005, -29.99) for lon in (WEST, EAST)]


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


def strike(hazard, scenario=None, **options):
    """Imports a hazard: a file, or features as `geojson` takes them."""
    source = hazard if isinstance(hazard, Source) else geojson(hazard)
    return import_hazard(scenario or coast(), source, Options(**options))


def closed_at(outcome):
    """The longitude of each site that stops traffic, to three decimals."""
    return sorted(round(site.lon, 3) for site in outcome.scenario.sites if site.blocks and site.open_at is None)


def warned(outcome):
    return "\n".join(note.text for note in outcome.notes if note.warning)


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
        return {
            path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()
        }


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


def ods(rows, row_attributes="", cell_attributes=""):
    """An OpenDocument workbook of one sheet. The attributes go on each row and each cell."""

    def cell(value):
        kind = 'value-type="string"' if isinstance(value, str) else f'value-type="float" office:value="{value}"'
        text = f"<text:p>{escape(str(value))}</text:p>"
        return f"<table:table-cell office:{kind} {cell_attributes}>{text}</table:table-cell>"

    urn = "urn:oasis:names:tc:opendocument:xmlns"
    spaces = " ".join(f'xmlns:{name}="{urn}:{name}:1.0"' for name in ("office", "table", "text"))
    body = "".join(f"<table:table-row {row_attributes}>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Hoja1">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    files = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": f'<manifest:manifest xmlns:manifest="{urn}:manifest:1.0"/>',
        "content.xml": content,
    }
    return zipped(files, "table.ods")


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Feuil1")
    for down, row in enumerate(rows):
        for across, value in enumerate(row):
            sheet.write(down, across, value)
    content = io.BytesIO()
    book.save(content)
    return Source("table.xls", content.getvalue())


def geoparquet(features, **described):
    """`described` is what the file says of its geometry column."""
    table = pa.Table.from_pylist([row | {"geom": getattr(shape, "wkb", shape)} for shape, row in features])
    geo = {"primary_column": "geom", "columns": {"geom": {"encoding": "WKB"} | described}}
    content = io.BytesIO()
    parquet.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), content)
    return Source("layer.parquet", content.getvalue())


def geodatabase(features, crs=UTM):
    return zipped(gdal_files("office.gdb", {"survey": features}, crs, driver="OpenFileGDB"), "office.gdb.zip")


def esri_json(features, system=None, **members):
    """A feature is a geometry in Esri's own form, and its attributes."""
    rows = [{"geometry": geometry, "attributes": row} for geometry, row in features]
    document = {"spatialReference": system or {"wkid": 4326}, "features": rows} | members
    return Source("query.json", json.dumps(document).encode())
