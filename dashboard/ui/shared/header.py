"""The top row of every page: the scenario's name, and the menu that manages scenarios."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal
from urllib.parse import urlsplit

import streamlit as st

from dashboard.example import EXAMPLES
from dashboard.ui.shared import inputs, session, text, waiting
from dashboard.ui.shared.clock import browser_zone
from dashboard.views import wording
from dashboard.views.plan_view import is_drawable
from dashboard.workspace import bundle, edits, library
from dashboard.workspace.jobs import Job
from dashboard.workspace.reports import ReportBox, entered_reports
from dashboard.workspace.roads import Upload, snapped_of
from dashboard.workspace.store import PlanResult, Revision, ScenarioEntry, WorkspaceStore


@contextmanager
def header(revision: Revision, *, points_to_inbox: bool = True) -> Iterator[None]:
    """Draws the title, the Scenarios menu and any error. The page's own buttons go in the block."""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        text.title(wording.title(revision.scenario.name))
        if points_to_inbox:
            _waiting_reports(revision)
        menu = st.popover("Scenarios", icon=":material/folder_open:", key=_menu_key(), on_change="rerun")
        if menu.open:
            with menu, st.container(width=400):
                _menu(revision)
        yield
    # Always there, so that a message coming or going does not make Streamlit build the map below anew.
    with st.container(key="messages"):
        if error := session.view().error:
            waiting.dismissible(error, "error", session.clear_error)
        _follow_upload()


def _waiting_reports(revision: Revision) -> None:
    received = ReportBox(session.workspace().store.database).undismissed(revision.scenario_id)
    if count := len(received - entered_reports(revision.scenario)):
        label = f"Inbox: {wording.counted(count, 'report')}"
        st.button(label, "to-the-inbox", icon=":material/inbox:", on_click=session.go_to, args=("live",))


def _menu_key() -> str:
    return f"menu-{session.view().scenario_id}"


def _menu(revision: Revision) -> None:
    store = session.workspace().store
    scenario = revision.scenario
    rename = inputs.bound(
        f"{revision.scenario_id}/name",
        scenario.name,
        "Rename the scenario",
        lambda latest, change: edits.set_fields(latest, {"name": change}),
    )
    st.text_input("Name of this scenario", **rename)
    with st.container(horizontal=True):
        _opener("Copy", ":material/content_copy:", lambda: library.add(store, session.revision().scenario))
        st.download_button(
            "Download",
            lambda: _download(store, revision.scenario_id),
            wording.file_name(scenario, ".zip"),
            "application/zip",
            icon=":material/download:",
            on_click="ignore",
            width="stretch",
        )
        _opener("Delete", ":material/delete:", lambda: _delete(store, revision))
    others = [entry for entry in store.scenarios() if entry.id != revision.scenario_id]
    _chooser("Open another", others, store.latest)
    _chooser("Restore a deleted one", store.scenarios(deleted=True), lambda key: _restore(store, key))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _picker("Open a fresh example", EXAMPLES, "Choose an example", lambda name: library.add_example(store, name))
        _opener("New scenario", ":material/add:", lambda: library.add_blank(store, browser_zone()), width="content")
    files = st.file_uploader("Upload a downloaded .zip, or a .json with its road file", accept_multiple_files=True)
    if files:
        uploads = [Upload(file.name, file.getvalue()) for file in files]
        st.button("Open the upload", type="primary", width="stretch", on_click=_upload, args=(uploads,))
    with st.expander("Wall display"):
        _wall_link(revision)


def _wall_link(revision: Revision) -> None:
    address = urlsplit(st.context.url or "")
    st.code(session.access().wall_link(f"{address.scheme}://{address.netloc}", revision.scenario_id), None)
    locked = "" if session.access().is_open else " The browser that opens it can then only look."
    text.note(f"This link follows the scenario and its plan.{locked}")


def _open(find: Callable[[], Revision]) -> None:
    st.session_state[_menu_key()] = False
    with session.reporting():
        found = find()
        session.open_scenario(found)
        if found.scenario.network.roads == ():
            session.go_to("situation")


def _opener(
    label: str, icon: str, find: Callable[[], Revision], width: Literal["stretch", "content"] = "stretch"
) -> None:
    st.button(label, key=f"menu-{label}", icon=icon, width=width, on_click=_open, args=(find,))


def _chooser(label: str, entries: list[ScenarioEntry], find: Callable[[str], Revision]) -> None:
    if not entries:
        return
    names = {one.id: f"{wording.title(one.name)} · {one.changed.astimezone():%d %b %H:%M:%S}" for one in entries}
    _picker(label, names, "Choose a scenario", find)


def _picker(label: str, names: dict[str, str], placeholder: str, find: Callable[[str], Revision]) -> None:
    key = f"{_menu_key()}-{label}"
    st.selectbox(
        label,
        names,
        index=None,
        format_func=lambda entry: names.get(entry, entry),
        placeholder=placeholder,
        key=key,
        on_change=lambda: _open(lambda: find(st.session_state[key])),
    )


def _download(store: WorkspaceStore, scenario_id: str) -> bytes:
    base, *variants = store.family(scenario_id)
    own = [variant.scenario for variant in variants] if base.scenario_id == scenario_id else []
    revision = store.latest(scenario_id)
    result = store.result(revision)
    if result and result.fits(revision.scenario) and is_drawable(snapped_of(revision), result.plan):
        return bundle.pack(revision.scenario, own, plan=result.plan, baseline=result.baseline)
    return bundle.pack(revision.scenario, own)


def _delete(store: WorkspaceStore, revision: Revision) -> Revision:
    store.delete(revision.scenario_id)
    return library.last_opened(store) if store.scenarios() else library.add_blank(store, browser_zone())


def _restore(store: WorkspaceStore, scenario_id: str) -> Revision:
    store.restore(scenario_id)
    return store.latest(scenario_id)


def _upload(uploads: list[Upload]) -> None:
    view = session.view()
    workspace = session.workspace()

    def work(job: Job) -> Revision | None:
        job.stage = "Reading the scenario and its roads"
        scenario = bundle.unpack(workspace.store, uploads)
        variants = bundle.unpack_variants(workspace.store, uploads)
        plan, baseline = bundle.unpack_plans(uploads, scenario)
        if job.stopping.is_set():
            return None
        added = library.add(workspace.store, scenario, variants)
        if plan:
            workspace.store.save_result(PlanResult.untraced(added, plan, baseline))
        return added

    view.upload = workspace.jobs.start("upload", view.scenario_id, work, queue=False)
    st.session_state[_menu_key()] = False


def _follow_upload() -> None:
    job = session.view().upload
    if job is None or job.stopping.is_set():
        return
    if not job.finished.is_set():
        waiting.follow(job, "upload")
    elif job.outcome:
        session.open_scenario(job.outcome)
        st.rerun()
    else:
        waiting.report_failure(job)
