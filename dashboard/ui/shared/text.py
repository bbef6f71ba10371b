"""Shows text as text.

Streamlit reads labels, captions, alerts and toasts as Markdown, and finds links and emoji even in escaped text.
Whatever a user may have written goes through this module instead.
"""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Literal

import streamlit as st

from dashboard.views.colours import CrewStyle
from dashboard.views.figures import KeyFigure
from dashboard.views.tables import CurrentOrder, DisplayTable

MOST_WARNINGS = 100

Tone = Literal["info", "busy", "warning", "error"]


def title(words: str) -> None:
    """The page's main heading."""
    st.html(f'<h1 class="rm-title">{escape(words)}</h1>')


def heading(words: str) -> None:
    """The heading of a part of the page."""
    st.html(f'<h2 class="rm-heading">{escape(words)}</h2>')


def note(words: str) -> None:
    """Small, faint text."""
    st.html(f'<div class="rm-note">{escape(words)}</div>')


def notice(words: str, tone: Tone = "info") -> None:
    """A coloured box. Screen readers announce an error at once."""
    role = "alert" if tone == "error" else "status"
    st.html(f'<div class="rm-notice {tone}" role="{role}">{escape(words)}</div>')


def empty_page(headline: str, advice: str) -> None:
    """What a page with nothing to show says: why, and what to do next."""
    st.html(f'<div class="rm-empty"><h2>{escape(headline)}</h2><p>{escape(advice)}</p></div>')


def figures(items: Iterable[KeyFigure]) -> None:
    """A row of cards, one for each key figure."""
    cards = "".join(
        f'<div class="rm-figure {item.tone}"><div class="label">{escape(item.label)}</div>'
        f'<div class="value">{escape(item.value)}</div><div class="detail">{escape(item.detail)}</div></div>'
        for item in items
    )
    st.html(f'<div class="rm-figures">{cards}</div>')


def rows(pairs: Iterable[tuple[str, str]]) -> None:
    """A plain table of names and values."""
    body = "".join(f"<tr><td>{escape(left)}</td><td>{escape(right)}</td></tr>" for left, right in pairs)
    st.html(f'<table class="rm-rows">{body}</table>')


def shares_table(table: DisplayTable) -> None:
    """A small table with a name and some figures in each row, all given as text."""
    head = "".join(f"<th>{escape(column)}</th>" for column in table.columns)
    body = "".join(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in table.rows)
    st.html(f'<table class="rm-shares"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>')


def crew_cards(orders: Iterable[CurrentOrder]) -> None:
    """A card for each crew, with what it does next."""
    body = "".join(
        f'<div class="rm-order"{_link(order.style.letter)}>'
        f"<div>{badge(order.style.letter, order.style)}{escape(order.crew)}</div>"
        f'<strong>{escape(order.task)}</strong><div class="rm-note">{escape(order.detail)}</div></div>'
        for order in orders
    )
    st.html(f'<div class="rm-orders">{body}</div>')


def crew_name(name: str, style: CrewStyle | None = None) -> None:
    """A name of fixed width that heads a row of widgets, after its crew's letter."""
    letter = badge(style.letter, style) if style else ""
    st.html(f'<div class="rm-row-name">{letter}{escape(name)}</div>', width=220)


def stops_table(columns: Iterable[str], stops: Iterable[tuple[CrewStyle, Sequence[str]]], look: str = "") -> None:
    """Unlike Streamlit's tables, it wraps sentences. A row's first cell is drawn in its crew's colour.

    `look` is a further class of the style sheet.
    """
    head = "".join(f"<th>{escape(column)}</th>" for column in columns)
    body = "".join(
        f"<tr{_link(label)}><td>{badge(label, style)}</td>{''.join(f'<td>{escape(cell)}</td>' for cell in cells)}</tr>"
        for style, (label, *cells) in stops
    )
    st.html(f'<table class="rm-stops {look}"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>')


def warnings(lines: Sequence[str]) -> None:
    """A box of warnings. Of many, all but the first are folded away."""
    if len(lines) <= 2:
        notice("\n".join(lines), "warning")
        return
    rest = "\n".join([*lines[1:MOST_WARNINGS], *["…"] * (len(lines) > MOST_WARNINGS)])
    folded = f"<details><summary>{len(lines) - 1:,} more warnings</summary>{escape(rest)}</details>"
    st.html(f'<div class="rm-notice warning" role="status">{escape(lines[0])}{folded}</div>')


def _link(label: str) -> str:
    """The attributes by which static/linking.js knows a crew or an order."""
    return f' data-label="{escape(label)}" tabindex="0"'


def badge(label: str, style: CrewStyle) -> str:
    """The HTML of a label in a crew's colour."""
    return f'<span class="rm-badge" style="background:{style.colour};color:{style.ink}">{escape(label)}</span>'
