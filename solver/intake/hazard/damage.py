"""Turns damaged stretches into sites that really close them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from solver.files import limits
from solver.intake.hazard.overlay import GAP_KM, OverlayHit, RoadInterval, RoadOverlay, Stretch
from solver.intake.outcome import Note, Outcome, StatusWord, fresh_ids, listed
from solver.model.counting import counted
from solver.model.hazards import Line
from solver.model.members import Site
from solver.model.repair_times import REPAIR_TIMES
from solver.roads.closure_sites import is_from_map
from solver.roads.geometry import point_at
from solver.roads.snap import Snap, snap_all

Position = dict[str, Any]  # `lon` and `lat`, or `node`
MANY_SITES = 1000
_SHARES = (0.5, 0.4, 0.6, 0.27, 0.73, 0.13, 0.87)
_CLASS_ROWS = dict.fromkeys(("motorway", "trunk", "primary"), "major_roads")
_CLASS_ROWS |= dict.fromkeys(("service", "track"), "minor_roads")


class ProposedSite(NamedTuple):
    """Damage that a hazard causes, before it has an id and joins the scenario."""

    stem: str  # of its id
    name: str
    hours: float
    position: Position
    open_at: float | None = None
    blocks: bool = True
    assumed: bool = True  # whether its hours come from the assumed repair times
    stretch: tuple[Line, ...] = ()


class FeatureAttributes(NamedTuple):
    """What a feature of a hazard layer says of its damage."""

    place: str = ""  # in its file
    name: str | None = None
    hours: float | None = None  # for all that it closes


class HazardReading(NamedTuple):
    """What was found in a hazard file."""

    sites: Sequence[ProposedSite]
    shapes: Sequence[BaseGeometry] = ()  # its areas and lines, to preview
    statuses: Sequence[StatusWord] = ()


def on_stretches(
    roads: RoadOverlay,
    stretches: Sequence[Stretch],
    row: str,
    what: str,
    hits: Sequence[OverlayHit] = (),
    attributes: Sequence[FeatureAttributes] = (),
) -> list[ProposedSite]:
    """A site on each stretch, named after `what`. `row` of the repair times gives its hours, a km or in all.

    The features whose `hits` made the stretches may have names and hours of their own in `attributes`. A feature's
    hours are shared among its stretches by length.
    """
    limits.SITES.check(len(stretches), "The hazard")
    described = [hit for hit in hits if attributes and attributes[hit.owner][1:] != (None, None)]
    overlaps = _overlaps(stretches, described)
    totals: dict[int, float] = defaultdict(float)
    for owner, km in (pair for overlap in overlaps for pair in overlap.items()):
        totals[owner] += km
    found = []
    for stretch, overlap, position in zip(stretches, overlaps, closing_positions(roads, stretches), strict=True):
        km = sum(piece.km for piece in stretch)
        timed = {owner: own for owner in overlap if (own := attributes[owner].hours) is not None}
        untimed_km = km - sum(map(overlap.__getitem__, timed))
        assumed_share = 1 if not timed else untimed_km / km if untimed_km > GAP_KM else 0
        hours = round(assumed_share * _assumed_hours(roads, stretch, row), 2)
        hours += round(sum(own * overlap[owner] / totals[owner] for owner, own in timed.items()), 4)
        names = (attributes[owner].name for owner in sorted(overlap, key=overlap.__getitem__, reverse=True))
        length = f"{km:.1f} km" if km >= 1 else f"{max(1, round(1000 * km))} m"
        name = f"{next(filter(None, names), what)}, {length} of {road_name(roads, stretch) or 'road'}"
        lines = tuple(_line(roads, piece) for piece in stretch)
        stem = row.replace("_", "-")
        found.append(ProposedSite(stem, name, hours, position, assumed=assumed_share > 0, stretch=lines))
    return found


def _assumed_hours(roads: RoadOverlay, stretch: Stretch, row: str) -> float:
    assumed = roads.scenario.assumed
    if REPAIR_TIMES[row].unit == "h":
        return assumed(row)

    def width(piece: RoadInterval) -> float:
        road_class = roads.graph.tags[piece.road].road_class.removesuffix("_link")
        return assumed(_CLASS_ROWS[road_class]) if road_class in _CLASS_ROWS else 1

    return assumed("setup") + assumed(row) * sum(piece.km * width(piece) for piece in stretch)


def _overlaps(stretches: Sequence[Stretch], hits: Sequence[OverlayHit]) -> list[dict[int, float]]:
    """For each stretch, the km of it that each shape covers."""
    on_road = defaultdict(list)
    for at, stretch in enumerate(stretches):
        for piece in stretch:
            on_road[piece.road].append((at, piece))
    overlaps: list[dict[int, float]] = [{} for _ in stretches]
    for hit, owner in hits:
        for at, piece in on_road[hit.road]:
            if (km := min(hit.stop, piece.stop) - max(hit.start, piece.start)) > 0:
                overlaps[at][owner] = overlaps[at].get(owner, 0) + km
    return overlaps


def road_name(roads: RoadOverlay, stretch: Stretch) -> str:
    """The name of the first road in a stretch that has one."""
    return next(filter(None, (roads.graph.tags[piece.road].name for piece in stretch)), "")


def closing_positions(roads: RoadOverlay, stretches: Sequence[Stretch]) -> list[Position]:
    """For each stretch, a position that `flatten` puts on it, and not on a road that crosses or overlies it."""
    positions: dict[int, Position] = {}
    longest = [max(stretch, key=lambda piece: (not roads.tunnel[piece.road], piece.km)) for stretch in stretches]
    for share in _SHARES:
        waiting = [at for at in range(len(stretches)) if at not in positions]
        points = [_point(roads, longest[at], share) for at in waiting]
        for at, (lon, lat), spot in zip(waiting, points, snap_all(roads.graph, points), strict=True):
            if _closes(roads, spot, longest[at].road):
                positions[at] = {"lon": lon, "lat": lat}
    return [positions.get(at) or _on_node(roads, piece) for at, piece in enumerate(longest)]


def with_damage(
    roads: RoadOverlay, found: Sequence[ProposedSite], notes: list[Note], shapes: Sequence[BaseGeometry]
) -> Outcome:
    """Adds the sites to the scenario, except where it has one already, so that importing twice adds nothing."""
    scenario = roads.scenario
    worst: dict[tuple[Any, ...], ProposedSite] = {}
    for damage in sorted(found, key=lambda damage: (damage.blocks, not damage.assumed, damage.hours)):
        worst[tuple(map(damage.position.get, ("node", "lon", "lat")))] = damage
    # A site that was made for a closure on the map may be about to give way, so it stands in for nothing.
    lasting = [site for site in scenario.sites if not is_from_map(site)]
    taken = {(site.node, site.lon, site.lat) for site in lasting if site.blocks and site.open_at != 0}
    marked = {(site.node, site.lon, site.lat) for site in scenario.sites}
    kept = {id(damage) for place, damage in worst.items() if place not in (taken if damage.blocks else marked)}
    ids = {stem: fresh_ids(stem, (site.id for site in scenario.sites)) for stem in {damage.stem for damage in found}}
    sites = [
        Site(
            id=next(ids[one.stem]),
            name=one.name,
            repair_hours=one.hours,
            open_at=one.open_at,
            blocks=one.blocks,
            stretch=one.stretch,
            **one.position,
        )
        for one in found
        if id(one) in kept
    ]
    summary = f"{counted(len(sites), 'site')} added"
    if hours := sum(site.repair_hours for site in sites):
        summary += f", with {hours:,.1f} h of work"
    if any(one.assumed and one.hours for one in found if id(one) in kept):
        notes.append(Note("The repair times are assumptions. Change them in the table of repair times, or by site."))
    if known := len(worst) - len(sites):
        summary += f"; {known:,} already there"
    if on_nodes := [site.id for site in sites if site.node]:
        text = "These roads lie exactly under others, so each is closed at a junction, with all that meets there"
        notes.append(Note(f"{text}: {listed(on_nodes)}.", warning=True))
    if len(sites) > MANY_SITES:
        notes.append(Note("So many sites are slow to plan. Let water recede, or use a smaller area.", warning=True))
    changed = scenario.replace(sites=[*scenario.sites, *sites])
    return Outcome(changed, summary + ".", notes, "sites", [site.id for site in sites], shapes)


def _line(roads: RoadOverlay, piece: RoadInterval) -> Line:
    shape = roads.graph.shape(piece.road)
    marks = roads.marks(piece.road)
    first, last = (point_at(shape, marks, km) for km in (piece.start, piece.stop))
    bends = shape[(piece.start < marks) & (marks < piece.stop)]
    return tuple(map(tuple, np.vstack([first, bends, last]).tolist()))


def _point(roads: RoadOverlay, piece: RoadInterval, share: float) -> tuple[float, float]:
    along = piece.start + share * piece.km
    lon, lat = point_at(roads.graph.shape(piece.road), roads.marks(piece.road), along).tolist()
    return lon, lat


def _closes(roads: RoadOverlay, spot: Snap, road: int) -> bool:
    graph = roads.graph
    own, other = ((graph.tail[one], graph.head[one]) for one in (road, spot.road))
    if spot.share in (0, 1):
        return bool(other[int(spot.share)] in own)
    if spot.road == road:
        return True
    # A street written as two one-way roads on one line is cut in both directions.
    opposed = graph.oneway[spot.road] and own == other[::-1]
    return bool(opposed and graph.shape(road).tolist() == graph.shape(spot.road)[::-1].tolist())


def _on_node(roads: RoadOverlay, piece: RoadInterval) -> Position:
    """For a road that lies exactly under another. Best is an end where no third road meets it, or one that is hit."""
    ends = (int(roads.graph.tail[piece.road]), int(roads.graph.head[piece.road]))
    inline = roads.scenario.network.nodes  # a site may name only these, not the nodes that part parallel roads
    named = [node for node in ends if inline is None or node < len(inline)] or _beyond(roads, ends)
    node = max(named, key=lambda node: (roads.is_bend[node], node in roads.ends(piece)))
    return {"node": roads.graph.node_ids[node]}


def _beyond(roads: RoadOverlay, ends: tuple[int, int]) -> list[int]:
    """The junction of a loop, given its middle third."""
    return [int(roads.graph.tail[roads.graph.head == ends[0]][0])]
