"""Reads GeoJSON, and the other JSON that holds features or rows.

Not through GDAL, which would fetch a linked CRS and turn some text into dates.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from solver.errors import InputError, naming
from solver.files.json_text import parse_json
from solver.intake.formats.encoding import decode
from solver.intake.formats.esri_json import esri_crs, esri_domains, esri_shape
from solver.intake.outcome import Note
from solver.intake.source import Source
from solver.intake.table import WGS84, Cell, InputTable, LayerRow, cell_of, table_of, text_of, with_codes_spelt

_DAMAGE = (ShapelyError, AttributeError, LookupError, TypeError, ValueError, OverflowError)
_ROW_LISTS = ("results", "value", "records", "data")  # where Kobo, ODK Central and data portals put their rows
_NEXT_LINE = re.compile(r"(?<=\})[ \t\r]*\n\x1e?(?=\{)")


def geojson_layers(source: Source, encoding: str | None) -> dict[str, InputTable]:
    """The layers of a JSON file by name: one, unless it is an exported plan."""
    text, notes = decode(source.name, source.content, encoding)
    if re.match(r'\x1e?\{[^\n]*"Feature"[^\n]*\}[ \t\r]*\n\x1e?\{', text[:100_000]):  # a feature on each line
        text = '{"type": "FeatureCollection", "features": [' + _NEXT_LINE.sub(",\n", text.lstrip("\x1e")) + "]}"
    with naming(source.name):
        document = parse_json(text, dict.fromkeys(("features", *_ROW_LISTS[:1]), source.most_features))
    if isinstance(document, list):
        document = {"results": document}
    if re.search(r'"exceededTransferLimit"\s*:\s*true', text) or str(document.get("next")).startswith("http"):
        notes.append(Note("The service sent only the first part of this layer. Export the whole of it.", warning=True))
    if document.get("type") == "Topology":
        raise InputError(f"{source.name}: this is TopoJSON, which is not read. Export the layer as GeoJSON.")
    if "features" in document and "type" not in document:
        return {source.stem: _esri_table(source, document, notes)}
    if isinstance(document.get("type"), str):
        members = document.get("features") if document["type"] == "FeatureCollection" else [document]
        groups = _grouped(source, _features(source, members, _geojson_feature, "GeoJSON feature"))
        return {name: table_of(source.name, group, _crs(document.get("crs")), notes) for name, group in groups.items()}
    for name in filter(document.__contains__, _ROW_LISTS):
        rows = _features(source, document[name], lambda row: (_cells(row), None), "row")
        return {source.stem: table_of(source.name, rows, None, notes)}
    if isinstance(error := document.get("error"), dict):
        raise InputError(f"{source.name}: this is a service's error, {error.get('message')!r:.200}. Download it again.")
    if "elements" in document:
        raise InputError(f"{source.name}: this is OpenStreetMap data, not a table or a layer. Give it as the roads.")
    raise InputError(f"{source.name}: this is JSON, but not GeoJSON. Export the layer as GeoJSON.")


def _features(source: Source, members: Any, read: Callable[[Any], LayerRow], what: str) -> list[LayerRow]:
    if not isinstance(members, list):
        raise source.damaged("list of features")
    source.most_features.check(len(members), source.name)
    features: list[LayerRow] = []
    try:
        features.extend(map(read, members))
    except _DAMAGE:
        raise InputError(
            f"{source.name}, feature {len(features) + 1}: this is not a valid {what}. "
            "Check its type and coordinates, or export the layer again."
        ) from None
    return features


def _geojson_feature(member: Any) -> LayerRow:
    stated = member.get("geometry") if member["type"] == "Feature" else member
    properties = dict(member.get("properties") or {})
    geometry = shapely.force_2d(shape(stated)) if stated else None
    if isinstance(properties.get("core_details"), dict):  # the Work Zone Data Exchange, from version 4
        properties |= properties.pop("core_details")
    if "vehicle_impact" in properties and isinstance(geometry, shapely.MultiPoint) and len(geometry.geoms) > 1:
        geometry = shapely.LineString(geometry.geoms)  # WZDx may give only the two ends of a closure
    cells = _cells(properties)
    if member.get("id") is not None and not any(heading.lower() == "id" for heading in cells):
        cells["id"] = cell_of(member["id"])
    return cells, geometry


def _esri_table(source: Source, document: Mapping[str, Any], notes: list[Note]) -> InputTable:
    def feature(member: Any) -> LayerRow:
        geometry = member.get("geometry")
        return _cells(member.get("attributes") or {}), esri_shape(geometry) if geometry else None

    features = _features(source, document["features"], feature, "Esri feature without curves")
    try:
        crs = esri_crs(document)
        domains = esri_domains(document)
    except _DAMAGE:
        raise source.damaged("description of the layer") from None
    return with_codes_spelt(table_of(source.name, features, crs, notes), domains)


def _cells(properties: Mapping[str, Any]) -> dict[str, Cell]:
    return {text_of(cell_of(heading)): cell_of(value) for heading, value in properties.items()}


def _crs(stated: Any) -> str | None:
    """GeoJSON is in WGS 84, unless it names a code, as it could before RFC 7946."""
    if stated is None or re.search("CRS:?84", str(stated)):
        return WGS84
    code = re.search(r"(EPSG|ESRI)\W+(?:[\d.]+[:/])?(?:(?:properties|code)\W+)*(\d+)", str(stated), re.IGNORECASE)
    return f"{code[1]}:{code[2]}" if code else None


def _grouped(source: Source, features: list[LayerRow]) -> dict[str, list[LayerRow]]:
    """An exported plan holds several layers in one collection, and tells them apart by a property."""
    for heading in ("layer", "kind"):
        groups = defaultdict(list)
        for feature in features:
            groups[text_of(feature[0].get(heading))].append(feature)
        if "" not in groups and {name.lower() for name in groups} & {"site", "sites", "depot", "depots"}:
            return groups
    return {source.stem: features}
