"""The Shifts tab: a pattern or typed times, for all crews or for one."""

from collections.abc import Sequence
from contextlib import AbstractContextManager

import streamlit as st

from dashboard.ui.shared import inputs, text
from dashboard.ui.shared.clock import browser_zone, give_pattern
from dashboard.views.colours import crew_styles
from dashboard.views.sheets import shifts_in
from dashboard.workspace.edits import FieldChange
from dashboard.workspace.roads import snapped_of
from dashboard.workspace.shifts import ShiftPattern, set_shifts, zone_warning
from dashboard.workspace.store import Revision
from solver import Crew, Scenario

CREWS_LISTED = 20
_FOR_ALL = (ShiftPattern.ROUND_THE_CLOCK, ShiftPattern.DAYS, ShiftPattern.DAYLIGHT, ShiftPattern.DAY_AND_NIGHT)
_FOR_ONE = (ShiftPattern.ROUND_THE_CLOCK, ShiftPattern.DAYS, ShiftPattern.DAYLIGHT, ShiftPattern.NIGHTS)


def shift_settings(revision: Revision) -> None:
    """A row for all crews, then one for each."""
    scenario = revision.scenario
    if not scenario.crews:
        text.note("There are no crews yet. The first depot comes with one.")
        return
    clock = f"Times are local to {scenario.time_zone}."
    if scenario.start is None:
        zone = scenario.time_zone or browser_zone()
        clock = f"Shifts need a start, so choosing any starts the response now, in {zone}."
    text.note(f"Off duty a crew stops where it is, and goes on from there. {clock} Change that under Clock.")
    if warning := zone_warning(snapped_of(revision)):
        text.notice(warning, "warning")
    with st.container(key="shifts", gap="xsmall"):
        with _row("all"):
            text.crew_name("All crews")
            _choices(revision, "all", "all crews", scenario.crews, _FOR_ALL)
        styles = crew_styles(scenario)
        for crew in scenario.crews[:CREWS_LISTED]:
            style = styles[crew.id]
            with _row(style.letter):
                text.crew_name(crew.label, style)
                _choices(revision, style.letter, f"crew {style.letter}", [crew], _FOR_ONE)
    if len(scenario.crews) > CREWS_LISTED:
        text.note(f"The Crews table has the shifts of all {len(scenario.crews):,} crews.")
    text.note(
        "Type times as 7-19, 7am to 7pm, or 7-12; 13-19. Daylight is sunrise to sunset at the first depot, on the "
        "present day of the response. Overtime and rest are advanced columns of the Crews table."
    )


def _row(name: str) -> AbstractContextManager[object]:
    return st.container(key=f"shifts-{name}", horizontal=True, vertical_alignment="center", gap="xsmall")


def _choices(revision: Revision, name: str, who: str, crews: Sequence[Crew], patterns: Sequence[ShiftPattern]) -> None:
    ids = [crew.id for crew in crews]
    distinct = {"; ".join(crew.shifts) for crew in crews}
    shared = distinct.pop() if len(distinct) == 1 else None

    def save(latest: Scenario, change: FieldChange) -> Scenario:
        return set_shifts(latest, dict.fromkeys(ids, shifts_in(change.new or "")), browser_zone())

    binding = inputs.bound(f"{revision.scenario_id}/shifts/{name}", shared or None, "Change shifts", save, blank="")
    placeholder = "They differ" if shared is None else "Round the clock"
    st.text_input(f"Shifts of {who}", placeholder=placeholder, label_visibility="collapsed", width=220, **binding)
    for pattern in patterns:
        st.button(pattern, key=f"shifts-{name}-{pattern.name}", on_click=give_pattern, args=(pattern, ids))
