"""Each crew's orders, and whose have changed."""

from collections.abc import Sequence
from html import escape

import streamlit as st

from dashboard.field.shift_orders import ShiftOrders, shift_orders
from dashboard.live.controller import response_of
from dashboard.live.logbook import ReplanDecision
from dashboard.ui.live.parts import on_the_wall
from dashboard.ui.shared import findings, session, text
from dashboard.ui.shared.results import plan_view_of
from dashboard.views import wording
from dashboard.views.news import change_words, crew_names, verdict_words
from dashboard.views.services import need_labels
from dashboard.workspace.reports import ReadOrders, ReportBox
from dashboard.workspace.store import PlanResult
from solver.live.orders import OrderChange, changes, orders_of, standing_orders


def orders_panel(result: PlanResult, decision: ReplanDecision | None, *, in_force: bool = False) -> None:
    """Draws a card for each crew, those with changed orders first, under what the change gains.

    For the plan `in_force`, once any crew uses its phone, each card says whether its orders have been read.
    """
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
    orders = shift_orders(result)
    assert orders is not None  # it has been drawn above
    read = ReportBox(session.workspace().store.database).read_orders(result.revision.scenario_id) if in_force else {}
    receipts = {crew: _receipt(orders, crew, read.get(crew)) if read else "" for crew, _ in crews}
    st.html("".join(_card(orders, crew, name, by_crew.get(crew), receipts[crew]) for crew, name in crews))
    labels = need_labels(scenario)
    if never := [labels[one.id] for one in result.plan.demands if one.opens is None]:
        text.notice(f"This plan never reaches {wording.listing(never)}. The Plan page says why.", "warning")
    findings.beside_plan(schedule.serious_findings)
    if result.plan.warnings:
        text.warnings(result.plan.warnings)


def _card(orders: ShiftOrders, crew: str, name: str, change: OrderChange | None, receipt: str) -> str:
    style = orders.view.styles[crew]
    first, task, detail = _order(orders, crew)
    badge = text.badge(style.letter, style)
    tag = how = ""
    if change:
        what = "New next stop" if change.before[:1] != change.after[:1] else "Later stops changed"
        tag = f'<span class="tag">{what}</span>'
        words = escape(change_words(orders.view.scenario, change))
        how = f'<details class="change"><summary>What has changed</summary>{words}</details>'
    return (
        f'<div class="rm-crew{" changed" if change else ""}"><div>{tag}{badge}{escape(name)}</div>'
        f'<div class="rm-note">{escape(first)}</div><strong>{escape(task)}</strong>'
        f'<div class="rm-note">{escape(detail)}</div>{receipt}{how}</div>'
    )


def _receipt(orders: ShiftOrders, crew: str, read: ReadOrders | None) -> str:
    """The HTML that says whether the crew has read its orders on its phone."""
    if read and orders.is_read(crew, read):
        return f'<div class="rm-note">✓ Read {on_the_wall(read.when, orders.view.clock)}</div>'
    return '<div class="unread">Not read yet</div>'


def _order(orders: ShiftOrders, crew: str) -> tuple[str, str, str]:
    """What comes before the crew's next order, that order, and its times."""
    if crew not in orders.view.routes:
        return "", "Out of action", "Report when it is back."
    in_hand = [f"Now, {one.label}: {orders.title(one)}. {orders.times(one)}" for one in orders.of(crew) if not one.work]
    first = " ".join([orders.duty(crew), *in_hand]).strip()
    ahead = [order for order in orders.of(crew) if order.work]
    if not ahead:
        return first, "No more work", ""
    more = len(ahead) - 1 + orders.later(crew)
    task = f"Next, {ahead[0].label}: {orders.title(ahead[0])}"
    return first, task, orders.times(ahead[0]) + f" Then {more:,} more." * bool(more)
