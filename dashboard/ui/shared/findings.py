"""Shows what the check-up found, with the buttons that cure it."""

from collections.abc import Sequence

import streamlit as st

from dashboard.ui.shared import session, text
from solver.checkup import Cure, FindingGroup, apply_cures


def beside_plan(groups: Sequence[FindingGroup], *, curable: bool = False) -> None:
    """A line for each serious finding. Set `curable` where the plan is for the scenario as it stands."""
    with st.container(key="serious", gap="xsmall"):  # always there, so that what follows keeps its place
        for group in groups:
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
                text.notice(f"Serious: {group.line}", "error")
                if curable and group.cure_label:
                    cure_button(group.cure_label, group.cures, group.kind)


def cure_button(label: str, cures: Sequence[Cure], key: str) -> None:
    """Makes the cures as one edit, which Undo takes back. No label of a cure holds a user's text."""
    st.button(label, key=f"cure-{key}", icon=":material/build:", on_click=_cure, args=(cures,))


def _cure(cures: Sequence[Cure]) -> None:
    session.apply(cures[0].label, lambda latest: apply_cures(latest, cures))
