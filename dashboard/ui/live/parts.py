"""What the parts of the Live page share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from html import escape
from typing import Any

import streamlit as st

from dashboard.field.inbox import Inbox
from dashboard.live.controller import LiveController
from dashboard.ui.shared import session
from dashboard.views.clock import ScenarioClock
from dashboard.workspace.reports import ReportBox
from dashboard.workspace.store import Revision


def controller_at(revision: Revision) -> LiveController:
    """A controller for a revision, which saves through this browser's session."""
    return LiveController(session.workspace(), revision, session.save)


def inbox_of(controller: LiveController) -> Inbox:
    """The reports from the field, as they stand now."""
    return Inbox(ReportBox(session.workspace().store.database), controller)


def on_the_wall(moment: datetime, clock: ScenarioClock) -> str:
    """A real time, in the scenario's zone if it has one, and else in the server's."""
    return f"{moment.astimezone(clock.zone if clock.start else None):%d %b %H:%M:%S}"


def acting(shown: LiveController, act: Callable[[LiveController], object]) -> Callable[[], None]:
    """A callback. It takes up a plan that has arrived since the page was drawn."""

    def callback() -> None:
        with session.reporting():
            act(controller_at(shown.revision))

    return callback


def choose(label: str, names: Mapping[Any, str], key: str, **options: Any) -> Any:
    """Select boxes show text as text."""
    return st.selectbox(label, list(names), format_func=lambda one: names.get(one, str(one)), key=key, **options)


def table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Draws a plain table whose cells are shown as text."""
    head = "".join(f"<th>{escape(column)}</th>" for column in columns)
    body = "".join(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in rows)
    st.html(f'<table class="rm-plain"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>')


def row(key: str, lead: str, words: str, aside: str = "") -> Any:
    """A line of text. Returns its container, for the buttons that follow."""
    box = st.container(horizontal=True, vertical_alignment="center", wrap=False, key=f"live-row-{key}")
    cells = f'<span>{escape(lead)}</span><span>{escape(words)}</span><span class="rm-note">{escape(aside)}</span>'
    box.html(f'<div class="rm-line">{cells}</div>')
    return box
