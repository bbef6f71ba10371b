"""The Situation page's import panel."""

from typing import TYPE_CHECKING

import streamlit as st

from dashboard.ui.shared import session
from dashboard.workspace.roads import snapped_of
from dashboard.workspace.store import Revision

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator


def toggle() -> None:
    view = session.view()
    view.importing = not view.importing
    view.choosing_region = False
    view.area = []
    view.memory.pop("import", None)


def begin(subject: str) -> None:
    """Opens the panel on one of its subjects."""
    toggle()
    st.session_state["import-subject"] = subject


def offer_places(revision: Revision) -> None:
    """The quickest way to a first set of communities, which nobody would look for under Import."""
    if not revision.scenario.demands and snapped_of(revision).graph.places:
        st.button(
            "Add the map's towns and villages",
            icon=":material/groups:",
            width="stretch",
            on_click=begin,
            args=("places",),
        )


def show(revision: Revision, main: "DeltaGenerator", side: "DeltaGenerator") -> None:
    # The readers load only now, so that the page starts quickly.
    from dashboard.ui.situation.importing.panel import import_panel
    from dashboard.ui.situation.importing.preview import preview_map, preview_rows

    with side:
        preview = import_panel(revision)
    with main:
        preview_map(revision, preview)
    preview_rows(revision, preview)
