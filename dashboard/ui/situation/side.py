"""The panel beside the Situation map: who is cut off, or the fields of the selection."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.ui.shared import inputs, session, text
from dashboard.views.fields import FIELDS, POSITION, FormField
from dashboard.views.figures import situation_figures
from dashboard.views.tables import largest_cut_off
from dashboard.workspace import edits, marking
from dashboard.workspace.edits import FieldChange
from dashboard.workspace.planning import next_step
from dashboard.workspace.roads import cut_off_in, roadless_in
from dashboard.workspace.store import Revision
from solver import Scenario, Site
from solver.model.members import NOUNS, Kind, Located

LISTED = 50


def side_panel(revision: Revision) -> DeltaGenerator:
    """The key figures, the next step, and then the selection's fields or else who is cut off.

    Returns the place of the check-up, which is filled last, so that no edit waits for it.
    """
    scenario = revision.scenario
    selection = session.view().selection
    cut_off = cut_off_in(revision)
    text.figures(situation_figures(scenario, cut_off))
    if advice := next_step(scenario):
        text.notice(advice)
    checkup_box = st.container(key="checkup", gap="xsmall")  # always there, so that what follows keeps its place
    if selection and (member := edits.find(scenario, *selection)):
        _editor(scenario, selection[0], member)
    elif cut_off:
        text.heading("Who is cut off")
        if roadless := roadless_in(revision):
            who = "them" if roadless == cut_off else f"{len(roadless):,} of them"
            text.note(f"No road leads to {who} even with no damage. They may rely on a ferry, or the map has a gap.")
        text.rows(largest_cut_off(scenario, cut_off, LISTED))
        if len(cut_off) > LISTED:
            text.note(f"And {len(cut_off) - LISTED:,} smaller ones.")
    elif scenario.demands and not advice:
        text.note("Every community still has a road from a depot.")
    return checkup_box


def _editor(scenario: Scenario, kind: Kind, member: Located) -> None:
    view = session.view()
    stored = member.model_dump(mode="json")
    owner = f"{view.scenario_id}/{kind}/{member.id}"

    def save(name: str, latest: Scenario, change: FieldChange) -> Scenario:
        changed = edits.update(latest, kind, member.id, {name: change})
        if name == "id":
            view.selection = (kind, change.new)
        return changed

    def show(field: FormField) -> None:
        inputs.field_input(field, stored[field.name], scenario, owner, partial(save, field.name))

    with st.container(horizontal=True, vertical_alignment="center"):
        text.heading(f"Selected {NOUNS[kind]}")
        st.button("Delete", icon=":material/delete:", type="tertiary", on_click=_delete, args=(kind, member.id))
        st.button("Close", icon=":material/close:", type="tertiary", on_click=setattr, args=(view, "selection", None))
    fields = [field for field in FIELDS[kind] if field not in POSITION]
    for field in (field for field in fields if not field.advanced):
        show(field)
    if isinstance(member, Site) and marking.on_divided_highway(scenario, member):
        fields = [field for field in fields if field.name != "both_carriageways"]
        st.radio(
            "This is a divided highway. What is blocked?",
            (False, True),
            format_func=lambda both: "Both carriageways" if both else "This carriageway",
            horizontal=True,
            **inputs.bound(
                f"{owner}/divided", member.both_carriageways, "Change carriageways", partial(save, "both_carriageways")
            ),
        )
    advanced = st.expander("Advanced", key="advanced-fields", on_change="rerun")
    if advanced.open:
        with advanced:
            for field in (field for field in fields if field.advanced):
                show(field)
            _position(kind, member, owner)


def _position(kind: Kind, member: Located, owner: str) -> None:
    """A form, since half a position is none."""
    seen = {field.name: getattr(member, field.name) for field in POSITION}
    keys = {name: f"{owner}/{name}/{list(seen.values())}" for name in seen}

    def save() -> None:
        typed = {name: None if st.session_state[key] == "" else st.session_state[key] for name, key in keys.items()}
        changes = {name: FieldChange(seen[name], new) for name, new in typed.items() if new != seen[name]}
        session.apply(f"Move a {NOUNS[kind]}", lambda latest: edits.update(latest, kind, member.id, changes))

    with st.form(f"{owner}/position", border=False):
        for field in POSITION[:2]:
            st.number_input(field.label, value=seen[field.name], format="%.6f", step=0.001, key=keys[field.name])
        st.text_input(POSITION[2].label, value=member.node or "", help=POSITION[2].help, key=keys["node"])
        st.form_submit_button("Set position", on_click=save)


def _delete(kind: Kind, member_id: str) -> None:
    if session.apply(f"Delete a {NOUNS[kind]}", lambda latest: edits.remove(latest, kind, member_id)):
        session.view().selection = None
