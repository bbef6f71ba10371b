"""The marks of a printed map, and legends. As on screen, shape tells them apart as well as colour."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.path import Path

from dashboard.exports.print.sheet import WHITE, Box, Sheet, TextStyle
from dashboard.views.colours import CUT_OFF, INK, REACHED

KEY_TYPE = TextStyle(7.5)
KEY_ROW = 13
RELIEF_LINE: dict[str, Any] = {"linewidth": 0.8, "linestyle": (0, (0.1, 2.6)), "capstyle": "round"}
_KEY_WIDTH = 26
_WIDEST_NAME = 130
_DASHES = ("solid", (0, (3, 1.2)), (0, (1, 1)), (0, (5, 1.2, 1, 1.2)))


def _polygon(*corners: tuple[float, float]) -> Path:
    return Path([*corners, corners[0]], closed=True)


_DIAMOND = _polygon((0, -1), (1, 0), (0, 1), (-1, 0))


class Symbol(NamedTuple):
    """How one kind of point looks on a printed map, and its name in the legend."""

    name: str
    shape: Path
    radius: float
    fill: str
    edge: str = WHITE


SYMBOLS = {
    "connected": Symbol("Not cut off", Path.unit_circle(), 1.7, WHITE, REACHED),
    "cut": Symbol("Cut off until repairs", Path.unit_circle(), 2.8, CUT_OFF),
    "never": Symbol("Never reached", _polygon((0, -1), (1, 0.8), (-1, 0.8)), 4.2, CUT_OFF),
    "other": Symbol("Another crew's repair", _DIAMOND, 3, "#8a949a"),
    "opens": Symbol("Opens by itself", _DIAMOND, 3.2, WHITE, INK),
    "begun": Symbol("Done or under way", _DIAMOND, 3.2, WHITE, REACHED),
    "left": Symbol(
        "Not repaired", _polygon((-1, -1), (0, -0.4), (1, -1), (0.4, 0), (1, 1), (0, 0.4), (-1, 1), (-0.4, 0)), 4, INK
    ),
    "stop": Symbol("Repair", _DIAMOND, 3.4, INK),
    "start": Symbol("Crew starts here", _polygon((-1, -1), (1, -1), (1, 1), (-1, 1)), 3, WHITE, INK),
    "depot": Symbol(
        "Depot", _polygon((0, -1), (1, 0), (0.75, 0), (0.75, 1), (-0.75, 1), (-0.75, 0), (-1, 0)), 5.5, INK
    ),
}


class LegendEntry(NamedTuple):
    """A name in a legend, and the function that draws its sample."""

    name: str
    draw: Callable[[float, float], None]  # centred on a position


def mark(sheet: Sheet, symbol: Symbol, places: Sequence[tuple[float, float]]) -> None:
    """Draws a symbol at each of these places on the sheet."""
    for place in places:
        outline = Path(np.asarray(symbol.shape.vertices) * symbol.radius + place, symbol.shape.codes)
        sheet.path(outline, symbol.fill, symbol.edge, linewidth=0.6)


def route_look(row: int) -> dict[str, Any]:
    """Earlier crews are wider and later ones dashed, so that crews on one road all show, in grey too."""
    return {"linewidth": max(1.4, 2.6 - 0.5 * row), "linestyle": _DASHES[row % len(_DASHES)]}


def legend_height(sheet: Sheet, keys: Sequence[LegendEntry], width: float) -> float:
    """The height that `legend` needs at this width."""
    return max((down + KEY_ROW / 2 for _, down, _ in _flow(sheet, keys, width)), default=0)


def legend(sheet: Sheet, keys: Sequence[LegendEntry], box: Box, *, to_right: bool = False) -> None:
    """Draws the entries in rows from the top of the box."""
    spots = _flow(sheet, keys, box.width)
    left = box.left
    if to_right and spots:
        left = box.right - spots[-1][0] - _KEY_WIDTH - 4 - sheet.measure(spots[-1][2], KEY_TYPE)
    for key, (across, down, name) in zip(keys, spots, strict=True):
        key.draw(left + across + _KEY_WIDTH / 2, box.top + down)
        sheet.text(left + across + _KEY_WIDTH + 4, box.top + down, name, KEY_TYPE)


def _flow(sheet: Sheet, keys: Sequence[LegendEntry], width: float) -> list[tuple[float, float, str]]:
    spots = []
    across = 0.0
    down = KEY_ROW / 2
    for key in keys:
        name = sheet.clipped(key.name, _WIDEST_NAME, KEY_TYPE)
        needed = _KEY_WIDTH + 4 + sheet.measure(name, KEY_TYPE)
        if across and across + needed > width:
            across = 0
            down = down + KEY_ROW
        spots.append((across, down, name))
        across += needed + 10
    return spots
