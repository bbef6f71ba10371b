"""The parts of the Plan page."""

from collections.abc import Callable
from functools import lru_cache
from typing import Literal

import plotly.graph_objects as go
import streamlit as st

from dashboard.maps.scene import plan_scene
from dashboard.ui.shared import text
from dashboard.ui.shared.map import show_map_if_any
from dashboard.ui.shared.search import search_settings
from dashboard.views import charts, tables, wording
from dashboard.views.figures import plan_figures
from dashboard.views.goals import cost_unit, goal_of
from dashboard.views.plan_view import PlanView
from dashboard.workspace.roads import flat_of
from dashboard.workspace.store import PlanResult


@lru_cache(maxsize=4)
def schedule_of(result: PlanResult) -> PlanView:
    return PlanView(flat_of(result.revision), result.plan)


def chart(figure: go.Figure, key: str, height: int | Literal["stretch"] = "stretch") -> None:
    st.plotly_chart(figure, key=key, height=height, config={"displayModeBar": False, "responsive": True})


def headlines(result: PlanResult) -> None:
    text.figures(plan_figures(schedule_of(result), result.baseline))


def plan_map(result: PlanResult) -> None:
    scene = plan_scene(schedule_of(result))
    show_map_if_any("plan", result.revision, scene)


def plan_charts(result: PlanResult) -> None:
    schedule = schedule_of(result)
    with st.container(key="charts", gap="xxsmall"):
        text.heading("What each crew does")
        chart(charts.gantt(schedule, result.baseline), "gantt")
        if schedule.scenario.demands:
            text.heading("People reconnected")
            chart(charts.accessibility(schedule, result.baseline), "curve")


def details(result: PlanResult, more_advanced: Callable[[], None]) -> None:
    schedule = schedule_of(result)
    text.crew_cards(tables.first_orders(schedule))
    if schedule.clock.start:
        text.note(schedule.clock.explanation)
    if gamma := schedule.scenario.rules.gamma:
        text.notice(wording.worst_case(gamma))
    if result.plan.warnings:
        text.warnings(result.plan.warnings)
    crews, communities, advanced = st.tabs(["By crew", "By community", "Advanced"], key="plan-tab", on_change="rerun")
    if crews.open:
        with crews:
            _stops(schedule)
            if result.plan.unrepaired:
                _table(tables.left_out(schedule), schedule)
    if communities.open:
        with communities:
            _table(tables.by_community(schedule), schedule)
    if advanced.open:
        with advanced:
            _advanced(result)
            more_advanced()


def _stops(schedule: PlanView) -> None:
    table = tables.in_words(tables.by_crew(schedule), schedule)
    styles = [schedule.styles[crew] for crew, route in schedule.routes.items() for _ in route.stops]
    text.stops_table(table.columns, zip(styles, table.rows, strict=True))


def _advanced(result: PlanResult) -> None:
    plan = result.plan
    scenario = result.revision.scenario
    left, right = st.columns(2, gap="large")
    with left:
        text.heading(f"Cost: {wording.number(plan.cost or 0)} {cost_unit(scenario)}")
        _table(tables.cost_terms(schedule_of(result)), schedule_of(result))
        searched = f"{result.trace[-1].seconds:.1f} s of search"
        text.note(f"{goal_of(scenario).name}. Method {plan.method}, seed {plan.seed}, {searched}.")
    with right:
        text.heading("The search")
        chart(charts.convergence(result.trace, cost_unit(scenario)), "search", height=230)
    text.heading("For the next plan")
    search_settings()


def _table(plain: tables.DisplayTable, schedule: PlanView) -> None:
    """Times are shown in words, and still sort as numbers."""
    import pandas as pd  # slow to import, and the first map does without it

    table = pd.DataFrame(plain.rows, columns=plain.columns)
    times = [column for column in table.columns if column in tables.TIME_COLUMNS]
    amounts = [column for column in table.select_dtypes("number").columns if column not in times]
    styled = table.style.format(schedule.clock.time, subset=times, na_rep="").format(wording.number, subset=amounts)
    st.dataframe(styled, hide_index=True, placeholder="", height="content" if len(table) <= 40 else 600)
