"""Follows work that goes on in the background."""

from collections.abc import Callable

import streamlit as st

from dashboard.ui.shared import session, text
from dashboard.views import wording
from dashboard.workspace.jobs import Job
from dashboard.workspace.planning import PREPARING

POLL_SECONDS = 0.3


@st.fragment(run_every=POLL_SECONDS)
def follow(job: Job, key: str, details: Callable[[], None] | None = None) -> None:
    """Shows a job's progress with a Stop button, and redraws the page when it ends."""
    if job.finished.is_set():
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        stage = "Stopping" if job.stopping.is_set() else _place_in_queue(job) or job.stage
        if job.share is None or job.ahead:
            text.notice(stage, "busy")
        else:
            st.progress(job.share, stage)
        if st.button("Stop", key=f"stop-{key}", icon=":material/stop_circle:"):
            job.stopping.set()
            st.rerun()
    if details:
        details()


def _place_in_queue(job: Job) -> str | None:
    ahead = [other for other in job.ahead if not other.stopping.is_set()]
    if not ahead:
        return None
    names = {entry.id: entry.name for entry in session.workspace().store.scenarios()}
    running = f" Now running: “{wording.title(names[ahead[0].scenario_id])}”." if ahead[0].scenario_id in names else ""
    return f"In the queue, behind {wording.counted(len(ahead), 'other job')}.{running} You can work on meanwhile."


def report_failure(job: Job | None) -> None:
    """Shows a job's error until the user dismisses it or starts another."""
    if job and job.error and not job.stopping.is_set():
        dismissible(job.error, str(id(job)), job.stopping.set)


def dismissible(error: str, key: str, dismiss: Callable[[], None]) -> None:
    """An error with a Dismiss button, which calls `dismiss`."""
    with st.container(horizontal=True, vertical_alignment="center"):
        text.notice(error, "error")
        st.button("Dismiss", key=f"dismiss-{key}", type="tertiary", on_click=dismiss)


def planner_status() -> None:
    """Says that the search is being compiled, until it is ready."""
    if not session.workspace().kernels.ready.is_set():
        _preparing()


@st.fragment(run_every=1)
def _preparing() -> None:
    if session.workspace().kernels.ready.is_set():
        st.rerun()
    text.notice(PREPARING, "busy")
