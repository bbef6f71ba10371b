"""Reads GraphML as OSMnx and NetworkX write it."""

import ast
import math
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import ParseError

import networkx as nx
import numpy as np
import shapely

from solver.errors import InputError
from solver.files import limits
from solver.model.graph import Floats, Graph, RoadTags
from solver.model.network import CLASS_KMH
from solver.model.record import LARGEST
from solver.roads import osm_tags
from solver.roads.crs import to_degrees
from solver.roads.geometry import km_along, spans_of

Attributes = dict[str, Any]
_EMPTY = ("", "nan", "NaN", "None", "NULL", "null", "<NA>")  # as Python and pandas write a missing value


class _GraphmlEdge(NamedTuple):
    tail: str
    head: str
    line: Floats
    km: float
    hours: float
    oneway: bool
    tags: RoadTags


def read_graphml(path: Path) -> Graph:
    """A directed graph's edge runs one way; two that mirror each other become one two-way road."""
    source = _parse(path)
    positions = {node: _position(node, fields) for node, fields in source.nodes(data=True)}
    edges = _paired(list(_edges(source, positions)))
    if not edges:
        raise InputError("it holds no road that a vehicle can use. Export the driving network.")
    limits.JUNCTIONS.check(len(positions))
    limits.ROADS.check(len(edges))
    nodes = {node: row for row, node in enumerate(source.nodes)}
    crs = source.graph.get("crs")
    lon, lat = _to_wgs84(np.array(list(positions.values())), crs).T
    points = _to_wgs84(np.concatenate([edge.line for edge in edges]), crs)
    spans = spans_of(np.array([len(edge.line) for edge in edges]))
    km = np.array(
        [
            km_along(points[start:stop])[-1] if math.isnan(edge.km) else edge.km
            for edge, (start, stop) in zip(edges, spans.tolist(), strict=True)
        ]
    )
    hours = np.array([edge.hours for edge in edges])
    return Graph(
        node_ids=list(nodes),
        lon=lon,
        lat=lat,
        tail=np.array([nodes[edge.tail] for edge in edges], np.int64),
        head=np.array([nodes[edge.head] for edge in edges], np.int64),
        km=km,
        hours=np.nan_to_num(hours),
        oneway=np.array([edge.oneway for edge in edges]),
        banned_turns=np.empty((0, 3), np.int64),
        tags=[edge.tags for edge in edges],
        points=points,
        spans=spans,
        credit=osm_tags.CREDIT if "OSMnx" in str(source.graph.get("created_with")) else "",
    )


def _parse(path: Path) -> Any:
    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            source = nx.read_graphml(file, force_multigraph=True)
    except (ParseError, nx.NetworkXError, LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"the GraphML is damaged or cut short ({error}). Export it again.") from None
    if "" in source:
        raise InputError("a node has an empty id. Give each node its own.")
    return source


def _number(fields: Attributes, key: str, owner: str, least: float = -LARGEST) -> float:
    """NaN where it is not given."""
    value = fields.get(key)
    if value is None or str(value).strip().lower() in ("", "nan"):
        return math.nan
    with suppress(ValueError):
        if least <= float(value) <= LARGEST:
            return float(value)
    raise InputError(f"{owner}: {key} must be a number{', 0 or more' * (least == 0)}, not {value!r:.60}. Correct it.")


def _position(node: str, fields: Attributes) -> tuple[float, float]:
    keys = ("x", "y") if "x" in fields else ("lon", "lat")
    x, y = (_number(fields, key, f"node {node!r}") for key in keys)
    if math.isnan(x + y):
        raise InputError(f"node {node!r} has no position. Give every node x and y, or lon and lat.")
    return x, y


