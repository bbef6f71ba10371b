"""Gets a scenario's roads from wherever they are, and keeps the last few in memory."""

import os
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from solver.files.json_text import parse_json
from solver.model.graph import Graph
from solver.model.network import Network, Speeds
from solver.roads.inline import graph_of
from solver.roads.speeds import with_speeds
from solver.roads.split import without_parallels

_NETWORKS_KEPT = 4


def load_network(network: Network) -> Graph:
    """The roads before any point is put on them, with hours by the network's speeds and no parallel roads.

    Asking again for the same file or area gives the same object, at once. Safe to call from several threads.
    """
    if network.roads is not None:
        return _remember(("inline", network.nodes, network.roads, network.banned_turns, network.credit)).get(
            lambda: without_parallels(graph_of(network))
        )
    source = _file_key(network.file) if network.file else (network.place, network.bbox, network.polygon)
    untimed = _remember(source).get(lambda: without_parallels(_fetch(network)))
    return _timed(untimed, network.speeds)


def source_area(network: Network) -> Network | None:
    """The area to fetch for newer roads: the one that was downloaded, or else the box round a file's roads.

    None where the roads are not OpenStreetMap's.
    """
    if network.file is None and network.roads is None:
        return Network(place=network.place, bbox=network.bbox, polygon=network.polygon)
    graph = load_network(network)
    if graph.download:
        area = Network.from_dict(parse_json(graph.download.area))
        return area if area.file is None and area.roads is None else None  # an uploaded file may claim anything
    if graph.bounds is None or "OpenStreetMap" not in graph.credit:
        return None
    west, south, east, north = graph.bounds
    return Network(bbox=graph.bounds) if south < north and 0 < east - west < 180 else None


def forget_networks() -> None:
    """Empties the memory of loaded networks, so that each is read again from its file or from the cache."""
    with _slots_lock:
        _slot.cache_clear()


def _fetch(network: Network) -> Graph:
    # Imported here, since inline networks need none of the readers' libraries.
    if network.file is not None:
        from solver.roads.files import read_roads

        return read_roads(Path(network.file))
    from solver.roads.download import download_roads

    return download_roads(network)


def _file_key(file: str) -> Hashable:
    with suppress(OSError, ValueError):  # the reader words the error
        status = Path(file).stat()
        return os.path.realpath(file), status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return file


def _timed(untimed: Graph, speeds: Speeds) -> Graph:
    return _remember((untimed, speeds.model_dump_json())).get(lambda: with_speeds(untimed, speeds))


class _GraphSlot:
    """Holds one graph. Threads that want it wait for the first, and hold up nobody who wants another."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._graph: Graph | None = None

    def get(self, make: Callable[[], Graph]) -> Graph:
        """The graph, made first if no thread has made it yet."""
        with self._lock:
            if self._graph is None:
                self._graph = make()
            return self._graph


_slots_lock = threading.Lock()


@lru_cache(maxsize=2 * _NETWORKS_KEPT)  # each network with and without its speeds
def _slot(key: Hashable) -> _GraphSlot:
    return _GraphSlot()


def _remember(key: Hashable) -> _GraphSlot:
    with _slots_lock:
        return _slot(key)
