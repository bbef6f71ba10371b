"""Lists the sheets and layers in a file of any format, and picks the one to read."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import islice

import numpy as np

from solver.errors import InputError, naming
from solver.files import archives, limits
from solver.intake.columns import ColumnSpecs, plain, recogniser
from solver.intake.formats.delimited import read_delimited
from solver.intake.formats.detection import format_of, unread_format
from solver.intake.formats.geojson import geojson_layers
from solver.intake.formats.grid import table_in
from solver.intake.formats.markup import markup_layers
from solver.intake.formats.other_workbooks import sheets_in
from solver.intake.formats.well_known import with_written_shapes
from solver.intake.options import Options, QuestionError
from solver.intake.outcome import Note, listed
from solver.intake.source import Source
from solver.intake.table import InputTable, Recogniser

Layers = dict[str, Callable[[], InputTable]]  # read only when called

_ZIPS = (".kmz", ".xlsx", ".xlsm", ".xlsb", ".ods", ".zip")
_BINARY = (".gpkg", ".shp", ".fgb", ".parquet", ".geoparquet")
# Where an archive holds one layer in several formats, the earliest of these is read.
_IN_ARCHIVES = (*_BINARY, ".geojson", ".json", ".kml", ".gpx", *_ZIPS, ".xls", ".csv", ".tsv")
_RASTERS = (".tif", ".tiff", "grid.xml")
_GEODATABASE_CATALOGUE = "a00000001.gdbtable"
_OPEN_DOCUMENT_SHEETS = b"application/vnd.oasis.opendocument.spreadsheet"
_MOST_SHEETS_TRIED = 12


def read_table(source: Source, fields: ColumnSpecs, options: Options, usual: str = "") -> InputTable:
    """One layer. `fields` help to find a sheet's headings; one whose plain name matches `usual` is taken unasked."""
    return chosen_layer(source, layers_in(source, options, fields), options, usual, fields)


def layers_in(source: Source, options: Options, fields: ColumnSpecs | None = None) -> Layers:
    """A file's sheets or layers by name. `fields` help to find a sheet's row of headings."""
    layers = _layers(source, options.encoding, recogniser(fields or {}), 0)
    if not layers:
        raise unread_format(source)
    return {name: cache(partial(_with_shapes, read)) for name, read in layers.items()}


def chosen_layer(
    source: Source, layers: Layers, options: Options, usual: str = "", fields: ColumnSpecs | None = None
) -> InputTable:
    """Reads the layer that the user named, or the one that `usual` names, or the only one with data. Else it asks."""
    if len(layers) == 1:
        return _with_rows(next(iter(layers.values()))())
    if options.layer:
        matches = _named(layers, options.layer)
    else:
        matches = [name for name in layers if usual and re.fullmatch(usual, plain(name))] or _with_data(layers, fields)
    if len(matches) != 1:
        raise _layer_question(source, layers, options)
    table = layers[matches[0]]()
    notes = [] if options.layer else [Note(f"Of its {len(layers)} layers, {matches[0]!r} was read.", "layer")]
    return _with_rows(replace(table, name=f"{source.name}, layer {matches[0]!r}", notes=[*notes, *table.notes]))


def rasters_in(source: Source) -> list[str]:
    """The names of the GeoTIFFs and ShakeMap grids in a zip. None for any other file."""
    if format_of(source) != "zip":
        return []
    with naming(source.name):
        names = archives.stated_sizes(source.content)
    return [] if "doc.kml" in names else [name for name in names if name.lower().endswith(_RASTERS)]


def chosen_raster(source: Source, options: Options, notes: list[Note]) -> Source:
    """The raster in a zip, if the user named it or the zip holds no layers. Otherwise the file itself."""
    if not (rasters := rasters_in(source)):
        return source
    files = source.unpacked()
    members = (name for name in files if name.lower().endswith((*_BINARY, ".geojson", ".kml", ".kmz", ".gdbtable")))
    has_layers = any(members) or any(b"FeatureCollection" in files[name] for name in files if name.endswith(".json"))
    matches = _named(rasters, options.layer) if options.layer else [] if has_layers else rasters
    if len(matches) == 1:
        return Source(f"{source.name}/{matches[0]}", files[matches[0]])
    if not has_layers:
        raise _layer_question(source, rasters, options)
    notes.append(Note(f"Rasters in it that were not read: {listed(rasters)}.", "layer", warning=True))
    return source


def _named(names: Collection[str], wanted: str) -> list[str]:
    return [wanted] if wanted in names else [name for name in names if wanted.casefold() in name.casefold()]


def _layer_question(source: Source, names: Collection[str], options: Options) -> QuestionError:
    lack = f", and {options.layer!r} does not name one of them" if options.layer else ""
    question = f"{source.name} holds {len(names)} layers{lack}. Which is it?"
    return QuestionError(question, "layer", {name: name for name in names})


