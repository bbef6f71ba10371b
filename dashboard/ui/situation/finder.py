"""Finds a place by name or coordinates. It is also the keyboard's way to do what a click on the map does."""

from typing import TYPE_CHECKING

import numpy as np
import streamlit as st

from dashboard.maps.roads import DECIMALS
from dashboard.maps.scene import Scene
from dashboard.ui.shared import session, text
from dashboard.workspace import edits, marking
from dashboard.workspace.edits import FieldChange
from dashboard.workspace.roads import snapped_of
from dashboard.workspace.store import Revision
from solver import InputError, Scenario
from solver.model.members import NOUNS, Kind
from solver.model.scenario import members_of
from solver.roads.load import load_network

if TYPE_CHECKING:
    from dashboard.views.finding import SearchMatch

_QUERY = "find"
_MATCHES = "find-matches"
_CHOSEN = "find-chosen"
_ACTIONS: dict[Kind, str] = {"sites": "Damage", "demands": "Community", "depots": "Depot"}
_AROUND_DEGREES = 0.012  # how much is shown round a point
_RING_DEGREES = 0.0015


def search_box(revision: Revision) -> None:
    """The box that finds a place by name or coordinates, with buttons to mark what it found."""
    memory = session.view().memory
    if snapped_of(revision).graph.bounds is None:
        return
    st.text_input(
        "Find a place",
        key=_QUERY,
        on_change=_search,
        placeholder="Find a village, road or lat, lon",
        icon=":material/search:",
        label_visibility="collapsed",
    )
    if not st.session_state[_QUERY].strip():  # as after a visit to another page
        memory.pop(_MATCHES, None)
    if (matches := memory.get(_MATCHES)) is None:
        return
    if not matches:
        text.notice("Nothing on these roads has that name. Try a part of it, or coordinates such as 14.49, -4.19.")
        return
    # Names stand only in a select box or a note, which show text as text.
    if len(matches) > 1:
        st.selectbox(f"{len(matches)} matches", matches, key=_CHOSEN, on_change=_select)
    else:
        text.note(next(iter(matches)))
    match = _chosen()
    if match and not (match.member and match.member[0] != "demands"):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            for kind, label in _ACTIONS.items():
                if not (match.member and kind == "demands"):
                    st.button(f"Add {label.lower()}", key=f"find-{kind}", on_click=_add, args=(kind, match))


def point_out(revision: Revision, scene: Scene) -> None:
    """Moves the map to what was found, and draws round or along it."""
    if (match := _chosen()) is None:
        return
    centre = np.array([match.lat, match.lon])
    graph = load_network(revision.scenario.network)
    turn = np.linspace(0, 2 * np.pi, 33)
    ring = centre + _RING_DEGREES * np.column_stack([np.sin(turn) * np.cos(np.radians(match.lat)), np.cos(turn)])
    lines = [ring, *(graph.shape(road)[:, ::-1] for road in match.roads if road < len(graph.tail))]
    scene.traces = [[(lat, lon) for lat, lon in line.round(DECIMALS).tolist()] for line in lines]
    shown = np.vstack([*lines, centre - _AROUND_DEGREES, centre + _AROUND_DEGREES])
    scene.focus_zoom = Scene.focus_zoom
    scene.focus = tuple(shown.min(axis=0).tolist()), tuple(shown.max(axis=0).tolist())


def clear() -> None:
    """Empties the search box, so that the map may turn to something else. For callbacks."""
    st.session_state[_QUERY] = ""


def corner_box(revision: Revision) -> None:
    """Adds to the area that is being drawn, without the mouse."""
    view = session.view()

    def add() -> None:
        query = st.session_state["corner"]
        st.session_state["corner"] = ""
        with session.reporting():
            for match in _find(revision, query)[:1]:
                view.area = [*view.area, (match.lon, match.lat)]
                return
            raise InputError(f"{query!r} was not found on these roads. Type its lat, lon, such as 14.49, -4.19.")

    st.text_input("Or type each corner", key="corner", on_change=add, placeholder="A place, or lat, lon; then Enter")
    st.button("Start again", disabled=not view.area, on_click=view.area.clear)


def _find(revision: Revision, query: str) -> list["SearchMatch"]:
    from dashboard.views.finding import find  # loaded only now, so that the page starts quickly

    return find(snapped_of(revision), query)


def _search() -> None:
    from dashboard.views.finding import described

    revision = session.revision()
    found = _find(revision, st.session_state[_QUERY])
    matches: dict[str, SearchMatch] = {}
    for match in found:
        words = described(snapped_of(revision), match)
        matches[f"{words} ({len(matches) + 1})" if words in matches else words] = match
    session.view().memory[_MATCHES] = matches
    st.session_state[_CHOSEN] = next(iter(matches), None)
    _select()


def _chosen() -> "SearchMatch | None":
    matches: dict[str, SearchMatch] = session.view().memory.get(_MATCHES, {})
    if not matches or not st.session_state.get(_QUERY):
        return None
    return matches.get(st.session_state.get(_CHOSEN) or "", next(iter(matches.values())))


def _select() -> None:
    if match := _chosen():
        session.view().selection = match.member


def _add(kind: Kind, match: "SearchMatch") -> None:
    def change(latest: Scenario) -> Scenario:
        marked = marking.mark(latest, kind, match.lon, match.lat)
        member = members_of(marked, kind)[-1]
        fields = _fields(kind, match)
        return edits.update(
            marked, kind, member.id, {key: FieldChange(getattr(member, key), fields[key]) for key in fields}
        )

    if after := session.apply(f"Add a {NOUNS[kind]}", change):
        session.view().selection = (kind, members_of(after.scenario, kind)[-1].id)
        st.session_state[_QUERY] = ""


def _fields(kind: Kind, match: "SearchMatch") -> dict[str, object]:
    from solver.intake.communities import name_and_people

    if kind == "demands" and match.place:
        return dict(zip(("name", "weight"), name_and_people(match.place), strict=True))
    return {"name": match.name} if match.name and kind != "sites" else {}
