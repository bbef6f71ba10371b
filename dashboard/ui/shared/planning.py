"""Starts a search, and shows it while it runs."""

import time
from dataclasses import replace

import streamlit as st

from dashboard.ui.shared import session, text, waiting
from dashboard.ui.shared.clock import give_pattern
from dashboard.ui.shared.results import chart, plan_view_of
from dashboard.views import charts, wording
from dashboard.views.goals import cost_unit
from dashboard.views.plan_view import is_drawable
from dashboard.views.wording import gap_words
from dashboard.workspace import planning
from dashboard.workspace.jobs import Job
from dashboard.workspace.planning import InterimResult
from dashboard.workspace.roads import snapped_of
from dashboard.workspace.shifts import ShiftPattern
from dashboard.workspace.store import PlanResult, Revision
from solver import InputError
from solver.model.plan import PROVISIONAL, optimality_gap

IMPROVE_SECONDS = 30.0
REDRAW_SECONDS = 4.0
FIRST_PLAN_SECONDS = 1.0  # waiting this long for a plan is quicker than drawing the page twice
MOST_FOR_EARLY_DRAWING = 600  # sites and demands


def plan_button(revision: Revision) -> None:
    """The Plan repairs button. While something is missing it is disabled, and says what."""
    advice = planning.next_step(revision.scenario)
    st.button(
        "Plan repairs",
        type="primary",
        icon=":material/play_arrow:",
        help=advice,
        disabled=advice is not None,
        on_click=_start,
    )


def plan_actions(revision: Revision, result: PlanResult | None, job: Job | None) -> None:
    """Plan repairs for a plan that is out of date, or Keep improving for one that is not proven best."""
    if job or result is None:
        return
    if not result.fits(revision.scenario):
        plan_button(revision)
    elif result.plan.status != "optimal":
        st.button(
            "Keep improving",
            type="primary",
            icon=":material/trending_down:",
            help=f"Searches on from this plan for up to {IMPROVE_SECONDS:g} s. You can stop at any time.",
            on_click=_start,
            kwargs={"improve": True},
        )


def running(revision: Revision) -> Job | None:
    """The search under way for this scenario, if any."""
    return session.workspace().jobs.running(planning.LANE, revision.scenario_id)


def best_result(revision: Revision, job: Job | None) -> PlanResult | None:
    """The running search's best so far, or else the stored plan."""
    deadline = time.monotonic() + FIRST_PLAN_SECONDS
    while job and job.latest is None and session.workspace().kernels.ready.is_set() and time.monotonic() < deadline:
        if job.finished.wait(0.02):
            break
    interim = _worth_drawing(job)
    session.view().memory["drawn"] = (
        (interim.progress.cost, interim.progress.bound) if interim else None,
        time.monotonic(),
    )
    result = interim.result if interim else session.workspace().store.result(revision)
    return result if result and is_drawable(snapped_of(result.revision), result.plan) else None


def plan_status(revision: Revision, result: PlanResult | None, job: Job | None) -> None:
    """The search's progress or its failure, and a warning if the plan is out of date."""
    with st.container(key="plan-status"):
        if job:
            waiting.follow(job, "plan", lambda: _closing_in(job))
        else:
            waiting.report_failure(session.workspace().jobs.last(planning.LANE, revision.scenario_id))
        if result and not result.fits(revision.scenario):
            cure = "" if job else " Press Plan repairs."
            text.notice(f"This plan is out of date: the situation has changed since.{cure}", "warning")
        elif result and PROVISIONAL in result.plan.warnings:
            cure = "A better one replaces it when the planner is ready." if job else "Press Keep improving."
            text.notice(f"{PROVISIONAL} {cure}", "warning")
        elif result and not job:
            _offer_shifts(result)


