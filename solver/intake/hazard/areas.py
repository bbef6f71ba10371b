"""Damage from areas: floods, landslides and tsunamis."""

import re

import numpy as np
import shapely

from solver.intake.extent import Shapes, parts_of
from solver.intake.hazard.damage import ProposedSite, on_stretches
from solver.intake.hazard.overlay import RoadInterval, RoadOverlay
from solver.intake.options import HazardKind, Options
from solver.intake.outcome import Note
from solver.intake.words import words_in
from solver.model.counting import counted

_WORDS: dict[HazardKind, str] = {
    "tsunami": "tsunami|maremoto",
    "landslide": "landslide|mass movement|mudflow|debris flow|rockfall|desliza|derrumbe|glissement|eboulement",
    "flood": "flood|inunda|inonda|enchente|cheia",
}


def kind_named(text: str) -> HazardKind | None:
    """The kind of hazard that a file's name or a description speaks of, if any."""
    words = " ".join(words_in(text))
    return next((kind for kind, pattern in _WORDS.items() if re.search(pattern, words)), None)


def area_damage(
    roads: RoadOverlay, areas: Shapes, kind: HazardKind, options: Options, notes: list[Note]
) -> list[ProposedSite]:
    """A site for each stretch of road that the areas close. They are single polygons in lon and lat, valid or not."""
    pieces, _ = roads.under(_on_plane(roads, areas))
    stretches = roads.stretches(_exposed(roads, pieces, kind, options, notes))
    found = on_stretches(roads, stretches, kind, "Hazard" if kind == "other" else kind.capitalize())
    if options.recedes_at is None:
        return found
    if kind == "landslide":
        notes.append(Note("A landslide does not recede, so its sites are to be repaired.", "recedes_at", warning=True))
        return found
    notes.append(Note(f"The water recedes at hour {options.recedes_at:g}, and no crew is sent there.", "recedes_at"))
    return [damage._replace(hours=0, open_at=options.recedes_at) for damage in found]


def _on_plane(roads: RoadOverlay, areas: Shapes) -> Shapes:
    extent = roads.extent
    areas = areas[extent.meets(areas, 0.001)]
    west, _, east, _ = shapely.bounds(areas).T
    if extent.east <= 180:  # the plane cannot hold what goes half way round the world
        wide = east - west > 180
        areas[wide] = shapely.intersection(shapely.make_valid(areas[wide]), shapely.box(*extent.box()))
    projected = extent.in_km(areas)
    broken = ~shapely.is_valid(projected)
    projected[broken] = shapely.make_valid(projected[broken], method="structure", keep_collapsed=False)
    return parts_of(projected, 2)[0]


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
