"""The Situation map and its tools."""

import streamlit as st

from dashboard.maps.scene import Scene, service_views, situation_scene
from dashboard.ui.shared import session, text
from dashboard.ui.shared.map import MapEvent, show_map
from dashboard.ui.situation import checkup, finder, many
from dashboard.workspace import edits, marking
from dashboard.workspace.roads import cut_off_in, snapped_of
from dashboard.workspace.store import Revision
from solver import InputError
from solver.model.members import KINDS, NOUNS
from solver.model.scenario import members_of

_TOOLS = {
    "select": (":material/arrow_selector_tool: Select", "Click a marker to edit it; then drag to move it"),
    "lasso": (":material/lasso_select: Many", "Drag round the sites to select. With Shift, add more"),
    "sites": (":material/dangerous: Damage", "Click a road where it is blocked"),
    "demands": (":material/groups: Community", "Click where people live"),
    "depots": (":material/warehouse: Depot", "Click where crews and relief start"),
}


def toolbar(revision: Revision, *, disabled: bool) -> None:
    """The tools that decide what a click on the map does, with Undo and Redo."""
    store = session.workspace().store
    undone = store.undone(revision)

    def step(back: bool) -> None:
        with session.reporting():
            (session.undo if back else store.redo)(revision)

    with st.container(horizontal=True, vertical_alignment="center"):
        st.segmented_control(
            "Tool",
            _TOOLS,
            default="select",
            required=True,
            format_func=lambda tool: _TOOLS[tool][0],
            key="tool",
            disabled=disabled,
            label_visibility="collapsed",
        )
        st.space("stretch")
        for label, back, edit in (("Undo", True, revision.parent and revision), ("Redo", False, undone)):
            st.button(
                label,
                key=label.lower(),
                icon=f":material/{label.lower()}:",
                help=f"{label}: {edit.note.lower()}" if edit else None,
                disabled=not edit,
                on_click=step,
                args=(back,),
            )


def situation_map(revision: Revision, *, choosing_region: bool) -> None:
    """The map that takes clicks: to mark and move points, or to draw the corners of a region."""
    view = session.view()
    try:
        scene = situation_scene(snapped_of(revision), cut_off_in(revision), view.selection)
    except InputError as error:
        text.notice(str(error), "error")
        scene = Scene()
    if not choosing_region:
        if scene.bounds is None:
            text.notice("These roads have no coordinates, so there is no map. The tables and the plan work as usual.")
            return
        scene.tool = st.session_state["tool"]
        scene.hint = _TOOLS[st.session_state["tool"]][1]
        scene.services = service_views(revision.scenario)
        many.point_out(revision, scene)
        checkup.point_out(revision, scene)
        finder.point_out(revision, scene)
    elif st.session_state.get("region-source") == "Draw":
        scene.tool = "area"
        scene.hint = "Click each corner of the area"
        scene.area = view.area
    elif scene.bounds is None:
        scene.hint = "No roads yet: choose the region on the right"
        scene.legend = []
    show_map("situation", revision, scene, lambda event: _on_event(revision, event))


def _on_event(shown: Revision, event: MapEvent) -> None:
    view = session.view()
    tool = st.session_state.get("tool")
    match event:
        case {"type": "area", "corners": corners}:
            view.area = [(lon, lat) for lon, lat in corners]
        case {"type": "lasso", "corners": corners, "adds": adds}:
            many.select(shown, corners, adds=adds)
        case {"type": "pick", "kind": kind, "id": member_id} if kind in KINDS:
            view.selection = (kind, member_id)
        case {"type": "drag", "kind": kind, "id": member_id, "lon": lon, "lat": lat} if kind in KINDS:
            if seen := edits.find(shown.scenario, kind, member_id):
                session.apply(f"Move a {NOUNS[kind]}", lambda latest: marking.drag(latest, kind, seen, lon, lat))
        case {"type": "click", "lon": lon, "lat": lat} if tool in KINDS:
            if after := session.apply(f"Add a {NOUNS[tool]}", lambda latest: marking.mark(latest, tool, lon, lat)):
                view.selection = (tool, members_of(after.scenario, tool)[-1].id)
        case {"type": "click"}:
            view.selection = None
            many.clear()
