"""Shows what an import would do, on the map and as rows, before anything is stored."""

import numpy as np
import pandas as pd
import shapely
import streamlit as st

from dashboard.importing.answers import ImportPreview
from dashboard.maps.roads import DECIMALS
from dashboard.maps.scene import LatLon, Scene, box_round, situation_scene
from dashboard.ui.shared import session, text
from dashboard.ui.shared.map import MapEvent, show_map
from dashboard.ui.situation import settings
from dashboard.ui.situation.importing import panel
from dashboard.views import sheets
from dashboard.views.fields import fields_for
from dashboard.workspace.roads import cut_off_in, snapped_of
from dashboard.workspace.store import Revision
from solver import InputError
from solver.analysis.isolation import cut_off
from solver.intake import Outcome
from solver.intake.extent import parts_of
from solver.model.communities import communities_of
from solver.model.snapped import SnappedScenario

MOST_POINTS = 60_000  # of outlines: more would slow every redraw


def preview_map(revision: Revision, preview: ImportPreview | None) -> None:
    view = session.view()
    try:
        if preview and preview.outcome and preview.snapped:
            scene = preview_scene(preview.outcome, preview.snapped)
        else:
            scene = situation_scene(snapped_of(revision), cut_off_in(revision))
    except InputError:  # roads that cannot be read: the import may replace them
        scene = Scene()
    if panel.is_drawing():
        scene.tool = "area"
        scene.area = view.area
        scene.focus = None
        scene.hint = scene.hint or "Click each corner of the area"

    def on_event(event: MapEvent) -> None:
        if event["type"] == "area":
            view.area = [(lon, lat) for lon, lat in event["corners"]]

    show_map("situation", revision, scene, on_event)


def preview_scene(outcome: Outcome, snapped: SnappedScenario) -> Scene:
    scene = situation_scene(snapped, cut_off(snapped) if snapped.scenario.demands else ())
    ids = set(outcome.ids)
    if outcome.kind == "demands":  # a community has one marker for all its needs
        ids |= {one.main.id for one in communities_of(snapped.scenario) if any(need.id in ids for need in one.needs)}
    fresh = [marker for marker in scene.markers if marker.kind == outcome.kind and marker.id in ids]
    for marker in fresh:
        marker.symbol += " fresh"
    scene.legend += [("fresh", "From this import")] * bool(fresh)
    scene.hint = "Preview: nothing has changed yet"
    shapes = _thinned(np.array(outcome.shapes, object))
    scene.traces = [_points(line) for line in parts_of(shapes, 1)[0]]
    scene.outlines = [list(map(_points, shapely.get_rings(area))) for area in parts_of(shapes, 2)[0]]
    if places := [marker.at for marker in fresh] or [point for line in scene.traces for point in line]:
        scene.focus = box_round(places)
    return scene


def preview_rows(revision: Revision, preview: ImportPreview | None) -> None:
    if preview and preview.outcome and preview.outcome.ids:
        outcome = preview.outcome
        ids = set(preview.outcome.ids)
        rows = [row for row in sheets.rows_of(outcome.scenario, outcome.kind) if row["id"] in ids]
        given = {
            name for member in getattr(outcome.scenario, outcome.kind) if member.id in ids for name in member.to_dict()
        }
        fields = [one for one in fields_for(outcome.kind, outcome.scenario) if one.name in given]
        text.heading("As it will be imported")
        table = pd.DataFrame({one.label: [sheets.to_cell(one, row[one.name]) for row in rows] for one in fields})
        formats = {one.label: st.column_config.NumberColumn(format="%.6f") for one in fields if one.shape == "degrees"}
        st.dataframe(table, hide_index=True, placeholder="", column_config=formats)
    if st.session_state.get("import-subject") in ("hazard", "area", "repair-times"):
        text.heading("Repair times")
        settings.repair_times(revision)


def _thinned(shapes: np.ndarray) -> np.ndarray:
    """For the picture only. The sites come from the full shapes."""
    for degrees in (1e-5, 1e-4, 1e-3, 1e-2):
        if shapely.get_num_coordinates(shapes).sum() > MOST_POINTS:
            shapes = shapely.simplify(shapes, degrees, preserve_topology=False)
    return shapes


def _points(line: shapely.Geometry) -> list[LatLon]:
    return [(lat, lon) for lon, lat in shapely.get_coordinates(line).round(DECIMALS).tolist()]
