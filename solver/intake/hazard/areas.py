"""Damage from areas: floods, landslides and tsunamis."""

import re
from collections.abc import Sequence

import numpy as np
import shapely

from solver.intake.extent import Shapes, parts_of
from solver.intake.hazard.damage import FeatureAttributes, ProposedSite, on_stretches
from solver.intake.hazard.overlay import OverlayHit, RoadInterval, RoadOverlay, united
from solver.intake.options import HazardKind, Options
from solver.intake.outcome import Note
from solver.intake.words import words_in
from solver.model.counting import counted

_WORDS: dict[HazardKind, str] = {
    "tsunami": "tsunami|maremoto",
    "landslide": "land ?sli[dp]|mass movement|mud ?(flow|slide)|debris flow|rock ?(fall|slide)|avalanch|desliza"
    "|derrumbe|aluvion|huai?yco|glissement|eboulement|coulee|escorregamento"
    r"|lahar|\blava\b|pyroclastic|piroclastic|volcanic (flow|deposit)",  # these bury a road as a slide does
    "flood": "flood|inunda|inond[ae]|enchente|cheia|alaga(mento|d)|storm surge|\\bcrues?\\b",
}


def kind_named(text: str) -> HazardKind | None:
    """The kind of hazard that a file's name or a description speaks of, if any."""
    words = " ".join(words_in(text))
    return next((kind for kind, pattern in _WORDS.items() if re.search(pattern, words)), None)


def area_damage(
    roads: RoadOverlay,
    shapes: Shapes,
    kind: HazardKind,
    options: Options,
    notes: list[Note],
    attributes: Sequence[FeatureAttributes] = (),
) -> list[ProposedSite]:
    """A site for each stretch of road that these shapes close. Their polygons are in lon and lat, valid or not."""
    hits = _area_hits(roads, shapes)
    stretches = roads.stretches(_exposed(roads, united(hit.piece for hit in hits), kind, options, notes))
    found = on_stretches(roads, stretches, kind, "Hazard" if kind == "other" else kind.capitalize(), hits, attributes)
    if options.recedes_at is None:
        return found
    if kind == "landslide":
        notes.append(Note("A landslide does not recede, so its sites are to be repaired.", "recedes_at", warning=True))
        return found
    notes.append(Note(f"The water recedes at hour {options.recedes_at:g}, and no crew is sent there.", "recedes_at"))
    return [damage._replace(hours=0, open_at=options.recedes_at) for damage in found]


def structure_damage(roads: RoadOverlay, shapes: Shapes, row: str, what: str, notes: list[Note]) -> list[ProposedSite]:
    """Closes the roads on damaged structures that are drawn as areas. A road that passes under a bridge stays open."""
    hits = _area_hits(roads, shapes)
    bridged = {hit.owner for hit in hits if roads.bridge[hit.piece.road] and row.startswith("bridge")}
    pieces = united(hit.piece for hit in hits if hit.owner not in bridged or roads.bridge[hit.piece.road])
    if lost := len(shapes) - len({hit.owner for hit in hits}):
        notes.append(Note(f"{what}: left out {counted(lost, 'area')} with no road on it.", warning=True))
    return on_stretches(roads, roads.stretches(pieces), row, what)


def _area_hits(roads: RoadOverlay, shapes: Shapes) -> list[OverlayHit]:
    extent = roads.extent
    areas, owners = parts_of(shapes, 2)
    near = extent.meets(areas, 0.001)
    areas = areas[near]
    west, _, east, _ = shapely.bounds(areas).T
    if extent.east <= 180:  # the plane cannot hold what goes half way round the world
        wide = east - west > 180
        areas[wide] = shapely.intersection(shapely.make_valid(areas[wide]), shapely.box(*extent.box()))
    projected = extent.in_km(areas)
    broken = ~shapely.is_valid(projected)
    projected[broken] = shapely.make_valid(projected[broken], method="structure", keep_collapsed=False)
    polygons, wholes = parts_of(projected, 2)
    owner_of = owners[near][wholes].tolist()
    return [OverlayHit(piece, owner_of[polygon]) for piece, polygon in roads.under(polygons)]


def _exposed(
    roads: RoadOverlay, pieces: list[RoadInterval], kind: HazardKind, options: Options, notes: list[Note]
) -> list[RoadInterval]:
    """A bridge stands above a flood. A tunnel is safe, unless water comes in at a portal."""
    bridges_open = options.bridges == "open" or (options.bridges is None and kind == "flood")
    exposed = []
    above = []
    below = []
    for piece in pieces:
        if roads.bridge[piece.road] and bridges_open:
            above.append(piece)
        elif roads.tunnel[piece.road] and not (kind != "landslide" and np.any(roads.is_portal[roads.ends(piece)])):
            below.append(piece)
        else:
            exposed.append(piece)
    if above:
        bridges = counted(len(roads.stretches(above)), "bridge")
        notes.append(Note(f"Left open as standing above it: {bridges}. Approaches inside it are closed.", "bridges"))
    if below:
        notes.append(Note(f"Left open as passing beneath it: {counted(len(roads.stretches(below)), 'tunnel')}."))
    return exposed
