"""The panel beside the map: choose a file, answer what it leaves open, and import it."""

from typing import Any

import streamlit as st

from dashboard.importing.answers import (
    SUBJECTS,
    WITHOUT_A_FILE,
    ImportAnswers,
    ImportPreview,
    ImportRequest,
    one_source,
)
from dashboard.ui.shared import session, text
from dashboard.ui.situation import finder
from dashboard.ui.situation.importing import questions, statuses, toggle
from dashboard.workspace.store import Revision
from solver import InputError
from solver.intake import Options, QuestionError, Source
from solver.intake.communities import PEOPLE
from solver.intake.formats.detection import format_of
from solver.intake.templates import TEMPLATES, template
from solver.model.graph import CARE_KINDS
from solver.model.needs import HOSPITAL_HOURS, UTILITIES

_KINDS = {"flood": "Flood", "landslide": "Landslide", "tsunami": "Tsunami", "other": "Other"}
_DESIGNS = {"conventional": "Not designed for earthquakes", "seismic": "Designed for earthquakes"}


def import_panel(revision: Revision) -> ImportPreview | None:
    with st.container(horizontal=True, vertical_alignment="center"):
        text.heading("Import")
        st.button("Close", icon=":material/close:", type="tertiary", on_click=toggle)
    st.session_state.setdefault("import-subject", "roads" if revision.scenario.network.roads == () else "sites")
    subject = st.selectbox(
        "What to import",
        SUBJECTS,
        format_func=lambda name: SUBJECTS[name].label,
        key="import-subject",
        label_visibility="collapsed",
    )
    try:
        draft = _draft(subject)
        # The verdict stands above the settings that it depends on, so that the button is always in view.
        verdict = st.container()
        settings = st.container()
        remarks = st.container()
        with settings:
            request = _request(subject, draft)
    except InputError as error:
        text.notice(str(error), "error")
        return None
    if request is None:
        return None
    with verdict:
        with st.spinner("Reading"):
            preview = draft.previewed(request, revision.scenario)
        _verdict(preview)
        questions.ask(draft, preview)
        statuses.status_words(draft)
    with remarks:
        questions.column_mapping(draft, preview)
        _remarks(preview)
    return preview


def is_drawing() -> bool:
    return bool(st.session_state.get("import-subject") == "area")


def _draft(subject: str) -> ImportAnswers:
    """A new one for each subject and file."""
    memory = session.view().memory
    files = []
    if subject not in WITHOUT_A_FILE:
        with st.container(key="import-file"):
            files = st.file_uploader(
                "File", accept_multiple_files=True, key=f"import-{subject}", label_visibility="collapsed"
            )
    if not files:
        text.note(SUBJECTS[subject].advice)
    if not files and subject in TEMPLATES:
        st.download_button(
            "Download a template", template(subject), f"{subject}.csv", "text/csv", icon=":material/download:"
        )
    token = " ".join([subject, *(file.file_id for file in files)])
    draft: ImportAnswers | None = memory.get("import")
    if draft is None or draft.token != token:
        source = one_source({file.name: file.getvalue() for file in files}) if files else None
        draft = memory["import"] = ImportAnswers(token, source)
    return draft


def _request(subject: str, draft: ImportAnswers) -> ImportRequest | None:
    view = session.view()
    if subject == "places":
        kinds = st.pills("Kinds", PEOPLE, selection_mode="multi", default=list(PEOPLE), format_func=questions.spelt)
        return ImportRequest(subject, Options(), place_kinds=tuple(kinds))
    if subject == "area":
        options = Options(**_area_settings("flood"))
        finder.corner_box(session.revision())
        return ImportRequest(subject, options, corners=tuple(view.area)) if len(view.area) >= 3 else None
    if subject == "map-hospitals":
        kinds = st.pills("Kinds", CARE_KINDS, selection_mode="multi", default=CARE_KINDS, format_func=questions.spelt)
        return ImportRequest(subject, Options(**_hospital_settings()), place_kinds=tuple(kinds))
    if subject == "map-lines":
        return ImportRequest(subject, Options(**_line_settings()))
    if draft.source is None:
        return None
    if subject == "hospitals":
        return ImportRequest(subject, draft.options(**_hospital_settings()), draft.source)
    if subject == "lines":
        service = st.selectbox("The lines carry", UTILITIES, format_func=questions.spelt)
        options = draft.options(service=service, **_line_settings())
        return ImportRequest(subject, options, draft.source, line_sources=_line_sources(draft))
    settings = _hazard_settings(format_of(draft.source)) if subject == "hazard" else {}
    if subject == "roads":
        settings["tolerance"] = _tolerance()
    return ImportRequest(subject, draft.options(**settings), draft.source)


