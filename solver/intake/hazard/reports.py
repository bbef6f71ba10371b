"""Damage that somebody has seen: a blocked spot, or a damaged length of road."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import shapely

from solver.files import limits
from solver.intake.extent import Shapes, parts_of
from solver.intake.hazard.damage import FeatureAttributes, ProposedSite, on_stretches
from solver.intake.hazard.overlay import OverlayHit, RoadOverlay, Stretch, united
from solver.intake.hazard.routes import RouteMatcher
from solver.intake.outcome import Note, listed
from solver.model.counting import counted
from solver.roads.geometry import km_between
from solver.roads.snap import snap_all

MATCH_KM = 0.015  # how far two maps of one road may lie apart
OFF_ROAD_KM = 0.05
SAME_REPORT_KM = 0.0005  # one point may lie this far apart in two formats
_DECIMALS = 6
_WELL_MATCHED = 0.8  # the share of a line's length that should have a road alongside


def point_damage(
    roads: RoadOverlay,
    shapes: Shapes,
    row: str,
    what: str,
    notes: list[Note],
    attributes: Sequence[FeatureAttributes] = (),
) -> list[ProposedSite]:
    """A site on the road nearest to each point. `row` of the repair times gives the hours that `attributes` lack."""
    points, owners = parts_of(shapes, 0)
    near = roads.extent.meets(points, 10 * OFF_ROAD_KM)
    if not near.all():
        notes.append(Note(f"{what}: left out {counted(int((~near).sum()), 'point')} beyond the roads.", warning=True))
    positions = list(map(tuple, shapely.get_coordinates(points[near]).round(_DECIMALS).tolist()))
    limits.SITES.check(len(set(positions)), "The hazard")
    reports = sorted(zip(positions, owners[near].tolist(), strict=True))
    parts = Counter(owners[near].tolist())
    found = []
    far = []
    marked = np.array([(site.lon, site.lat) for site in roads.scenario.sites if site.lon is not None]).reshape(-1, 2)
    for ((lon, lat), owner), spot in zip(reports, snap_all(roads.graph, sorted(positions)), strict=True):
        given = attributes[owner] if attributes else FeatureAttributes()
        name = given.name or (f"{what} on {spot.name}" if spot.name else what)
        hours = roads.scenario.assumed(row) if given.hours is None else given.hours / parts[owner]
        for twin in marked[km_between(marked, np.array([lon, lat])) < SAME_REPORT_KM][:1]:
            lon, lat = twin.tolist()
        position = {"lon": lon, "lat": lat, "both_carriageways": spot.divided}
        found.append(
            ProposedSite("block" if row == "site" else "bridge", name, hours, position, assumed=given.hours is None)
        )
        if spot.distance_km > OFF_ROAD_KM:
            far.append(f"{lat:.5f} {lon:.5f} ({1000 * spot.distance_km:,.0f} m)")
    if far:
        text = f"{what}: these lie off the roads, and close the nearest, which may be the wrong one: {listed(far)}."
        notes.append(Note(text, warning=True))
    return found


def line_damage(
    roads: RoadOverlay,
    shapes: Shapes,
    row: str,
    what: str,
    notes: list[Note],
    attributes: Sequence[FeatureAttributes] = (),
) -> list[ProposedSite]:
    """Closes the roads that run along these lines, and not those that cross them.

    Lines with `attributes` are a user's own, which may be rough: see `line_hits`.
    """
    hits = line_hits(roads, shapes, [one.place for one in attributes], notes)
    if lost := sorted(set(range(len(shapes))) - {hit.owner for hit in hits}):
        text = f"{what}: left out {counted(len(lost), 'line')} with no road within {1000 * MATCH_KM:g} m alongside"
        which = f": {listed(attributes[at].place for at in lost)}" if attributes else ""
        notes.append(Note(f"{text}{which}.", warning=True))
    return on_stretches(roads, stretches_along(roads, hits), row, what, hits, attributes)


def line_hits(roads: RoadOverlay, shapes: Shapes, places: Sequence[str], notes: list[Note]) -> list[OverlayHit]:
    """The parts of roads that run along the lines in each shape.

    Given the `places` of the shapes in their file, a line that strays from the roads is matched to a route through
    its points, and a note says so.
    """
    lines, owners = parts_of(shapes, 1)
    near = roads.extent.meets(lines)
    lines = lines[near]
    owners = owners[near].tolist()
    guides = roads.extent.in_km(lines)
    hits = roads.under(np.asarray(shapely.buffer(guides, MATCH_KM, cap_style="flat")), guides)
    matched_km = np.bincount([hit.owner for hit in hits], [hit.piece.km for hit in hits], len(lines))
    rough = np.flatnonzero(matched_km < _WELL_MATCHED * shapely.length(guides)).tolist() if places else []
    matcher = RouteMatcher(roads)
    routes = {line: route for line in rough if (route := matcher.route(lines[line]))}
    if routed := dict.fromkeys(places[owners[line]] for line in routes):
        text = "These lines stray from the roads, so the shortest way through their points is closed. Check it"
        notes.append(Note(f"{text}: {listed(routed)}.", warning=True))
    if partial := dict.fromkeys(places[owners[line]] for line in rough if line not in routes and matched_km[line]):
        notes.append(Note(f"Only a part of these lines runs along a road: {listed(partial)}.", warning=True))
    hits = [hit for hit in hits if hit.owner not in routes]
    hits += [OverlayHit(piece, line) for line, route in routes.items() for piece in united(route)]
    return [OverlayHit(hit.piece, owners[hit.owner]) for hit in hits]


def stretches_along(roads: RoadOverlay, hits: Sequence[OverlayHit]) -> list[Stretch]:
    """The stretches that lines close, without side roads that leave at a sharp angle and run alongside a little."""
    km_by_line: dict[int, float] = {}
    for hit in hits:
        km_by_line[hit.owner] = km_by_line.get(hit.owner, 0) + hit.piece.km
    least = min(2 * MATCH_KM, 0.4 * min(km_by_line.values(), default=np.inf))
    return [
        stretch
        for stretch in roads.stretches(united(hit.piece for hit in hits))
        if sum(piece.km for piece in stretch) >= least or sum(len(roads.ends(piece)) for piece in stretch) != 1
    ]