def _values(value: Any) -> list[str]:
    """OSMnx writes a list where the ways that it merged differ."""
    if str(value).startswith("["):
        with suppress(SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            return sorted(map(str, ast.literal_eval(value))) or [""]
    return [str(value)]


def _tags(fields: Attributes) -> dict[str, str]:
    tags = {}
    for key, value in fields.items():
        values = [text for text in _values(value) if text not in _EMPTY]
        if key == "highway" and set(values) <= CLASS_KMH.keys():
            values.sort(key=CLASS_KMH.__getitem__)
        elif key == "highway":
            values.sort(key=CLASS_KMH.__contains__)  # a road that is partly steps is no road
        if values:
            tags[key] = ";".join(values) if key == "maxspeed" else values[0]
    return tags | {key: tags[key].lower() for key in ("bridge", "tunnel") if key in tags}


def _edges(source: Any, positions: dict[str, tuple[float, float]]) -> Iterator[_GraphmlEdge]:
    # In a graph from OpenStreetMap, an edge that is no highway is a river or a wall.
    classified = any(road_class for *_, road_class in source.edges(data="highway"))
    for tail, head, given in source.edges(data=True):
        fields = source.graph.get("edge_default", {}) | given
        tags = _tags(fields)
        owner = f"edge {tail!r} to {head!r}"
        hours = _number(fields, "travel_time", owner, 0) / 3600
        if (classified and "osmid" in tags) or "highway" in tags:
            if not (osm_tags.is_road(tags) or osm_tags.is_struck_off(tags)):
                continue
        elif math.isnan(hours):
            tags["highway"] = "road"
        oneway = source.is_directed() or osm_tags.direction(tags) != 0
        if oneway and not source.is_directed():
            # An undirected edge has no order of its own; OSMnx notes it in these two fields.
            if {tags.get("from"), tags.get("to")} != {tail, head}:
                raise InputError(f"{owner} is one-way in an undirected graph. Export the directed graph.")
            tail = tags["from"]
            head = tags["to"]
        line = _line(fields.get("geometry"), np.array([positions[tail], positions[head]]), owner)
        km = _number(fields, "length", owner, 0) / 1000
        yield _GraphmlEdge(tail, head, line, km, hours, oneway, osm_tags.road_tags(tags))


def _line(wkt: Any, ends: Floats, owner: str) -> Floats:
    if not wkt:
        return ends
    with np.errstate(all="ignore"):
        # GEOS would parse nested collections until its stack overflows.
        shape = shapely.from_wkt(str(wkt), on_invalid="ignore") if str(wkt).count("(") == 1 else None
    line = shapely.get_coordinates(shape)
    if not isinstance(shape, shapely.LineString) or shape.is_empty or not (np.abs(line) <= LARGEST).all():
        raise InputError(f"{owner}: geometry is not a LINESTRING in WKT. Correct or remove it.")
    if np.abs(line[[-1, 0]] - ends).sum() < np.abs(line[[0, -1]] - ends).sum():
        line = line[::-1]
    return np.vstack([ends[0], line[1:-1], ends[1]])


def _paired(edges: list[_GraphmlEdge]) -> list[_GraphmlEdge]:
    """One road for both directions of a street, so that one site cuts both."""
    roads: list[_GraphmlEdge] = []
    unpaired: dict[tuple[str, str, bytes], list[int]] = defaultdict(list)
    for edge in edges:
        mirrors = unpaired[edge.head, edge.tail, edge.line[::-1].tobytes()] if edge.oneway else []
        if mirrors and _alike(roads[mirrors[-1]], edge):
            mirror = mirrors.pop()
            roads[mirror] = roads[mirror]._replace(oneway=False)
            continue
        if edge.oneway:
            unpaired[edge.tail, edge.head, edge.line.tobytes()].append(len(roads))
        roads.append(edge)
    return roads


def _alike(one: _GraphmlEdge, other: _GraphmlEdge) -> bool:
    return bool(np.allclose([one.km, one.hours], [other.km, other.hours], equal_nan=True))


def _to_wgs84(points: Floats, crs: Any) -> Floats:
    if crs:
        points = np.column_stack(to_degrees(str(crs)).transform(points[:, 0].tolist(), points[:, 1].tolist()))
    if not (np.abs(points) <= [180, 90]).all():
        raise InputError("its x and y are not longitude and latitude. Set the graph's crs, or export it unprojected.")
    return points
