"""Pages that fill from the top, and tables that run on from one to the next."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from dashboard.exports.print.fonts import Fonts
from dashboard.exports.print.sheet import BODY, HEADING, LEADING, SMALL, Box, Sheet, TextStyle
from dashboard.views.colours import INK, CrewStyle

MARGIN = 40
_GUTTER = 8
_PADDING = 3
_BAND = "#e9ecf4"
_MOST_LINES = 14  # of one paragraph in a cell

Cell = Sequence[tuple[str, TextStyle]]  # paragraphs


class PrintedColumn(NamedTuple):
    """A table's column. Widths are in proportion to `share`, and numbers are set to the right."""

    heading: str
    share: float
    is_number: bool = False


class PrintedRow(NamedTuple):
    """A table's row: a cell for each column, and perhaps a crew's badge and paragraphs above and below."""

    cells: Sequence[Cell]
    badge: tuple[str, CrewStyle] | None = None  # in the first column
    below: Cell = ()  # across all columns but the first
    above: Cell = ()  # on a band across the table, which heads this row and those that follow


class PageFlow:
    """Lays out blocks from the top of a page down, and begins a new page when one is full. Sizes are in points."""

    def __init__(self, size: tuple[float, float], fonts: Fonts) -> None:
        self.size = size
        self.fonts = fonts
        self.body = Box(MARGIN, MARGIN - 4, size[0] - MARGIN, size[1] - MARGIN - 4)
        self.sheets: list[Sheet] = []
        self.sections: list[str] = []  # what each page is about, for its foot
        self.top = self.body.top

    @property
    def sheet(self) -> Sheet:
        """The page being filled."""
        return self.sheets[-1]

    @property
    def left_over(self) -> float:
        """The height still free on this page."""
        return self.body.bottom - self.top

    def turn(self, section: str | None = None) -> None:
        """Begins a page, of a new section or else of the present one."""
        self.sheets.append(Sheet(*self.size, self.fonts))
        self.sections.append(self.sections[-1] if section is None else section)
        self.top = self.body.top

    def block(self, height: float, gap: float = 0) -> Box:
        """Room of this height, on a new page if need be."""
        if height > self.left_over + 1e-6:
            self.turn()
        box = self.body._replace(top=self.top, bottom=self.top + height)
        self.top = box.bottom + gap
        return box

    def paragraph(self, words: str, look: TextStyle = BODY, gap: float = 3, most: int = 99) -> None:
        """Writes at most `most` wrapped lines, over a page break if need be."""
        for line in self.sheet.wrap(words, self.body.width, look, most):
            box = self.block(look.size * LEADING)
            self.sheet.text(box.left, box.top + box.height / 2, line, look)
        self.top += gap

    def heading(self, words: str) -> None:
        """Writes a heading, on the next page if little would fit below it."""
        if self.left_over < 70:  # never alone at the foot of a page
            self.turn()
        self.paragraph(words, HEADING, most=1)

    def table(self, columns: Sequence[PrintedColumn], rows: Iterable[PrintedRow], continued: str) -> None:
        """Writes a table, and repeats its head under the title `continued` on each further page."""
        scale = (self.body.width + _GUTTER) / sum(column.share for column in columns)
        edges = list(accumulate((column.share * scale for column in columns), initial=self.body.left))
        spans = [(left, right - _GUTTER) for left, right in pairwise(edges)]
        wide = (edges[1], self.body.right)
        for number, row in enumerate(rows):
            cells = [self._lines(cell, span) for cell, span in zip(row.cells, spans, strict=True)]
            below = self._lines(row.below, wide)
            upper = max(map(_height, cells))
            above = self._lines(row.above, (self.body.left + _PADDING, self.body.right))
            band = _height(above) + 2 * _PADDING if above else 0
            if band + upper + _height(below) + 2 * _PADDING + 14 * (number == 0) > self.left_over:
                self.turn()
                self.heading(f"{continued}, continued" if number else continued)
                self._head(columns, spans)
            elif number == 0:
                self._head(columns, spans)
            if above:
                box = self.block(band)
                self.sheet.box(box, _BAND)
                self._write(above, (box.left + _PADDING, box.right), box.top + _PADDING, False)
            top = self.top + _PADDING
            for lines, span, column in zip(cells, spans, columns, strict=True):
                self._write(lines, span, top, column.is_number)
            if row.badge:
                label, style = row.badge
                self.sheet.badge(edges[0] + self.sheet.badge_width(label, 8) / 2, top + 6, label, style, 8)
            self.top = top + upper
            for line in below:  # line by line, since a very long one may need a page more
                box = self.block(_height([line]))
                self._write([line], wide, box.top, False)
            self.top += _PADDING
            self.sheet.line([(self.body.left, self.top), (self.body.right, self.top)], linewidth=0.4)
        self.top += 14

    def _head(self, columns: Sequence[PrintedColumn], spans: Sequence[tuple[float, float]]) -> None:
        for column, span in zip(columns, spans, strict=True):
            self._write([(column.heading, SMALL._replace(bold=True))], span, self.top + 2, column.is_number)
        self.top += 14
        self.sheet.line([(self.body.left, self.top), (self.body.right, self.top)], INK, linewidth=0.6)

    def _lines(self, cell: Cell, span: tuple[float, float]) -> Cell:
        width = span[1] - span[0]
        return [(line, look) for words, look in cell for line in self.sheet.wrap(words, width, look, _MOST_LINES)]

    def _write(self, lines: Cell, span: tuple[float, float], top: float, to_right: bool) -> None:
        for line, look in lines:
            self.sheet.text(span[to_right], top + look.size * LEADING / 2, line, look, "right" if to_right else "left")
            top += look.size * LEADING


def _height(lines: Cell) -> float:
    return sum(look.size * LEADING for _, look in lines)
