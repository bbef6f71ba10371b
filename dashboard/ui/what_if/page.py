"""The layout of the What if page."""

import streamlit as st

from dashboard.ui.shared import search, session
from dashboard.ui.shared.header import header
from dashboard.ui.what_if.tabs import tabs


def show() -> None:
    """Draws the page for the scenario that this browser has open."""
    revision = session.revision()

    with header(revision), st.popover("Advanced", icon=":material/tune:"), st.container(width=520):
        search.search_settings(only_limits=True)

    tabs(revision)
