"""A sheet of paper to draw on, in points from its top left corner."""

import logging
import re
import threading
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Literal, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox

from dashboard.exports.print.fonts import Fonts, helvetica
from dashboard.views.colours import INK, CrewStyle

FAINT = "#556066"
RULE = "#c9cdc9"
WHITE = "#ffffff"
LEADING = 1.3

_UNPRINTABLE = re.compile("[\\s\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff]+")
_SETTINGS: Any = {
    "pdf.fonttype": 42,
    "pdf.compression": 3,
    "svg.fonttype": "none",
    "svg.hashsalt": "roadmend",
    "hatch.linewidth": 0.6,
    "font.sans-serif": ["Arial", "DejaVu Sans"],
}
_drawing = threading.Lock()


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


BODY = TextStyle()
SMALL = TextStyle(7.5, colour=FAINT)
HEADING = TextStyle(11, bold=True)


@contextmanager
def printing(*, embedded: bool = True, pdf: bool = False) -> Iterator[Fonts]:
    """Matplotlib's settings are global, so one export draws at a time, and none by the user's own settings."""
    for chatty in ("matplotlib.font_manager", "fontTools"):  # a font without a bold, say, is nothing to report
        logging.getLogger(chatty).setLevel(logging.ERROR)
    with _drawing, mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(_SETTINGS)
        yield Fonts(embedded, pdf)


class Sheet:
    """One page to draw on, in points from its top left corner. What is drawn later lies on top."""

    def __init__(self, width: float, height: float, fonts: Fonts) -> None:
        self.width = width
        self.height = height
        self.fonts = fonts
        self.figure = Figure(figsize=(width / 72, height / 72))
        self._place = Affine2D().scale(1 / width, -1 / height).translate(0, 1) + self.figure.transFigure

    def path(self, path: Path, fill: str = "none", line: str = "none", *, clip: Box | None = None, **look: Any) -> None:
        """Draws an outline. `look` goes to Matplotlib's PathPatch."""
        look = {"linewidth": 0.5, "joinstyle": "round", "snap": False} | look
        patch = PathPatch(path, facecolor=fill, edgecolor=line, fill=fill != "none", transform=self._place, **look)
        if clip:
            patch.set_clip_box(TransformedBbox(Bbox.from_extents(*clip), self._place))
        self.figure.add_artist(patch)

    def line(self, points: Sequence[tuple[float, float]], colour: str = RULE, **look: Any) -> None:
        """Draws straight pieces from each point to the next."""
        self.path(Path(points), line=colour, **look)

    def box(self, box: Box, fill: str = "none", line: str = "none", **look: Any) -> None:
        """Draws a rectangle, filled or outlined or both."""
        left, top, right, bottom = box
        corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]
        self.path(Path(corners, closed=True), fill, line, **look)

    def text(
        self, x: float, y: float, words: str, look: TextStyle = BODY, align: Literal["left", "centre", "right"] = "left"
    ) -> None:
        """One line, whose capitals are centred on `y`."""
        if words := _one_line(words):
            self.fonts.note_missing(words)
            if align != "left":
                x -= self.measure(words, look) / (2 if align == "centre" else 1)
            self.figure.add_artist(_PlainText(x, y + 0.35 * look.size, words, look, self.fonts, self._place))

    def paragraph(
        self, x: float, top: float, width: float, words: str, look: TextStyle = BODY, most: int = 99
    ) -> float:
        """Writes wrapped lines from `top` down, and returns where they end."""
        for line in self.wrap(words, width, look, most):
            self.text(x, top + look.size * LEADING / 2, line, look)
            top += look.size * LEADING
        return top

    def badge(self, x: float, y: float, words: str, style: CrewStyle, size: float = 7) -> None:
        """Draws a short label in a crew's colour, centred on the position."""
        half_width = self.badge_width(words, size) / 2
        half_height = size * 0.7
        self.box(Box(x - half_width, y - half_height, x + half_width, y + half_height), style.colour, WHITE)
        self.text(x, y, words, TextStyle(size, True, style.ink), "centre")

    def badge_width(self, words: str, size: float = 7) -> float:
        """How wide `badge` draws these words."""
        return max(self.measure(words, TextStyle(size, True)), size * 0.8) + size * 0.6

    def measure(self, words: str, look: TextStyle = BODY) -> float:
        """How wide the words are on one line."""
        return self.fonts.width(_one_line(words), look.size, look.bold)

    def wrap(self, words: str, width: float, look: TextStyle = BODY, most: int = 99) -> list[str]:
        """At most `most` lines; the last ends in dots if there is more."""
        lines = list[str]()
        rest = _one_line(words)
        while rest and len(lines) < most:
            end = self._break(rest, width, look)
            if end < len(rest) and len(lines) == most - 1:
                return [*lines, rest[: self._fitting(rest, width - look.size, look)].rstrip() + "…"]
            lines.append(rest[:end])
            rest = rest[end:].lstrip()
        return lines

    def clipped(self, words: str, width: float, look: TextStyle = BODY) -> str:
        """As much of the words as fits on one line, ending in dots if there is more."""
        return "".join(self.wrap(words, width, look, 1))

    def _break(self, words: str, width: float, look: TextStyle) -> int:
        used = 0.0
        end = -1
        space = self.fonts.width(" ", look.size, look.bold)
        for word in words.split(" "):
            used += self.fonts.width(word, look.size, look.bold)
            if used > width + 1e-6:
                break
            used = used + space
            end = end + len(word) + 1
        return end if end > 0 else self._fitting(words, width, look)  # as in Japanese, which has no spaces

    def _fitting(self, words: str, width: float, look: TextStyle) -> int:
        """How many letters fit, and at least one. An accent or vowel sign stays with its letter."""
        end = 1
        while end < len(words) and (
            unicodedata.category(words[end]).startswith("M") or self.measure(words[: end + 1], look) <= width
        ):
            end += 1
        return end


class _PlainText(Artist):
    """Unlike Matplotlib's Text it never reads `$x$` as a formula, and it is several times quicker to draw."""

    def __init__(self, x: float, y: float, words: str, look: TextStyle, fonts: Fonts, place: Any) -> None:
        super().__init__()
        self._at = (x, y)
        self._words = words
        self._look = look
        self._fonts = fonts
        self._place = place
        self.set_zorder(PathPatch.zorder)

    def draw(self, renderer: RendererBase) -> None:
        x, y = self._place.transform(np.array(self._at))
        pen = renderer.new_gc()
        pen.set_foreground(self._look.colour)
        words = self._fonts.drawable(self._words) if self._fonts.embedded else self._words
        # Laying out an embedded font, glyph by glyph, would take a third of a briefing's time.
        built_in = mpl.rcParams["pdf.use14corefonts"] = self._fonts.suits_helvetica(words)
        font = (helvetica if built_in else self._fonts.properties)(self._look.size, self._look.bold)
        renderer.draw_text(pen, x, renderer.get_canvas_width_height()[1] - y if renderer.flipy() else y, words, font, 0)
        pen.restore()


def _one_line(words: str) -> str:
    return _UNPRINTABLE.sub(" ", words).strip()