def no_plan(revision: Revision, job: Job | None) -> None:
    """Fills a page that needs a plan with what to do to get one."""
    if job:
        text.empty_page("Planning the repairs", "The first plan appears here as soon as there is one.")
        return
    advice = planning.next_step(revision.scenario)
    ready = "Find out which crew should go where, and when each community is reached."
    text.empty_page("No plan yet", f"On the Situation page: {advice}" if advice else ready)
    with st.container(horizontal=True, horizontal_alignment="center"):
        if advice:
            st.button("Go to Situation", type="primary", on_click=session.go_to, args=("situation",))
        else:
            plan_button(revision)


def plan_freshness(revision: Revision) -> None:
    """For the Situation page: says if the planner is still compiling, or the plan is out of date."""
    waiting.planner_status()
    result = session.workspace().store.result(revision)
    if result and not result.fits(revision.scenario) and not running(revision):
        text.notice("The plan is out of date. Press Plan repairs.", "warning")


def preload_charts() -> None:
    """A hidden chart has the browser fetch and parse Plotly before the first plan needs it, but after the map."""
    if not session.workspace().kernels.ready.is_set() or st.session_state.get("preloaded"):
        return
    st.session_state["preloaded"] = True
    with st.container(key="preload"):
        st.plotly_chart({"data": [{"type": "bar"}]}, height=20, width=20)


def _start(*, improve: bool = False) -> None:
    search = session.view().search
    if improve:
        seconds = max(search.seconds, IMPROVE_SECONDS)
        search = replace(search, method="auto", parameters={}, seconds=seconds, iterations=None, from_last_plan=True)
    with session.reporting():
        revision = session.revision()
        if advice := planning.next_step(revision.scenario):
            raise InputError(advice)
        planning.start_planning(session.workspace(), revision, search)
        if not improve:
            session.go_to("plan")


def _offer_shifts(result: PlanResult) -> None:
    """Warns of crews that work too long on end, and offers days to those that have no shifts."""
    overwork = plan_view_of(result).overwork
    if overwork is None:
        return
    unlimited = [crew.id for crew in result.revision.scenario.crews if not crew.shifts]

    def plan_with_days() -> None:
        give_pattern(ShiftPattern.DAYS, unlimited)
        if session.view().error is None:
            _start()

    with st.container(key="overwork", horizontal=True, vertical_alignment="center", gap="xsmall"):
        text.notice(overwork, "warning")
        if unlimited:
            st.button("Plan with twelve-hour days", on_click=plan_with_days)


def _worth_drawing(job: Job | None) -> InterimResult | None:
    """The best plan so far. But a large one takes longer to draw than a brief search has left, and would slow it."""
    interim: InterimResult | None = job.latest if job else None
    if interim is None or interim.progress.seconds > planning.BRIEF_SECONDS:
        return interim
    scenario = interim.revision.scenario
    return interim if len(scenario.sites) + len(scenario.demands) <= MOST_FOR_EARLY_DRAWING else None


def _closing_in(job: Job) -> None:
    interim: InterimResult | None = job.latest
    if interim is None:
        return
    cost = interim.progress.cost
    bound = interim.progress.bound
    drawn, drawn_at = session.view().memory["drawn"]
    is_stale = drawn is None or (drawn != (cost, bound) and time.monotonic() - drawn_at > REDRAW_SECONDS)
    if is_stale and _worth_drawing(job):
        st.rerun()
    if not session.workspace().kernels.ready.is_set():
        return
    unit = cost_unit(interim.revision.scenario)
    words = f"Best so far: {wording.number(cost)} {unit}."
    if bound and optimality_gap(cost, bound) > wording.WIDE_GAP:
        words += f" No plan can beat {wording.number(bound)}: the proof is not yet close."
    elif bound:
        words += f" No plan can beat {wording.number(bound)}: at most {gap_words(cost, bound)} from the best possible."
    text.note(words)
    if interim.trace[-1].seconds > planning.BRIEF_SECONDS:
        chart(charts.convergence(interim.trace, unit), "closing-in", height=150)