def _with_data(layers: Layers, fields: ColumnSpecs | None) -> list[str]:
    """The first two layers that are more than notes: they have shapes, or several known columns."""

    def has_data(name: str) -> bool:
        with suppress(InputError):
            table = layers[name]()
            return table.has_geometry or (bool(table.rows) and recogniser(fields or {})(table.headings) > 1)
        return True  # its fault is for the user to see

    return list(islice(filter(has_data, layers), 2)) if len(layers) <= _MOST_SHEETS_TRIED else []


def _with_shapes(read: Callable[[], InputTable]) -> InputTable:
    return with_written_shapes(read())


def _with_rows(table: InputTable) -> InputTable:
    if not table.rows:
        raise InputError(f"{table.name}: it has no rows. Fill some in below the headings, or choose another file.")
    return table


def _layers(source: Source, encoding: str | None, recognise: Recogniser, depth: int) -> Layers:
    if not source.content or source.content.isspace():
        raise InputError(f"{source.name}: the file is empty. Get or save it again.")
    match kind := format_of(source):
        case "zip":
            return _zip_layers(source, encoding, recognise, depth)
        case "json" | "xml":
            with np.errstate(invalid="ignore"):  # a coordinate that is no number is refused when the layer is used
                tables = (geojson_layers if kind == "json" else markup_layers)(source, encoding)
            return {name: partial(tables.__getitem__, name) for name in tables}
        case "gpkg" | "fgb" | "shp":
            from solver.intake.formats import gis  # GDAL is slow to import

            if kind != "gpkg":
                return {source.stem: partial(gis.read_gis, source, kind, encoding)}
            return {name: partial(gis.read_gis, source, kind, None, name) for name in gis.geopackage_layers(source)}
        case "parquet":
            from solver.intake.formats.parquet import read_parquet  # so is Arrow

            return {source.stem: partial(read_parquet, source)}
        case "xls":
            return _other_workbook(source, {}, recognise)
        case "text" if source.ending in (*_BINARY, *_ZIPS, ".tif", ".tiff"):
            raise source.damaged("file")
        case "text":
            return {source.stem: partial(read_delimited, source, encoding, recognise)}
    raise unread_format(source)


def _zip_layers(source: Source, encoding: str | None, recognise: Recogniser, depth: int) -> Layers:
    """A zip may be a workbook, or hold a geodatabase or other files."""
    limits.ARCHIVE_DEPTH.check(depth + 1, source.name)
    files = source.unpacked()
    if "xl/workbook.xml" in files:
        from solver.intake.formats.workbook import XlsxWorkbook  # openpyxl is slow to import

        book = XlsxWorkbook(source, files)
        return {name: partial(book.table, name, recognise) for name in book.filled_sheets()}
    if "xl/workbook.bin" in files or files.get("mimetype", b"").startswith(_OPEN_DOCUMENT_SHEETS):
        return _other_workbook(source, files, recognise)
    found: dict[str, Layers] = {}
    for folder in (
        name.removesuffix(_GEODATABASE_CATALOGUE) for name in files if name.endswith(_GEODATABASE_CATALOGUE)
    ):
        from solver.intake.formats.geodatabase import geodatabase_layers

        found[folder.rstrip("/\\")] = geodatabase_layers(source, files, folder)
    for path, member in _best_members(files).items():
        named = replace(source, name=f"{source.name}/{member.name}", content=member.content, parts=member.parts)
        if member.ending in _ZIPS and depth + 1 == limits.ARCHIVE_DEPTH.most and found:
            found[path] = {path: partial(_too_deep, named)}  # it must not keep the layers beside it from being read
        elif inner := _layers(named, encoding, recognise, depth + 1):
            found[path] = inner
    if len(found) == 1:
        return next(iter(found.values()))
    # The lone layer of a zip or a geodatabase keeps its own name, which may tell what it holds.
    holders = {path for path in found if path.endswith(".gdb") or f"{path}.zip" in files}
    return {
        path if len(inner) == 1 and (path not in holders or name == path) else f"{path}/{name}": read
        for path, inner in found.items()
        for name, read in inner.items()
    }


def _best_members(files: Mapping[str, bytes]) -> dict[str, Source]:
    """The files that may hold layers, by their names without endings."""
    members = [one for one in Source.gather(files) if one.ending in _IN_ARCHIVES and not one.stem.startswith(".")]
    best: dict[str, Source] = {}
    for member in sorted(members, key=lambda member: _IN_ARCHIVES.index(member.ending)):
        # Other JSON is a package's own description.
        if member.ending != ".json" or re.search(rb'"Feature|"features"', member.content):
            best.setdefault(member.name[: -len(member.ending)], member)
    return best


def _too_deep(source: Source) -> InputTable:
    raise limits.ARCHIVE_DEPTH.error(source.name)


def _other_workbook(source: Source, parts: Mapping[str, bytes], recognise: Recogniser) -> Layers:
    return {name: partial(table_in, source.name, lines, recognise) for name, lines in sheets_in(source, parts).items()}
