"""Lays out the Live page."""

from pathlib import Path

import streamlit as st

from dashboard.live import pictures
from dashboard.live.controller import LiveController, response_of
from dashboard.ui.live import history, inbox, overrides, report, upload
from dashboard.ui.live.orders import orders_panel
from dashboard.ui.live.overtime import overtime_today_panel
from dashboard.ui.live.parts import acting, controller_at, inbox_of, table
from dashboard.ui.live.phones import phones_panel
from dashboard.ui.shared import planning, session, text, waiting
from dashboard.ui.shared.map import show_map_if_any
from dashboard.ui.shared.results import chart, plan_view_of
from dashboard.views import charts
from dashboard.views.clock import ScenarioClock
from dashboard.views.service_charts import service_summary
from dashboard.views.services import is_relief_alone, service_curves
from dashboard.workspace.jobs import Job
from dashboard.workspace.planning import LANE, next_step
from dashboard.workspace.roads import cut_off_in, snapped_of
from dashboard.workspace.store import PlanResult, Revision

PATIENCE_SECONDS = 1.5  # waiting this long for new orders is quicker than drawing the page twice
LONGER_SECONDS = 10.0
LISTED_SITES = 150
STYLE = Path(__file__).with_name("page.css")


def current(revision: Revision) -> tuple[LiveController, Job | None]:
    """The page's controller, and the search that is still running after a short wait for it."""
    job = planning.running(revision)
    memory = session.view().memory
    if job and memory.get("awaited") is not job:
        memory["awaited"] = job
        job = None if job.finished.wait(PATIENCE_SECONDS) else job
    return controller_at(revision), job


def actions(controller: LiveController, job: Job | None) -> None:
    """Draws the header's controls: the least gain, and Replan."""
    if not controller.has_orders:
        return
    scenario_id = controller.revision.scenario_id
    key = f"live/{controller.revision.scenario_id}/least-gain"
    with st.popover("Steady orders", icon=":material/anchor:"), st.container(width=340):
        st.number_input(
            "Least gain worth changing orders for (%)",
            0.0,
            100.0,
            controller.logbook.least_gain(scenario_id),
            1.0,
            "%g",
            key,
            on_change=acting(
                controller, lambda latest: latest.logbook.set_least_gain(scenario_id, st.session_state[key])
            ),
        )
        text.note("A share of the cost that is still to come. For less, every crew carries on. 0 takes any gain.")
    st.button(
        "Replan",
        type="secondary" if controller.result else "primary",
        icon=":material/refresh:",
        help=f"Searches on from the present orders for up to {LONGER_SECONDS:g} s." if controller.result else None,
        disabled=job is not None,
        on_click=acting(controller, lambda latest: latest.replan(LONGER_SECONDS) if latest.result else latest.replan()),
    )


def nothing_to_follow(revision: Revision, job: Job | None) -> None:
    """Draws the page for a scenario that has no plan yet."""
    if job:
        waiting.follow(job, "live")
    if job or next_step(revision.scenario):
        planning.no_plan(revision, job)
        return
    text.empty_page(
        "No plan to follow yet",
        "Plan the repairs first. Then come back here to advance the clock, report news and get new orders.",
    )
    with st.container(horizontal=True, horizontal_alignment="center"):
        planning.plan_button(revision)


def board(controller: LiveController, job: Job | None) -> None:
    """Draws the figures, the report form, the map, the orders and the tabs below them."""
    st.html(STYLE)
    revision = controller.revision
    result = controller.result
    schedule = plan_view_of(result) if result else None
    cut_off = cut_off_in(revision)
    clock = schedule.clock if schedule else ScenarioClock(controller.scenario, controller.scenario.now)
    plans = controller.logbook.plans(revision)
    text.figures(pictures.headlines(controller.scenario, clock, cut_off, response_of(result) if result else None))
    with st.container(key="live-waiting"):  # always there, so that a report coming in does not build the map anew
        reports_in = inbox_of(controller)
        inbox.waiting_reports(controller, reports_in, clock)
    left, middle, right = st.columns([5, 9, 6])
    with right, st.container(key="live-orders", gap="xsmall"):
        text.heading("Orders")
        with st.container():
            if job:
                waiting.follow(job, "live")
            else:
                waiting.report_failure(session.workspace().jobs.last(LANE, revision.scenario_id))
        if result:
            orders_panel(result, controller.logbook.decision(plans[0].id) if plans else None, in_force=True)
        elif not job:
            text.notice("The orders are out of date: the situation has changed since. Press Replan.", "warning")
    with left, st.container(key="live-report", gap="xsmall"):
        report.report_form(controller, clock)
        upload.events_file(controller, clock)
    with middle:
        scene = pictures.live_scene(snapped_of(revision), cut_off, schedule, report.news_form().spot)
        scene.rings = [(lat, lon) for lon, lat in reports_in.reported_damage()]
        show_map_if_any("live", revision, scene, lambda event: report.on_map(controller.scenario, event))
    above_tabs = st.container()
    names = ["Promised and actual", "The planner's word", "Phones", "From the field", "Record", "Earlier plans"]
    progress, pins, phones, reports, record, earlier = st.tabs(names, key="live-tab", on_change="rerun")
    if progress.open and result:
        with progress:
            _progress(result)
    if pins.open and result:
        with pins:
            overrides.overrides_panel(controller, result)
    if phones.open:
        with phones:
            phones_panel(controller)
    if reports.open:
        with reports:
            inbox.handled_reports(controller, clock)
    if record.open:
        with record:
            history.record(controller, clock)
    if earlier.open:
        with earlier:
            history.earlier_plans(controller, plans, clock)
    if result and not job:
        with above_tabs:  # filled last, since it takes a moment to work out
            overtime_today_panel(controller, result)


def _progress(result: PlanResult) -> None:
    schedule = plan_view_of(result)
    curve = pictures.promised_against_actual(schedule, response_of(result))
    gantt = charts.gantt(schedule, until=curve.layout.xaxis.range[1])
    left, right = st.columns(2, gap="medium")
    with left, st.container(gap="xxsmall"):
        text.heading("What each crew has done, and will do")
        chart(gantt, "live-gantt", height=min(600, 120 + 40 * len(schedule.styles)))
        if schedule.scenario.demands:
            text.heading("People cut off" if is_relief_alone(schedule.scenario) else "People who wait for any service")
            chart(curve, "live-curve", height=280)
        if not is_relief_alone(schedule.scenario):
            for one in service_curves(schedule.scenario, schedule.plan):
                text.note(f"{one.service.name}: {service_summary(schedule, one)}")
    with right, st.container(height=560, border=False):
        rows = pictures.finishes(schedule)
        opened = sum(site.is_open(schedule.scenario.now) for site in schedule.scenario.sites)
        first = max(0, min(opened - LISTED_SITES // 3, len(rows) - LISTED_SITES))
        table(("Site", "State", "First promised", "Finish", "Slip"), rows[first : first + LISTED_SITES])
        if len(rows) > LISTED_SITES:
            text.note(f"These are the {LISTED_SITES} round the present, of {len(rows):,}. Export has them all.")
