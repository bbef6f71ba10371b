"""The check-up's panel: what looks wrong, where it is on the map, and its cure."""

from typing import NamedTuple

import streamlit as st

from dashboard.maps.scene import Scene
from dashboard.ui.shared import session, text
from dashboard.ui.shared.findings import cure_button
from dashboard.ui.situation import finder
from dashboard.views import wording
from dashboard.workspace.planning import next_step
from dashboard.workspace.roads import snapped_of
from dashboard.workspace.store import Revision
from solver.checkup import Finding, FindingGroup, Severity, check_up

_SHOWN = "finding-shown"
_MOST_RINGS = 300


class _ShownFinding(NamedTuple):
    """The finding that the map has turned to. An edit may cure it, so it holds for one revision."""

    revision: int
    group: FindingGroup
    finding: Finding


def panel(revision: Revision) -> None:
    """Serious findings stand in view, and warnings are folded away."""
    groups = list(check_up(snapped_of(revision)))
    is_unfinished = next_step(revision.scenario) is not None
    if is_unfinished:  # the next step says so already
        groups = [group for group in groups if group.kind != "closes_nothing"]
    warnings = [group for group in groups if group.severity == Severity.WARNING]
    if not groups and not is_unfinished:
        text.note("Check-up: nothing looks wrong.")
    if len(warnings) < len(groups):
        text.heading("Check-up")
    for group in groups[: len(groups) - len(warnings)]:
        _group(revision, group)
    if warnings:
        with st.expander(f"Check-up: {wording.counted(len(warnings), 'warning')}", key="checkup-warnings"):
            for group in warnings:
                _group(revision, group)


def point_out(revision: Revision, scene: Scene) -> None:
    """Rings the findings of the kind that is shown, and moves the map to the one in turn."""
    shown = _shown(revision)
    if shown is None or shown.finding.place is None:
        return
    places = [finding.place for finding in shown.group.findings if finding.place]
    scene.rings = [(lat, lon) for lon, lat in dict.fromkeys([shown.finding.place, *places[:_MOST_RINGS]])]
    scene.focus = (scene.rings[0], scene.rings[0])
    scene.focus_zoom = 18 if shown.group.kind == "bypassed_site" else scene.focus_zoom  # a matter of metres
    scene.legend = [*scene.legend, ("ring", "Check-up")]


def _group(revision: Revision, group: FindingGroup) -> None:
    key = f"{group.kind}-{group.severity.name}"
    placed = [finding for finding in group.findings if finding.place]
    shown = _shown(revision)
    current = shown.finding if shown and shown.group == group and len(group.findings) > 1 else None
    text.notice(group.line, "error" if group.severity == Severity.SERIOUS else "warning")
    if current:
        text.note(f"{placed.index(current) + 1:,} of {len(placed):,}: {current.text}")
    with st.container(horizontal=True, gap="xsmall"):
        if placed:
            following = placed[(placed.index(current) + 1) % len(placed)] if current else placed[0]
            st.button(
                "Next" if current else "Show",
                key=f"show-{key}",
                icon=":material/location_on:",
                on_click=_show,
                args=(_ShownFinding(revision.id, group, following),),
            )
        if current and current.cure:
            cure_button(current.cure.label, [current.cure], f"one-{key}")
        if group.cure_label:
            cure_button(group.cure_label, group.cures, key)


def _show(shown: _ShownFinding) -> None:
    finder.clear()
    session.view().memory[_SHOWN] = shown
    session.view().selection = shown.finding.member


def _shown(revision: Revision) -> _ShownFinding | None:
    shown: _ShownFinding | None = session.view().memory.get(_SHOWN)
    return shown if shown and shown.revision == revision.id else None
