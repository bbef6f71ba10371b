"""A figure to draw on, in points from its top left corner. It is written as SVG."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from dashboard.exports.print.fonts import text_width
from dashboard.exports.print.typesetting import FAMILIES, one_line
from dashboard.views.colours import INK, CrewStyle
from solver.model.graph import Floats

FAINT = "#556066"
RULE = "#c9cdc9"
WHITE = "#ffffff"

Spot = tuple[float, float]
Outline = Sequence[Spot] | Floats


class Box(NamedTuple):
    """A rectangle on a sheet, in points from the top left corner."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        """The points from left to right."""
        return self.right - self.left

    @property
    def height(self) -> float:
        """The points from top to bottom."""
        return self.bottom - self.top


class TextStyle(NamedTuple):
    """The size in points, weight and colour of text."""

    size: float = 8.5
    bold: bool = False
    colour: str = INK

    def width(self, words: str) -> float:
        """How wide the words are on one line."""
        return text_width(one_line(words), self.size, self.bold)

    def clipped(self, words: str, width: float) -> str:
        """As much of the words as fits on one line, ending in dots if there is more."""
        words = one_line(words)
        if self.width(words) <= width + 1e-6:
            return words
        used = self.width("…")
        for end, letter in enumerate(words):
            used += text_width(letter, self.size, self.bold)
            if used > width:
                return words[:end].rstrip() + "…"
        return words


class Pen(NamedTuple):
    """How a line is drawn. Its width and dashes are in points."""

    colour: str
    width: float = 0.5
    dashes: tuple[float, ...] = ()
    opacity: float = 1


BODY = TextStyle()
SMALL = TextStyle(7.5, colour=FAINT)
HEADING = TextStyle(11, bold=True)


class Sheet:
    """One figure. What is drawn later lies on top."""

    def __init__(self, width: float, height: float) -> None:
        self.whole = Box(0, 0, width, height)
        self._root = Element(
            "svg",
            {
                "xmlns": "http://www.w3.org/2000/svg",
                "width": f"{width:g}pt",
                "height": f"{height:g}pt",
                "viewBox": f"0 0 {width:g} {height:g}",
                "font-family": ", ".join([*(f"'{family}'" for family in FAMILIES), "sans-serif", "'Libertinus Serif'"]),
                "stroke-linejoin": "round",
                "fill-rule": "evenodd",
            },
        )
        self._layer = self._root

    def svg(self) -> str:
        """All that has been drawn."""
        return tostring(self._root, encoding="unicode")

    @contextmanager
    def within(self, box: Box) -> Iterator[None]:
        """Hides whatever is drawn outside the box meanwhile."""
        name = f"frame{len(self._root)}"
        SubElement(SubElement(self._root, "clipPath", id=name), "path", d=_path_data([_corners(box)], "Z"))
        self._layer = SubElement(self._root, "g", {"clip-path": f"url(#{name})"})
        try:
            yield
        finally:
            self._layer = self._root

    def lines(self, lines: Sequence[Outline], pen: Pen) -> None:
        """Draws straight pieces from each point of each line to the next."""
        if data := _path_data(lines, ""):
            SubElement(self._layer, "path", {"d": data, "fill": "none"} | _stroke(pen))

    def area(self, rings: Sequence[Outline], fill: str, edge: Pen | None = None, opacity: float = 1) -> None:
        """Draws one shape. A ring inside another is a hole."""
        if data := _path_data(rings, "Z"):
            look = {"d": data, "fill": fill} | ({"fill-opacity": f"{opacity:g}"} if opacity < 1 else {})
            SubElement(self._layer, "path", look | (_stroke(edge) if edge else {}))

    def box(self, box: Box, fill: str = "none", edge: Pen | None = None, opacity: float = 1) -> None:
        """Draws a rectangle, filled or outlined or both."""
        self.area([_corners(box)], fill, edge, opacity)

    def text(
        self,
        x: float,
        y: float,
        words: str,
        look: TextStyle = BODY,
        anchor: Literal["start", "middle", "end"] = "start",
        degrees: float = 0,
    ) -> None:
        """One line, whose capitals are centred on `y`. It is turned clockwise about that point."""
        if not (words := one_line(words)):
            return
        place = {"x": f"{x:.2f}", "y": f"{y + 0.35 * look.size:.2f}", "text-anchor": anchor}
        if degrees:
            place["transform"] = f"rotate({degrees:.1f} {x:.2f} {y:.2f})"
        style = {"font-size": f"{look.size:g}", "font-weight": "bold" if look.bold else "normal", "fill": look.colour}
        SubElement(self._layer, "text", place | style).text = words

    def badge(self, x: float, y: float, words: str, style: CrewStyle, size: float = 7) -> None:
        """Draws a short label in a crew's colour, centred on the position."""
        half_width = badge_width(words, size) / 2
        half_height = size * 0.7
        self.box(Box(x - half_width, y - half_height, x + half_width, y + half_height), style.colour, Pen(WHITE))
        self.text(x, y, words, TextStyle(size, True, style.ink), "middle")


def badge_width(words: str, size: float = 7) -> float:
    """How wide `Sheet.badge` draws these words."""
    return max(TextStyle(size, True).width(words), size * 0.8) + size * 0.6


def _corners(box: Box) -> list[Spot]:
    return [(box.left, box.top), (box.right, box.top), (box.right, box.bottom), (box.left, box.bottom)]


def _stroke(pen: Pen) -> dict[str, str]:
    look = {"stroke": pen.colour, "stroke-width": f"{pen.width:g}"}
    if pen.dashes:
        look["stroke-dasharray"] = " ".join(f"{length:g}" for length in pen.dashes)
    else:
        look["stroke-linecap"] = "round"
    return look | ({"stroke-opacity": f"{pen.opacity:g}"} if pen.opacity < 1 else {})


def _path_data(lines: Sequence[Outline], ending: str) -> str:
    if not (lines := [line for line in lines if len(line) > 1]):
        return ""
    template = "".join("M%.1f %.1f" + "L%.1f %.1f" * (len(line) - 1) + ending for line in lines)
    return template % tuple(np.concatenate(lines).ravel().tolist())
