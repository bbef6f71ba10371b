"""Parsed and downloaded networks, kept in the user's cache folder."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import platformdirs

from solver.model.errors import InputError
from solver.model.graph import Graph
from solver.roads.compact import SUFFIX, roads_from_bytes, save_roads

# Raise this when a reader makes another graph from the same source.
_READER_VERSION = 2


def cached(kind: str, source: str, make: Callable[[], Graph]) -> Graph:
    """The stored graph for this source, or else a new one. A damaged or unwritable cache only costs time."""
    folder = Path(os.environ.get("ROADMEND_CACHE") or platformdirs.user_cache_dir("roadmend", appauthor=False)) / kind
    path = folder / (hashlib.sha256(f"{_READER_VERSION} {source}".encode()).hexdigest()[:32] + SUFFIX)
    with suppress(OSError, InputError):
        return roads_from_bytes(path.read_bytes())
    graph = make()
    with suppress(OSError, InputError):
        folder.mkdir(parents=True, exist_ok=True)
        save_roads(graph, path)
    return graph
