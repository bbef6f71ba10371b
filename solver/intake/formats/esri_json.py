"""Reads the JSON that ArcGIS services and tools write."""

from collections.abc import Mapping
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from solver.intake.table import text_of

_WEB_MERCATOR = (102100, 102113, 900913)  # its older codes
_FIRST_ESRI_CODE = 32768


def esri_crs(document: Mapping[str, Any]) -> str | None:
    """The coordinate system of a feature set, which its first shape may state in its place."""
    first: Any = next((feature["geometry"] for feature in document["features"] if feature.get("geometry")), {})
    stated = document.get("spatialReference") or first.get("spatialReference") or {}
    if not (code := int(stated.get("latestWkid") or stated.get("wkid") or 0)):
        return str(stated["wkt"]) if stated.get("wkt") else None
    if code in _WEB_MERCATOR:
        return "EPSG:3857"
    return f"{'EPSG' if code < _FIRST_ESRI_CODE else 'ESRI'}:{code}"


def esri_domains(document: Mapping[str, Any]) -> dict[str, dict[str, str]]:
    """For each field with a coded-value domain, the words that its codes stand for."""
    return {
        field["name"]: {text_of(value["code"]): str(value["name"]) for value in field["domain"].get("codedValues", ())}
        for field in document.get("fields") or ()
        if field.get("domain")
    }


def esri_shape(geometry: Mapping[str, Any]) -> BaseGeometry | None:
    """A point, multipoint, polyline or polygon. Raises KeyError for curves."""
    if "x" in geometry:
        return None if geometry["x"] in (None, "NaN") else shapely.Point(float(geometry["x"]), float(geometry["y"]))
    if "points" in geometry:
        return shapely.MultiPoint([point[:2] for point in geometry["points"]])
    if "paths" in geometry:
        lines = [shapely.LineString([point[:2] for point in path]) for path in geometry["paths"]]
        return lines[0] if len(lines) == 1 else shapely.MultiLineString(lines)
    return _polygons([shapely.LinearRing([point[:2] for point in ring]) for ring in geometry["rings"]])


def _polygons(rings: list[shapely.LinearRing]) -> BaseGeometry:
    """Outer rings run clockwise, and holes the other way. A hole inside no outer ring is an area too."""
    shells = [shapely.Polygon(ring) for ring in rings if not ring.is_ccw]
    holes: list[list[shapely.LinearRing]] = [[] for _ in shells]
    index = shapely.STRtree(shells)
    strays = []
    for ring in (ring for ring in rings if ring.is_ccw):
        around = index.query(shapely.MultiPoint(ring.coords[:3]), predicate="covered_by").tolist()
        if around:
            holes[min(around, key=lambda at: shells[at].area)].append(ring)
        else:
            strays.append(shapely.Polygon(ring))
    areas = [shapely.Polygon(shell.exterior, inner) for shell, inner in zip(shells, holes, strict=True)]
    return shapely.MultiPolygon([*areas, *strays])
