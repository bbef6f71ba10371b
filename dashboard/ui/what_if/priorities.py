"""The Key repairs and Fairness tabs."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard.ui.shared import text
from dashboard.ui.what_if import frame
from dashboard.ui.what_if.variants import keep_as_variant
from dashboard.views import wording
from dashboard.views.colours import CUT_OFF
from dashboard.views.figures import KeyFigure
from dashboard.views.goals import cost_unit
from dashboard.what_if import answers, charts, studies
from dashboard.what_if.findings import StudyFinding
from dashboard.what_if.studies import KeySites, SweptPlan
from solver import Plan, Scenario
from solver.analysis.comparison import price_under
from solver.analysis.fairness import leave_nobody_last, waits

SITES_SHOWN = 10
DELAY_HOURS = 4.0
PRESET = "Leave nobody to the last"


def _delay_controls(_: Scenario) -> Callable[[], dict[str, Any]]:
    st.number_input(
        "Delay (h)", 0.25, 1000.0, step=1.0, format="%g", width=140, **frame.remembered("delay", DELAY_HOURS)
    )
    return lambda: {"hours": frame.value_of("delay")}


def _draw_key_sites(finding: StudyFinding[KeySites]) -> None:
    scenario = finding.revision.scenario
    found = finding.data
    names = {site.id: site.label for site in scenario.sites}
    unit = cost_unit(scenario)
    harms = [charts.RankingBar(names[one.site], one.cost, wording.number(one.cost), CUT_OFF) for one in found.harms]
    gains = [
        charts.RankingBar(names[one.site], 0, f"reaches {wording.people(one.people)} more")
        if one.people > 0
        else charts.RankingBar(names[one.site], max(0, one.cost), wording.number(max(0, one.cost)))
        for one in found.gains
    ]
    left, right = st.columns(2, gap="medium")
    with left:
        heading = f"The harm of a delay of {wording.duration(found.delay_hours)}"
        frame.panel(heading, charts.ranking(harms[:SITES_SHOWN], f"{unit} added"), "harms")
    if gains:
        with right:
            frame.panel("The gain if it were open now", charts.ranking(gains[:SITES_SHOWN], f"{unit} saved"), "gains")
    if len(harms) > SITES_SHOWN:
        saved = {one.site: one for one in found.gains}
        rows = [
            {"Site": names[one.site], f"A delay adds ({unit})": round(one.cost, 1), "People held up": one.people}
            | ({f"Opening saves ({unit})": round(gain.cost, 1), "People newly reached": gain.people} if gain else {})
            for one in found.harms
            for gain in [saved.get(one.site)]
        ]
        with st.expander(f"All {len(rows):,} sites"):
            st.dataframe(rows, placeholder="")


def _fairest(finding: StudyFinding[list[SweptPlan]]) -> SweptPlan | None:
    return answers.fairest(finding.revision.scenario, finding.basis, finding.data)


def _draw_fairness(finding: StudyFinding[list[SweptPlan]]) -> None:
    scenario = finding.revision.scenario
    own = finding.basis
    fair = _fairest(finding)
    plans = [("Your plan", own), *([("The fair plan", fair.plan)] if fair else [])]
    labels = ("Longest wait", "Spread between communities", "Mean wait of a person", f"Cost ({cost_unit(scenario)})")
    old = _fairness_figures(scenario, own)
    new = _fairness_figures(scenario, plans[-1][1])
    text.figures(
        KeyFigure(label, now, f"in the fair plan, against {was} in yours" if fair else "in your plan")
        for label, was, now in zip(labels, old, new, strict=True)
    )
    left, right = st.columns(2, gap="medium")
    with left:
        frame.panel("Do small places wait longest?", charts.waits_by_size(scenario, plans), "short-waits")
    with right:
        curves = charts.still_cut_off([(name, scenario, plan) for name, plan in plans])
        frame.panel("People still cut off", curves, "short-curves")
    if fair:
        with st.container(horizontal=True, vertical_alignment="center"):
            arguments = (finding.revision, PRESET, leave_nobody_last(scenario, fair.value), fair.plan)
            st.button("Keep as a variant", type="primary", on_click=keep_as_variant, args=arguments)
            since = f"After {wording.duration(fair.value)}" if fair.value else "From the start"
            text.note(f"{since}, the fair plan counts a waiting community of any size as if everyone waited with it.")


def _fairness_figures(scenario: Scenario, plan: Plan) -> list[str]:
    return [*map(wording.duration, waits(scenario, plan)), wording.number(price_under(scenario, scenario, plan))]


key_sites_view = frame.StudyView(
    studies.KEY_SITES,
    "Which repairs matter most?",
    "Holds up each site in turn, with nothing replanned. Then plans again with each site open from the start; "
    "those searches are brief, so the gains are estimates.",
    "Rank the sites",
    lambda finding: answers.key_sites(finding.revision.scenario, finding.data),
    _draw_key_sites,
    _delay_controls,
)
fairness_view = frame.StudyView(
    studies.FAIRNESS,
    "Are small, remote places left to the last?",
    "Looks for a plan with a shorter longest wait, and prices it by your own goal. "
    "The spread is the standard deviation of the communities' waits.",
    "Find a fairer plan",
    lambda finding: answers.fairness(finding.revision.scenario, finding.basis, _fairest(finding)),
    _draw_fairness,
)
