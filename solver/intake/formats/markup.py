"""Reads KML and GPX. Not through GDAL, which follows links and leaves attribute tables as HTML."""

import html
import re
from collections import defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, fromstring

import shapely
from shapely.errors import ShapelyError
from shapely.geometry.base import BaseGeometry

from solver.errors import InputError, naming
from solver.files.xml_guard import check_xml
from solver.intake.formats.detection import unread_format
from solver.intake.formats.encoding import decode
from solver.intake.outcome import Note
from solver.intake.source import Source
from solver.intake.table import WGS84, Cell, InputTable, LayerRow, table_of

_DECLARED = re.compile(rb"<\?xml[^>]{0,80}encoding=[\"'](?!utf)([\w-]+)", re.IGNORECASE)
_FEATURES = ("Placemark", "wpt", "rte", "trk")
_PAIR = re.compile(r"<t[dh]\b[^<>]*>([^<>]*)</t[dh]>\s*<td\b[^<>]*>([^<>]*)</td>", re.IGNORECASE)


def parse_xml(source: Source, encoding: str | None = None) -> tuple[Element, list[Note]]:
    """Parses XML behind the guards. Gives its root, with tags stripped of namespaces, and notes on its encoding."""
    declared = _DECLARED.match(source.content)
    text, notes = decode(source.name, source.content, encoding or (declared[1].decode() if declared else None))
    text = text.lstrip()
    with naming(source.name):
        check_xml(text)
    try:
        root = fromstring(text)
    except ParseError as error:
        raise InputError(
            f"{source.name}, line {error.position[0]}: the XML is damaged or cut short. Get or save it again."
        ) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root, notes


def markup_layers(source: Source, encoding: str | None) -> dict[str, InputTable]:
    """The layers of a KML or GPX file by name."""
    if re.match(rb"<(!doctype )?(html|table|head|meta)\b", source.opening, re.IGNORECASE):  # seldom well-formed
        raise unread_format(source)
    root, notes = parse_xml(source, encoding)
    if root.tag not in ("kml", "gpx"):
        raise unread_format(source)
    if root.find(".//NetworkLink") is not None:
        notes.append(Note("The file links to other files, which were not fetched.", warning=True))
    source.most_features.check(sum(one.tag in _FEATURES for one in root.iter()), source.name)
    layers = defaultdict(list)
    try:
        for layer, feature in _placemarks(root, source.stem) if root.tag == "kml" else _gpx_features(root):
            layers[layer].append(feature)
    except (ShapelyError, LookupError, ValueError):
        raise InputError(
            f"{source.name}, feature {sum(map(len, layers.values())) + 1}: its coordinates cannot be read. "
            "Correct them, or export the file again."
        ) from None
    return {name: table_of(source.name, features, WGS84, notes) for name, features in layers.items()}


def _placemarks(folder: Element, name: str) -> Iterator[tuple[str, LayerRow]]:
    """Each folder is a layer."""
    name = (folder.findtext("name") or "").strip() or name
    for child in folder:
        if child.tag == "Placemark":
            yield name, (_attributes(child), _together(list(_shapes(child))))
        elif child.tag in ("Document", "Folder"):
            yield from _placemarks(child, name)


def _attributes(placemark: Element) -> dict[str, Cell]:
    description = placemark.findtext("description") or ""
    cells: dict[str, Cell] = {data.get("name", ""): data.findtext("value") for data in placemark.iter("Data")}
    cells |= {data.get("name", ""): data.text for data in placemark.iter("SimpleData")}
    if not cells:  # ArcGIS writes its attributes only as a table in the balloon
        cells = {html.unescape(key).strip(): html.unescape(value).strip() for key, value in _PAIR.findall(description)}
    title = (placemark.findtext("name") or "").strip()
    if title != cells.get("id") and not any(heading.lower() == "name" for heading in cells):
        cells["name"] = title
    return cells


def _shapes(parent: Element) -> Iterator[BaseGeometry]:
    for child in parent:
        if child.tag == "Point" and (points := _coordinates(child)):
            yield shapely.Point(points[0])
        elif child.tag == "LineString":
            yield shapely.LineString(_coordinates(child))
        elif child.tag == "Track":
            yield shapely.LineString([tuple(map(float, (at.text or "").split()[:2])) for at in child.iter("coord")])
        elif child.tag == "LinearRing":
            yield shapely.Polygon(_coordinates(child))
        elif child.tag == "Polygon":
            holes = [_coordinates(ring) for ring in child.findall("innerBoundaryIs/LinearRing")]
            yield shapely.Polygon(_coordinates(child.findall("outerBoundaryIs")[0]), holes)
        elif child.tag in ("MultiGeometry", "MultiTrack"):
            yield from _shapes(child)


def _coordinates(element: Element) -> list[tuple[float, float]]:
    text = ",".join(map(str.strip, (element.findtext(".//coordinates") or "").split(",")))
    return [(float(numbers[0]), float(numbers[1])) for numbers in (one.split(",") for one in text.split())]


def _together(shapes: list[BaseGeometry]) -> BaseGeometry:
    return shapes[0] if len(shapes) == 1 else shapely.GeometryCollection(shapes)


def _gpx_features(root: Element) -> Iterator[tuple[str, LayerRow]]:
    def position(point: Element) -> tuple[float, float]:
        return float(point.attrib["lon"]), float(point.attrib["lat"])

    for child in root:
        fields = [*child, *child.findall("extensions//")]
        cells: dict[str, Cell] = {field.tag: (field.text or "").strip() for field in fields if not len(field)}
        if child.tag == "wpt":
            yield "waypoints", (cells, shapely.Point(position(child)))
        elif child.tag in ("rte", "trk"):
            runs = [run.findall(f"{child.tag}pt") for run in child.findall("trkseg") or [child]]
            lines = [shapely.LineString(list(map(position, run))) for run in runs if len(run) > 1]
            yield "routes" if child.tag == "rte" else "tracks", (cells, _together(lines))
