"""The layout of the Plan page."""

import streamlit as st

from dashboard.ui.plan.linking import link_views
from dashboard.ui.plan.overtime import overtime_panel
from dashboard.ui.plan.race import race_panel
from dashboard.ui.plan.services import services_panel
from dashboard.ui.shared import planning, results, session
from dashboard.ui.shared.header import header


def show() -> None:
    """Draws the page for the scenario that this browser has open."""
    revision = session.revision()
    job = planning.running(revision)
    result = planning.best_result(revision, job)

    with header(revision):
        whole = result is None or results.scope_switch(result)
        planning.plan_actions(revision, result, job)
    planning.plan_status(revision, result, job)

    if result is None and job is None:
        planning.no_plan(revision, job)
    elif result is None:
        results.no_headlines()
        left, right = st.columns(2)
        with left:
            results.bare_map(revision)
        with right:
            planning.no_plan(revision, job)
    else:
        results.headlines(result, curable=result.fits(revision.scenario))
        left, right = st.columns(2)
        with left:
            results.plan_map(result, whole=whole)
        with right:
            results.plan_charts(result, whole=whole)
        link_views(result)
        services_panel(result)
        above_details = st.container()
        results.details(result, lambda: race_panel(revision), whole=whole)
        if job is None:
            with above_details:  # filled last, since it takes a moment to work out
                overtime_panel(revision, result)
