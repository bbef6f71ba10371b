"""Imports what the first page needs while the browser is still loading Streamlit, and then readies the planner."""

import gc
import importlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from dashboard.server.access import Access
from dashboard.workspace.workspace import Workspace

FIRST_MAP_SECONDS = 2.5  # the first map has the machine to itself for so long

_imported = threading.Event()  # all that the first map needs
_all_imported = threading.Event()
_importing = threading.RLock()


@contextmanager
def turn_to_import() -> Iterator[None]:
    """A page runs in this, since two threads that import one library can each get half of it."""
    _imported.wait()
    with nullcontext() if _all_imported.is_set() else _importing:
        yield


def warm_up(workspace: Workspace, access: Access) -> None:
    """Runs in a thread at start-up: imports the first page's libraries, then starts compiling the search."""
    try:
        from dashboard.ui.shared import session

        session.attach(workspace, access)
        importlib.import_module("folium.plugins")  # not streamlit_folium, which must register from within a page
    finally:
        gc.freeze()  # all of this stays, so no collection need look at it again
        gc.enable()
        _imported.set()
    if not workspace.closed.wait(FIRST_MAP_SECONDS):
        workspace.kernels.prepare()
        with _importing:
            from dashboard.views import charts

            charts.warm_up()
            _all_imported.set()
