"""Asks what a file leaves open. Words from the file appear only in select boxes, which show text as text."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from os.path import commonprefix

import streamlit as st

from dashboard.importing.answers import SUBJECTS, ImportAnswers, ImportPreview
from dashboard.views.fields import FIELDS
from solver.intake import QuestionError
from solver.intake.formats.encoding import CODE_PAGES
from solver.intake.outcome import StatusQuestionError
from solver.model.pins import PIN_COLUMNS

_LABELS = {
    "layer": "Sheet or layer",
    "column": "Answer",
    "crs": "Coordinate system (or type its EPSG code)",
    "axes": "The right reading",
    "decimal": "Decimal mark",
    "encoding": "Text encoding",
    "time_unit": "Times with no unit are in",
    "depth_unit": "Depths are in",
}
_READ_AS = {"time_unit": "hours", "encoding": "Western", "layer": "Chosen by its name"}
# What can be chosen where the file was read in the likeliest way, and a note says so.
_ALTERNATIVES = {
    "encoding": CODE_PAGES,
    "time_unit": {unit: unit for unit in ("hours", "minutes", "days")},
    "depth_unit": {unit: unit for unit in ("m", "cm", "mm", "ft")},
}
_FIELD_LABELS = {
    "coordinates": "Both coordinates",
    "start_coordinates": "Both coordinates of the start",
    "end_coordinates": "Both coordinates of the end",
}


def spelt(name: str) -> str:
    return name.replace("_", " ").capitalize()


def ask(draft: ImportAnswers, preview: ImportPreview) -> None:
    choices: dict[str, Mapping[str, str]] = {}
    if len(preview.layers) > 1:
        # A package's layers share a long prefix, which would hide what tells them apart.
        prefix = re.sub(r"[^_/]*$", "", commonprefix(preview.layers))  # noqa: RUF071 - these are not paths
        choices["layer"] = {name: name.removeprefix(prefix) or name for name in preview.layers}
    noted = {note.option for note in preview.outcome.notes} if preview.outcome else set()
    if isinstance(preview.error, StatusQuestionError):  # the classes of a raster may be depths after all
        noted.add("depth_unit")
    choices |= {
        option: among for option, among in _ALTERNATIVES.items() if option in noted or draft.answers.get(option)
    }
    for option, question in draft.asked.items():
        choices[option] = {value: _explained(value, meaning) for value, meaning in question.choices.items()}
    if isinstance(preview.error, QuestionError) and preview.error.option == "column" and preview.error.choices:
        choices["column"] = preview.error.choices
    for option, among in choices.items():
        select(
            _LABELS[option],
            f"{draft.token}/{option}",
            among,
            draft.answers.get(option),
            partial(draft.answer, option),
            placeholder=_READ_AS[option] if option in noted & _READ_AS.keys() else "Choose",
            typed=option == "crs",
        )


def column_mapping(draft: ImportAnswers, preview: ImportPreview) -> None:
    subject = SUBJECTS[preview.request.subject]
    if not subject.fields or not preview.headings:
        return
    labels = (
        {PIN_COLUMNS.get(field.name, field.name): field.label for field in FIELDS[subject.kind]} if subject.kind else {}
    )
    labels |= _FIELD_LABELS
    headings = {heading: heading for heading in preview.headings}
    lost = isinstance(preview.error, QuestionError) and preview.error.option == "column"
    # Once open it stays open, or it would snap shut at the choice that mends the import.
    draft.mapping_open |= lost
    with st.expander("Columns", expanded=draft.mapping_open):
        for name in subject.fields:
            label = labels.get(name, spelt(name))
            key = f"{draft.token}/column/{name}"
            unset = "Found by its words" if name == "status" and draft.status_words else "None"
            select(label, key, headings, preview.columns.get(name) or None, partial(draft.map_column, name), unset)


def _explained(value: str, meaning: str) -> str:
    return value if value == meaning else f"{value[0].upper()}{value[1:]}: {meaning}"


def select(
    label: str,
    key: str,
    choices: Mapping[str, str],
    chosen: str | None,
    choose: Callable[[str | None], None],
    placeholder: str,
    *,
    typed: bool = False,
    labelled: bool = True,
) -> None:
    """A select box that shows `chosen`, and reports a change to `choose`."""
    st.session_state[key] = chosen
    st.selectbox(
        label,
        [*choices, *([chosen] if chosen and chosen not in choices else [])],
        None,
        lambda value: choices.get(value, value),
        key,
        on_change=lambda: choose(st.session_state[key]),
        placeholder=placeholder,
        accept_new_options=typed,
        label_visibility="visible" if labelled else "collapsed",
    )
