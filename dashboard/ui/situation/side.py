"""The panel beside the Situation map: who is cut off, or the fields of the selection."""

from collections.abc import Collection
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.ui.shared import inputs, session, text
from dashboard.ui.situation import many, needs
from dashboard.views import wording
from dashboard.views.fields import FIELDS, POSITION, FormField
from dashboard.views.figures import situation_figures
from dashboard.views.numbering import site_tags
from dashboard.views.services import is_relief_alone, service_named
from dashboard.views.tables import largest_cut_off
from dashboard.workspace import edits, marking
from dashboard.workspace.edits import FieldChange
from dashboard.workspace.planning import next_step
from dashboard.workspace.roads import cut_off_in, roadless_in
from dashboard.workspace.store import Revision
from solver import Demand, Depot, Scenario, Site
from solver.model.communities import Community, communities_of, community_by_demand, people_in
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
    if selection and (member := _selected(scenario, *selection)):
        _editor(scenario, selection[0], member)
    elif sites := many.selected(scenario):
        many.panel(revision, sites)
    elif cut_off:
        text.heading("Who is cut off")
        if roadless := _without_relief(scenario, roadless_in(revision)):
            who = "them" if roadless == cut_off else f"{len(roadless):,} of them"
            text.note(f"No road leads to {who} even with no damage. They may rely on a ferry, or the map has a gap.")
        text.rows(largest_cut_off(scenario, cut_off, LISTED))
        if (unlisted := len(largest_cut_off(scenario, cut_off, len(cut_off))) - LISTED) > 0:
            text.note(f"And {unlisted:,} smaller ones.")
    elif scenario.demands and not advice:
        text.note(
            "Every community still has a road from a depot." if is_relief_alone(scenario) else "Every need is met."
        )
    return checkup_box


def _without_relief(scenario: Scenario, demand_ids: Collection[str]) -> set[str]:
    return {demand.id for demand in scenario.demands if demand.service is None and demand.id in demand_ids}


def _selected(scenario: Scenario, kind: Kind, member_id: str) -> Located | None:
    """A community stays selected when the need that was clicked is unticked."""
    if kind != "demands":
        return edits.find(scenario, kind, member_id)
    memory = session.view().memory
    was, community_id = memory.get("selected-community", (None, None))
    community = community_by_demand(scenario).get(member_id)
    if community is None and was == member_id:
        community = next((one for one in communities_of(scenario) if one.id == community_id), None)
    if community is None:
        return None
    memory["selected-community"] = (member_id, community.id)
    return community.main


def _owner(kind: Kind, member: Located) -> str:
    return f"{session.view().scenario_id}/{kind}/{member.id}"


def _save(kind: Kind, member: Located, name: str, latest: Scenario, change: FieldChange) -> Scenario:
    changed = edits.update(latest, kind, member.id, {name: change})
    if name == "id":
        session.view().selection = (kind, change.new)
    return changed


def _show(scenario: Scenario, kind: Kind, member: Located, field: FormField) -> None:
    stored = member.model_dump(mode="json", include={field.name})[field.name]
    inputs.field_input(field, stored, scenario, _owner(kind, member), partial(_save, kind, member, field.name))


def _editor(scenario: Scenario, kind: Kind, member: Located) -> None:
    view = session.view()
    owner = _owner(kind, member)
    community = community_by_demand(scenario)[member.id] if kind == "demands" else None
    with st.container(horizontal=True, vertical_alignment="center"):
        text.heading(f"Selected {NOUNS[kind]}" + (f" {site_tags(scenario)[member.id]}" if kind == "sites" else ""))
        st.button("Delete", icon=":material/delete:", type="tertiary", on_click=_delete, args=(kind, member.id))
        st.button("Close", icon=":material/close:", type="tertiary", on_click=setattr, args=(view, "selection", None))
    fields = [field for field in FIELDS[kind] if field not in POSITION]
    for field in (field for field in fields if not field.advanced):
        if community and field.name == "weight":
            inputs.field_input(field, community.people, scenario, owner, partial(_set_people, member))
        else:
            _show(scenario, kind, member, field)
    if community:
        needs.community_needs(scenario, community)
    if isinstance(member, Depot):
        needs.hospital_inputs(scenario, member, owner)
    if isinstance(member, Site) and (waiting := {one.id for one in scenario.demands if member.id in one.waits_for}):
        text.note(f"Waiting for it: {wording.people(people_in(scenario, waiting))}.")
    if isinstance(member, Site) and marking.on_divided_highway(scenario, member):
        fields = [field for field in fields if field.name != "both_carriageways"]
        st.radio(
            "This is a divided highway. What is blocked?",
            (False, True),
            format_func=lambda both: "Both carriageways" if both else "This carriageway",
            horizontal=True,
            **inputs.bound(
                f"{owner}/divided",
                member.both_carriageways,
                "Change carriageways",
                partial(_save, kind, member, "both_carriageways"),
            ),
        )
    advanced = st.expander("Advanced", key="advanced-fields", on_change="rerun")
    if advanced.open:
        with advanced:
            shown = _chosen_need(community) if community else member
            for field in (field for field in fields if field.advanced):
                _show(scenario, kind, shown, field)
            _position(kind, member, owner)


def _set_people(member: Located, latest: Scenario, change: FieldChange) -> Scenario:
    return edits.set_people(latest, member.id, change)


def _chosen_need(community: Community) -> Demand:
    if len(community.needs) == 1:
        return community.main
    names = [service_named(need.service).name for need in community.needs]
    return community.needs[st.selectbox("For the need of", range(len(names)), format_func=names.__getitem__)]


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
    def delete(latest: Scenario) -> Scenario:
        return edits.remove_community(latest, member_id) if kind == "demands" else edits.remove(latest, kind, member_id)

    if session.apply(f"Delete a {NOUNS[kind]}", delete):
        session.view().selection = None
