"""Chooses a scenario's roads."""

import streamlit as st

from dashboard.ui.shared import session, text, waiting
from dashboard.ui.shared.clock import browser_zone
from dashboard.ui.situation import finder
from dashboard.views.sources import download_words
from dashboard.workspace import regions, roads
from dashboard.workspace.roads import Upload
from dashboard.workspace.store import Revision
from solver import InputError, Network
from solver.model.members import KINDS
from solver.model.scenario import members_of
from solver.roads.files import ENDINGS
from solver.roads.load import load_network, source_area


def notice_new_roads() -> None:
    """Keeps the panel open while roads load, and closes it once they have."""
    view = session.view()
    job = session.workspace().jobs.last(regions.LANE, view.scenario_id)
    if job and not job.stopping.is_set():
        if not job.finished.is_set():
            view.choosing_region = True
            view.memory["region-job"] = job
        elif view.memory.pop("region-job", None) is job and not job.error:
            view.choosing_region = False
            view.area = []
            view.selection = None
            if job.outcome:
                session.open_scenario(job.outcome)
                st.rerun()


def is_choosing(revision: Revision) -> bool:
    """Whether the region panel is shown: it was asked for, or there are no usable roads."""
    try:
        roads.snapped_of(revision)
    except InputError:  # the map says why
        return True
    return session.view().choosing_region or revision.scenario.network.roads == ()


def region_panel(revision: Revision) -> None:
    """The ways to get roads, and the progress of a download."""
    view = session.view()
    workspace = session.workspace()
    with st.container(horizontal=True, vertical_alignment="center"):
        text.heading("Choose the region")
        if view.choosing_region and revision.scenario.network.roads != ():
            st.button("Close", icon=":material/close:", type="tertiary", on_click=toggle)
    way = st.segmented_control(
        "Roads from",
        ("Place", "Box", "Draw", "File"),
        default="Place",
        required=True,
        key="region-source",
        width="stretch",
        label_visibility="collapsed",
    )
    fields = {"Place": _place, "Box": _box, "Draw": _drawn, "File": _file}[way or "Place"]()
    if any(members_of(revision.scenario, kind) for kind in KINDS):
        text.note("What you have marked is kept. Roads of another region open as a new scenario.")
    job = workspace.jobs.last(regions.LANE, revision.scenario_id)
    if job and "region-job" in view.memory and not job.stopping.is_set():
        waiting.follow(job, "roads")
        return
    # Never disabled: a click straight after typing must count.
    if st.button("Load roads", type="primary", width="stretch"):
        with session.reporting():
            if isinstance(fields, str):
                raise InputError(fields)
            source = fields if isinstance(fields, Upload) else Network.from_dict(fields)
            view.memory["region-job"] = regions.start_loading(workspace, revision.scenario_id, source, browser_zone())
        st.rerun()
    waiting.report_failure(job)
    _offer_newer(revision)


def _offer_newer(revision: Revision) -> None:
    """Says where the present roads came from, and offers them as they are mapped now."""
    try:
        area = source_area(revision.scenario.network)
    except InputError:  # the map says why
        return
    if area is None:
        return
    text.heading("These roads")
    download = load_network(revision.scenario.network).download
    text.note(download_words(download) if download else "From OpenStreetMap, by way of a file.")
    advice = "Mappers work fast after a disaster. What you have marked is kept, and Undo brings these roads back."
    if st.button("Fetch newer roads", icon=":material/refresh:", help=advice, width="stretch"):
        job = regions.start_loading(session.workspace(), revision.scenario_id, area, browser_zone(), newer=True)
        session.view().memory["region-job"] = job
        st.rerun()


def matched_place(revision: Revision) -> None:
    """Names the place that the search found, since it may be a namesake of the one that was meant."""
    download = roads.snapped_of(revision).graph.download
    if download and download.matched:
        text.note(download_words(download))


def toggle() -> None:
    """Opens or closes the region panel, and drops any area half drawn."""
    view = session.view()
    view.choosing_region = not view.choosing_region
    view.importing = False
    view.area = []


# Each of these gives the fields of a network, an uploaded file, or what is still missing.
Choice = dict[str, object] | Upload | str


def _place() -> Choice:
    place = st.text_input("Town, district or province", placeholder="Mopti, Mali").strip()
    text.note("Fetched from OpenStreetMap, which needs the internet this once.")
    return {"place": place} if place else "Type the name of a place first."


def _box() -> Choice:
    edges = {}
    for pair in (("North", "South"), ("West", "East")):
        for column, edge in zip(st.columns(2), pair, strict=True):
            edges[edge] = column.number_input(f"{edge} (°)", value=None, format="%.5f", step=0.01)
    text.note("South and west are negative. Fetched from OpenStreetMap.")
    box = [edges[edge] for edge in ("West", "South", "East", "North")]
    return "Give all four edges of the box first." if None in box else {"bbox": box}


def _drawn() -> Choice:
    view = session.view()
    text.note(f"Click three or more corners on the map: {len(view.area)} so far. Fetched from OpenStreetMap.")
    finder.corner_box(session.revision())
    return {"polygon": view.area} if len(view.area) >= 3 else "Click at least three corners on the map first."


def _file() -> Choice:
    file = st.file_uploader("Road file")
    kinds = f"Works with no internet: {', '.join(ENDINGS)}. Geofabrik offers a file for every country."
    text.note(f"Ready to load {file.name}." if file else kinds)
    return Upload(file.name, file.getvalue()) if file else "Choose a road file first."
