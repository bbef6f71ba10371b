"""Reads GeoJSON. Not through GDAL, which would fetch a linked CRS and turn some text into dates."""

import json
import re
from collections import defaultdict
from typing import Any

import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from solver.errors import InputError, naming
from solver.files.json_text import parse_json
from solver.intake.formats.encoding import decode
from solver.intake.source import Source
from solver.intake.table import WGS84, Cell, Feature, InputTable, table_of, text_of


def geojson_layers(source: Source, encoding: str | None) -> dict[str, InputTable]:
    """The layers of a GeoJSON file by name: one, unless it is an exported plan."""
    text, notes = decode(source.name, source.content, encoding)
    with naming(source.name):
        document = parse_json(text, {"features": source.most_features})
    if not isinstance(document, dict) or not isinstance(document.get("type"), str):
        raise InputError(f"{source.name}: this is JSON, but not GeoJSON. Export the layer as GeoJSON.")
    members = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not isinstance(members, list):
        raise source.damaged("list of features")
    features = [_feature(source, number, member) for number, member in enumerate(members, 1)]
    crs = _crs(document.get("crs"))
    return {name: table_of(source.name, group, crs, notes) for name, group in _grouped(source, features).items()}


def _feature(source: Source, number: int, member: Any) -> Feature:
    try:
        geometry = member.get("geometry") if member["type"] == "Feature" else member
        cells = {_whole(heading): _cell(value) for heading, value in (member.get("properties") or {}).items()}
        if member.get("id") is not None and not any(heading.lower() == "id" for heading in cells):
            cells["id"] = _cell(member["id"])
        return cells, shapely.force_2d(shape(geometry)) if geometry else None
    except (ShapelyError, AttributeError, LookupError, TypeError, ValueError, OverflowError):
        raise InputError(
            f"{source.name}, feature {number}: this is not a valid GeoJSON feature. "
            "Check its type and coordinates, or export the layer again."
        ) from None


def _cell(value: Any) -> Cell:
    if isinstance(value, list):
        return _whole("; ".join(map(str, value)))
    cell: Cell = json.dumps(value) if isinstance(value, dict) else value
    return _whole(cell) if isinstance(cell, str) else cell


def _whole(text: str) -> str:
    """A program that cuts text short may leave half an emoji, which cannot be shown or stored."""
    return text.encode(errors="replace").decode()


def _crs(stated: Any) -> str | None:
    """GeoJSON is in WGS 84, unless it names a code, as it could before RFC 7946."""
    if stated is None or re.search("CRS:?84", str(stated)):
        return WGS84
    code = re.search(r"(EPSG|ESRI)\W+(?:[\d.]+[:/])?(?:(?:properties|code)\W+)*(\d+)", str(stated), re.IGNORECASE)
    return f"{code[1]}:{code[2]}" if code else None


def _grouped(source: Source, features: list[Feature]) -> dict[str, list[Feature]]:
    """An exported plan holds several layers in one collection, and tells them apart by a property."""
    for heading in ("layer", "kind"):
        groups = defaultdict(list)
        for feature in features:
            groups[text_of(feature[0].get(heading))].append(feature)
        if "" not in groups and {name.lower() for name in groups} & {"site", "sites", "depot", "depots"}:
            return groups
    return {source.stem: features}
