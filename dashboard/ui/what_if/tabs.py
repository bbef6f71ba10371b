"""The page's tabs."""

from collections.abc import Callable
from pathlib import Path

import streamlit as st

from dashboard.ui.what_if import preparing, priorities, risk, shifts, sweeps, variants
from dashboard.workspace.store import Revision

VIEWS: dict[str, Callable[[Revision], None]] = {
    variants.TAB: variants.variants_view,
    "More crews": sweeps.crews_view,
    "Shifts": shifts.shifts_view,
    "Finish sooner": sweeps.trade_off_view,
    "Risk": risk.risk_view,
    "Key repairs": priorities.key_sites_view,
    "Fairness": priorities.fairness_view,
    "Weak roads": preparing.weak_roads_view,
    "Depots": preparing.depots_view,
}


def tabs(revision: Revision) -> None:
    """Only the open tab is drawn. The address names it, so that a refresh keeps it."""
    st.html(Path(__file__).with_name("page.css"))
    if variants.TAB_KEY not in st.session_state and st.query_params.get("view") in VIEWS:
        st.session_state[variants.TAB_KEY] = st.query_params["view"]
    for (name, view), tab in zip(
        VIEWS.items(), st.tabs(list(VIEWS), key=variants.TAB_KEY, on_change="rerun"), strict=True
    ):
        if tab.open:
            st.query_params["view"] = name
            with tab:
                view(revision)
