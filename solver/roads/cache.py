"""Parsed and downloaded networks, kept in the user's cache folder."""

import hashlib
import logging
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from solver.errors import InputError
from solver.machine import cache_folder
from solver.model.graph import Graph
from solver.roads.compact import SUFFIX, roads_from_bytes, save_roads

_KEY_VERSION = 2  # never raised: a download cannot be read again from its source, and must go on working offline


def cached(kind: str, source: str, make: Callable[[], Graph]) -> Graph:
    """The stored graph for this source, or else a new one. A damaged or unwritable cache only costs time."""
    if graph := stored(kind, source):
        return graph
    path = _path(kind, source)
    graph = make()
    with suppress(OSError, InputError):
        path.parent.mkdir(parents=True, exist_ok=True)
        save_roads(graph, path)
    return graph


def stored(kind: str, source: str) -> Graph | None:
    """The cached graph for this source, or None where there is none that can be read."""
    path = _path(kind, source)
    try:
        return roads_from_bytes(path.read_bytes())
    except InputError:
        logging.getLogger(__name__).warning("%s: this cached copy of the roads is damaged, so it is not used.", path)
    except OSError:
        pass
    return None


def _path(kind: str, source: str) -> Path:
    folder = cache_folder() / kind
    return folder / (hashlib.sha256(f"{_KEY_VERSION} {source}".encode()).hexdigest()[:32] + SUFFIX)
