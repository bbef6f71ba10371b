"""Each crew's orders, and whose have changed."""

import math
from collections.abc import Sequence
from html import escape

import streamlit as st

from dashboard.live.controller import response_of
from dashboard.live.logbook import ReplanDecision
from dashboard.ui.shared import findings, text
from dashboard.ui.shared.results import plan_view_of
from dashboard.views import wording
from dashboard.views.news import change_words, crew_names, verdict_words
from dashboard.views.plan_view import MOMENT, PlanView
from dashboard.workspace.store import PlanResult
from solver.live.orders import OrderChange, changes, orders_of, standing_orders


def orders_panel(result: PlanResult, decision: ReplanDecision | None) -> None:
    """Draws a card for each crew, those with changed orders first, under what the change gains."""
    schedule = plan_view_of(result)
    scenario = schedule.scenario
    if decision:
        changed: Sequence[OrderChange] = decision.changes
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
    findings.beside_plan(schedule.serious_findings)
    if result.plan.warnings:
        text.warnings(result.plan.warnings)


def _card(schedule: PlanView, crew: str, name: str, change: OrderChange | None) -> str:
    style = schedule.styles[crew]
    first, task, detail = _order(schedule, crew)
    badge = text.badge(style.letter, style)
    tag = how = ""
    if change:
        what = "New next stop" if change.before[:1] != change.after[:1] else "Later stops changed"
        tag = f'<span class="tag">{what}</span>'
        words = escape(change_words(schedule.scenario, change))
        how = f'<details class="change"><summary>What has changed</summary>{words}</details>'
    return (
        f'<div class="rm-crew{" changed" if change else ""}"><div>{tag}{badge}{escape(name)}</div>'
        f'<div class="rm-note">{escape(first)}</div><strong>{escape(task)}</strong>'
        f'<div class="rm-note">{escape(detail)}</div>{how}</div>'
    )


def _duty(schedule: PlanView, crew: str) -> str:
    """When the crew next comes on duty or goes off, if that is before the plan's end."""
    duty = schedule.lookup.duty[crew]
    now = schedule.scenario.now
    on, off = next(duty.spans_from(duty.on_duty_from(now)), (math.inf, math.inf))
    if on > now + MOMENT:
        return f"Off duty until {schedule.clock.time(on)}." if on < math.inf else "Off duty."
    return f"On duty until {schedule.clock.time(off)}." if off < schedule.horizon else ""


def _order(schedule: PlanView, crew: str) -> tuple[str, str, str]:
    """What comes before the crew's next stop, that stop, and its times."""
    if crew not in schedule.routes:
        return "", "Out of action", "Report when it is back."
    first = schedule.meanwhile(crew)
    stops = schedule.routes[crew].stops
    clock = schedule.clock
    ready = next(one.available for one in schedule.scenario.crews if one.id == crew)
    day = schedule.past.get(crew)
    if ready > max(schedule.scenario.now, day[-1].end if day else 0) + MOMENT:
        first = f"Ready {clock.by(ready, 'at')}."
    else:
        first = f"{_duty(schedule, crew)} {first}".strip()
    if not stops:
        return first, "No more work", ""
    times = f"There {clock.by(stops[0].arrive or 0, 'at')}, done {clock.by(stops[0].finish or 0, 'at')}."
    return first, f"Next: {schedule.label(stops[0].site)}", times + f" Then {len(stops) - 1} more." * (len(stops) > 1)
