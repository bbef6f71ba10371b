"""The Plan page's row of services: a curve for each, and the share of people near a hospital."""

from functools import lru_cache
from itertools import count

import streamlit as st

from dashboard.ui.shared import text
from dashboard.ui.shared.results import chart, plan_view_of
from dashboard.views import service_charts
from dashboard.views.duty_periods import next_shift_end
from dashboard.views.plan_view import PlanView, axis_end
from dashboard.views.services import is_relief_alone, service_curves
from dashboard.workspace.store import PlanResult
from solver.analysis.drive_times import Coverage, coverage

IN_A_ROW = 3
CHART_HEIGHT = 230


def services_panel(result: PlanResult) -> None:
    """Draws nothing for a scenario with relief alone and no hospital."""
    plan_view = plan_view_of(result)
    if not is_relief_alone(plan_view.scenario):
        _curves(result, plan_view)
    if shares := _coverage(plan_view):
        with st.container(key="hospitals", border=True, gap="xxsmall"):
            text.heading("People within a drive of a hospital")
            left, right = st.columns([3, 2], gap="large", vertical_alignment="center")
            with left:
                end = axis_end(plan_view, result.baseline)
                chart(service_charts.coverage_chart(plan_view, shares, end), "coverage", CHART_HEIGHT)
            with right:
                text.shares_table(service_charts.coverage_table(shares, next_shift_end(plan_view)))
                text.note("Shares of all the communities' people, by the quickest open road from any hospital.")


def _curves(result: PlanResult, plan_view: PlanView) -> None:
    curves = service_curves(plan_view.scenario, plan_view.plan)
    width = 2 if len(curves) in (2, 4) else IN_A_ROW
    columns = (column for _row in count() for column in st.columns(min(width, len(curves)), border=True))
    with st.container(key="services"):
        for (number, curve), column in zip(enumerate(curves), columns, strict=False):
            with column, st.container(gap="xxsmall"):
                text.heading(curve.service.name)
                text.note(service_charts.service_summary(plan_view, curve))
                figure = service_charts.service_chart(plan_view, result.baseline, curve.service)
                chart(figure, f"service-{number}", CHART_HEIGHT)


@lru_cache(maxsize=4)
def _coverage(plan_view: PlanView) -> Coverage | None:
    return coverage(plan_view.snapped, plan_view.finish)
