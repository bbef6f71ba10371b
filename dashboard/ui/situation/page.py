"""The layout of the Situation page."""

import streamlit as st

from dashboard.ui.shared import planning, session
from dashboard.ui.shared.header import header
from dashboard.ui.situation import checkup, finder, importing, marking, region, settings, side


def show() -> None:
    """Draws the page for the scenario that this browser has open."""
    region.notice_new_roads()
    revision = session.revision()
    choosing_region = region.is_choosing(revision)

    with header(revision):
        st.button("Region", icon=":material/public:", on_click=region.toggle)
        st.button("Import", icon=":material/upload_file:", on_click=importing.toggle)
        planning.plan_button(revision)

    main, panel = st.columns([5, 2])
    side_box = panel.container(key="side")
    with main:
        marking.toolbar(revision, disabled=choosing_region or session.view().importing)

    if session.view().importing:
        importing.show(revision, main, side_box)
    else:
        with main:
            marking.situation_map(revision, choosing_region=choosing_region)
        with side_box:
            if choosing_region:
                region.region_panel(revision)
            else:
                finder.search_box(revision)
                with st.container(key="freshness"):
                    region.matched_place(revision)
                    planning.plan_freshness(revision)
                checkup_box = side.side_panel(revision)
                importing.offer_places(revision)
        if not choosing_region:
            settings.tabs(revision)
            with checkup_box:
                checkup.panel(revision)
    planning.preload_charts()
