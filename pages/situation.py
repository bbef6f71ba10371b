"""Situation: mark the damage, and see who is cut off."""

import streamlit as st

from dashboard.ui import marking, planning, region, session, settings, side
from dashboard.ui.header import header

region.notice_new_roads()
revision = session.revision()
choosing_region = region.is_choosing(revision)

with header(revision):
    st.button("Region", icon=":material/public:", on_click=region.toggle)
    planning.plan_button(revision)

main, panel = st.columns([5, 2])
with main:
    marking.toolbar(revision, disabled=choosing_region)
    marking.situation_map(revision, choosing_region=choosing_region)
with panel, st.container(key="side"):
    if choosing_region:
        region.region_panel(revision)
    else:
        with st.container(key="freshness"):
            planning.plan_freshness(revision)
        side.side_panel(revision)

if not choosing_region:
    settings.tabs(revision)
planning.preload_charts()
