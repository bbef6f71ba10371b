"""The Shifts tab."""

import streamlit as st

from dashboard.ui.what_if import frame
from dashboard.ui.what_if.variants import keep_as_variant
from dashboard.views import wording
from dashboard.views.colours import CUT_OFF, REACHED
from dashboard.views.goals import cost_unit
from dashboard.what_if import charts
from dashboard.what_if.findings import StudyFinding
from dashboard.what_if.shifts import PATTERN_NAMES, SHIFTS, PatternPlan, shifts_sentence
from dashboard.workspace.planning import next_step
from solver import Scenario
from solver.analysis.comparison import score_of
from solver.analysis.shift_patterns import DAY, LONG_DAY, NIGHT, with_pattern


def _lacks(scenario: Scenario) -> str | None:
    return next_step(scenario) or (None if scenario.start else "Set the start of the response, under Clock.")


def _draw(finding: StudyFinding[list[PatternPlan]]) -> None:
    scenario = finding.revision.scenario
    by_name = {PATTERN_NAMES[one.pattern]: one for one in finding.data}
    fewest = min(score_of(scenario, one.plan).shortfall for one in finding.data)
    bars = []
    for name, one in by_name.items():
        score = score_of(scenario, one.plan)
        words = f"{wording.number(score.cost)}, done in {wording.duration(one.plan.terms['makespan'])}"
        words += f", {wording.people(score.unreached)} unreached" * (score.shortfall > fewest)
        bars.append(charts.RankingBar(name, score.cost, words, CUT_OFF if score.shortfall > fewest else REACHED))
    left, right = st.columns(2, gap="medium")
    with left:
        frame.panel("The cost with each pattern", charts.ranking(bars, cost_unit(scenario)), "short-shift-costs")
    if scenario.demands:
        with right:
            plans = [(name, with_pattern(scenario, one.pattern), one.plan) for name, one in by_name.items()]
            curves = charts.still_cut_off(plans)
            frame.panel("People still cut off", curves, "short-shift-curves")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Pattern", by_name, width=250)
        chosen = by_name[name]
        arguments = (finding.revision, name, with_pattern(scenario, chosen.pattern), chosen.plan)
        st.button("Keep as a variant", on_click=keep_as_variant, args=arguments)


shifts_view = frame.StudyView(
    SHIFTS,
    "Would longer days or a night shift pay?",
    f"Plans with every crew on {DAY}, then on {LONG_DAY}, then with every second crew on {NIGHT}, and last with a "
    "copy of each crew for the night. Crews work as fast at night as by day. One carries on another's repair only "
    "if your rules let crews share a site.",
    "Compare the shifts",
    lambda finding: shifts_sentence(finding.revision.scenario, finding.data),
    _draw,
    lacks=_lacks,
)
