"""Makes a road network from an office's own layer of lines."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from solver.errors import InputError
from solver.files import limits
from solver.intake.cells import CellReader
from solver.intake.columns import ColumnSpec, ColumnSpecs, match_columns
from solver.intake.components import component_labels
from solver.intake.extent import Shapes, from_plane, parts_of, shapes_in
from solver.intake.joining import LineNodes, node_lines
from solver.intake.layers import read_table
from solver.intake.options import Options
from solver.intake.outcome import Note, Outcome, listed
from solver.intake.relocating import on_roads
from solver.intake.source import Source
from solver.intake.table import InputRow
from solver.intake.words import words_in
from solver.model.counting import counted
from solver.model.graph import Floats, Graph, Ints, RoadTags
from solver.model.network import CLASS_KMH
from solver.model.scenario import Scenario
from solver.roads.files import ENDINGS
from solver.roads.geometry import lengths_km, on_plane, spans_of
from solver.roads.inline import network_of
from solver.roads.speeds import parse_limit, with_speeds

FIELDS: ColumnSpecs = {
    "name": ColumnSpec("text", "road name, nombre, nom, nome, nam, street, ref"),
    "road_class": ColumnSpec("text", "highway, fclass, road type, class, info, clase, classe, category, type, tipo"),
    "speed_limit": ColumnSpec("text", "maxspeed, speed, kmh, velocidad, vitesse, velocidade"),
    "surface": ColumnSpec("text", "superficie, revetement, pavimento"),
    "oneway": ColumnSpec("text", "sentido unico, sens unique, mao unica"),
    "bridge": ColumnSpec("text", "puente, pont, ponte"),
    "tunnel": ColumnSpec("text", "tunel"),
    "structure": ColumnSpec("text", "subtype, obj type, estructura, ouvrage, estrutura"),
}
LAYERS = "roads|.*transportationl.*"  # taken unasked; the second is Copernicus's
_CLASS_WORDS = {
    "motorway": "motorway|freeway|highway|autopista|autoroute|autoestrada",
    "trunk": "trunk|troncal",
    "primary": "prima|main|principal|na[tc]ional",
    "secondary": "se[ck][ou]nda|regional|departement|provincial",
    "tertiary": "ter[tc]ia",
    "residential": "residen|street|calle|rue|rua",
    "unclassified": "local|rural|vecinal|communal",
    "track": "track|trail|piste|trocha|trilha",
}
_NO_ROAD = re.compile(r"\b(rail|railway|railways|subway|tramway|runway|runways|footway|cycleway|steps|path)\b")
_NO = ("", "no", "n", "0", "false", "f", "non", "nao")
_FORWARD = ("yes", "y", "1", "true", "ft", "si", "oui", "sim")
_BACKWARD = ("-1", "reverse", "tf")


def import_roads(scenario: Scenario, source: Source, options: Options | None = None) -> Outcome:
    """Puts the scenario on the roads of a layer of lines. They go into it inline, timed by its present speeds."""
    options = options or Options()
    if source.name.lower().endswith(ENDINGS):
        raise InputError(f"{source.name}: this is a whole network, not a layer of lines. Load it as the region's file.")
    table = read_table(replace(source, most_features=limits.LINES), FIELDS, options, LAYERS)
    cells = CellReader(table, FIELDS, match_columns(table, FIELDS, options), options)
    notes = list(table.notes)
    lines, owners = _road_lines(cells, shapes_in(table, options, None), notes)
    tags = [_tags(cells, row) for row in table.rows]
    directions = _directions(cells)[owners]
    lines[directions < 0] = shapely.reverse(lines[directions < 0])
    graph, junctions = _network(lines, [tags[owner] for owner in owners], directions != 0, options.tolerance / 1000)
    if not len(graph.tail):
        raise InputError(f"{table.name}: every line is shorter than the tolerance. Check its coordinate system.")
    limits.JUNCTIONS.check(len(graph.node_ids), table.name)
    limits.ROADS.check(len(graph.tail), table.name)
    graph = with_speeds(replace(graph, credit=f"Roads: {source.stem}"), scenario.network.speeds)
    notes.append(
        Note(
            f"Lines were joined within {options.tolerance:g} m, which closed {counted(junctions.gaps, 'gap')}. "
            f"Made {counted(junctions.crossings, 'junction')} where lines cross and neither is a bridge or tunnel.",
            "tolerance",
        )
    )
    if unknown := sum(tags[owner].road_class == "road" for owner in set(owners.tolist())):
        notes.append(Note(f"No known class, so at the speed of class road: {counted(unknown, 'line')}.", "column"))
    notes += _disconnected_parts(graph)
    outcome = on_roads(scenario, network_of(graph), table.name)
    return replace(outcome, notes=[*notes, *outcome.notes], shapes=list(lines))


def _road_lines(cells: CellReader, shapes: Shapes, notes: list[Note]) -> tuple[Shapes, Ints]:
    rows = cells.table.rows
    for at, row in enumerate(rows):
        if _NO_ROAD.search(_words(cells, row, "road_class", "structure")):
            shapes[at] = None
    lines, owners = parts_of(shapes, 1)
    has_length = shapely.length(lines) > 0
    lines = lines[has_length]
    owners = owners[has_length]
    if not len(lines):
        raise InputError(f"{cells.table.name}: it holds no lines of road. Choose a layer of lines.")
    if lost := [rows[at].place for at in np.setdiff1d(np.arange(len(rows)), owners)]:
        notes.append(Note(f"Left out as no line, or a railway or footpath: {listed(lost)}.", warning=True))
    return lines, owners


def _words(cells: CellReader, row: InputRow, *names: str) -> str:
    return " ".join(word for name in names for word in words_in(cells.value(row, name) or ""))


def _tags(cells: CellReader, row: InputRow) -> RoadTags:
    stated = _words(cells, row, "road_class")
    structure = _words(cells, row, "road_class", "structure")
    likely = (name for name, words in _CLASS_WORDS.items() if re.search(rf"\b({words})", stated))
    name = cells.value(row, "name") or ""
    return RoadTags(
        road_class=own if (own := stated.replace(" ", "_")) in CLASS_KMH else next(likely, "road"),
        name="" if name.lower() in ("unknown", "not applicable") else name,
        surface=_words(cells, row, "surface").replace(" ", "_"),
        limit_kmh=parse_limit(cells.value(row, "speed_limit") or ""),
        bridge=_words(cells, row, "bridge") not in _NO or bool(re.search(r"\b(bridge|puente|pont)", structure)),
        tunnel=_words(cells, row, "tunnel") not in _NO or bool(re.search(r"\btunn?el", structure)),
    )


def _directions(cells: CellReader) -> Ints:
    """For each row 1 if traffic only follows the line, -1 if it only runs against it, else 0."""
    words = [(cells.value(row, "oneway") or "").lower().replace("í", "i").replace("ã", "a") for row in cells.table.rows]
    meanings = dict.fromkeys((*_NO, "b", "both", "reversible", "alternating"), 0)
    meanings |= dict.fromkeys((*_FORWARD, "t"), 1) | dict.fromkeys(_BACKWARD, -1)
    if "b" in words:  # Both, From, To: otherwise F and T are false and true
        meanings |= {"f": 1, "t": -1}
    for row in (row for row, word in zip(cells.table.rows, words, strict=True) if word not in meanings):
        raise cells.fault(row, "oneway", "is not a direction. Write yes, no, or -1 for against the line.")
    return np.array([meanings[word] for word in words])


def _network(lines: Shapes, tags: list[RoadTags], oneway: np.ndarray, tolerance_km: float) -> tuple[Graph, LineNodes]:
    corners = shapely.get_coordinates(lines)
    origin = np.array([corners[0, 0], np.median(corners[:, 1])])
    projected = shapely.transform(lines, lambda points: on_plane(points, origin))
    off_ground = np.array([one.bridge or one.tunnel for one in tags])
    tangled = ~shapely.is_simple(projected) & ~off_ground  # a line that runs into itself has a junction there
    projected[tangled] = shapely.node(projected[tangled])
    projected, owners = parts_of(projected, 1)
    junctions = node_lines(projected, off_ground[owners], tolerance_km)
    # A node lies on the line that passes through it, if one does, so that the end which fell short moves.
    spots = shapely.get_coordinates(shapely.line_interpolate_point(projected[junctions.line], junctions.along))
    order = np.argsort(
        (junctions.along > 0) & (junctions.along < shapely.length(projected)[junctions.line]), kind="stable"
    )
    places = np.zeros((junctions.node.max() + 1, 2))
    places[junctions.node[order]] = spots[order]
    roads = list(_roads(projected, junctions, places, tolerance_km))
    used, ends = np.unique(np.array([road[1:3] for road in roads], np.int64).reshape(-1, 2), return_inverse=True)
    points = from_plane(np.concatenate([np.empty((0, 2)), *(road[3] for road in roads)]), origin)
    spans = spans_of(np.array([len(road[3]) for road in roads], np.int64))
    source = owners[[road[0] for road in roads]]
    lon, lat = from_plane(places[used], origin).T
    graph = Graph(
        node_ids=[f"j{number + 1}" for number in range(len(used))],
        lon=lon,
        lat=lat,
        tail=ends[:, 0],
        head=ends[:, 1],
        km=lengths_km(points, spans),
        hours=np.zeros(len(roads)),
        oneway=oneway[source],
        banned_turns=np.empty((0, 3), np.int64),
        tags=[tags[line] for line in source],
        points=points,
        spans=spans,
    )
    return graph, junctions


def _roads(lines: Shapes, stops: LineNodes, places: Floats, tolerance: float) -> Iterator[tuple[int, int, int, Floats]]:
    """Each road's line, its two nodes and its shape."""
    bounds = np.searchsorted(stops.line, np.arange(len(lines) + 1))
    for line, (first, last) in enumerate(pairwise(bounds)):
        points = shapely.get_coordinates(lines[line])
        chainage = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
        for at in range(first, last - 1):
            (tail, head) = stops.node[at : at + 2].tolist()
            (start, stop) = stops.along[at : at + 2]
            if tail != head or stop - start > max(2 * tolerance, 0.001):
                bends = points[(chainage > start + 1e-6) & (chainage < stop - 1e-6)]
                yield line, tail, head, np.vstack([places[tail], bends, places[head]])


def _disconnected_parts(graph: Graph) -> list[Note]:
    piece = component_labels(len(graph.node_ids), np.column_stack([graph.tail, graph.head]))
    km = np.bincount(piece[graph.tail], graph.km)
    if len(km) == 1:
        return []
    firsts = np.unique(piece, return_index=True)[1]
    apart = [
        f"{km[one]:,.2f} km (at {graph.lat[firsts[one]]:.5f}, {graph.lon[firsts[one]]:.5f})"
        for one in np.argsort(-km, kind="stable")[1:]
    ]
    text = f"No road joins {counted(len(apart), 'piece')} to the main {km.max():,.1f} km: {listed(apart, 8)}."
    return [Note(text, "tolerance", warning=True)]
