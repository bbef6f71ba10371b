"""A scenario's roads. The workspace keeps its own copy, so that neither a cleared cache nor a moved file loses them."""

import hashlib
import tempfile
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from dashboard.workspace.cache import ScenarioCache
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


_snapped = ScenarioCache[SnappedScenario](size=6)
_roadless = ScenarioCache[frozenset[str]](size=4)


class Upload(NamedTuple):
    """A file that a browser has sent."""

    name: str  # the user's, and so never used as a path
    content: bytes


def snapped_of(revision: Revision) -> SnappedScenario:
    """The revision's scenario with every point on a node of its roads."""
    return _snapped.get(revision.scenario, flatten)


def placeable(scenario: Scenario) -> Scenario:
    """Refuses an edited scenario whose points cannot all be put on the roads. The work is kept for its first map."""
    _snapped.get(scenario, flatten)
    return scenario


@lru_cache(maxsize=16)
def cut_off_in(revision: Revision) -> frozenset[str]:
    """The ids of the demands that have no acceptable relief path now."""
    return frozenset(cut_off(snapped_of(revision)) if revision.scenario.demands else ())


def roadless_in(revision: Revision) -> frozenset[str]:
    """The demands that would be cut off even with no damage. An edit of sites or crews needs no new search."""
    if not cut_off_in(revision):
        return frozenset()
    intact = revision.scenario.model_copy(update={"sites": (), "crews": ()})
    return _roadless.get(intact, lambda _: frozenset(cut_off(replace(snapped_of(revision), scenario=intact))))


def keep_roads(store: WorkspaceStore, source: Network | Upload) -> Network:
    """Reads or downloads the roads, and returns a network that names the workspace's copy of them."""
    if isinstance(source, Upload):
        return _keep_upload(store, source)
    if source.roads is not None:
        return source
    return keep_graph(store, load_network(source)).replace(speeds=source.speeds)


def keep_graph(store: WorkspaceStore, graph: Graph) -> Network:
    """Writes roads into the workspace under their hash, and returns a network that names that file."""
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
