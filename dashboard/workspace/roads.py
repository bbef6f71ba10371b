"""A scenario's roads. The workspace keeps its own copy, so that neither a cleared cache nor a moved file loses them."""

import hashlib
import tempfile
from collections import deque
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from dashboard.workspace.store import Revision, WorkspaceStore
from solver import InputError, Network, Scenario, flatten
from solver.analysis.isolation import cut_off
from solver.files import limits
from solver.files.disk import replacing
from solver.model.graph import Graph
from solver.model.snapped import SnappedScenario
from solver.roads.compact import SUFFIX, roads_to_bytes
from solver.roads.load import load_network

NO_ROADS = Network(nodes=(), roads=())


_edited: deque[SnappedScenario] = deque(maxlen=2)


class Upload(NamedTuple):
    name: str  # the user's, and so never used as a path
    content: bytes


@lru_cache(maxsize=4)
def snapped_of(revision: Revision) -> SnappedScenario:
    known = next((snapped for snapped in tuple(_edited) if snapped.scenario == revision.scenario), None)
    return replace(known, scenario=revision.scenario) if known else flatten(revision.scenario)


def placeable(scenario: Scenario) -> Scenario:
    """Refuses an edited scenario whose points cannot all be put on the roads. The work is kept for its first map."""
    _edited.append(flatten(scenario))
    return scenario


@lru_cache(maxsize=16)
def cut_off_in(revision: Revision) -> frozenset[str]:
    return frozenset(cut_off(snapped_of(revision)) if revision.scenario.demands else ())


@lru_cache(maxsize=16)
def roadless_in(revision: Revision) -> frozenset[str]:
    """The demands that would be cut off even with no damage."""
    if not cut_off_in(revision):
        return frozenset()
    snapped = snapped_of(revision)
    return frozenset(cut_off(replace(snapped, scenario=snapped.scenario.model_copy(update={"sites": ()}))))


def keep_roads(store: WorkspaceStore, source: Network | Upload) -> Network:
    """Reads or downloads the roads, and returns a network that names the workspace's copy of them."""
    if isinstance(source, Upload):
        return _keep_upload(store, source)
    if source.roads is not None:
        return source
    return keep_graph(store, load_network(source)).replace(speeds=source.speeds)


def keep_graph(store: WorkspaceStore, graph: Graph) -> Network:
    content = roads_to_bytes(graph)
    path = store.roads_folder / f"{hashlib.sha256(content).hexdigest()[:32]}{SUFFIX}"
    if not path.is_file() or path.read_bytes() != content:
        with replacing(path) as draft:
            draft.write_bytes(content)
    kept = Network(file=str(path))
    load_network(kept)  # nothing may come to rest on a copy that cannot be read
    return kept


def _keep_upload(store: WorkspaceStore, upload: Upload) -> Network:
    limits.UPLOAD.check(len(upload.content), upload.name)
    try:
        with tempfile.TemporaryDirectory(prefix="roadmend-") as folder:
            path = Path(folder) / "upload"
            path.write_bytes(upload.content)
            try:
                return keep_roads(store, Network(file=str(path)))
            except InputError as error:
                error.args = (str(error).replace(str(path), upload.name),)
                raise
    except OSError as error:
        raise InputError(f"{upload.name}: cannot be stored ({error.strerror}). Make room on the disk.") from None
