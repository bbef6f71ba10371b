"""What if: variants side by side, more crews, risk, and the repairs that matter."""

import streamlit as st

from dashboard.ui import search, session
from dashboard.ui.header import header
from dashboard.what_if.ui.tabs import tabs

revision = session.revision()

with header(revision), st.popover("Advanced", icon=":material/tune:"), st.container(width=520):
    search.search_settings(only_limits=True)

tabs(revision)
