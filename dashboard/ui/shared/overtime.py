"""Offers of overtime, as the Plan and Live pages show them."""

from collections.abc import Callable
from functools import partial
from html import escape

import streamlit as st

from dashboard.ui.shared import session, text
from dashboard.ui.shared.results import plan_view_of
from dashboard.what_if.overtime import OvertimeSearch, overtime_details, overtime_sentence
from dashboard.what_if.sentences import percent
from dashboard.workspace.store import PlanResult
from solver.analysis.overtime import OvertimeOption

SHOWN = 3
MOST_LISTED = 30
FIRST_LOOK_SECONDS = 1.5
LONGER_LOOK_SECONDS = 20.0


def overtime_offers(
    result: PlanResult,
    find: Callable[[PlanResult, float], OvertimeSearch],
    grant: Callable[[OvertimeOption], None],
    scope: str,
) -> None:
    """Draws the offers that `find` makes in a brief look, each with a button. `scope` says which shifts it covers."""
    memory = session.view().memory
    looks_longer = memory.get("overtime") == result.plan
    options, share = find(result, LONGER_LOOK_SECONDS if looks_longer else FIRST_LOOK_SECONDS)
    offer = partial(_offer, result, grant)
    with st.container(key="overtime", border=True, gap="xsmall"):
        text.heading("Where would overtime pay?")
        for number, option in enumerate(options[:SHOWN]):
            offer(option, number)
        if len(options) > SHOWN:
            with st.expander(f"{min(len(options), MOST_LISTED) - SHOWN} more"):
                for number, option in enumerate(options[SHOWN:MOST_LISTED], SHOWN):
                    offer(option, number)
        if options:
            text.note(f"Each is priced alone, with the orders as they are. {scope}")
        else:
            text.note(f"No shift's end was found at which staying on to finish a repair would lower the cost. {scope}")
        if share < 1:
            text.note(f"This covers the earliest {percent(share)} of the shifts' ends.")
        if share < 1 and not looks_longer:
            st.button("Look at more", on_click=memory.update, args=({"overtime": result.plan},))


def _offer(result: PlanResult, grant: Callable[[OvertimeOption], None], option: OvertimeOption, number: int) -> None:
    scenario = result.revision.scenario
    clock = plan_view_of(result).clock
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        sentence = escape(overtime_sentence(scenario, clock, option))
        details = escape(overtime_details(scenario, clock, option))
        st.html(f'<strong>{sentence}</strong><div class="rm-note">{details}</div>')
        st.button("Grant and replan", key=f"overtime-{number}", on_click=grant, args=(option,))
