"""Tells a file's kind by its content, and lists the layers in it."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from solver.errors import InputError
from solver.files import limits
from solver.files.archives import is_zip
from solver.intake.columns import ColumnSpecs, plain, recogniser
from solver.intake.formats.delimited import read_delimited
from solver.intake.formats.geojson import geojson_layers
from solver.intake.formats.markup import markup_layers
from solver.intake.options import Options, QuestionError
from solver.intake.outcome import Note
from solver.intake.source import Source
from solver.intake.table import InputTable, Recogniser

Layers = dict[str, Callable[[], InputTable]]  # read only when called

KNOWN = "CSV, TSV, xlsx, GeoJSON, GeoPackage, FlatGeobuf, Shapefile, KML, KMZ or GPX"
# Where an archive holds one layer in several formats, the earliest of these is read.
_IN_ARCHIVES = (".gpkg", ".shp", ".fgb", ".geojson", ".json", ".kml", ".kmz", ".gpx", ".xlsx", ".csv", ".tsv")
_SIGNATURES = {
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "gpkg": rb"SQLite format 3\x00",
    "fgb": rb"fgb\x03fgb.{0,4}\x00",
    "shp": rb"\x00\x00\x27\x0a",
    "tiff": rb"II[*+]\x00|MM\x00[*+]",
    "other": rb"\xd0\xcf\x11\xe0|%PDF|\x89PNG|\xff\xd8\xff|\x1f\x8b|Rar!|7z\xbc",
}


def format_of(source: Source) -> str:
    """A short name for a file's format, told by its content and not by its name."""
    for name, signature in _SIGNATURES.items():
        if re.match(signature, source.content, re.DOTALL):
            return name
    if is_zip(source.content):
        return "zip"
    start = source.opening
    if start.startswith(b"<"):
        return "shakemap" if b"shakemap_grid" in start else "xml"
    return "json" if re.match(rb"\{|\[\s*\{", start) else "text"


def read_table(source: Source, fields: ColumnSpecs, options: Options, usual: str = "") -> InputTable:
    """One layer. `fields` help to find a sheet's headings; one whose plain name matches `usual` is taken unasked."""
    return chosen_layer(source, layers_in(source, options, fields), options, usual)


def layers_in(source: Source, options: Options, fields: ColumnSpecs | None = None) -> Layers:
    """A file's sheets or layers by name. `fields` help to find a sheet's row of headings."""
    layers = _layers(source, options.encoding, recogniser(fields or {}), 0)
    if not layers:
        raise InputError(f"{source.name}: there is no table or layer in it. Give one as {KNOWN}.")
    return layers


def chosen_layer(source: Source, layers: Layers, options: Options, usual: str = "") -> InputTable:
    """Reads the only layer, the one that the user named, or the one whose name matches `usual`. Else it asks."""
    if len(layers) == 1:
        return _with_rows(next(iter(layers.values()))())
    if options.layer in layers:
        matches = [options.layer]
    elif options.layer:
        matches = [name for name in layers if options.layer.casefold() in name.casefold()]
    else:
        matches = [name for name in layers if usual and re.fullmatch(usual, plain(name))]
    if len(matches) != 1:
        lack = f", and {options.layer!r} does not name one of them" if options.layer else ""
        raise QuestionError(
            f"{source.name} holds {len(layers)} layers{lack}. Which is it?", "layer", {name: name for name in layers}
        )
    table = layers[matches[0]]()
    notes = [] if options.layer else [Note(f"Of its {len(layers)} layers, {matches[0]!r} was read.", "layer")]
    return _with_rows(replace(table, name=f"{source.name}, layer {matches[0]!r}", notes=[*notes, *table.notes]))


def _with_rows(table: InputTable) -> InputTable:
    if not table.rows:
        raise InputError(f"{table.name}: it has no rows. Fill some in below the headings, or choose another file.")
    return table


def _layers(source: Source, encoding: str | None, recognise: Recogniser, depth: int) -> Layers:
    if not source.content or source.content.isspace():
        raise InputError(f"{source.name}: the file is empty. Get or save it again.")
    match kind := format_of(source):
        case "zip":
            return _archive_layers(source, encoding, recognise, depth)
        case "json" | "xml":
            with np.errstate(invalid="ignore"):  # a coordinate that is no number is refused when the layer is used
                tables = (geojson_layers if kind == "json" else markup_layers)(source, encoding)
            return {name: partial(tables.__getitem__, name) for name in tables}
        case "gpkg" | "fgb" | "shp":
            from solver.intake.formats import gis  # GDAL is slow to import

            if kind != "gpkg":
                return {source.stem: partial(gis.read_gis, source, kind, encoding)}
            return {name: partial(gis.read_gis, source, kind, None, name) for name in gis.geopackage_layers(source)}
        case "text" if source.ending in (".gpkg", ".shp", ".fgb", ".kmz", ".zip", ".xlsx", ".tif", ".tiff"):
            raise source.damaged("file")
        case "text":
            return {source.stem: partial(read_delimited, source, encoding, recognise)}
    raise InputError(f"{source.name}: this is not a table or a layer that Roadmend reads. Save it as {KNOWN}.")


def _archive_layers(source: Source, encoding: str | None, recognise: Recogniser, depth: int) -> Layers:
    limits.ARCHIVE_DEPTH.check(depth + 1, source.name)
    files = source.unpacked()
    if "xl/workbook.xml" in files:
        from solver.intake.formats.workbook import XlsxWorkbook  # openpyxl is slow to import

        book = XlsxWorkbook(source, files)
        return {name: partial(book.table, name, recognise) for name in book.filled_sheets()}
    members = [one for one in Source.gather(files) if one.ending in _IN_ARCHIVES and not one.stem.startswith(".")]
    best: dict[str, Source] = {}
    for member in sorted(members, key=lambda member: _IN_ARCHIVES.index(member.ending)):
        best.setdefault(member.name.removesuffix(member.name[-len(member.ending) :]), member)
    layers: Layers = {}
    for path, member in best.items():
        if member.ending == ".json" and b"Feature" not in member.content:  # a package's own description
            continue
        named = replace(source, name=f"{source.name}/{member.name}", content=member.content, parts=member.parts)
        inner = _layers(named, encoding, recognise, depth + 1)
        for name, read in inner.items():
            layers[name if len(best) == 1 else path if len(inner) == 1 else f"{path}/{name}"] = read
    return layers
