"""The marks of a printed map, and legends. As on screen, shape tells them apart as well as colour."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from dashboard.exports.print.sheet import WHITE, Box, Pen, Sheet, Spot, TextStyle
from dashboard.languages import N_, _
from dashboard.views.colours import CUT_OFF, INK, REACHED

KEY_TYPE = TextStyle(7.5)
KEY_ROW = 12
_KEY_WIDTH = 22
_WIDEST_NAME = 150

_CIRCLE = tuple((math.cos(turn * math.pi / 6), math.sin(turn * math.pi / 6)) for turn in range(12))
_DIAMOND = ((0, -1), (1, 0), (0, 1), (-1, 0))
_CROSS = ((-1, -1), (0, -0.4), (1, -1), (0.4, 0), (1, 1), (0, 0.4), (-1, 1), (-0.4, 0))
_HOUSE = ((0, -1), (1, 0), (0.75, 0), (0.75, 1), (-0.75, 1), (-0.75, 0), (-1, 0))
_HALF_PLUS = ((-0.35, -1), (0.35, -1), (0.35, -0.35), (1, -0.35), (1, 0.35), (0.35, 0.35))
_PLUS = (*_HALF_PLUS, *((-x, -y) for x, y in _HALF_PLUS))


class Symbol(NamedTuple):
    """How one kind of point looks on a printed map, and its name in the legend."""

    name: str
    corners: Sequence[Spot]
    radius: float
    fill: str
    edge: str = WHITE


# In the order of drawing.
SYMBOLS = {
    "connected": Symbol(N_("Not cut off"), _CIRCLE, 1.7, WHITE, REACHED),
    "cut": Symbol(N_("Waits for repairs"), _CIRCLE, 2.8, CUT_OFF),
    "never": Symbol(N_("Never reached"), ((0, -1), (1, 0.8), (-1, 0.8)), 4.2, CUT_OFF),
    "later": Symbol(N_("Later repair"), _DIAMOND, 3, "#8a949a"),
    "other": Symbol(N_("Other damage"), _DIAMOND, 3, "#8a949a"),
    "opens": Symbol(N_("Opens by itself"), _DIAMOND, 3.2, WHITE, INK),
    "begun": Symbol(N_("Done or under way"), _DIAMOND, 3.2, WHITE, REACHED),
    "left": Symbol(N_("Not repaired"), _CROSS, 4, INK),
    "start": Symbol(N_("Crew starts here"), _CIRCLE, 6, WHITE, INK),
    "stop": Symbol(N_("Repair"), _DIAMOND, 3.6, INK),
    "hospital": Symbol(N_("Hospital"), _PLUS, 4.5, "#882255"),
    "depot": Symbol(N_("Depot"), _HOUSE, 5.5, INK),
}


class LegendEntry(NamedTuple):
    """A name in a legend, and the function that draws its sample."""

    name: str
    draw: Callable[[float, float], None]  # centred on a position


def mark(sheet: Sheet, symbol: Symbol, places: Iterable[Spot], scale: float = 1) -> None:
    """Draws a symbol at each of these places on the sheet."""
    outline = np.array(symbol.corners) * symbol.radius * scale
    for place in places:
        sheet.area([outline + place], symbol.fill, Pen(symbol.edge, 0.6 * scale))


def symbol_keys(sheet: Sheet, names: set[str]) -> list[LegendEntry]:
    """A legend's entries for these of the SYMBOLS."""

    def draw(name: str, x: float, y: float) -> None:
        mark(sheet, SYMBOLS[name], [(x + 5, y)])

    return [LegendEntry(_(SYMBOLS[name].name), partial(draw, name)) for name in reversed(SYMBOLS) if name in names]


def line_key(sheet: Sheet, name: str, pen: Pen) -> LegendEntry:
    """A legend's entry for a line."""
    return LegendEntry(name, lambda x, y: sheet.lines([[(x - 7, y), (x + 10, y)]], pen))


def area_key(sheet: Sheet, name: str, fill: str, opacity: float, edge: Pen | None = None) -> LegendEntry:
    """A legend's entry for a shaded area."""
    return LegendEntry(name, lambda x, y: sheet.box(Box(x - 6, y - 4, x + 10, y + 4), fill, edge, opacity))


def legend_height(keys: Sequence[LegendEntry], width: float) -> float:
    """The height that `legend` needs at this width."""
    return max((down + KEY_ROW / 2 for _across, down, _name in _flow(keys, width)), default=0)


def legend(sheet: Sheet, keys: Sequence[LegendEntry], box: Box) -> None:
    """Draws the entries in rows from the top of the box."""
    for key, (across, down, name) in zip(keys, _flow(keys, box.width), strict=True):
        key.draw(box.left + across + _KEY_WIDTH / 2, box.top + down)
        sheet.text(box.left + across + _KEY_WIDTH + 3, box.top + down, name, KEY_TYPE)


def _flow(keys: Sequence[LegendEntry], width: float) -> list[tuple[float, float, str]]:
    spots = []
    across = 0.0
    down = KEY_ROW / 2
    for key in keys:
        name = KEY_TYPE.clipped(key.name, _WIDEST_NAME)
        needed = _KEY_WIDTH + 3 + KEY_TYPE.width(name)
        if across and across + needed > width:
            across = 0
            down += KEY_ROW
        spots.append((across, down, name))
        across += needed + 6
    return spots
