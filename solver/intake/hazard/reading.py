"""Tells what kind of hazard file this is, and adds its damage to a scenario."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from solver.errors import InputError
from solver.intake.formats.detection import format_of
from solver.intake.hazard import copernicus
from solver.intake.hazard.areas import area_damage, kind_named
from solver.intake.hazard.damage import HazardReading, with_damage
from solver.intake.hazard.features import FIELDS, layer_damage
from solver.intake.hazard.outline import with_outline
from solver.intake.hazard.overlay import RoadOverlay
from solver.intake.layers import chosen_layer, chosen_raster, layers_in
from solver.intake.options import Options
from solver.intake.outcome import Note, Outcome
from solver.intake.relocating import replacing_closure_sites
from solver.intake.source import Source
from solver.model.scenario import Scenario


@replacing_closure_sites(if_longer=True)
def import_hazard(scenario: Scenario, source: Source, options: Options | None = None) -> Outcome:
    """Adds the sites that a hazard map causes: a GIS layer, a GeoTIFF, a Copernicus package or a ShakeMap grid."""
    options = options or Options()
    roads = RoadOverlay(scenario, source.name)
    notes = list[Note]()
    title = source.stem
    source = chosen_raster(source, options, notes)
    match format_of(source):  # these two readers' libraries are slow to import
        case "shakemap":
            from solver.intake.hazard.shakemap import shaken_bridges

            return with_damage(roads, shaken_bridges(roads, source, options, notes), notes, ())
        case "tiff":
            from solver.intake.hazard.depth import closing_areas

            areas, classes = closing_areas(roads, source, options, notes)
            kind = options.hazard_kind or kind_named(f"{source.stem} {title}") or "flood"
            reading = HazardReading(area_damage(roads, areas, kind, options, notes), list(areas), classes)
        case _:
            reading = _from_layers(roads, source, options, notes)
    return _outcome(roads, reading, notes, title)


def import_area(scenario: Scenario, corners: Sequence[tuple[float, float]], options: Options | None = None) -> Outcome:
    """Adds a site for each stretch of road inside a drawn area, given the lon and lat of its corners."""
    options = options or Options()
    roads = RoadOverlay(scenario, "The area")
    notes = list[Note]()
    if len(set(corners)) < 3:
        raise InputError("The area has fewer than three corners. Add more.")
    areas = np.array([shapely.Polygon(corners)])
    roads.extent.require_overlap("The area", areas, 0)
    found = area_damage(roads, areas, options.hazard_kind or "other", options, notes)
    return _outcome(roads, HazardReading(found, list(areas)), notes, "Drawn area")


def _outcome(roads: RoadOverlay, reading: HazardReading, notes: list[Note], name: str) -> Outcome:
    if not any(site.blocks for site in reading.sites):
        notes.append(Note("It lies in the region, but closes no road.", warning=True))
    outcome = with_damage(roads, reading.sites, notes, reading.shapes)
    scenario = with_outline(outcome.scenario, roads.graph, name, reading.shapes if outcome.ids else (), notes)
    return replace(outcome, scenario=scenario, notes=list(dict.fromkeys(notes)), statuses=reading.statuses)


def _from_layers(roads: RoadOverlay, source: Source, options: Options, notes: list[Note]) -> HazardReading:
    layers = layers_in(source, options, FIELDS)
    if len(layers) > 1 and options.layer is None and (tables := copernicus.package_layers(layers, notes)):
        return copernicus.graded_damage(roads, source.name, tables, options, notes)
    table = chosen_layer(source, layers, options, fields=FIELDS)
    notes += table.notes
    title = f"{source.stem} {table.name.removeprefix(source.name) if len(layers) > 1 else next(iter(layers))}"
    if depths := copernicus.depth_column(title, table):
        options = options.replace(column={"depth": depths} | options.column)
    elif copernicus.is_copernicus(title, table):
        return copernicus.graded_damage(roads, table.name, {title: table}, options, notes)
    return layer_damage(roads, table, title, options, notes)
