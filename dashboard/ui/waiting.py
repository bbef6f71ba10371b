"""Follows work that goes on in the background."""

from collections.abc import Callable

import streamlit as st

from dashboard.ui import session, text
from dashboard.workspace.jobs import Job
from dashboard.workspace.planning import PREPARING

POLL_SECONDS = 0.4


@st.fragment(run_every=POLL_SECONDS)
def follow(job: Job, key: str, details: Callable[[], None] | None = None) -> None:
    """Shows a job's progress with a Stop button, and redraws the page when it ends."""
    if job.finished.is_set():
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        stage = "Stopping" if job.stopping.is_set() else job.stage
        if job.share is None:
            text.notice(stage, "busy")
        else:
            st.progress(job.share, stage)
        if st.button("Stop", key=f"stop-{key}", icon=":material/stop_circle:"):
            job.stopping.set()
            st.rerun()
    if details:
        details()


def report_failure(job: Job | None) -> None:
    """Shows a job's error until the user dismisses it or starts another."""
    if job and job.error and not job.stopping.is_set():
        dismissible(job.error, str(id(job)), job.stopping.set)


def dismissible(error: str, key: str, dismiss: Callable[[], None]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        text.notice(error, "error")
        st.button("Dismiss", key=f"dismiss-{key}", type="tertiary", on_click=dismiss)


def planner_status() -> None:
    if not session.workspace().kernels.ready.is_set():
        _preparing()


@st.fragment(run_every=1)
def _preparing() -> None:
    if session.workspace().kernels.ready.is_set():
        st.rerun()
    text.notice(PREPARING, "busy")
