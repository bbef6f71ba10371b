"""The record, and the earlier plans."""

from datetime import datetime
from functools import lru_cache, partial

import streamlit as st

from dashboard.live.controller import LiveController, response_of
from dashboard.live.logbook import Logbook, StoredPlan, record_of
from dashboard.ui.live.orders import orders_panel
from dashboard.ui.live.parts import acting, choose, on_the_wall, row
from dashboard.ui.live.report import news_form, reset_news_form
from dashboard.ui.shared import session, text
from dashboard.ui.shared.results import chart, plan_view_of
from dashboard.views import charts, wording
from dashboard.views.clock import ScenarioClock
from dashboard.views.goals import cost_unit
from dashboard.views.news import event_words
from dashboard.views.plan_view import is_drawable
from dashboard.workspace.roads import snapped_of
from dashboard.workspace.store import PlanResult, WorkspaceStore

PAGE = 40  # rows


def record(controller: LiveController, clock: ScenarioClock) -> None:
    """Draws every report, newest first, with buttons to correct or undo it."""
    entries = record_of(controller.scenario)
    if not entries:
        text.note("Nothing has been reported yet.")
        return
    if news_form().corrects:
        text.notice("The entry is in the form beside the map, above. Correct it there.")
    text.note("The newest comes first. Correcting or undoing an entry works out again all that came after it.")
    rows = [(number, index) for number, entry in enumerate(entries) for index in range(len(entry.events)) or (None,)]
    rows.reverse()
    pages = {first: f"{first + 1} to {min(first + PAGE, len(rows))}" for first in range(0, len(rows), PAGE)}
    first = choose("Rows", pages, "live/record", width=200) if len(pages) > 1 else 0
    with st.container(gap=None, key="live-record"):
        for number, index in rows[first : first + PAGE]:
            entry = entries[number]
            key = f"{number}-{index}"
            event = None if index is None else entry.events[index]
            words = (
                event_words(controller.scenario, event, clock.time) if event else "The clock is advanced, with no news."
            )
            values = {"at": entry.at} | (event.to_dict() if event else {})
            line = row(key, clock.time(values["at"]), words, _entered(entry.entered, clock))
            line.button(
                "Correct",
                f"correct-{key}",
                type="tertiary",
                on_click=reset_news_form,
                args=(values, (number, index, entry)),
            )
            strike = acting(controller, partial(LiveController.strike, number=number, row=index))
            line.button("Undo", f"strike-{key}", type="tertiary", on_click=strike)


def earlier_plans(controller: LiveController, plans: list[StoredPlan], clock: ScenarioClock) -> None:
    """Draws one of the stored plans, with a button to give its orders again."""
    names = {
        kept: f"Plan {len(plans) - index}: at {clock.time(kept.now)}, made {on_the_wall(kept.created, clock)}"
        for index, kept in enumerate(plans)
    }
    if len(plans) < 2:
        text.note("Each plan is kept here once another has replaced it.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kept = choose("Plan", names, f"live/earlier/{plans[0].id}", index=1, width=420)
        result = _result(session.workspace().store, kept)
        drawable = is_drawable(snapped_of(result.revision), result.plan)
        st.button(
            "Give these orders again",
            help="For the sites that still need a crew. What has happened since stays.",
            disabled=kept == plans[0] or not drawable,
            on_click=acting(controller, lambda latest: latest.return_to(result)),
        )
    if not drawable:
        text.notice("This plan's roads were split differently by another release, so it cannot be drawn.")
        return
    left, right = st.columns([5, 2], gap="medium")
    with left:
        cost = f"{wording.number(response_of(result).cost)} {cost_unit(result.revision.scenario)}"
        text.note(f"As it was made, it promised {cost} for the whole response.")
        chart(charts.gantt(plan_view_of(result)), "live-earlier", height=300)
    with right:
        orders_panel(result, controller.logbook.decision(kept.id))


@lru_cache(maxsize=2)
def _result(store: WorkspaceStore, kept: StoredPlan) -> PlanResult:
    return Logbook(store).result(kept)


def _entered(stamp: str | None, clock: ScenarioClock) -> str:
    try:
        return f"entered {on_the_wall(datetime.fromisoformat(stamp or ''), clock)}"
    except (ValueError, OverflowError):
        return ""
