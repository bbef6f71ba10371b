"""Lays out the Live page."""

from pathlib import Path

import streamlit as st

from dashboard.live import pictures
from dashboard.live.desk import Desk, response_of
from dashboard.live.ui import history, report, upload, word
from dashboard.live.ui.orders import orders_panel
from dashboard.live.ui.parts import acting, desk_at, table
from dashboard.ui import planning, session, text, waiting
from dashboard.ui.map import show_map_if_any
from dashboard.ui.results import chart, schedule_of
from dashboard.views import charts
from dashboard.views.clock import Clock
from dashboard.workspace.jobs import Job
from dashboard.workspace.planning import LANE, next_step
from dashboard.workspace.roads import cut_off_in, flat_of
from dashboard.workspace.store import Result, Revision

PATIENCE_SECONDS = 1.5  # waiting this long for new orders is quicker than drawing the page twice
LONGER_SECONDS = 10.0
STYLE = Path(__file__).with_name("page.css")


def current(revision: Revision) -> tuple[Desk, Job | None]:
    job = planning.running(revision)
    memory = session.view().memory
    if job and memory.get("awaited") is not job:
        memory["awaited"] = job
        job = None if job.finished.wait(PATIENCE_SECONDS) else job
    return desk_at(revision), job


def actions(desk: Desk, job: Job | None) -> None:
    if not desk.has_orders:
        return
    scenario_id = desk.revision.scenario_id
    key = f"live/{desk.revision.scenario_id}/least-gain"
    with st.popover("Steady orders", icon=":material/anchor:"), st.container(width=340):
        st.number_input(
            "Least gain worth changing orders for (%)",
            0.0,
            100.0,
            desk.logbook.least_gain(scenario_id),
            1.0,
            "%g",
            key,
            on_change=acting(desk, lambda latest: latest.logbook.set_least_gain(scenario_id, st.session_state[key])),
        )
        text.note("A share of the cost that is still to come. For less, every crew carries on. 0 takes any gain.")
    st.button(
        "Replan",
        type="secondary" if desk.result else "primary",
        icon=":material/refresh:",
        help=f"Searches on from the present orders for up to {LONGER_SECONDS:g} s." if desk.result else None,
        disabled=job is not None,
        on_click=acting(desk, lambda latest: latest.replan(LONGER_SECONDS) if latest.result else latest.replan()),
    )


def nothing_to_follow(revision: Revision, job: Job | None) -> None:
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


def board(desk: Desk, job: Job | None) -> None:
    st.html(STYLE)
    revision = desk.revision
    result = desk.result
    schedule = schedule_of(result) if result else None
    cut_off = cut_off_in(revision)
    clock = schedule.clock if schedule else Clock(desk.scenario, desk.scenario.now)
    plans = desk.logbook.plans(revision)
    text.figures(pictures.headlines(desk.scenario, clock, cut_off, response_of(result) if result else None))
    left, middle, right = st.columns([5, 9, 6])
    with right, st.container(key="live-orders", gap="xsmall"):
        text.heading("Orders")
        with st.container():
            if job:
                waiting.follow(job, "live")
            else:
                waiting.report_failure(session.workspace().jobs.last(LANE, revision.scenario_id))
        if result:
            orders_panel(result, desk.logbook.decision(plans[0].id) if plans else None)
        elif not job:
            text.notice("The orders are out of date: the situation has changed since. Press Replan.", "warning")
    with left, st.container(key="live-report", gap="xsmall"):
        report.report_form(desk, clock)
        upload.events_file(desk, clock)
    with middle:
        scene = pictures.live_scene(flat_of(revision), cut_off, schedule, report.slip().spot)
        show_map_if_any("live", revision, scene, lambda event: report.on_map(desk.scenario, event))
    names = ["Promised and actual", "The planner's word", "Record", "Earlier plans"]
    progress, pins, record, earlier = st.tabs(names, key="live-tab", on_change="rerun")
    if progress.open and result:
        with progress:
            _progress(result)
    if pins.open and result:
        with pins:
            word.planners_word(desk, result)
    if record.open:
        with record:
            history.record(desk, clock)
    if earlier.open:
        with earlier:
            history.earlier_plans(desk, plans, clock)


def _progress(result: Result) -> None:
    schedule = schedule_of(result)
    curve = pictures.promised_against_actual(schedule, response_of(result))
    gantt = charts.gantt(schedule)
    gantt.update_xaxes(range=curve.layout.xaxis.range)
    left, right = st.columns([5, 4], gap="large")
    with left, st.container(gap="xxsmall"):
        text.heading("What each crew has done, and will do")
        chart(gantt, "live-gantt", height=min(600, 120 + 40 * len(schedule.styles)))
        if schedule.scenario.demands:
            text.heading("People cut off")
            chart(curve, "live-curve", height=280)
    with right, st.container(height=560, border=False):
        table(("Site", "State", "First promised", "Finish", "Slip"), pictures.finishes(schedule))
