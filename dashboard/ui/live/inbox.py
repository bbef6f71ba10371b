"""The reports that wait to be accepted, corrected or dismissed."""

from functools import partial
from typing import Any

import streamlit as st

from dashboard.field.inbox import LONGEST_ROUTINE_DELAY, Inbox, pass_routine, state_of
from dashboard.live.controller import LiveController
from dashboard.ui.live.parts import acting, inbox_of, on_the_wall, row
from dashboard.ui.live.report import news_form, reset_news_form
from dashboard.ui.shared import session, text
from dashboard.views import wording
from dashboard.views.clock import ScenarioClock
from dashboard.views.news import crew_names
from dashboard.workspace.reports import OTHER_SYSTEM, StoredReport

SHOWN = 6
LISTED = 40


def waiting_reports(controller: LiveController, inbox: Inbox, clock: ScenarioClock) -> None:
    """Draws the inbox, if anything waits in it."""
    waiting = inbox.waiting
    if not waiting:
        return
    with st.container(key="live-inbox", gap=None):
        more = f", of which the first {SHOWN} are shown" * (len(waiting) > SHOWN)
        text.heading(f"Inbox: {wording.counted(len(waiting), 'report')}{more}")
        for report in waiting[:SHOWN]:
            line = _row(controller, inbox, report, clock, report.remark if report.is_refused else "")
            accept = acting(controller, partial(_accept, report_id=report.id))
            line.button("Accept", f"accept-{report.id}", on_click=accept, disabled=inbox.needs_a_place(report))
            values = report.content.fields | {"at": inbox.hour(report)}
            correct = partial(reset_news_form, values, accepts=report.id)
            line.button("Correct", f"amend-{report.id}", type="tertiary", on_click=correct)
            line.button(
                "Dismiss", f"dismiss-{report.id}", type="tertiary", on_click=_dismiss, args=(inbox, report, True)
            )
        if inbox.reported_damage():
            text.note("A ring on the map shows where new damage is reported.")
        if any(inbox.stated_hour(report) is None for report in waiting[:SHOWN]):
            text.note(
                "The scenario's clock is not running on today's date, so a report counts from the last advance. "
                "Correct gives it another time."
            )


def handled_reports(controller: LiveController, clock: ScenarioClock) -> None:
    """Draws the choice to let routine reports through, and the latest reports that have been dealt with."""
    inbox = inbox_of(controller)
    scenario_id = controller.revision.scenario_id
    lets = inbox.box.lets_routine_through(scenario_id)

    def turn(_: LiveController) -> None:
        inbox.box.let_routine_through(scenario_id, not lets)
        pass_routine(session.workspace(), scenario_id)

    key = f"live/{scenario_id}/routine/{lets}"
    st.toggle("Let routine reports through", lets, key, on_change=acting(controller, turn))
    text.note(
        f"Started, finished, or up to {LONGEST_ROUTINE_DELAY} h late, at a crew's own site and with no note. "
        "Each advances the clock and replans at once."
    )
    handled = [report for report in inbox.reports if state_of(report, inbox.entered) != "waiting"]
    with st.container(gap=None):
        for report in reversed(handled[-LISTED:]):
            if report.id in inbox.entered:
                _row(controller, inbox, report, clock, "Accepted." if report.is_refused else report.remark)
            else:
                line = _row(controller, inbox, report, clock, "Dismissed.")
                line.button(
                    "Put back", f"back-{report.id}", type="tertiary", on_click=_dismiss, args=(inbox, report, False)
                )


def _row(controller: LiveController, inbox: Inbox, report: StoredReport, clock: ScenarioClock, aside: str) -> Any:
    names = crew_names(controller.scenario) | {OTHER_SYSTEM: "Another system"}
    hour = inbox.stated_hour(report)
    when = on_the_wall(report.made, clock) if hour is None else clock.time(hour)
    note = f" “{report.content.note}”" if report.content.note else ""
    words = f"{names.get(report.sender, report.sender)}: {inbox.words(report, clock)}{note}"
    return row(f"report-{report.id}", when, words, aside)


def _accept(controller: LiveController, report_id: str) -> None:
    inbox_of(controller).accept(report_id)
    if news_form().accepts == report_id:
        reset_news_form()


def _dismiss(inbox: Inbox, report: StoredReport, dismissed: bool) -> None:
    with session.reporting():
        inbox.box.set_dismissed(report.id, dismissed)
    if news_form().accepts == report.id:
        reset_news_form()