def _tolerance() -> float:
    return st.number_input("Join lines within (m)", 0.0, 100.0, Options().tolerance * 1.0, 1.0, "%g")


def _hospital_settings() -> dict[str, Any]:
    usual = f"As set, or else {60 * HOSPITAL_HOURS:g}"
    minutes = st.number_input("Longest drive to one (minutes)", 1.0, 100_000.0, None, 5.0, "%g", placeholder=usual)
    return {"hospital_minutes": minutes, "hospitals_wait": st.checkbox("They wait for relief too")}


def _line_settings() -> dict[str, Any]:
    meaning = "On a loop, a community with a way that has no fault then waits for nothing."
    return {"switching": st.checkbox("Supply can be switched round a fault", help=meaning), "tolerance": _tolerance()}


def _line_sources(draft: ImportAnswers) -> Source | None:
    files = st.file_uploader("The sources, if they are in another file", accept_multiple_files=True)
    token = " ".join(file.file_id for file in files)
    if draft.line_sources[0] != token:
        draft.line_sources = (token, one_source({file.name: file.getvalue() for file in files}) if files else None)
    return draft.line_sources[1]


def _hazard_settings(file_format: str) -> dict[str, Any]:
    if file_format == "shakemap":
        return {
            "fragility": st.selectbox("Bridges are", _DESIGNS, format_func=_DESIGNS.__getitem__),
            "seed": st.number_input("Random draw (seed)", 0, 2**31),
        }
    settings = _area_settings(None)
    depth = st.number_input("A road closes at a depth of (m)", 0.0, 1000.0, Options().depth, 0.1, "%g")
    return settings | {"depth": depth}


def _area_settings(kind: str | None) -> dict[str, Any]:
    left, right = st.columns(2)
    first = list(_KINDS).index(kind) if kind else None
    kind = left.selectbox("Kind", _KINDS, first, _KINDS.__getitem__, placeholder="By the file")
    bridges = right.selectbox("Bridges in it", ("open", "closed"), None, str.capitalize, placeholder="By kind")
    recedes = None
    if kind != "landslide":
        recedes = st.number_input("Water recedes after (h)", 0.0, None, None, 1.0, "%g", placeholder="Crews repair it")
    return {"hazard_kind": kind, "bridges": bridges, "recedes_at": recedes}


def _verdict(preview: ImportPreview) -> None:
    if isinstance(preview.error, QuestionError):
        text.notice(preview.error.question, "warning")
    elif preview.outcome is None:
        text.notice(f"{preview.error}\nNothing has changed.", "error")
    else:
        text.notice(f"Preview: {preview.outcome.summary}")
        same = preview.outcome.scenario == preview.base
        st.button("Apply import", type="primary", width="stretch", disabled=same, on_click=_apply, args=(preview,))
        for note in preview.outcome.notes:
            if note.warning:
                text.notice(note.text, "warning")


def _remarks(preview: ImportPreview) -> None:
    if preview.outcome is None:
        return
    for note in preview.outcome.notes:
        if not note.warning:
            text.note(note.text)
    if preview.warnings:
        text.warnings(preview.warnings)


def _apply(preview: ImportPreview) -> None:
    if session.apply(f"Import {SUBJECTS[preview.request.subject].label.lower()}", preview.applied_to):
        toggle()
        session.view().selection = None
