"""The parts of a printed document, as data. `static/briefing.typ` says how each looks, and Typst flows them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, Literal

from dashboard.exports.print.typesetting import one_line
from dashboard.views.colours import CrewStyle
from dashboard.views.figures import KeyFigure

MARGIN = 36
_MOST_LETTERS_UNBROKEN = 900  # a cell with more may run on over a page's end

Look = Literal["plain", "strong", "detail", "faint", "alert", "bad", "kicker", "title", "lead", "large"]


@dataclass(frozen=True)
class PrintedBadge:
    """A short label in a crew's colour."""

    text: str
    colour: str
    ink: str


@dataclass(frozen=True)
class Paragraph:
    """Words that wrap, perhaps after a badge."""

    text: str
    look: Look = "plain"
    badge: PrintedBadge | None = None


@dataclass(frozen=True)
class Text:
    """Paragraphs across the page."""

    lines: Sequence[Paragraph]


@dataclass(frozen=True)
class Heading:
    """It stays with what follows, and is a bookmark."""

    text: str


@dataclass(frozen=True)
class Drawing:
    """A figure, at its own size."""

    svg: str


@dataclass(frozen=True)
class Drawings:
    """Figures in rows, `gap` points apart."""

    svgs: Sequence[str]
    columns: int
    gap: float


@dataclass(frozen=True)
class Filler:
    """A figure that takes what its page has left. `typesetting.room_in` measures that while it has no drawing."""

    svg: str | None = None


@dataclass(frozen=True)
class Cards:
    """Headline figures side by side."""

    cards: Sequence[KeyFigure]


@dataclass(frozen=True)
class Callout:
    """Paragraphs that stand out, on a tint of a colour."""

    lines: Sequence[Paragraph]
    colour: str


@dataclass(frozen=True)
class Letterhead:
    """The top of a sheet, with a link's QR code beside it if there is one."""

    lines: Sequence[Paragraph]
    link: str | None = None
    code: str | None = None  # in SVG
    caption: str = ""


@dataclass(frozen=True)
class PrintedColumn:
    """A column takes its `share` of the width that is left by those with none, which are as wide as their words."""

    heading: str
    share: float = 0
    is_number: bool = False


@dataclass(frozen=True)
class PrintedCell:
    """The paragraphs of a table's cell."""

    lines: Sequence[Paragraph]
    is_long: bool


@dataclass(frozen=True)
class Table:
    """It repeats its head on each page."""

    columns: Sequence[PrintedColumn]
    rows: Sequence[Sequence[PrintedCell]]


Block = Text | Heading | Drawing | Drawings | Filler | Cards | Callout | Letterhead | Table


@dataclass(frozen=True)
class Section:
    """Pages that begin on a new sheet, all in one language and with one footer."""

    name: str
    stamp: str
    language: str
    blocks: Sequence[Block]


def badge(label: str, style: CrewStyle) -> PrintedBadge:
    """A label in this crew's colours."""
    return PrintedBadge(label, style.colour, style.ink)


def cell(*lines: Paragraph | str) -> PrintedCell:
    """A cell of these paragraphs, less the empty ones."""
    paragraphs = [Paragraph(line) if isinstance(line, str) else line for line in lines]
    is_long = sum(len(one.text) + 50 for one in paragraphs) > _MOST_LETTERS_UNBROKEN
    return PrintedCell([one for one in paragraphs if one.text or one.badge], is_long)


def as_data(title: str, paper: tuple[float, float], sections: Sequence[Section], *, is_whole: bool) -> dict[str, Any]:
    """What `briefing.typ` reads. Pages are numbered only if these are the document's sections, and not a sample."""
    return {
        "title": one_line(title),
        "paper": paper,
        "margin": MARGIN,
        "is_whole": is_whole,
        "sections": _plain(sections),
    }


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        parts = {field.name: getattr(value, field.name) for field in fields(value)}
        drawn = {name: parts.pop(name) for name in ("svg", "svgs", "code") if name in parts}
        return {name: _plain(part) for name, part in parts.items()} | drawn | {"kind": type(value).__name__}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return one_line(value) if isinstance(value, str) else value
