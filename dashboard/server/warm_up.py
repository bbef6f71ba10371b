"""Imports what the first page needs while the browser is still loading Streamlit, and then readies the planner."""

import gc
import importlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from dashboard.server.access import Access
from dashboard.server.batching import batch_elements
from dashboard.server.shortcuts import import_folium
from dashboard.workspace.workspace import Workspace

FIRST_MAP_SECONDS = 2.5  # the first map has the machine to itself for so long

imported = threading.Event()  # all that the first map needs
_all_imported = threading.Event()
_importing = threading.RLock()


@contextmanager
def turn_to_import() -> Iterator[None]:
    """A page runs in this, since two threads that import one library can each get half of it."""
    imported.wait()
    with nullcontext() if _all_imported.is_set() else _importing:
        yield


def warm_up(workspace: Workspace, access: Access) -> None:
    try:
        from dashboard.ui.shared import session

        session.attach(workspace, access)
        import_folium()
    finally:
        gc.freeze()  # all of this stays, so no collection need look at it again
        gc.enable()
        imported.set()
    if not workspace.closed.wait(FIRST_MAP_SECONDS):
        workspace.kernels.prepare()
        with _importing:
            from dashboard.views import charts

            importlib.import_module("pandas")
            charts.warm_up()
            batch_elements()  # until now, a browser had better get each element early
            _all_imported.set()
