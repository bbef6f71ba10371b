"""Makes a road network from an office's own layer of lines."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from solver.errors import InputError, naming
from solver.files import limits
from solver.intake.components import component_labels
from solver.intake.conflation import RoadLine, merge_duplicates
from solver.intake.extent import Shapes, from_plane, parts_of, shapes_in
from solver.intake.joining import TOUCHING_KM, LineNodes, node_lines
from solver.intake.layers import read_table
from solver.intake.options import Options
from solver.intake.osm_columns import with_tags_unpacked
from solver.intake.outcome import Note, Outcome, listed
from solver.intake.relocating import on_roads
from solver.intake.road_columns import FIELDS as FIELDS
from solver.intake.road_columns import Flow, RoadRows, read_road_rows
from solver.intake.source import Source
from solver.intake.table import InputTable
from solver.model.counting import counted
from solver.model.graph import Floats, Graph, Ints
from solver.model.scenario import Scenario
from solver.roads.files import is_road_file, refuse_zipped_road_file
from solver.roads.geometry import lengths_km, on_plane, spans_of
from solver.roads.inline import network_of
from solver.roads.speeds import with_speeds

LAYERS = "roads|.*transportationl.*"  # taken unasked; the second is Copernicus's
_COPY_REACH = 0.6  # of the tolerance: less than all, so that what met a copy is still joined to the road that stays


def import_roads(scenario: Scenario, source: Source, options: Options | None = None) -> Outcome:
    """Puts the scenario on the roads of a layer of lines. They go into it inline, timed by its present speeds.

    Roads that are drawn twice become one, and those that the layer marks as closed get sites.
    """
    options = options or Options()
    if is_road_file(io.BytesIO(source.content)):
        raise InputError(f"{source.name}: this is a whole network, not a layer of lines. Load it as the region's file.")
    with naming(source.name):
        refuse_zipped_road_file(source.content)
    table = with_tags_unpacked(read_table(replace(source, most_features=limits.LINES), FIELDS, options, LAYERS))
    rows = read_road_rows(table, options)
    notes = [*table.notes, *rows.notes]
    shapes, owners = _road_shapes(table, rows, shapes_in(table, options, None), notes)
    corners = shapely.get_coordinates(shapes)
    origin = np.array([corners[0, 0], np.median(corners[:, 1])])
    projected = shapely.transform(shapes, lambda points: on_plane(points, origin))
    lines = [
        RoadLine(shape, tags, rows.flows[row])
        for shape, row in zip(projected, owners.tolist(), strict=True)
        if (tags := rows.tags[row])
    ]
    tolerance_km = options.tolerance / 1000
    reach_km = max(_COPY_REACH * tolerance_km, TOUCHING_KM)
    lines, merged = merge_duplicates(lines, reach_km)
    graph, junctions = _network(lines, origin, tolerance_km)
    if not len(graph.tail):
        raise InputError(f"{table.name}: every line is shorter than the tolerance. Check its coordinate system.")
    limits.JUNCTIONS.check(len(graph.node_ids), table.name)
    limits.ROADS.check(len(graph.tail), table.name)
    graph = with_speeds(replace(graph, credit=f"Roads: {source.stem}"), scenario.network.speeds)
    if merged:
        text = (
            f"Merged {counted(merged, 'line')} drawn twice, wholly or in part, within {1000 * reach_km:g} m of another."
        )
        notes.append(Note(text, "tolerance"))
    notes.append(
        Note(
            f"Lines were joined within {options.tolerance:g} m, which closed {counted(junctions.gaps, 'gap')}. "
            f"Made {counted(junctions.crossings, 'junction')} where lines cross and neither is a bridge or tunnel.",
            "tolerance",
        )
    )
    notes += _disconnected_parts(graph)
    outcome = on_roads(scenario, network_of(graph), table.name)
    return replace(outcome, notes=[*notes, *outcome.notes], shapes=list(shapes), statuses=rows.statuses)


def _road_shapes(table: InputTable, rows: RoadRows, shapes: Shapes, notes: list[Note]) -> tuple[Shapes, Ints]:
    """The single lines of the rows that are roads, and the row of each."""
    driven = np.flatnonzero([tags is not None for tags in rows.tags])
    lines, owners = parts_of(shapes[driven], 1)
    has_length = shapely.length(lines) > 0
    owners = driven[owners[has_length]]
    if not len(owners):
        reasons = "".join(f" {note.text}" for note in rows.notes[:1] if len(driven) < len(rows.tags))
        raise InputError(f"{table.name}: it holds no lines of road.{reasons} Choose a layer of lines.")
    if lost := [table.rows[row].place for row in np.setdiff1d(driven, owners)]:
        notes.append(Note(f"Left out as no line: {listed(lost)}.", warning=True))
    return lines[has_length], owners


def _network(lines: Sequence[RoadLine], origin: Floats, tolerance_km: float) -> tuple[Graph, LineNodes]:
    projected = np.array([line.shape.reverse() if line.flow == Flow.BACKWARD else line.shape for line in lines])
    oneway = np.array([line.flow in (Flow.FORWARD, Flow.BACKWARD) for line in lines])
    tags = [line.tags for line in lines]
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
