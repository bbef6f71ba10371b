"""Where would overtime pay? A panel of the Plan page."""

from dataclasses import replace
from functools import partial
from html import escape

import streamlit as st

from dashboard.ui.shared import session, text
from dashboard.ui.shared.results import plan_view_of
from dashboard.what_if.overtime import find_overtime, granted, overtime_details, overtime_sentence
from dashboard.what_if.sentences import percent
from dashboard.workspace import planning
from dashboard.workspace.store import PlanResult, Revision
from solver.analysis.overtime import OvertimeOption

SHOWN = 3
MOST_LISTED = 30
FIRST_LOOK_SECONDS = 1.5
LONGER_LOOK_SECONDS = 20.0


def overtime_panel(revision: Revision, result: PlanResult) -> None:
    """Draws the shifts' ends at which staying on would pay most, each with a button that grants it and replans."""
    scenario = result.revision.scenario
    if not any(crew.shifts for crew in scenario.crews) or not result.fits(revision.scenario):
        return
    if scenario.rules.teamwork_hours is not None and not session.workspace().kernels.ready.is_set():
        return  # refitting a shared site needs the search, and the page must not wait for it to be compiled
    memory = session.view().memory
    looks_longer = memory.get("overtime") == result.plan
    options, share = find_overtime(result, LONGER_LOOK_SECONDS if looks_longer else FIRST_LOOK_SECONDS)
    with st.container(key="overtime", border=True, gap="xsmall"):
        text.heading("Where would overtime pay?")
        for number, option in enumerate(options[:SHOWN]):
            _offer(result, option, number)
        if len(options) > SHOWN:
            with st.expander(f"{min(len(options), MOST_LISTED) - SHOWN} more"):
                for number, option in enumerate(options[SHOWN:MOST_LISTED], SHOWN):
                    _offer(result, option, number)
        if options:
            text.note("Each is priced alone, with the orders as they are. Granting one plans again.")
        else:
            text.note("No shift's end was found at which staying on to finish a repair would lower the cost.")
        if scenario.past:
            text.note("For a repair that is under way already, report on Live that its crew works until later.")
        if share < 1:
            text.note(f"This covers the earliest {percent(share)} of the shifts' ends.")
        if share < 1 and not looks_longer:
            st.button("Look further ahead", on_click=memory.update, args=({"overtime": result.plan},))


def _offer(result: PlanResult, option: OvertimeOption, number: int) -> None:
    scenario = result.revision.scenario
    clock = plan_view_of(result).clock
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        sentence = escape(overtime_sentence(scenario, clock, option))
        details = escape(overtime_details(scenario, clock, option))
        st.html(f'<strong>{sentence}</strong><div class="rm-note">{details}</div>')
        st.button("Grant and replan", key=f"overtime-{number}", on_click=_grant, args=(result, option))


def _grant(result: PlanResult, option: OvertimeOption) -> None:
    """The search goes on from the present plan, so that the gain is at least the one that was offered."""
    search = replace(session.view().search, method="auto", parameters={}, from_last_plan=True)
    with session.reporting():
        revision = session.save("Grant overtime", partial(granted, result, option))
        planning.start_planning(session.workspace(), revision, search)
