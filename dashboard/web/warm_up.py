"""Imports what the first page needs while the browser is still loading Streamlit, and then readies the planner."""

import gc
import importlib
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

from dashboard.web.access import Access
from dashboard.workspace.workspace import Workspace

FIRST_MAP_SECONDS = 2.0  # the first map has the machine to itself for so long

# The entry script waits for this, since two threads that import one library can each get half of it.
imported = threading.Event()


def warm_up(workspace: Workspace, access: Access) -> None:
    try:
        from dashboard.ui import session
        from dashboard.views import charts

        session.attach(workspace, access)
        # Not streamlit_folium itself: its component is registered only if a page imports it.
        with _templates_compiled_on_use():
            importlib.import_module("folium.plugins")
        gc.freeze()  # all of this stays, so no collection need look at it again
    finally:
        imported.set()
    if not workspace.closed.wait(FIRST_MAP_SECONDS):
        workspace.kernels.prepare()
        charts.warm_up()


class _Later:
    def __init__(self, make: Callable[[], Any]) -> None:
        self._make = cache(make)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._make(), name)


@contextmanager
def _templates_compiled_on_use() -> Iterator[None]:
    """Folium compiles the templates of all its classes on import, which takes over half a second. We use five."""
    import jinja2

    template: Any = jinja2.Template
    usual = template.__new__
    template.__new__ = staticmethod(lambda *arguments, **options: _Later(partial(usual, *arguments, **options)))
    try:
        yield
    finally:
        template.__new__ = staticmethod(usual)
