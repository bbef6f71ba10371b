"""Damage that somebody has seen: a blocked spot, or a damaged length of road."""

import numpy as np
import shapely

from solver.files import limits
from solver.intake.extent import Shapes
from solver.intake.hazard.damage import ProposedSite, on_stretches
from solver.intake.hazard.overlay import RoadOverlay
from solver.intake.outcome import Note, listed
from solver.model.counting import counted
from solver.roads.geometry import km_between
from solver.roads.snap import snap_all

MATCH_KM = 0.015  # how far two maps of one road may lie apart
OFF_ROAD_KM = 0.05
SAME_REPORT_KM = 0.0005  # one point may lie this far apart in two formats
_DECIMALS = 6


def point_damage(roads: RoadOverlay, points: Shapes, row: str, what: str, notes: list[Note]) -> list[ProposedSite]:
    """Each point closes the nearest road, in both directions. `row` of the repair times gives its hours."""
    near = roads.extent.meets(points, 10 * OFF_ROAD_KM)
    if not near.all():
        notes.append(Note(f"{what}: left out {counted(int((~near).sum()), 'point')} beyond the roads.", warning=True))
    positions = sorted({(lon, lat) for lon, lat in shapely.get_coordinates(points[near]).round(_DECIMALS).tolist()})
    limits.SITES.check(len(positions), "The hazard")
    found = []
    far = []
    marked = np.array([(site.lon, site.lat) for site in roads.scenario.sites if site.lon is not None]).reshape(-1, 2)
    for (lon, lat), spot in zip(positions, snap_all(roads.graph, positions), strict=True):
        name = f"{what} on {spot.name}" if spot.name else what
        for twin in marked[km_between(marked, np.array([lon, lat])) < SAME_REPORT_KM][:1]:
            lon, lat = twin.tolist()
        position = {"lon": lon, "lat": lat, "both_carriageways": spot.divided}
        found.append(ProposedSite("block" if row == "site" else "bridge", name, roads.scenario.assumed(row), position))
        if spot.distance_km > OFF_ROAD_KM:
            far.append(f"{lat:.5f} {lon:.5f} ({1000 * spot.distance_km:,.0f} m)")
    if far:
        text = f"{what}: these lie off the roads, and close the nearest, which may be the wrong one: {listed(far)}."
        notes.append(Note(text, warning=True))
    return found


def line_damage(roads: RoadOverlay, lines: Shapes, row: str, what: str, notes: list[Note]) -> list[ProposedSite]:
    """Closes the roads that run along these lines, and not those that cross them."""
    guides = roads.extent.in_km(lines[roads.extent.meets(lines)])
    pieces, matched = roads.under(np.asarray(shapely.buffer(guides, MATCH_KM, cap_style="flat")), guides)
    if lost := len(lines) - len(matched):
        text = f"{what}: left out {counted(lost, 'line')} with no road within {1000 * MATCH_KM:g} m alongside."
        notes.append(Note(text, warning=True))
    # A side road that leaves at a sharp angle runs alongside for a few metres.
    least = min(2 * MATCH_KM, 0.5 * shapely.length(guides).min(initial=np.inf))
    stretches = [
        stretch
        for stretch in roads.stretches(pieces)
        if sum(piece.km for piece in stretch) >= least or sum(len(roads.ends(piece)) for piece in stretch) != 1
    ]
    return on_stretches(roads, stretches, row, what)
