"""Ticks what communities need, and weighs the needs: for all on the Needs tab, and for one in the side panel."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from dashboard.ui.shared import inputs, session, text
from dashboard.ui.situation import importing
from dashboard.views import wording
from dashboard.views.fields import WAITS_FOR
from dashboard.views.needs import (
    IMPORTANCE_WORDS,
    SharedNeed,
    importance_words,
    is_usual,
    shared_need,
    tickable_services,
)
from dashboard.workspace import edits
from dashboard.workspace.edits import FieldChange
from dashboard.workspace.roads import roadless_in, snapped_of
from dashboard.workspace.store import Revision
from solver import Demand, Depot, Scenario
from solver.model import needs
from solver.model.communities import HOSPITAL, Community, ServiceId, communities_of, community_at
from solver.model.graph import CARE_KINDS

_COUNTS_HELP = "What an hour without it costs for each person, against an hour without a need that counts in full."
_NOTES = "hospital-notes"


def needs_tab(revision: Revision) -> None:
    """A column for each need, which holds for every community, and the ways to add hospitals and trace lines."""
    scenario = revision.scenario
    communities = communities_of(scenario)
    if communities:
        text.note("What every community waits for. To change one community, click it on the map.")
        services = tickable_services(scenario)
        with st.container(horizontal=True, gap="medium"):
            for service in services:
                with st.container(width=230, gap="xsmall"):
                    shared = shared_need(communities, service)
                    _need_inputs(shared, None, f"{revision.scenario_id}/needs")
                    _reach(revision, shared, len(communities))
    else:
        text.note("Add the communities first. Then tick what they need: relief, a hospital, power or water.")
    graph = snapped_of(revision).graph
    with st.container(horizontal=True):
        if any(place.kind in CARE_KINDS for place in graph.places):
            st.button("Add the map's hospitals", icon=":material/local_hospital:", on_click=_add_hospitals)
        st.button("Hospitals from a file", icon=":material/upload_file:", on_click=importing.begin, args=("hospitals",))
        subject = "map-lines" if graph.power_grid else "lines"
        st.button("Who waits for each fault?", icon=":material/bolt:", on_click=importing.begin, args=(subject,))
    added_at, lines = session.view().memory.get(_NOTES, (None, ()))
    if added_at == revision.id:
        text.notice("\n".join(lines))


def community_needs(scenario: Scenario, community: Community) -> None:
    """The needs of one community. They are folded away while it needs relief alone."""
    owner = f"{session.view().scenario_id}/needs/{community.id}"
    is_plain = all(need.service is None for need in community.needs)
    with st.expander("Needs", expanded=not is_plain):
        for service in tickable_services(scenario):
            shared = shared_need([community], service)
            _need_inputs(shared, [community.id], owner)
            for need in shared.needs:
                if need.waits_for or not need.by_road:
                    save = partial(_set_awaited, need)
                    inputs.field_input(WAITS_FOR, list(need.waits_for), scenario, f"{owner}/{need.id}", save)


def hospital_inputs(scenario: Scenario, depot: Depot, owner: str) -> None:
    """Whether a depot is a hospital, and whether that waits for relief too."""

    def offer(latest: Scenario, change: FieldChange) -> Scenario:
        offers = [service for service in depot.offers if service != HOSPITAL] + [HOSPITAL] * change.new
        return edits.update(latest, "depots", depot.id, {"offers": FieldChange(list(depot.offers), offers)})

    def wait(latest: Scenario, change: FieldChange) -> Scenario:
        from solver.intake.hospitals import waiting_for_relief  # the importer is slow to load

        if change.new:
            return waiting_for_relief(latest, [depot])
        community = community_at(latest, depot)
        return edits.remove_community(latest, community.main.id) if community else latest

    is_hospital = depot.serves(HOSPITAL)
    st.checkbox("A hospital is here", **inputs.bound(f"{owner}/hospital", is_hospital, "Change a hospital", offer))
    if is_hospital:
        binding = inputs.bound(f"{owner}/waits", bool(community_at(scenario, depot)), "Change a hospital", wait)
        st.checkbox("It waits for relief too", help="Then a community stands at the same place.", **binding)


def _need_inputs(shared: SharedNeed, among: Sequence[str] | None, owner: str) -> None:
    service = shared.service
    key = f"{owner}/{service.id!r}"

    def tick(latest: Scenario, change: FieldChange) -> Scenario:
        return (needs.with_need if change.new else needs.without_need)(latest, service.id, among)

    def changing(edit: Callable[[Demand, float], Demand]) -> inputs.Save:
        return lambda latest, change: needs.with_each_need(latest, service.id, among, lambda one: edit(one, change.new))

    label = service.name if is_usual(service) else "Another service"
    st.checkbox(label, **inputs.bound(f"{key}/needed", bool(shared.needs), "Change a need", tick))
    if not is_usual(service):
        text.note(service.name)
    if not shared.needs:
        return
    if any(need.by_road and (need.service is not None or need.max_hours is not None) for need in shared.needs):
        binding = inputs.bound(f"{key}/minutes", shared.minutes, "Change a drive", changing(needs.with_minutes))
        blank = "It differs" if shared.has_several_limits else "The detour rule decides"
        st.number_input("Within (minutes' drive)", 0.0, None, None, 5.0, "%g", placeholder=blank, **binding)
    options = sorted({*IMPORTANCE_WORDS, 1.0 if shared.importance is None else shared.importance}, reverse=True)
    binding = inputs.bound(f"{key}/counts", shared.importance, "Weigh a need", changing(needs.with_importance))
    st.selectbox(
        "An hour without it counts",
        options,
        None if shared.importance is None else 0,
        importance_words,
        help=_COUNTS_HELP,
        placeholder="It differs",
        **binding,
    )


def _reach(revision: Revision, shared: SharedNeed, communities: int) -> None:
    """Who has the need, and what looks amiss with it."""
    if not shared.needs:
        return
    service = shared.service.id
    if len(shared.needs) < communities:
        text.note(f"{len(shared.needs):,} of {wording.communities(communities)}.")
        st.button("Tick for all", key=f"need-for-all-{service!r}", on_click=_tick_for_all, args=(service,))
    if too_far := sum(need.id in roadless_in(revision) for need in shared.needs):
        text.notice(
            f"Out of reach even with no damage, and so not planned for: {wording.communities(too_far)}.", "warning"
        )
    if not any(need.by_road or need.waits_for for need in shared.needs):
        text.notice(
            "Nobody waits for a fault yet. Trace the lines, or click a community and name its faults.", "warning"
        )


def _tick_for_all(service: ServiceId) -> None:
    session.apply("Change a need", lambda latest: needs.with_need(latest, service))


def _set_awaited(need: Demand, latest: Scenario, change: FieldChange) -> Scenario:
    return edits.update(latest, "demands", need.id, {"waits_for": change})


def _add_hospitals() -> None:
    from solver.intake import suggest_hospitals  # the importer is slow to load

    lines: list[str] = []

    def add(latest: Scenario) -> Scenario:
        outcome = suggest_hospitals(latest)
        lines[:] = [outcome.summary, *(note.text for note in outcome.notes)]
        return outcome.scenario

    if revision := session.apply("Add hospitals", add):
        session.view().memory[_NOTES] = (revision.id, lines)
