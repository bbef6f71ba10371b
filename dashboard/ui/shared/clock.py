"""Sets the start of the response, which turns hours into clock times."""

from datetime import datetime
from functools import cache
from zoneinfo import available_timezones

import streamlit as st

from dashboard.ui.shared import inputs, text
from dashboard.views.clock import ScenarioClock
from dashboard.workspace import edits
from dashboard.workspace.edits import FieldChange
from dashboard.workspace.store import Revision
from solver import Scenario


def clock_settings(revision: Revision) -> None:
    """The inputs for the start and the time zone. With no zone stored, the browser's is offered."""
    scenario = revision.scenario
    owner = revision.scenario_id
    zone = scenario.time_zone or (st.context.timezone if st.context.timezone in _zones() else "UTC")
    start = ScenarioClock(scenario, 0).moment(0)

    def set_start(latest: Scenario, change: FieldChange) -> Scenario:
        new = change.new and change.new.isoformat(timespec="minutes")
        return edits.set_fields(
            latest.replace(time_zone=latest.time_zone or zone), {"start": FieldChange(scenario.start, new)}
        )

    def set_zone(latest: Scenario, change: FieldChange) -> Scenario:
        return edits.set_fields(latest, {"time_zone": FieldChange(scenario.time_zone, change.new)})

    text.note("With a start, pages and exports show clock times. Changing it keeps the plan.")
    with st.container(horizontal=True):
        st.datetime_input(
            "The response starts",
            None,
            min_value=datetime(1900, 1, 1),
            max_value=datetime(2999, 12, 31),
            format="YYYY-MM-DD",
            width=220,
            **inputs.bound(f"{owner}/start", start and start.replace(tzinfo=None), "Change the start", set_start),
        )
        binding = inputs.bound(f"{owner}/time_zone", zone, "Change the time zone", set_zone)
        st.selectbox("Time zone", sorted({*_zones(), zone or "UTC"}), width=260, **binding)


@cache
def _zones() -> frozenset[str]:
    return frozenset(available_timezones() - {"localtime", "Factory"})
