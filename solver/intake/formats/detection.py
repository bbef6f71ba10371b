"""Tells a file's format by its content, and what to do with one that Roadmend does not read."""

import re

from solver.errors import InputError
from solver.files.archives import is_zip
from solver.intake.source import Source

KNOWN = "CSV, xlsx, ods, GeoJSON, GeoPackage, FlatGeobuf, GeoParquet, Shapefile, KML, KMZ or GPX"
_SIGNATURES = {
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "gpkg": rb"SQLite format 3\x00",
    "fgb": rb"fgb\x03fgb.{0,4}\x00",
    "shp": rb"\x00\x00\x27\x0a",
    "tiff": rb"II[*+]\x00|MM\x00[*+]",
    "parquet": rb"PAR1[^\n]{0,3}[\x00-\x08\x15]",
    "xls": rb"\xd0\xcf\x11\xe0",
}

# Comments, or the start of a script as web maps save it, and then the first name of an object.
_WRAPPED_JSON = re.compile(
    rb"(?:(?://|#|```)[^\r\n]*+\s*+|/\*(?>.*?\*/)\s*+|(?:var |let |const )?[\w$.]++ *+[=(]\s*+)++(?:\[\s*)?\{\s*\"",
    re.DOTALL,
)

_UNPACK = "Unpack it, and give the file inside."
_AS_LAYER = "Open it in QGIS, and export the layer as GeoPackage."
_AS_RASTER = "Open it in QGIS, and export it as GeoTIFF."
_AS_TABLE = "Open it in a spreadsheet program, and save it as xlsx or CSV."
_ASK = "Ask its maker for the table or layer behind it, or draw the area on the map."
_DOCUMENT = "a text document or slides", "Copy its table into a spreadsheet."
# A format's first bytes, its name, and the cure.
_UNREAD = (
    (rb"\0\0\0.\n\tOSMHeader", "OpenStreetMap data", "Give it as the roads."),
    (rb"%PDF", "a PDF", _ASK),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP", "a picture", _ASK),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd", "a compressed file", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"7z\xbc", "a 7-Zip archive or an ArcGIS package", _UNPACK),
    (rb".{257}ustar", "a tar archive", _UNPACK),
    (rb"CDF[\x01\x02\x05]|\x89HDF", "NetCDF or HDF", _AS_RASTER),
    (rb"GRIB...[\x01\x02]", "GRIB", _AS_RASTER),
    (rb"\0\0\0\x0cjP", "JPEG 2000", _AS_RASTER),
    (rb"EHFA_HEADER", "an Erdas Imagine raster", _AS_RASTER),
    (rb"(?i:ncols\s+\d+\s+nrows)", "an Esri ASCII grid", _AS_RASTER),
    (rb"LASF.{0,4}\0", "a point cloud", _ASK),
    (rb"AC10\d\d\0|\s*(999\s+[^\n]*\s+)?0\s+SECTION\s", "a CAD drawing", _AS_LAYER),
    (rb"(?i:!table\s|version\s+\d+\s+charset)", "a MapInfo file", _AS_LAYER),
    (rb"\0\x01\0\0Standard (Jet|ACE)", "an Access database or personal geodatabase", _AS_LAYER),
    (rb"ARROW1\0", "Arrow or Feather", "Save it as GeoParquet or GeoPackage."),
    (rb"[\x03\x04]\0\0\0", "one table of a geodatabase", "Zip the whole .gdb folder, and give that."),
    (rb"\x03.[\x01-\x0c][\x01-\x1f]...\0", "a dBase table", "Give it together with the .shp and .shx of its name."),
    (rb"\{\\rtf", *_DOCUMENT),
)
_UNREAD_XML = {
    "html": ("a web page", "Download the data itself. If this is a saved table, open it and save it as xlsx."),
    "Workbook": ("a workbook in Excel 2003's XML", _AS_TABLE),
    "FeatureCollection": ("GML", _AS_LAYER),
    "osm": ("OpenStreetMap data", "Give it as the roads."),
    "graphml": ("a road network", "Give it as the roads."),
    "qgis": ("a QGIS project, which only points at its layers", "Give the layers' own files."),
    "VRTDataset": ("a VRT, which only points at other files", "Give those files."),
    "OGRVRTDataSource": ("a VRT, which only points at other files", "Give those files."),
    "alert": ("a CAP alert", "Draw its area on the map."),
    "d2LogicalModel": ("DATEX II", "Ask for the closures as GeoJSON or CSV."),
}
# By the end of a member's name.
_UNREAD_ZIPS = {
    ("word/document.xml", "ppt/presentation.xml", "content.xml"): _DOCUMENT,
    (".iwa",): ("an Apple Numbers file", _AS_TABLE),
    (".qgs", ".qgz"): _UNREAD_XML["qgis"],
    (".tab", ".mif"): ("a MapInfo layer", _AS_LAYER),
    (".gml",): ("GML", _AS_LAYER),
    (".dxf", ".dwg"): ("a CAD drawing", _AS_LAYER),
    (".asc", ".adf", ".img", ".nc"): ("a raster that is no GeoTIFF", _AS_RASTER),
    (".tif", ".tiff"): ("a raster", "Import it as a hazard map, or as population."),
}


def format_of(source: Source) -> str:
    """A short name for a file's format, told by its content and not by its name."""
    for name, signature in _SIGNATURES.items():
        if re.match(signature, source.content, re.DOTALL):
            return name
    if _unread_kind(source):
        return "other"
    if is_zip(source.content):
        return "zip"
    start = source.opening
    if start.startswith(b"<"):
        return "shakemap" if b"shakemap_grid" in start else "xml"
    if _WRAPPED_JSON.match(start):
        return "wrapped json"
    return "json" if re.match(rb"\x1e?\{|\[\s*\{", start) else "text"


def unread_format(source: Source) -> InputError:
    """The error for a file that holds no table or layer. It names the format, where that is known, and the cure."""
    start = re.sub(rb"<[?!][^>]*>", b"", source.opening)
    root = re.match(rb"\s*<(?:\w+:)?(\w+)", start)
    tag = root[1].decode() if root else ""
    match format_of(source):
        case "tiff" | "shakemap":
            known: tuple[str, str] | None = "a raster", "Import it as a hazard map, or as population."
        case "wrapped json":
            known = "JSON after a comment or inside a script", "Delete all but the JSON, which starts at { or [."
        case "xml":
            known = _UNREAD_XML.get("html" if tag.lower() in ("html", "table", "head", "meta") else tag)
            known = known or ("XML, but neither KML nor GPX", "Export the layer as one of those.")
        case "zip":
            names = [name.lower() for name in source.unpacked()]
            known = next((why for ends, why in _UNREAD_ZIPS.items() if any(n.endswith(ends) for n in names)), None)
        case _:
            known = _unread_kind(source)
    if known is None:
        return InputError(f"{source.name}: there is no table or layer in it. Give one as {KNOWN}.")
    return InputError(f"{source.name}: this is {known[0]}, not a table or a layer that Roadmend reads. {known[1]}")


def _unread_kind(source: Source) -> tuple[str, str] | None:
    start = source.content[:300]
    return next(((what, cure) for signature, what, cure in _UNREAD if re.match(signature, start, re.DOTALL)), None)
