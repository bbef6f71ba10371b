"""Reads power lines or pipes with their sources, from a file or from the map, and has them traced."""

import re
from collections.abc import Sequence

import numpy as np
import shapely

from solver.errors import InputError
from solver.intake.columns import plain
from solver.intake.extent import Extent, Shapes, parts_of, shapes_in
from solver.intake.fields import POSITION
from solver.intake.layers import chosen_layer, layers_in
from solver.intake.members import add_rows, member_table
from solver.intake.options import Options
from solver.intake.outcome import Note, Outcome, listed
from solver.intake.source import Source
from solver.intake.table import InputRow, InputTable, text_of
from solver.intake.tracing import UtilityLayer, trace
from solver.intake.words import words_in, yes_or_no
from solver.model.communities import POWER
from solver.model.counting import counted
from solver.model.scenario import Scenario
from solver.roads.load import load_network

_SOURCE_WORD = re.compile(
    r"(source|substation|plant|generator|reservoir|tank|well|waterworks|intake|fuente|subestacion|central|planta"
    r"|estanque|embalse|pozo|centrale|puits|captage|fonte|subestacao|usina|reservatorio|poco)s?"
)
_KIND_HEADING = re.compile(r".*(type|tipo|kind|class|role|category)|power|manmade")
_SOURCE_FLAGS = ("source", "issource", "feeds")


def import_lines(
    scenario: Scenario, source: Source, options: Options | None = None, sources: Source | None = None
) -> Outcome:
    """Traces the communities along a file's lines. They are fed by the places in `sources`, or else by its own."""
    options = options or Options()
    extent = Extent(load_network(scenario.network), source.name)
    layers = layers_in(source, options, POSITION)
    tables = {name: table for name, read in layers.items() if (table := read()).has_geometry}
    with_lines = {name: layers[name] for name, table in tables.items() if shapely.length(_parts(table, 1)).any()}
    if not with_lines:
        raise InputError(f"{source.name}: it holds no lines. Give a GIS layer of power lines or pipes.")
    table = chosen_layer(source, with_lines, options)
    notes = list(table.notes)
    lines, _ = parts_of(shapes_in(table, options, extent), 1)
    lines = lines[shapely.length(lines) > 0]
    if sources is None:
        feeders = _own_sources(source.name, tables, options, extent, notes)
    else:
        source_notes = list[Note]()
        feeders = _listed_sources(scenario, sources, options, source_notes)
        notes += [note._replace(text=f"In {sources.name}: {note.text}") for note in source_notes]
    return trace(scenario, UtilityLayer(source.name, lines, feeders), options, notes)


def trace_map_lines(scenario: Scenario, options: Options | None = None) -> Outcome:
    """Traces the communities along the power lines that came with the roads, to their substations and plants."""
    options = (options or Options()).replace(service=POWER)
    grid = load_network(scenario.network).power_grid
    if grid is None or not grid.lines or not grid.sources:
        lack = "substation or power plant" if grid and grid.lines else "power lines"
        raise InputError(
            f"These roads came with no {lack}. Load them again from OpenStreetMap, or import a layer of lines."
        )
    lines = np.array([shapely.linestrings(line) for line in grid.lines], object)
    sources = np.array([shapely.multipoints(outline).convex_hull for outline in grid.sources], object)
    text = (
        "The map seldom has buried cables or street lines, and every substation counts as a source. Check the result."
    )
    return trace(scenario, UtilityLayer("The map's power lines", lines, sources), options, [Note(text, warning=True)])


def _parts(table: InputTable, dimension: int) -> Shapes:
    return parts_of(np.array([row.geometry for row in table.rows], object), dimension)[0]


def _own_sources(
    name: str, tables: dict[str, InputTable], options: Options, extent: Extent, notes: list[Note]
) -> Shapes:
    """The points and areas that are marked as sources, by a cell or their layer's name. If none is marked, all."""
    marked = []
    unmarked = []
    for layer, table in tables.items():
        is_of_sources = len(tables) > 1 and _names_a_source([layer])
        for row, shape in zip(table.rows, shapes_in(table, options, extent), strict=True):
            if shape is None or shapely.get_dimensions(shape) == 1:
                continue
            verdict = _is_source(row)
            if verdict or (is_of_sources and verdict is None):
                marked.append(shape)
            elif verdict is None:
                unmarked.append(shape)
    if not marked and not unmarked:
        raise InputError(
            f"{name}: it has lines, but no source. Add a point for each substation, plant or reservoir, "
            "or give a second file of sources."
        )
    if not marked:
        text = f"No point is marked as a source, so all were taken for sources: {counted(len(unmarked), 'point')}."
        notes.append(Note(f"{text} If some are poles or valves, add a column 'source' of yes and no.", warning=True))
    elif unmarked:
        notes.append(Note(f"Not marked as sources, and so not used: {counted(len(unmarked), 'point')}."))
    return np.array(marked or unmarked, object)


def _is_source(row: InputRow) -> bool | None:
    """What a row says of itself, if anything."""
    flags = (
        yes_or_no(cell) for heading, cell in row.cells.items() if plain(heading) in _SOURCE_FLAGS and cell is not None
    )
    stated = next((flag for flag in flags if flag is not None), None)
    if stated is not None:
        return stated
    kinds = [text_of(cell) for heading, cell in row.cells.items() if _KIND_HEADING.fullmatch(plain(heading))]
    names = [
        text_of(cell) for heading, cell in row.cells.items() if plain(heading) in ("name", "nombre", "nom", "nome")
    ]
    return _names_a_source(list(filter(None, kinds)) or names) or None


def _names_a_source(texts: Sequence[str]) -> bool:
    return any(_SOURCE_WORD.fullmatch(word) for text in texts for word in words_in(text))


def _listed_sources(scenario: Scenario, file: Source, options: Options, notes: list[Note]) -> Shapes:
    """Every row is a source. It is placed as a depot is, so a spreadsheet will do."""
    reading = options.replace(layer=None)
    table = member_table("depots", file, reading)
    if len(_parts(table, 2)):
        notes += table.notes
        shapes = shapes_in(table, reading, Extent(load_network(scenario.network), file.name))
        return np.asarray(shapes[~shapely.is_missing(shapes)])
    read = add_rows(Scenario(network=scenario.network), "depots", table, reading)
    notes += read.notes
    if nodal := [depot.label for depot in read.scenario.depots if depot.lon is None]:
        raise InputError(f"{file.name}: a source needs lat and lon, and these have none: {listed(nodal)}. Add them.")
    return np.asarray(shapely.points([(depot.lon, depot.lat) for depot in read.scenario.depots]))
