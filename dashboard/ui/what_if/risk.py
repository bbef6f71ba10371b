"""The Risk tab."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from dashboard.ui.shared import session, text
from dashboard.ui.what_if import frame
from dashboard.views.clock import ScenarioClock
from dashboard.views.colours import CUT_OFF, REACHED
from dashboard.views.services import need_labels
from dashboard.what_if import answers, charts, studies
from dashboard.what_if.findings import StudyFinding
from dashboard.what_if.sentences import percent, risk_sentence
from dashboard.what_if.studies import Risks, RobustPlan
from dashboard.workspace.planning import next_step
from dashboard.workspace.store import PlanResult, Revision
from solver import InputError, Scenario
from solver.analysis.simulation import DEFAULT_RUNS, Risk

GOLDEN_SHOWN = 12
ASSUMED_OVERRUN = 0.5  # of each repair time


def _lacks(scenario: Scenario) -> str | None:
    if advice := next_step(scenario):
        return advice
    if not any(site.overrun_hours for site in scenario.sites):
        return "Say how much longer repairs may take, under “May overrun by” in the Sites table."
    return None


def _offer_overruns(revision: Revision) -> None:
    def change(latest: Scenario) -> Scenario:
        sites = [
            one.replace(overrun_hours=one.overrun_hours or ASSUMED_OVERRUN * one.repair_hours) for one in latest.sites
        ]
        return latest.replace(sites=sites)

    def assume() -> None:
        session.apply("Assume overruns", change)

    if not next_step(revision.scenario):
        with st.container(horizontal=True, horizontal_alignment="center"):
            label = f"Or assume that each may take {percent(ASSUMED_OVERRUN)} longer"
            st.button(label, on_click=assume)


def _draw(finding: StudyFinding[Risks]) -> None:
    scenario = finding.revision.scenario
    risks = finding.data
    left, right = st.columns(2, gap="medium")
    with left:
        frame.panel("What may really happen", charts.risk_band(scenario, finding.basis, risks.own), "band")
    if risks.cautions:
        with right:
            frame.panel("The price of caution", charts.price_of_caution(scenario, risks.cautions), "caution")
        _choose_caution(finding.revision, risks.cautions)
    left, right = st.columns(2, gap="medium")
    with left:
        _golden_times(scenario, risks.own)
    with right:
        _by_community(scenario, risks.own)


def _choose_caution(revision: Revision, cautions: Sequence[RobustPlan]) -> None:
    names = {answers.caution_name(revision.scenario, one): one for one in cautions}
    advised = cautions.index(answers.advised(cautions))
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        chosen = names[st.selectbox("How cautious? Allow for", names, advised, width=250)]
        st.button("Use this plan", on_click=_adopt, args=(revision, chosen))
        text.notice(answers.caution(revision.scenario, cautions, chosen))


def _adopt(studied: Revision, caution: RobustPlan) -> None:
    """Takes the very plan that was tested, since a new search might promise something else."""

    def change(latest: Scenario) -> Scenario:
        if not studied.fits(latest.replace(rules=latest.rules.replace(gamma=studied.scenario.rules.gamma))):
            raise InputError("The situation has changed since this plan was made. Press Run again first.")
        return latest.replace(rules=latest.rules.replace(gamma=caution.overruns))

    if revision := session.apply("Change how cautious the plan is", change):
        session.workspace().store.save_result(PlanResult.untraced(revision, caution.plan))
        session.go_to("plan")


def _golden_times(scenario: Scenario, risk: Risk) -> None:
    labels = need_labels(scenario)
    bars = [
        charts.RankingBar(labels[demand.id], 100 * chance, percent(chance), REACHED if chance >= 0.5 else CUT_OFF)
        for demand, own in zip(scenario.demands, risk.demands, strict=True)
        if (chance := own.golden_chance) is not None and own.promised != 0
    ]
    heading = "The chance of beating each golden time"
    if not bars:
        text.heading(heading)
        text.note("No community that has to wait has a golden time. Set them in the Communities table, on Situation.")
        return
    lowest = sorted(bars, key=lambda bar: bar.size)[:GOLDEN_SHOWN]
    heading += f": the lowest {GOLDEN_SHOWN} of {len(bars):,}" * (len(bars) > GOLDEN_SHOWN)
    frame.panel(heading, charts.ranking(lowest, "chance (%)", end=100), "golden")


def _by_community(scenario: Scenario, risk: Risk) -> None:
    labels = need_labels(scenario)
    rows = [
        (labels[demand.id], own.promised, own.opens["p50"], own.opens["p95"], own.golden_chance)
        for demand, own in zip(scenario.demands, risk.demands, strict=True)
        if own.opens and own.opens["p95"]
    ]
    times = ["Promised", "Typically", "19 runs in 20"]
    table = pd.DataFrame(rows, columns=["Community", *times, "Beats golden time"]).dropna(axis=1, how="all")
    if rows:
        clock = ScenarioClock(scenario, table[times[-1]].max())
        styled = table.sort_values(times[-1], ascending=False).style.format(clock.time, subset=times)
        text.heading("When each community is reached")
        st.dataframe(styled.format(percent, subset=table.columns[4:], na_rep=""), hide_index=True, placeholder="")


risk_view = frame.StudyView(
    studies.RISKS,
    "Will the plan hold if repairs overrun?",
    f"Replays the plan {DEFAULT_RUNS:,} times, with each repair taking anything between its usual and its long time, "
    "and nothing replanned. Then does the same for more cautious plans.",
    "Test the plan",
    lambda finding: risk_sentence(finding.data.own),
    _draw,
    lacks=_lacks,
    shortcut=_offer_overruns,
)
