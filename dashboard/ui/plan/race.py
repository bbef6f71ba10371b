"""The race, under Advanced on the Plan page."""

import streamlit as st

from dashboard.race import racing
from dashboard.race.chart import race_chart
from dashboard.race.racing import Race
from dashboard.ui.shared import session, text, waiting
from dashboard.ui.shared.results import chart
from dashboard.views import wording
from dashboard.views.goals import cost_unit
from dashboard.workspace.jobs import Job
from dashboard.workspace.store import PlanResult, Revision
from solver.methods.catalogue import CATALOGUE


def race_panel(revision: Revision) -> None:
    """Lets the user pick methods and race them, and shows the last race."""
    job = racing.last_race(session.workspace(), revision)
    running = job is not None and not job.finished.is_set()
    text.heading("Race the methods")
    text.note("They run one after another, each on one core, for the search time and with the seed set above.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        methods = st.multiselect("Methods", CATALOGUE, ["auto", "annealing", "ants"], key="race-methods")
        st.button(
            "Race", icon=":material/flag:", disabled=running or not methods, on_click=_start, args=(tuple(methods),)
        )
    if job and running:
        waiting.follow(job, "race", lambda: _so_far(job))
    elif job and job.outcome:
        _outcome(job.outcome, revision)
    else:
        waiting.report_failure(job)


def _start(methods: tuple[str, ...]) -> None:
    with session.reporting():
        racing.start_race(session.workspace(), session.revision(), methods, session.view().search)


def _so_far(job: Job) -> None:
    if race := job.latest:
        chart(race_chart(race), "race-so-far", height=320)


def _outcome(race: Race, revision: Revision) -> None:
    results = race.standings()
    if results:
        left, right = st.columns(2, gap="large")
        with left:
            chart(race_chart(race), "race", height=320)
        with right:
            st.table([_standing(result, results[0]) for result in results], border="horizontal")
            if results[0].fits(revision.scenario):
                st.button("Use the best plan", on_click=_use, args=(results[0],))
            else:
                text.notice("The situation has changed since this race.", "warning")
    for runner in race.runners:
        if runner.refusal:
            text.note(runner.refusal)


def _standing(result: PlanResult, best: PlanResult) -> dict[str, str]:
    plan = result.plan
    least = best.plan.cost or 0
    return {
        "Method": plan.method,
        cost_unit(result.revision.scenario).capitalize(): wording.number(plan.cost or 0),
        "Above the best": f"{(plan.cost or 0) / least - 1:.2%}" if least else "",
        "Found after": f"{racing.found_after(result):.3g} s",
        "Proven best": "yes" if plan.status == "optimal" else "no",
    }


def _use(result: PlanResult) -> None:
    with session.reporting():
        session.workspace().store.save_result(result)
