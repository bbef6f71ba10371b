"""Leaves out work that Streamlit and Folium do at their start, and that Roadmend has no use for."""

import importlib
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from importlib.util import find_spec
from typing import Any

from streamlit import delta_generator
from streamlit.components.v1 import custom_component


def spare_streamlit() -> None:
    # Twice it would search every loaded module: to see if it runs in a console, and for the map's component.
    delta_generator._use_warning_has_been_displayed = True
    if (spec := find_spec("streamlit_folium")) and spec.origin:
        inspect.modulesbyfile[spec.origin] = spec.name
    # It would import pandas to see if the map is given a table.
    vars(custom_component)["is_dataframe_like"] = lambda _: False


def import_folium() -> None:
    """Not streamlit_folium itself: its component is registered only if a page imports it."""
    with _templates_compiled_on_use(), _hidden("pandas"):
        importlib.import_module("folium.plugins")


@contextmanager
def _hidden(module: str) -> Iterator[None]:
    """Folium imports pandas if it can, which takes half a second. We hand it no tables."""
    modules: dict[str, Any] = sys.modules
    hide = module not in modules
    modules.setdefault(module, None)
    try:
        yield
    finally:
        if hide:
            del modules[module]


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
