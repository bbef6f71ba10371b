"""The parts of the Plan page."""

from collections.abc import Callable
from functools import lru_cache
from typing import Literal

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from dashboard.maps.scene import Scene, bare_scene, plan_scene
from dashboard.ui.shared import findings, text
from dashboard.ui.shared.map import show_map_if_any
from dashboard.ui.shared.search import search_settings
from dashboard.views import charts, tables, wording
from dashboard.views.colours import CrewStyle
from dashboard.views.figures import plan_figures
from dashboard.views.goals import cost_unit, goal_of
from dashboard.views.next_orders import has_later_work
from dashboard.views.plan_view import PlanView
from dashboard.views.services import is_relief_alone
from dashboard.views.work_orders import work_orders
from dashboard.workspace.roads import snapped_of
from dashboard.workspace.store import PlanResult, Revision

ROWS_SHOWN = 150
SHIFTS_SHOWN = 60


@lru_cache(maxsize=4)
def plan_view_of(result: PlanResult) -> PlanView:
    """The replay of a result on the revision that it was made for. The last few are kept."""
    return PlanView(snapped_of(result.revision), result.plan)


def chart(figure: go.Figure, key: str, height: int | Literal["stretch"] = "stretch") -> None:
    """Draws a Plotly figure without its toolbar."""
    st.plotly_chart(figure, key=key, height=height, config={"displayModeBar": False, "responsive": True})


def headlines(result: PlanResult, *, curable: bool = False) -> None:
    """The row of key figures above a plan, and the serious findings that put them in doubt."""
    plan_view = plan_view_of(result)
    text.figures(plan_figures(plan_view, result.baseline))
    findings.beside_plan(plan_view.serious_findings, curable=curable)


def no_headlines() -> None:
    """Holds their two places. Streamlit would load the map below afresh if it moved."""
    st.empty()
    st.empty()


def scope_switch(result: PlanResult) -> bool:
    """Offers the next shift or the whole plan, where they differ. Returns whether the whole is shown."""
    plan_view = plan_view_of(result)
    if not has_later_work(plan_view):
        return True
    names = ["Next shift" if plan_view.has_rests else "Next day", "Whole plan"]
    return bool(
        st.segmented_control(
            "Show", (0, 1), default=0, required=True, format_func=names.__getitem__, label_visibility="collapsed"
        )
    )


def plan_map(result: PlanResult, *, whole: bool) -> None:
    """The map of a plan, with its time slider."""
    show_map_if_any("plan", result.revision, _scene(result, whole))


def bare_map(revision: Revision) -> None:
    """The roads alone, which the browser can draw while the first plan is being made."""
    show_map_if_any("plan", revision, bare_scene(snapped_of(revision)))


@lru_cache(maxsize=4)
def _scene(result: PlanResult, whole: bool) -> Scene:
    return plan_scene(plan_view_of(result), whole=whole, close_up=True)


def plan_charts(result: PlanResult, *, whole: bool) -> None:
    """Each crew's next order, the Gantt chart and, if there are communities, the curve of people reconnected."""
    plan_view = plan_view_of(result)
    st.html(f"<style>.st-key-charts {{ --crews: {len(plan_view.styles)}; }}</style>")
    with st.container(key="charts", gap="xxsmall"):
        text.heading("Where each crew goes next")
        text.crew_cards(tables.first_orders(plan_view))
        text.heading("What each crew does")
        chart(charts.gantt(plan_view, result.baseline, whole=whole), "gantt")
        if plan_view.scenario.demands:
            text.heading("People reconnected" if is_relief_alone(plan_view.scenario) else "People with every need met")
            chart(charts.accessibility(plan_view, result.baseline), "curve")


def details(result: PlanResult, more_advanced: Callable[[], None], *, whole: bool) -> None:
    """The warnings and the tables. `more_advanced` draws the end of the Advanced tab."""
    plan_view = plan_view_of(result)
    if plan_view.clock.start:
        text.note(plan_view.clock.explanation)
    if gamma := plan_view.scenario.rules.gamma:
        text.notice(wording.worst_case(gamma))
    if plan_view.warnings:
        text.warnings(plan_view.warnings)
    names = ["By crew", *["By day"] * plan_view.has_rests, "By community", "Advanced"]
    crews, *days, communities, advanced = st.tabs(names, key=f"plan-tab-{len(names)}", on_change="rerun")
    if days and days[0].open:
        with days[0]:
            _days(plan_view)
    if crews.open:
        with crews:
            _orders(plan_view, whole=whole)
            _left_out(plan_view)
    if communities.open:
        with communities:
            _table(tables.by_community(plan_view), plan_view)
    if advanced.open:
        with advanced:
            _advanced(result)
            more_advanced()


def _days(plan_view: PlanView) -> None:
    table, styles = tables.by_day(plan_view)
    _crew_table(table, styles, SHIFTS_SHOWN, "shifts", "days")


def _orders(plan_view: PlanView, *, whole: bool) -> None:
    has_runs = any(len(order.stops) > 1 for orders in work_orders(plan_view).values() for order in orders)
    if has_runs and st.toggle("List every stop of the plan"):
        styles = [plan_view.styles[crew] for crew, route in plan_view.routes.items() for _ in route.stops]
        _crew_table(tables.in_words(tables.by_crew(plan_view), plan_view), styles, ROWS_SHOWN, "stops")
        return
    table, styles = tables.by_order(plan_view, whole=whole)
    _crew_table(tables.in_words(table, plan_view), styles, ROWS_SHOWN, "orders")
    if later := sum(map(len, work_orders(plan_view).values())) - len(styles):
        text.note(f"Later: {wording.counted(later, 'more order')}. Choose Whole plan, at the top.")


def _left_out(plan_view: PlanView) -> None:
    if count := len(plan_view.plan.unrepaired):
        folded = st.expander(f"Not repaired: {wording.counted(count, 'site')}", key="left-out", on_change="rerun")
        if folded.open:
            with folded:
                _table(tables.left_out(plan_view), plan_view)


def _crew_table(table: tables.DisplayTable, styles: list[CrewStyle], most: int, rows: str, look: str = "") -> None:
    shown = len(table.rows)
    if shown > most and not st.toggle(f"All {shown:,} {rows}, not only the first {most}"):
        shown = most
    text.stops_table(table.columns, zip(styles[:shown], table.rows[:shown], strict=True), look)


def _advanced(result: PlanResult) -> None:
    plan = result.plan
    scenario = result.revision.scenario
    left, right = st.columns(2, gap="large")
    with left:
        text.heading(f"Cost: {wording.number(plan.cost or 0)} {cost_unit(scenario)}")
        _table(tables.cost_terms(plan_view_of(result)), plan_view_of(result))
        searched = f"{result.trace[-1].seconds:.1f} s of search"
        text.note(f"{goal_of(scenario).name}. Method {plan.method}, seed {plan.seed}, {searched}.")
    with right:
        text.heading("The search")
        chart(charts.convergence(result.trace, cost_unit(scenario)), "search", height=230)
    text.heading("For the next plan")
    search_settings()


def _table(plain: tables.DisplayTable, plan_view: PlanView) -> None:
    """Times are shown in words, and still sort as numbers."""
    table = pd.DataFrame(plain.rows, columns=plain.columns)
    times = [column for column in table.columns if column in tables.TIME_COLUMNS]
    amounts = [column for column in table.select_dtypes("number").columns if column not in times]
    styled = table.style.format(plan_view.clock.cell, subset=times, na_rep="").format(wording.number, subset=amounts)
    st.dataframe(styled, hide_index=True, placeholder="", height="content" if len(table) <= 40 else 600)
