"""Writes on a printed map, wherever there is room: orders' labels, and the names of places and streets."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from dashboard.exports.print.ground import MapFrame
from dashboard.exports.print.sheet import FAINT, WHITE, Box, Pen, Spot, TextStyle, badge_width
from dashboard.exports.print.typesetting import can_print
from dashboard.views.colours import INK, CrewStyle
from dashboard.workspace.places import named_places

_BADGE_GAPS = (5, 10, 16, 24, 34)
_PLACE_TYPE = TextStyle(7, colour=FAINT)
_STREET_TYPE = TextStyle(6.5, colour="#39444a")
_TRIES_A_STREET = 6


def badge_beside(view: MapFrame, spot: Spot, label: str, style: CrewStyle, size: float) -> bool:
    """Draws a label in a crew's colour near a spot, with a line to it. False if there is no room."""
    box = view.room.place(*spot, badge_width(label, size), 1.4 * size, _BADGE_GAPS)
    if box:
        _leader(view, spot, box)
        view.sheet.badge(box.left + box.width / 2, box.top + box.height / 2, label, style, size)
    return box is not None


def name_beside(view: MapFrame, spot: Spot, name: str, look: TextStyle, gaps: tuple[float, ...]) -> bool:
    """Writes a name at one of these gaps from a spot. False if there is no room."""
    name = look.clipped(name, 110)
    box = view.room.place(*spot, look.width(name) + 3, look.size + 2, gaps)
    if box:
        if look.bold:
            _leader(view, spot, box)
        view.sheet.box(box, WHITE, opacity=0.75)
        view.sheet.text(box.left + 1.5, box.top + box.height / 2, name, look)
    return box is not None


def name_places(view: MapFrame, most: int, named: Collection[str] = ()) -> None:
    """Writes the names of at most so many of the map's settlements, the largest first, but none that is `named`."""
    places = named_places(view.ground.graph)
    written = set(named)
    for place, spot in zip(places, view.spots([(place.lon, place.lat) for place in places]), strict=True):
        if len(written) - len(named) >= most:
            return
        is_wanted = place.name not in written
        if spot and is_wanted and can_print(place.name) and name_beside(view, spot, place.name, _PLACE_TYPE, (0, 4)):
            written.add(place.name)


def name_streets(view: MapFrame, driven: Collection[int], most: int) -> None:
    """Writes at most so many names along the roads: of those `driven` first, and then of the largest."""
    graph = view.ground.graph
    roads = view.roads_in_view()
    pieces = defaultdict(list)
    for road in roads[np.argsort(-graph.km[roads])].tolist():
        if name := graph.tags[road].name:
            pieces[name].append(road)

    def precedence(name: str) -> tuple[float, int, float]:
        own = pieces[name]
        driven_km = sum(graph.km[road] for road in own if road in driven)
        return -driven_km, -view.ground.ranks[own[0]], -sum(graph.km[road] for road in own)

    written = 0
    for name in sorted(pieces, key=precedence)[: 2 * most]:
        # A name that is much longer than its street would seem to be another's.
        is_long_enough = graph.km[pieces[name]].sum() * view.points_a_km > 0.4 * _STREET_TYPE.width(name)
        if written < most and is_long_enough and can_print(name):
            written += _name_along(view, name, sorted(pieces[name], key=lambda road: road not in driven))


def _name_along(view: MapFrame, name: str, roads: Sequence[int]) -> bool:
    name = _STREET_TYPE.clipped(name, 120)
    for middle, heading in _straights(view, roads[:_TRIES_A_STREET]):
        for side in (-1, 1):
            beside = middle + side * 6.5 * heading[::-1] * (-1, 1)
            if view.room.place_turned(beside, heading, _STREET_TYPE.width(name) + 4, _STREET_TYPE.size + 1):
                half = heading * _STREET_TYPE.width(name) / 2
                view.sheet.lines([np.array([beside - half, beside + half])], Pen(WHITE, 6.5, opacity=0.7))
                degrees = math.degrees(math.atan2(heading[1], heading[0]))
                view.sheet.text(beside[0], beside[1], name, _STREET_TYPE, "middle", degrees)
                return True
    return False


def _straights(view: MapFrame, roads: Sequence[int]) -> Iterable[tuple[np.ndarray, np.ndarray]]:
    """For each road, the middle of its longest straight piece, and a unit vector along it to the right."""
    for road in roads:
        line = view.project(view.ground.graph.shape(road))
        steps = np.diff(line, axis=0)
        lengths = np.hypot(*steps.T)
        longest = lengths.argmax()
        if lengths[longest] > 0:
            heading = steps[longest] / lengths[longest]
            yield line[longest] + steps[longest] / 2, heading if heading[0] >= 0 else -heading


def _leader(view: MapFrame, spot: Spot, box: Box) -> None:
    x, y = spot
    nearest = (min(max(x, box.left), box.right), min(max(y, box.top), box.bottom))
    view.sheet.lines([[spot, nearest]], Pen(INK, 0.45))
