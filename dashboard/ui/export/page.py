"""The layout of the Export page."""

import streamlit as st

from dashboard.ui.export import panel
from dashboard.ui.shared import planning, session
from dashboard.ui.shared.header import header


def show() -> None:
    """Draws the page for the scenario that this browser has open."""
    revision = session.revision()
    job = planning.running(revision)
    result = None if job else planning.best_result(revision, None)

    with header(revision):
        panel.clock_menu(revision)

    if result is None:
        panel.await_plan(revision, job)
    elif not result.fits(revision.scenario):
        panel.refuse_out_of_date(revision)
    else:
        formats, preview = st.columns([1, 5], gap="medium")
        with formats:
            ending = panel.choose_format(result)
        with preview:
            panel.offer(result, ending)
