"""The Situation page's import panel."""

from typing import TYPE_CHECKING

from dashboard.ui import session
from dashboard.workspace.store import Revision

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator


def toggle() -> None:
    view = session.view()
    view.importing, view.choosing_region, view.area = not view.importing, False, []
    view.memory.pop("import", None)


def show(revision: Revision, main: "DeltaGenerator", side: "DeltaGenerator") -> None:
    # The readers load only now, so that the page starts quickly.
    from dashboard.importing.panel import import_panel
    from dashboard.importing.preview import preview_map, preview_rows

    with side:
        preview = import_panel(revision)
    with main:
        preview_map(revision, preview)
    preview_rows(revision, preview)
