"""What every view shares: a question, a button, progress, and then the answer above its charts."""

from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from typing import Any, Generic, Literal

import plotly.graph_objects as go
import streamlit as st

from dashboard.maps.scene import Scene
from dashboard.ui.shared import session, text, waiting
from dashboard.ui.shared.map import show_map_if_any
from dashboard.ui.shared.results import chart
from dashboard.views import wording
from dashboard.what_if import running
from dashboard.what_if.findings import Data, Study, StudyFinding, last_finding
from dashboard.what_if.sentences import percent
from dashboard.workspace.planning import next_step
from dashboard.workspace.store import Revision
from solver import Scenario
from solver.analysis.batch import Effort
from solver.analysis.comparison import score_of


@dataclass(frozen=True)
class StudyView(Generic[Data]):
    """The tab of one study. Calling it draws whichever stage the study is at."""

    study: Study[Data]
    question: str
    method: str  # how the answer is found, and what it leaves out
    button: str
    answer: Callable[[StudyFinding[Data]], str]
    draw: Callable[[StudyFinding[Data]], None]
    controls: Callable[[Scenario], Callable[[], dict[str, Any]]] = lambda _: dict  # draws inputs; returns their reader
    lacks: Callable[[Scenario], str | None] = next_step
    shortcut: Callable[[Revision], None] = lambda _: None  # draws a quicker way to supply what it lacks

    def __call__(self, revision: Revision) -> None:
        store = session.workspace().store
        if is_busy(revision.scenario_id, self.study.name):
            text.empty_page(self.question, "You can stop at any time, and keep what is finished.")
            return
        finding = last_finding(store, self.study, revision.scenario_id)
        if advice := self.lacks(revision.scenario):
            not_ready(self.question, advice)
            self.shortcut(revision)
        elif finding is None:
            text.empty_page(self.question, self.method)
            with st.container(horizontal=True, horizontal_alignment="center", vertical_alignment="bottom"):
                self._starter(revision, self.button, primary=True)
        else:
            is_current = finding.is_current(store, revision)
            answer(self.answer(finding))
            if not is_current:
                text.notice("This answer is out of date: the situation or its plan has changed since.", "warning")
            elif finding.share < 1:
                text.notice(f"Stopped after {percent(finding.share)} of the work. This is what was finished.")
            if finding.plan and (left := score_of(finding.revision.scenario, finding.plan).unreached):
                text.notice(f"Your plan never reaches {wording.people(left)}. Its waits and costs leave them out.")
            if finding.plan and finding.plan.cost == 0:
                explain_no_cost()
            self.draw(finding)
            with st.container(horizontal=True, vertical_alignment="bottom"):
                self._starter(revision, "Run again", primary=not is_current)
            text.note(self.method)

    def _starter(self, revision: Revision, label: str, *, primary: bool) -> None:
        read_options = self.controls(revision.scenario)

        def start() -> None:
            with session.reporting():
                running.start_study(session.workspace(), session.revision(), self.study, effort(), **read_options())

        kind: Literal["primary", "secondary"] = "primary" if primary else "secondary"
        st.button(label, key=f"run-{self.study.name}", type=kind, icon=":material/play_arrow:", on_click=start)


def effort() -> Effort:
    """The search limits that are set under Advanced."""
    search = session.view().search
    seconds = None if search.iterations else search.seconds
    return Effort(seconds=seconds, iterations=search.iterations, seed=search.seed, workers=search.workers)


def is_busy(scenario_id: str, study: str) -> bool:
    """Shows the study's progress, or its failure."""
    job = session.workspace().jobs.last(running.LANE, running.job_key(scenario_id, study))
    if job and not job.finished.is_set():
        waiting.follow(job, study)
        return True
    waiting.report_failure(job)
    return False


def not_ready(question: str, advice: str) -> None:
    """Draws the question, with what must be done on the Situation page first."""
    text.empty_page(question, f"First, on the Situation page: {advice}")
    with st.container(horizontal=True, horizontal_alignment="center"):
        st.button("Go to Situation", type="primary", on_click=session.go_to, args=("situation",))


def explain_no_cost() -> None:
    """Draws a notice for a plan that costs nothing, on which no study can improve."""
    text.notice(
        "Your plan already costs nothing under this goal, so nothing can improve on it. If people should be cut off, "
        "a track or a long way round may still reach them: limit the detour under Goal and rules, on Situation."
    )


def answer(sentence: str) -> None:
    """Draws a study's answer, in large type."""
    st.html(f'<p class="rm-answer">{escape(sentence)}</p>')


def panel(heading: str, figure: go.Figure, key: str) -> None:
    """The style sheet gives the chart its height."""
    with st.container(key=f"panel-{key}", gap="xxsmall"):
        text.heading(heading)
        chart(figure, key)


def map_panel(heading: str, revision: Revision, scene: Scene, name: str) -> None:
    """Draws a map under a heading."""
    with st.container(key=f"panel-{name}", gap="xsmall"):
        text.heading(heading)
        show_map_if_any(name, revision, scene)


def remembered(name: str, default: Any) -> dict[str, Any]:
    """The `key` and `on_change` of an input whose value outlasts a change of tab or page."""
    view = session.view()
    key = f"what-if/{view.scenario_id}/{name}"
    if key not in st.session_state or key not in view.memory:
        st.session_state[key] = view.memory.get(key, default)
    return {"key": key, "on_change": lambda: view.memory.update({key: st.session_state[key]})}


def choices(name: str, default: list[str], known: dict[str, str]) -> dict[str, Any]:
    """As `remembered`, with the options of a multiselect. It forgets choices that no longer exist."""
    binding = remembered(name, default)
    if any(choice not in known for choice in st.session_state[binding["key"]]):
        st.session_state[binding["key"]] = [choice for choice in st.session_state[binding["key"]] if choice in known]
    return binding | {"options": known, "format_func": lambda choice: known.get(choice, choice)}


def value_of(name: str) -> Any:
    """The value of an input that is `remembered`."""
    return st.session_state[f"what-if/{session.view().scenario_id}/{name}"]


def set_value(name: str, value: Any) -> None:
    """Sets an input that is `remembered`. Call it before the input is drawn."""
    key = f"what-if/{session.view().scenario_id}/{name}"
    st.session_state[key] = session.view().memory[key] = value
