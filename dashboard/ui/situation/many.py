"""The sites that were selected by drawing round them, and the panel that edits, merges or deletes them together."""

import hashlib
from collections.abc import Sequence

import streamlit as st

from dashboard.maps.scene import Scene
from dashboard.ui.shared import inputs, session, text
from dashboard.views import wording
from dashboard.views.fields import FIELDS, FormField
from dashboard.views.numbering import site_tags
from dashboard.workspace import site_groups
from dashboard.workspace.edits import FieldChange
from dashboard.workspace.roads import snapped_of
from dashboard.workspace.store import Revision
from solver import Scenario, Site

_SELECTED = "selected-sites"
_OWN_TO_EACH = {"id", "lat", "lon", "node", "turn", "after", "crew_hours"}
_FIELDS = {field.name: field for field in FIELDS["sites"] if field.name not in _OWN_TO_EACH}


def select(revision: Revision, corners: Sequence[Sequence[float]], *, adds: bool) -> None:
    """Selects the sites inside a loop of lon and lat. If it `adds`, those that were selected stay so."""
    view = session.view()
    before = view.memory.get(_SELECTED, set()) if adds else set()
    view.memory[_SELECTED] = before | site_groups.sites_within(snapped_of(revision), corners)
    view.selection = None


def clear() -> None:
    """Selects none."""
    session.view().memory.pop(_SELECTED, None)


def selected(scenario: Scenario) -> list[Site]:
    """Those that the scenario still has. Selecting one thing alone ends it."""
    if session.view().selection:
        clear()
    ids = session.view().memory.get(_SELECTED, ())
    return [site for site in scenario.sites if site.id in ids]


def point_out(revision: Revision, scene: Scene) -> None:
    """Marks them on the map."""
    ids = {site.id for site in selected(revision.scenario)}
    for marker in scene.markers:
        if marker.kind == "sites" and marker.id in ids:
            marker.symbol += " picked"
    scene.legend += [("picked", "Selected")] * bool(ids)


def panel(revision: Revision, sites: Sequence[Site]) -> None:
    """One field for all of them at a time, Merge and Delete."""
    ids = {site.id for site in sites}
    with st.container(horizontal=True, vertical_alignment="center"):
        text.heading(f"{wording.counted(len(sites), 'site')} selected")
        st.button("Delete", icon=":material/delete:", type="tertiary", on_click=_delete, args=(ids,))
        st.button("Close", icon=":material/close:", type="tertiary", on_click=clear)
    text.note(f"Their work: {wording.duration(sum(site.repair_hours for site in sites))}.")
    names = list(_FIELDS)
    name = st.selectbox("Change for each", names, names.index("repair_hours"), lambda name: _FIELDS[name].label)
    _field(revision.scenario, sites, _FIELDS[name])
    if len(sites) > 1:
        _merging(revision, ids)


def _field(scenario: Scenario, sites: Sequence[Site], field: FormField) -> None:
    ids = {site.id for site in sites}
    common = site_groups.common_value(sites, field.name)
    differ = len({getattr(site, field.name) for site in sites}) > 1
    blanks = {"flag": False, "skills": [], "crews": []}

    def save(latest: Scenario, change: FieldChange) -> Scenario:
        return site_groups.update_sites(latest, ids, field.name, FieldChange(common, change.new))

    owner = f"{session.view().scenario_id}/many/{hashlib.sha256(repr(sorted(ids)).encode()).hexdigest()[:12]}"
    inputs.field_input(field, blanks.get(field.shape) if differ else common, scenario, owner, save)
    if differ:
        text.note("They differ in this. What you enter goes to each of them.")


def _merging(revision: Revision, ids: set[str]) -> None:
    snapped = snapped_of(revision)
    kept = site_groups.middle_site(snapped, ids)
    tag = site_tags(revision.scenario)[kept]
    opened = site_groups.opened_by_merging(snapped, ids, kept)
    if opened:
        places = wording.counted(len(opened), "other place")
        warning = f"Merged, they would close the road at {tag} alone, and {places} would count as open."
        text.notice(f"{warning} Left apart, stops along a road still make one order.", "warning")
    else:
        text.note(f"Merged, they would be {tag}, with all their work.")
    st.button("Merge into one site", icon=":material/merge:", on_click=_merge, args=(ids, kept))


def _merge(ids: set[str], kept: str) -> None:
    if session.apply("Merge sites", lambda latest: site_groups.merge_sites(latest, ids, kept)):
        session.view().selection = ("sites", kept)


def _delete(ids: set[str]) -> None:
    if session.apply("Delete sites", lambda latest: site_groups.remove_sites(latest, ids)):
        clear()
