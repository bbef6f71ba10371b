"""The More crews and Finish sooner tabs."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard.ui.what_if import frame
from dashboard.ui.what_if.variants import keep_as_variant
from dashboard.views import wording
from dashboard.what_if import answers, charts, studies
from dashboard.what_if.findings import StudyFinding
from dashboard.what_if.studies import SweptPlan
from solver import Scenario
from solver.analysis.vary import MOST_CREWS

EXTRA_CREWS = 3


def _crew_controls(scenario: Scenario) -> Callable[[], dict[str, Any]]:
    most = frame.remembered("most-crews", min(MOST_CREWS, len(scenario.crews) + EXTRA_CREWS))
    st.number_input("Most crews", 2, MOST_CREWS, width=140, **most)
    return lambda: {"most": frame.value_of("most-crews")}


def _draw_crews(finding: StudyFinding[list[SweptPlan]]) -> None:
    scenario = finding.revision.scenario
    left, right = st.columns(2, gap="medium")
    with left:
        frame.panel("What each added crew saves", charts.value_of_crews(scenario, finding.data), "crew-values")
    with right:
        costs = charts.cost_by_crews(scenario, finding.data)
        frame.panel("The cost with so many crews (no plan can beat the white mark)", costs, "crew-costs")


def _frontier(finding: StudyFinding[list[SweptPlan]]) -> list[SweptPlan]:
    return answers.frontier(finding.revision.scenario, finding.data)


def _draw_trade_off(finding: StudyFinding[list[SweptPlan]]) -> None:
    points = _frontier(finding)
    names = [
        f"Done in {wording.duration(terms['makespan'])}, {wording.number(terms['isolation'])} person-hours"
        for terms in (point.plan.terms for point in points)
    ]
    left, right = st.columns([5, 2], gap="medium")
    with left:
        frame.panel("Time cut off against time to finish", charts.trade_off(points, finding.basis), "trade-off")
    with right:
        advised = points.index(answers.bargain(points, finding.basis))
        point = points[st.radio("Plans found", range(len(points)), advised, format_func=names.__getitem__)]
        scenario = studies.with_finish_weight(finding.revision.scenario, point.value)
        name = f"Done in {wording.duration(point.plan.terms['makespan'])}"
        st.button("Keep as a variant", on_click=keep_as_variant, args=(finding.revision, name, scenario, point.plan))


crews_view = frame.StudyView(
    studies.CREWS,
    "What would one more crew buy?",
    "Plans with one crew, then two, and so on. Past your last crew, each added one copies one of yours, in turn.",
    "Try more crews",
    lambda finding: answers.crews(finding.revision.scenario, finding.data),
    _draw_crews,
    _crew_controls,
)
trade_off_view = frame.StudyView(
    studies.TRADE_OFF,
    "What would it cost to finish sooner?",
    "Plans with more and more weight on finishing early, and shows how much longer people then wait. "
    "Other good plans may lie between those found.",
    "Find the trade-off",
    lambda finding: answers.trade_off(_frontier(finding), finding.basis),
    _draw_trade_off,
)
