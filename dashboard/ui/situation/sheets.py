"""Tables that edit sites, communities, crews and depots in bulk."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import partial
from secrets import token_hex
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from dashboard.ui.shared import session, text
from dashboard.views import community_sheet, sheets
from dashboard.views.clock import ScenarioClock
from dashboard.views.fields import FIELDS, FormField, choices, fields_for
from dashboard.views.services import is_relief_alone
from dashboard.workspace.edits import FieldChange
from dashboard.workspace.store import Revision
from solver import InputError, Scenario
from solver.model.members import Kind

_DTYPES = {"number": "float64", "hour": "float64", "degrees": "float64", "whole": "Int64", "flag": "bool"}
_DTYPES["date"] = "datetime64[s]"
_DTYPES |= dict.fromkeys(("skills", "sites", "crews"), "object")


class _EditedTable(NamedTuple):
    """A table's columns and rows, and the edit that its changed cells, new rows and deletions make."""

    fields_of: Callable[[Scenario], Sequence[FormField]]
    rows_of: Callable[[Scenario], list[sheets.Row]]
    merge: Callable[[Scenario, dict[str, dict[str, FieldChange]], list[sheets.Row], list[str]], Scenario]


@dataclass
class _EditorState:
    """Streamlit reports a table's changes against the rows that it was first given, and resets it with new ones.

    So the rows are held still for as long as every change comes from this table, which keeps the user's place in it.
    """

    scenario: Scenario  # as first shown
    saved: list[sheets.Row]  # the same rows, as last stored
    revision: int | None  # the one that `saved` agrees with
    sent: dict[tuple[int, str], Any] = field(default_factory=dict)  # cells that are stored already
    key: str = field(default_factory=lambda: token_hex(4))
    error: str | None = None


def sheet(revision: Revision, kind: Kind) -> None:
    """An editable table of one kind of member. Each changed cell is saved at once."""
    with st.container(horizontal=True):
        advanced = st.toggle("Advanced columns", key=f"advanced-{kind}")
        has_hours = any(one.shape == "hour" and (advanced or not one.advanced) for one in FIELDS[kind])
        dated = bool(revision.scenario.start) and has_hours and st.toggle("Times as dates", True, key=f"dated-{kind}")
    memory = session.view().memory
    by_community = kind == "demands" and not advanced and not is_relief_alone(revision.scenario)
    table = _community_table() if by_community else _member_table(kind)
    name = f"sheet-{kind}-{advanced}-{dated}-{by_community}"
    state: _EditorState | None = memory.get(name)
    if state is None or state.revision != revision.id or state.key not in st.session_state:
        state = memory[name] = _EditorState(revision.scenario, table.rows_of(revision.scenario), revision.id)
    rows = table.rows_of(state.scenario)
    needed = ["lat", "lon"] * (kind != "crews") + ["id"] * any(not row["name"] for row in rows)
    fields = [one for one in table.fields_of(state.scenario) if advanced or not one.advanced or one.name in needed]
    if dated:
        fields = [one.as_date() for one in fields]
    clock = ScenarioClock(state.scenario, 0)
    columns = {}
    for one in fields:
        cells = [sheets.to_cell(one, row[one.name], clock) for row in rows]
        columns[one.name] = pd.Series(cells, dtype=_DTYPES.get(one.shape, "str"))
    st.data_editor(
        pd.DataFrame(columns),
        key=state.key,
        column_config={one.name: _column(one, state.scenario) for one in fields},
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        on_change=_save,
        args=(state, table, fields),
    )
    if state.error:
        text.notice(f"Not saved yet. {state.error}", "error")
    text.note("Type in the last row to add one. To delete rows, tick them at the left and press Delete.")
    if kind == "demands" and not is_relief_alone(revision.scenario):
        text.note("Under Advanced columns, each need of a community has a row of its own.")


def _member_table(kind: Kind) -> _EditedTable:
    return _EditedTable(
        partial(fields_for, kind),
        partial(sheets.rows_of, kind=kind),
        lambda scenario, changed, added, gone: sheets.merge(scenario, kind, changed, added, gone),
    )


def _community_table() -> _EditedTable:
    return _EditedTable(community_sheet.fields_of, community_sheet.rows_of, community_sheet.merge)


def _save(state: _EditorState, table: _EditedTable, fields: Sequence[FormField]) -> None:
    delta = st.session_state[state.key]
    session.clear_error()
    first = table.rows_of(state.scenario)
    cells = {(int(row), name): cell for row, edited in delta["edited_rows"].items() for name, cell in edited.items()}
    # A cell that is put back to its first value may simply drop out of the report.
    shapes = {one.name: one for one in fields}
    clock = ScenarioClock(state.scenario, 0)
    cells = {(row, name): sheets.to_cell(shapes[name], first[row][name], clock) for row, name in state.sent} | cells
    fresh = {place: cell for place, cell in cells.items() if place not in state.sent or state.sent[place] != cell}
    gone = [state.saved[row]["id"] for row in delta["deleted_rows"]]
    try:
        changed: dict[str, dict[str, FieldChange]] = {}
        for (row, name), cell in fresh.items():
            new = sheets.from_cell(shapes[name], cell, clock)
            changed.setdefault(state.saved[row]["id"], {})[name] = FieldChange(state.saved[row][name], new)
        added = [sheets.from_cells(fields, row, clock) for row in delta["added_rows"]]
        after = session.save("Edit a table", lambda latest: table.merge(latest, changed, added, gone))
    except InputError as error:
        state.error = str(error)
        if session.revision().id != state.revision:  # the table is about to be drawn afresh
            session.view().error = state.error
        return
    emptied = any(cell is None for cell in fresh.values())  # and so may now hold a default
    retyped = any(shapes[name].shape == "shifts" for _, name in fresh)  # the table then shows how they were read
    # A tick may change the order of the rows, and a community's other needs follow its main one.
    has_spread = any(community_sheet.is_tick(name) for _, name in fresh) or _others_changed(
        state, table, after, changed
    )
    if added or gone or emptied or retyped or has_spread or state.revision not in (after.id, after.parent):
        state.revision = None
    else:
        state.revision = after.id
        state.saved = table.rows_of(after.scenario)
        state.sent = cells
        state.error = None


def _others_changed(state: _EditorState, table: _EditedTable, after: Revision, edited: Collection[str]) -> bool:
    rows = zip(state.saved, table.rows_of(after.scenario), strict=False)
    return any(old != new for old, new in rows if old["id"] not in edited)


def _column(one: FormField, scenario: Scenario) -> Any:
    config = st.column_config
    names: dict[Any, str] = choices(one, scenario)
    match one.shape:
        case "date":
            return config.DatetimeColumn(one.label, help=one.help, format="ddd YYYY-MM-DD HH:mm", step=60)
        case "number" | "whole" | "hour":
            return config.NumberColumn(one.label, help=one.help, format="plain")
        case "degrees":
            return config.NumberColumn(one.label, help=one.help, format="%.6f")
        case "flag":
            return config.CheckboxColumn(one.label, help=one.help, default=one.name in ("blocks", "supply", "by_road"))
        case "depot" | "crew":
            return config.SelectboxColumn(one.label, help=one.help, options=names, format_func=names.__getitem__)
        case "sites" | "crews" | "skills":
            return config.MultiselectColumn(
                one.label,
                help=one.help,
                options=names,
                format_func=names.__getitem__,
                accept_new_options=one.shape == "skills",
                color="gray",
            )
    return config.TextColumn(one.label, help=one.help)
