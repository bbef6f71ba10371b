"""Each crew's orders, and whose have changed."""

from collections.abc import Sequence
from html import escape

import streamlit as st

from dashboard.live.desk import response_of
from dashboard.live.logbook import Decision
from dashboard.ui import text
from dashboard.ui.results import schedule_of
from dashboard.views import wording
from dashboard.views.news import change_words, crew_names, verdict_words
from dashboard.views.schedule import Schedule
from dashboard.workspace.store import Result
from solver.live.orders import Change, changes, orders_of, standing_orders


def orders_panel(result: Result, decision: Decision | None) -> None:
    schedule = schedule_of(result)
    scenario = schedule.scenario
    if decision:
        changed: Sequence[Change] = decision.changes
    else:
        changed = changes(scenario, standing_orders(scenario), orders_of(response_of(result))) if scenario.past else ()
    if decision or changed:
        who = f"New orders for {wording.counted(len(changed), 'crew')}." if changed else "No orders have changed."
        verdict = verdict_words(scenario, decision.verdict, appended=bool(changed)) if decision else ""
        text.notice(f"{who} {verdict}", "warning" if changed else "info")
    by_crew = {change.crew: change for change in changed}
    crews = sorted(crew_names(scenario).items(), key=lambda pair: pair[0] not in by_crew)
    st.html("".join(_card(schedule, crew, name, by_crew.get(crew)) for crew, name in crews))
    if never := [schedule.demands[one.id].label for one in result.plan.demands if one.opens is None]:
        text.notice(f"This plan never reaches {wording.listing(never)}. The Plan page says why.", "warning")
    if result.plan.warnings:
        text.warnings(result.plan.warnings)


def _card(schedule: Schedule, crew: str, name: str, change: Change | None) -> str:
    style, clock = schedule.styles[crew], schedule.clock
    task, detail = "Out of action", "Report when it is back."
    if crew in schedule.routes:
        stops = schedule.routes[crew].stops
        task, detail = "No more work", schedule.meanwhile(crew)
        if stops:
            task = f"Next: {schedule.label(stops[0].site)}"
            detail += f"There {clock.by(stops[0].arrive or 0, 'at')}, done {clock.by(stops[0].finish or 0, 'at')}."
            detail += f" Then {len(stops) - 1} more." * (len(stops) > 1)
    badge = f'<span class="rm-badge" style="background:{style.colour};color:{style.ink}">{style.letter}</span>'
    tag = '<span class="tag">Changed</span>' if change else ""
    how = f'<div class="change">{escape(change_words(schedule.scenario, change))}</div>' if change else ""
    return (
        f'<div class="rm-crew{" changed" if change else ""}"><div>{tag}{badge}{escape(name)}</div>'
        f'<strong>{escape(task)}</strong><div class="rm-note">{escape(detail)}</div>{how}</div>'
    )
