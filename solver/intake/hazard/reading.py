"""Tells what kind of hazard file this is, and adds its damage to a scenario."""

from collections.abc import Sequence

import numpy as np
import shapely

from solver.errors import InputError
from solver.intake.extent import parts_of, shapes_in
from solver.intake.hazard import copernicus
from solver.intake.hazard.areas import area_damage, kind_named
from solver.intake.hazard.damage import ProposedSite, with_damage
from solver.intake.hazard.overlay import RoadOverlay
from solver.intake.hazard.reports import line_damage, point_damage
from solver.intake.layers import chosen_layer, format_of, layers_in
from solver.intake.options import HazardKind, Options
from solver.intake.outcome import Note, Outcome, listed
from solver.intake.relocating import replacing_closure_sites
from solver.intake.source import Source
from solver.model.counting import counted
from solver.model.scenario import Scenario


@replacing_closure_sites(if_longer=True)
def import_hazard(scenario: Scenario, source: Source, options: Options | None = None) -> Outcome:
    """Adds the sites that a hazard map causes: a GIS layer, a GeoTIFF, a Copernicus package or a ShakeMap grid."""
    options = options or Options()
    roads = RoadOverlay(scenario, source.name)
    notes = list[Note]()
    shapes: Sequence[shapely.Geometry] = ()
    match format_of(source):  # these two readers' libraries are slow to import
        case "shakemap":
            from solver.intake.hazard.shakemap import shaken_bridges

            return with_damage(roads, shaken_bridges(roads, source, options, notes), notes, shapes)
        case "tiff":
            from solver.intake.hazard.depth import deep_areas

            areas = deep_areas(roads, source, options, notes)
            kind = options.hazard_kind or kind_named(source.stem) or "flood"
            found = area_damage(roads, areas, kind, options, notes)
            shapes = list(areas)
        case _:
            found, shapes = _from_layers(roads, source, options, notes)
    return _outcome(roads, found, notes, shapes)


def import_area(scenario: Scenario, corners: Sequence[tuple[float, float]], options: Options | None = None) -> Outcome:
    """Adds a site for each stretch of road inside a drawn area, given the lon and lat of its corners."""
    options = options or Options()
    roads = RoadOverlay(scenario, "The area")
    notes = list[Note]()
    if len(set(corners)) < 3:
        raise InputError("The area has fewer than three corners. Add more.")
    areas = np.array([shapely.Polygon(corners)])
    roads.extent.require_overlap("The area", areas, 0)
    return _outcome(roads, area_damage(roads, areas, options.hazard_kind or "other", options, notes), notes, ())


def _outcome(
    roads: RoadOverlay, found: list[ProposedSite], notes: list[Note], shapes: Sequence[shapely.Geometry]
) -> Outcome:
    if not found:
        notes.append(Note("It lies in the region, but closes no road.", warning=True))
    return with_damage(roads, found, notes, shapes)


def _from_layers(
    roads: RoadOverlay, source: Source, options: Options, notes: list[Note]
) -> tuple[list[ProposedSite], list[shapely.Geometry]]:
    layers = layers_in(source, options)
    if len(layers) > 1 and options.layer is None:
        tables = {name: read() for name, read in layers.items() if copernicus.LAYERS.search(name)}
        if any(map(copernicus.is_copernicus, tables.values())):
            return copernicus.graded_damage(roads, source.name, tables, options, notes)
    table = chosen_layer(source, layers, options)
    notes += table.notes
    title = f"{source.stem} {options.layer or (next(iter(layers)) if len(layers) == 1 else '')}"
    if copernicus.is_copernicus(table):
        return copernicus.graded_damage(roads, table.name, {title: table}, options, notes)
    shapes = shapes_in(table, options, roads.extent)
    roads.extent.require_overlap(table.name, shapes, 0.5)
    if lost := [row.place for row in table.rows if row.geometry is None]:
        notes.append(Note(f"Left out for having no shape: {listed(lost)}.", warning=True))
    points, lines, areas = (parts_of(shapes, dimension)[0] for dimension in range(3))
    found = []
    if len(areas):
        found += area_damage(roads, areas, _kind(title, len(areas), options, notes), options, notes)
    if len(lines):
        notes.append(Note(f"Read {counted(len(lines), 'line')} as damaged road."))
        found += line_damage(roads, lines, "road_damaged", "Damaged", notes)
    if len(points):
        notes.append(Note(f"Read {counted(len(points), 'point')} as road blocks."))
        found += point_damage(roads, points, "site", "Road block", notes)
    return found, [*areas[roads.extent.meets(areas)], *lines]


def _kind(title: str, areas: int, options: Options, notes: list[Note]) -> HazardKind:
    if options.hazard_kind:
        return options.hazard_kind
    kind = kind_named(title)
    read = f"Read {counted(areas, 'area')}"
    if kind:
        notes.append(Note(f"{read} as a {kind}, going by the name.", "hazard_kind"))
    else:
        notes.append(Note(f"{read} as a hazard of no stated kind, which closes bridges too.", "hazard_kind"))
    return kind or "other"
