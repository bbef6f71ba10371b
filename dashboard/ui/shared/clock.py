"""Sets the start of the response, which turns hours into clock times."""

from collections.abc import Collection
from functools import cache
from zoneinfo import available_timezones

import streamlit as st

from dashboard.ui.shared import inputs, session, text
from dashboard.views.clock import ScenarioClock
from dashboard.workspace import edits
from dashboard.workspace.edits import FieldChange
from dashboard.workspace.shifts import ShiftPattern, apply_pattern
from dashboard.workspace.store import Revision
from solver import Scenario


def clock_settings(revision: Revision) -> None:
    """The inputs for the start and the time zone. With no zone stored, the browser's is offered."""
    scenario = revision.scenario
    owner = revision.scenario_id
    zone = scenario.time_zone or browser_zone()
    start = ScenarioClock(scenario, 0).wall_time(0)

    def set_start(latest: Scenario, change: FieldChange) -> Scenario:
        new = change.new and change.new.isoformat(timespec="minutes")
        return edits.set_fields(
            latest.replace(time_zone=latest.time_zone or zone), {"start": FieldChange(scenario.start, new)}
        )

    def set_zone(latest: Scenario, change: FieldChange) -> Scenario:
        return edits.set_fields(latest, {"time_zone": FieldChange(scenario.time_zone, change.new)})

    effect = "Changing it keeps the plan."
    if any(crew.shifts for crew in scenario.crews):
        effect = "Shifts follow this clock, so changing it puts the plan out of date."
    text.note(f"With a start, pages and exports show clock times. {effect} Deadlines and golden times move with it.")
    with st.container(horizontal=True):
        binding = inputs.bound(f"{owner}/start", start, "Change the start", set_start)
        inputs.date_input("The response starts", width=220, **binding)
        binding = inputs.bound(f"{owner}/time_zone", zone, "Change the time zone", set_zone)
        st.selectbox("Time zone", sorted({*_zones(), zone or "UTC"}), width=260, **binding)


def give_pattern(pattern: ShiftPattern, crew_ids: Collection[str]) -> None:
    """A button's callback: gives crews the pattern's shifts, and the scenario a start if they need one."""
    session.apply("Change shifts", lambda latest: apply_pattern(latest, pattern, crew_ids, browser_zone()))


def browser_zone() -> str:
    """The IANA name of the browser's time zone, or UTC if it gives none that is known here."""
    zone = st.context.timezone
    return zone if zone is not None and zone in _zones() else "UTC"


@cache
def _zones() -> frozenset[str]:
    return frozenset(available_timezones() - {"localtime", "Factory"})
