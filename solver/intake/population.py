"""Weighs communities by a raster or by polygons of population."""

import re

import numpy as np
import shapely

from solver.errors import InputError
from solver.intake.cells import CellReader
from solver.intake.columns import ColumnSpecs, match_columns
from solver.intake.extent import Extent, shapes_in
from solver.intake.fields import POPULATION
from solver.intake.formats.detection import format_of
from solver.intake.layers import chosen_raster, read_table
from solver.intake.options import Options, QuestionError
from solver.intake.outcome import Note, Outcome, listed
from solver.intake.source import Source
from solver.model.communities import communities_of
from solver.model.counting import counted
from solver.model.graph import FACILITIES, Floats, Graph
from solver.model.members import Demand
from solver.model.needs import with_demands, with_needs_following, with_people
from solver.model.scenario import Scenario
from solver.roads.geometry import on_plane
from solver.roads.load import load_network

FIELDS: ColumnSpecs = {"population": POPULATION}
REACH_KM = 5.0  # people further than this from every community belong to none
_SUGGESTED_FACILITY = re.compile(rf"({'|'.join(FACILITIES)})-\d+")


class _PopulationTally:
    """People by community."""

    def __init__(self, positions: Floats, extent: Extent) -> None:
        from scipy.spatial import KDTree  # slow to import

        self.positions = positions
        self.extent = extent
        self.people = np.zeros(len(positions))
        self.stray = 0.0
        self._tree = KDTree(on_plane(positions, extent.centre))

    def add_to_nearest(self, points: Floats, people: Floats) -> None:
        _, nearest = self._tree.query(on_plane(points, self.extent.centre), distance_upper_bound=REACH_KM)
        sums = np.bincount(nearest, people, len(self.people) + 1)
        self.people += sums[:-1]
        self.stray += sums[-1]


def import_population(scenario: Scenario, source: Source, options: Options | None = None) -> Outcome:
    """Weighs the communities by a GeoTIFF or polygons of population. Suggested facilities keep their weights."""
    options = options or Options()
    graph = load_network(scenario.network)
    notes = list[Note]()
    extent = Extent(graph, source.name)
    demands = [one.main for one in communities_of(scenario) if not _SUGGESTED_FACILITY.fullmatch(one.id)]
    positions = np.array([_position(graph, demand) for demand in demands], float).reshape(-1, 2)
    if not demands or np.isnan(positions).any():
        raise InputError(f"{source.name}: it needs communities with coordinates to weigh. Add or suggest them first.")
    tally = _PopulationTally(positions, extent)
    source = chosen_raster(source, options, notes)
    (_from_raster if format_of(source) == "tiff" else _from_polygons)(tally, source, options, notes)
    weights = {one.id: round(people, 1) for one, people in zip(demands, tally.people.tolist(), strict=True) if people}
    if tally.stray >= 0.5:
        text = f"{tally.stray:,.0f} people in the region live over {REACH_KM:g} km from every community"
        notes.append(Note(f"{text}, and are not counted.", warning=True))
    if missed := [demand.label for demand in demands if demand.id not in weights]:
        notes.append(Note(f"Nobody was found for these, so they keep their weight: {listed(missed)}.", warning=True))
    weighed = [with_people(demand, weights[demand.id]) for demand in demands if demand.id in weights]
    changed = with_needs_following(scenario, with_demands(scenario, weighed))
    summary = f"{counted(len(weights), 'community')} weighed, with {sum(weights.values()):,.0f} people."
    return Outcome(changed, summary, notes, "demands", list(weights))


def _position(graph: Graph, demand: Demand) -> tuple[float | None, float | None]:
    node = graph.node_index.get(demand.node or "")
    return (demand.lon, demand.lat) if node is None else (graph.lon[node], graph.lat[node])


def _from_raster(tally: _PopulationTally, source: Source, options: Options, notes: list[Note]) -> None:
    from solver.intake.raster import open_raster  # rasterio is slow to import

    with open_raster(source, options, tally.extent) as raster:
        if "km" in raster.unit:
            raise InputError(f"{source.name}: it holds a density. Use the raster that counts people in each cell.")
        for window in raster.windows(REACH_KM):
            values = raster.values(window)
            rows, columns = np.nonzero((values > 0) & np.isfinite(values))
            centres = raster.to_degrees(np.column_stack([columns + window.col_off, rows + window.row_off]) + 0.5)
            real = (np.abs(centres) <= [720, 90]).all(axis=1)
            tally.add_to_nearest(centres[real], values[rows, columns][real])
    notes.append(
        Note("These are estimates: each cell is taken as a count of people, and goes to the nearest community.")
    )


def _from_polygons(tally: _PopulationTally, source: Source, options: Options, notes: list[Note]) -> None:
    table = read_table(source, FIELDS, options)
    shapes = shapes_in(table, options, tally.extent)
    tally.extent.require_overlap(table.name, shapes)
    cells = CellReader(table, FIELDS, match_columns(table, FIELDS, options), options)
    if not cells.columns:
        choices = {f"population={heading}": heading for heading in table.headings}
        raise QuestionError(f"{table.name}: which column holds the population?", "column", choices)
    people = np.array([cells.value(row, "population") for row in table.rows], float)
    known = np.isfinite(people) & ~shapely.is_missing(shapes)
    if lost := [table.rows[at].place for at in np.flatnonzero(~known).tolist()]:
        notes.append(Note(f"Left out for having no population or no shape: {listed(lost)}.", warning=True))
    kept = known & tally.extent.meets(shapes)
    shapes = shapely.make_valid(shapes[kept])
    people = people[kept]
    area, community = shapely.STRtree(shapely.points(tally.positions)).query(shapes, predicate="intersects")
    inside = np.bincount(area, minlength=len(shapes))
    np.add.at(tally.people, community, people[area] / inside[area])
    empty = inside == 0
    tally.add_to_nearest(shapely.get_coordinates(shapely.point_on_surface(shapes[empty])), people[empty])
    text = "These are estimates: communities in one area share its people equally"
    notes += [
        *table.notes,
        *cells.notes.values(),
        *cells.unused_notes(),
        Note(f"{text}, and an area with none gives them to the nearest."),
    ]
