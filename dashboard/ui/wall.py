"""The wall display. It has no controls, and only reads the workspace."""

import streamlit as st

from dashboard.maps.scene import Scene, plan_scene, situation_scene
from dashboard.ui.shared import following, results, session, text
from dashboard.ui.shared.map import show_map_if_any
from dashboard.views import charts, tables, wording
from dashboard.views.figures import situation_figures
from dashboard.views.plan_view import is_drawable
from dashboard.views.tables import largest_cut_off
from dashboard.workspace import planning
from dashboard.workspace.roads import cut_off_in, snapped_of
from dashboard.workspace.store import PlanResult, Revision

LISTED = 10


def wall() -> None:
    """Shows the scenario in the address, or else whichever was edited last."""
    store = session.workspace().store
    named = st.query_params.get(session.ADDRESS_FIELD, "")
    following.follow(named)
    scenario_id = named or store.last_edited()
    if scenario_id is None:
        text.empty_page("Nothing to show yet", "The situation appears here once somebody opens Roadmend.")
        return
    revision = store.latest(scenario_id)
    if revision.scenario.network.roads == ():
        text.empty_page("Nothing to show yet", "The situation appears here once a planner has chosen the region.")
        return
    result = store.result(revision)
    if result and not is_drawable(snapped_of(result.revision), result.plan):
        result = None
    with st.container(key="wall"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            text.title(wording.title(revision.scenario.name))
            _standing(revision, result)
        if result and result.fits(revision.scenario):
            _plan(result)
        else:
            _situation(revision, result)


def _standing(revision: Revision, result: PlanResult | None) -> None:
    if session.workspace().jobs.running(planning.LANE, revision.scenario_id):
        text.notice("A new plan is being made.", "busy")
    elif result is None:
        text.notice("There is no plan yet.")
    elif not result.fits(revision.scenario):
        text.notice("The situation has changed since the last plan.", "warning")


def _plan(result: PlanResult) -> None:
    plan_view = results.plan_view_of(result)
    results.headlines(result)
    left, right = st.columns([3, 2])
    with left:
        _map(result.revision, plan_scene(plan_view))
    with right:
        text.crew_cards(tables.first_orders(plan_view))
        gantt = charts.gantt(plan_view, named=False)  # the cards above name the crews
        results.chart(gantt.update_layout(font_size=12, margin_l=30), "wall-gantt", height=200)


def _situation(revision: Revision, last: PlanResult | None) -> None:
    scenario = revision.scenario
    cut_off = cut_off_in(revision)
    text.figures(situation_figures(scenario, cut_off))
    left, right = st.columns([3, 2])
    with left:
        _map(revision, situation_scene(snapped_of(revision), cut_off))
    with right:
        if last:
            text.heading("Orders of the last plan")
            text.crew_cards(tables.first_orders(results.plan_view_of(last)))
        if cut_off:
            text.heading("Who is cut off" if len(cut_off) <= LISTED else f"The {LISTED} largest places cut off")
            text.rows(largest_cut_off(scenario, cut_off, LISTED))


def _map(revision: Revision, scene: Scene) -> None:
    scene.focus = scene.bounds  # nobody is there to move the view to a new site
    show_map_if_any("wall", revision, scene)
