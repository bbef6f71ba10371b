"""Explains damage that cuts nobody off. On real roads there is nearly always a track or a long way round."""

import streamlit as st

from dashboard.ui.shared import session, text
from dashboard.workspace import edits
from dashboard.workspace.edits import FieldChange
from dashboard.workspace.roads import cut_off_in, roadless_in
from dashboard.workspace.store import Revision

USUAL_DETOUR = 0.5


def offer_limit(revision: Revision) -> None:
    """If the damage cuts nobody off for want of a detour limit, says so and offers the usual one."""
    scenario = revision.scenario
    is_blocked = any(site.is_blocking(scenario.now) for site in scenario.sites)
    if scenario.rules.max_detour is not None or not (is_blocked and scenario.demands and scenario.weight("isolation")):
        return
    if scenario.past is None and cut_off_in(revision) <= roadless_in(revision):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            before = "Those in red had no road even before the damage. It" if cut_off_in(revision) else "This damage"
            text.notice(f"{before} cuts nobody off: any track or long way round counts as a road.")
            st.button(f"Count a detour of over {USUAL_DETOUR:.0%} as cut off", on_click=_limit)


def _limit() -> None:
    changes = {"max_detour": FieldChange(None, USUAL_DETOUR)}
    session.apply("Limit the detour", lambda latest: edits.set_rules(latest, changes))
