"""The tabs below the Situation map."""

from functools import partial

import streamlit as st

from dashboard.ui.shared import inputs, text
from dashboard.ui.shared.clock import clock_settings
from dashboard.ui.shared.search import search_settings
from dashboard.ui.situation.needs import needs_tab
from dashboard.ui.situation.sheets import sheet
from dashboard.ui.situation.shifts import shift_settings
from dashboard.views.fields import RULES, FormField
from dashboard.views.goals import GOALS, TERM_NAMES, TERM_UNITS, goal_advice, goal_of
from dashboard.workspace import edits
from dashboard.workspace.edits import DEFAULT_SPEEDS, FieldChange
from dashboard.workspace.store import Revision
from solver import Scenario
from solver.model.members import Kind
from solver.model.repair_times import REPAIR_TIMES
from solver.model.scenario import TERMS

_SHEETS: dict[str, Kind] = {"Sites": "sites", "Communities": "demands", "Crews": "crews", "Depots": "depots"}


def tabs(revision: Revision) -> None:
    """Draws the tabs. Only the open tab is drawn, which keeps a click on the map quick."""
    names = ["Goal and rules", *_SHEETS, "Needs", "Shifts", "Speeds", "Repair times", "Clock"]
    for name, tab in zip(names, st.tabs(names, key="situation-tab", on_change="rerun"), strict=True):
        if tab.open:
            with tab:
                if name in _SHEETS:
                    sheet(revision, _SHEETS[name])
                elif name == "Needs":
                    needs_tab(revision)
                elif name == "Shifts":
                    shift_settings(revision)
                elif name == "Speeds":
                    _speeds(revision)
                elif name == "Repair times":
                    repair_times(revision)
                elif name == "Clock":
                    clock_settings(revision)
                else:
                    _goal_and_rules(revision)


def _goal_and_rules(revision: Revision) -> None:
    scenario = revision.scenario
    owner = revision.scenario_id
    current = goal_of(scenario)
    goals = {goal.name: goal for goal in (*GOALS, current)}

    def set_goal(latest: Scenario, change: FieldChange) -> Scenario:
        seen = latest.objective if goal_of(latest).name == change.seen else scenario.objective
        return edits.set_fields(latest, {"objective": FieldChange(seen, goals[change.new].objective)})

    def rule(field: FormField) -> None:
        def save(latest: Scenario, change: FieldChange) -> Scenario:
            return edits.set_rules(latest, {field.name: change})

        inputs.field_input(field, getattr(scenario.rules, field.name), scenario, owner, save)

    left, right = st.columns(2, gap="large")
    with left:
        meanings = [goal.meaning for goal in goals.values()]
        st.radio(
            "Goal", goals, captions=meanings, **inputs.bound(f"{owner}/goal", current.name, "Change goal", set_goal)
        )
        if advice := goal_advice(scenario):
            text.notice(advice, "warning")
    with right:
        for field in (field for field in RULES if not field.advanced):
            rule(field)
        advanced = st.expander("Advanced rules, weights and search", key="advanced-rules", on_change="rerun")
        if advanced.open:
            with advanced:
                for field in (field for field in RULES if field.advanced):
                    rule(field)
                text.heading("Custom weights")
                for term in TERMS:
                    save = partial(_set_weight, term)
                    binding = inputs.bound(f"{owner}/{term}", scenario.weight(term), "Change a weight", save)
                    inputs.number_input(f"{TERM_NAMES[term]} (weight on {TERM_UNITS[term]})", **binding)
                text.heading("Search")
                search_settings()


def _set_weight(term: str, latest: Scenario, change: FieldChange) -> Scenario:
    return edits.set_weight(latest, term, change)


def _speeds(revision: Revision) -> None:
    network = revision.scenario.network
    if network.roads is not None:
        text.note("These roads carry their own driving times, so no speed table applies.")
        return
    text.note(
        "Assumed speeds of a laden truck. Each road takes the least of its class's speed, its surface's and its "
        "legal limit. Empty a box to restore its default."
    )
    for table, heading in zip(DEFAULT_SPEEDS, ("By road class (km/h)", "By surface (km/h at most)"), strict=True):
        text.heading(heading)
        with st.container(horizontal=True):
            for row, kmh in {**DEFAULT_SPEEDS[table], **getattr(network.speeds, table)}.items():
                key = f"{revision.scenario_id}/{table}/{row}"
                save = partial(_set_speed, table, row)
                label = row.replace("_", " ").capitalize()
                inputs.number_input(label, width=130, **inputs.bound(key, kmh, "Change a speed", save))


def repair_times(revision: Revision) -> None:
    """The inputs for the repair times that are assumed where none is given."""
    text.note(
        "Assumptions: the work of one crew to open one lane. They hold for sites that you mark or import from now on. "
        "Empty a box to restore its default."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for row, (_, unit, meaning) in REPAIR_TIMES.items():
            key = f"{revision.scenario_id}/repair_times/{row}"
            save = partial(_set_repair_time, row)
            binding = inputs.bound(key, revision.scenario.assumed(row), "Change a repair time", save)
            inputs.number_input(f"{meaning} ({unit})", width=240, **binding)


def _set_repair_time(row: str, latest: Scenario, change: FieldChange) -> Scenario:
    return edits.set_repair_time(latest, row, change)


def _set_speed(table: edits.SpeedTable, row: str, latest: Scenario, change: FieldChange) -> Scenario:
    return edits.set_speed(latest, table, row, change)
