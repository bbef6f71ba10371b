"""Widgets that show a stored value, and save a change to it at once."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

import streamlit as st

from dashboard.ui.shared import session, text
from dashboard.views import sheets
from dashboard.views.clock import ScenarioClock
from dashboard.views.colours import crew_styles
from dashboard.views.fields import FormField, choices
from dashboard.workspace.edits import FieldChange
from solver import Scenario
from solver.model.calendar import YEARS

Save = Callable[[Scenario, FieldChange], Scenario]


def bound(key: str, stored: Any, note: str, save: Save, *, blank: Any = None) -> dict[str, Any]:
    """The `key` and `on_change` for a widget that stands for `stored`. It shows `blank` for None."""
    seen = session.view().memory
    seen[key] = stored
    shown = blank if stored is None else stored
    # Only when it differs: setting a widget wipes what the user is typing into it.
    if key not in st.session_state or st.session_state[key] != shown:
        st.session_state[key] = shown

    def on_change() -> None:
        new = st.session_state[key]
        change = FieldChange(seen[key], None if new == blank else new)
        if session.apply(note, lambda scenario: save(scenario, change)):
            seen[key] = change.new

    return {"key": key, "on_change": on_change}


def field_input(field: FormField, stored: Any, scenario: Scenario, owner: str, save: Save) -> None:
    """The widget that suits a field's shape.

    `owner` tells this widget from those for the same field of other things.
    """
    key = f"{owner}/{field.name}"
    note = f"Change {field.label.split(' (')[0].lower()}"
    if field.shape == "crew_hours":
        _crew_hours(field, stored, scenario, key, save)
        return
    if field.shape in ("shifts", "spans"):
        _typed_list(field, stored, key, note, save)
        return
    binding = bound(key, stored, note, save, blank="" if field.shape == "text" else None)
    binding["help"] = field.help
    names = choices(field, scenario)
    match field.shape:
        case "text":
            st.text_input(field.label, **binding)
        case "flag":
            st.checkbox(field.label, **binding)
        case "whole":
            st.number_input(field.label, value=None, step=1, placeholder="None", **binding)
        case "depot" | "crew":
            optional: dict[str, Any] = {"index": None, "placeholder": "Any"} if field.shape == "crew" else {}
            st.selectbox(field.label, names, format_func=lambda name: names.get(name, name), **optional, **binding)
        case "sites" | "crews" | "skills":
            st.multiselect(
                field.label,
                names,
                format_func=lambda name: names.get(name, name),
                accept_new_options=field.shape == "skills",
                placeholder="None",
                **binding,
            )
        case "hour":
            number_input(field.label, **binding)
            if scenario.start:
                _date_of_hour(field, stored, scenario, f"{key}/date", note, save)
        case _:
            number_input(field.label, **binding)


def date_input(label: str, **options: Any) -> None:
    """Takes a date and a time, or none."""
    limits: dict[str, Any] = {"min_value": datetime(YEARS[0], 1, 1), "max_value": datetime(YEARS[-1], 12, 31)}
    st.datetime_input(label, None, format="YYYY-MM-DD", **limits, **options)


def _typed_list(field: FormField, stored: list[Any], key: str, note: str, save: Save) -> None:
    def save_typed(latest: Scenario, change: FieldChange) -> Scenario:
        return save(latest, FieldChange(stored, sheets.from_cell(field, change.new, ScenarioClock(latest, 0))))

    binding = bound(key, sheets.to_cell(field, stored) or None, note, save_typed, blank="")
    st.text_input(field.label, help=field.help, **binding)


def _date_of_hour(field: FormField, stored: float | None, scenario: Scenario, key: str, note: str, save: Save) -> None:
    def save_date(latest: Scenario, change: FieldChange) -> Scenario:
        hours = change.new and ScenarioClock(latest, 0).hours_at(change.new, field.name)
        return save(latest, FieldChange(stored, hours))

    shown = ScenarioClock(scenario, 0).wall_time(stored)
    date_input(field.as_date().label, **bound(key, shown, note, save_date))


def number_input(label: str, **options: Any) -> None:
    """Takes any number, or none. The model says what is wrong with it, in the same words as for a file."""
    st.number_input(label, value=None, step=1.0, format="%g", placeholder="None", **options)


def _crew_hours(field: FormField, stored: dict[str, float], scenario: Scenario, key: str, save: Save) -> None:
    styles = crew_styles(scenario)
    for crew in scenario.crews:

        def save_one(latest: Scenario, change: FieldChange, crew_id: str = crew.id) -> Scenario:
            hours = {name: value for name, value in (stored | {crew_id: change.new}).items() if value is not None}
            return save(latest, FieldChange(stored, hours))

        letter = styles[crew.id].letter
        binding = bound(f"{key}/{crew.id}", stored.get(crew.id), f"Change {field.label.lower()}", save_one)
        with st.container(gap=None):
            number_input(f"Own repair time of crew {letter} (h)", help="In place of the repair time.", **binding)
            text.note(crew.label)
