"""What one browser is looking at, and the one way in which it changes a scenario."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Protocol

import streamlit as st

from dashboard.resources import pages_folder
from dashboard.workspace import library
from dashboard.workspace.jobs import Job
from dashboard.workspace.planning import PlanningSettings
from dashboard.workspace.roads import placeable
from dashboard.workspace.store import Edit, Revision
from dashboard.workspace.workspace import Workspace
from solver import InputError
from solver.model.members import Kind

ADDRESS_FIELD = "scenario"


class WallAccess(Protocol):
    """What pages may ask about the server's access rules."""

    @property
    def is_open(self) -> bool:
        """Whether browsers get in without a token."""

    def wall_link(self, origin: str, scenario_id: str, /) -> str:
        """The address that opens a scenario on the wall display."""


_attached: list[tuple[Workspace, WallAccess]] = []


@dataclass
class BrowserState:
    """One browser's state for the open scenario. Losing it to a refresh loses no work."""

    scenario_id: str = ""
    opened_at: int = 0  # the revision that it was opened at
    selection: tuple[Kind, str] | None = None
    choosing_region: bool = False
    importing: bool = False
    area: list[tuple[float, float]] = field(default_factory=list)  # corners drawn so far, as lon and lat
    error: str | None = None  # until the next action, or until it is dismissed
    next_page: str | None = None
    upload: Job | None = None
    search: PlanningSettings = field(default_factory=PlanningSettings)
    memory: dict[str, Any] = field(default_factory=dict)  # for widgets, by their key


def attach(shared: Workspace, access: WallAccess) -> None:
    """The server calls this once, before any page runs."""
    _attached[:] = [(shared, access)]


def workspace() -> Workspace:
    """What all browsers share: the store, the jobs and the compiled search."""
    return _attached[0][0]


def access() -> WallAccess:
    """The server's access rules, as far as pages need them."""
    return _attached[0][1]


def browser() -> str:
    """Tells this tab from others, until it is refreshed."""
    name: str = st.session_state.setdefault("browser", secrets.token_hex(8))
    return name


def view() -> BrowserState:
    """This browser's state, made on first use."""
    current: BrowserState = st.session_state.setdefault("view", BrowserState())
    return current


def begin() -> None:
    """Settles which scenario is open: this browser's, else the one in the address, else the last one used."""
    store = workspace().store
    wanted = view().scenario_id or st.query_params.get(ADDRESS_FIELD)
    try:
        recent = wanted or next((entry.id for entry in store.scenarios()), None)
        found = store.latest(recent) if recent else library.last_opened(store)
    except InputError as error:
        open_scenario(library.last_opened(store))
        view().error = str(error)
    else:
        if found.scenario_id != view().scenario_id:
            open_scenario(found)
    if st.query_params.get(ADDRESS_FIELD) != view().scenario_id:
        st.query_params[ADDRESS_FIELD] = view().scenario_id
    if page := view().next_page:
        view().next_page = None
        st.switch_page(pages_folder() / f"{page}.py", query_params={ADDRESS_FIELD: view().scenario_id})


def open_scenario(revision: Revision) -> None:
    """Turns this browser to another scenario. Only its search settings carry over."""
    workspace().store.mark_opened(revision.scenario_id)
    st.session_state["view"] = BrowserState(revision.scenario_id, revision.id, search=view().search)


def revision() -> Revision:
    """The latest revision of the scenario that this browser has open."""
    return workspace().store.latest(view().scenario_id)


def go_to(page: str) -> None:
    """Switches to a page on the next run. For callbacks, where Streamlit cannot switch pages itself."""
    view().next_page = page


def save(note: str, change: Edit) -> Revision:
    """Stores an edit whose points can all be put on the roads. `note` names it under Undo: no user's text."""
    saved = workspace().store.edit(view().scenario_id, note, lambda latest: placeable(change(latest)))
    workspace().presence.authors.setdefault(saved.id, browser())
    return saved


def undo(shown: Revision) -> None:
    """Takes back the edit that made `shown`.

    One from another browser may have just come in, so it needs a second click.
    """
    theirs = shown.id > view().opened_at and workspace().presence.authors.get(shown.id, browser()) != browser()
    if theirs and view().memory.get("undo-asked") != shown.id:
        view().memory["undo-asked"] = shown.id
        raise InputError(
            f"The last edit ({shown.note.lower()}) was made in another window. Press Undo again to take it back."
        )
    workspace().store.undo(shown)


def apply(note: str, change: Edit) -> Revision | None:
    """As `save`, but leaves an error for the page to show."""
    with reporting():
        return save(note, change)
    return None


@contextmanager
def reporting() -> Iterator[None]:
    """Leaves the block's error for the page to show, in place of any earlier one."""
    clear_error()
    try:
        yield
    except InputError as error:
        view().error = str(error)


def clear_error() -> None:
    """Removes the error that the header shows."""
    view().error = None
