"""A scenario's roads. The workspace keeps its own copy, so that neither a cleared cache nor a moved file loses them."""

import hashlib
import tempfile
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from dashboard.workspace.edits import KINDS
from dashboard.workspace.jobs import Job
from dashboard.workspace.store import Revision, Store
from dashboard.workspace.workspace import Workspace
from solver import InputError, Network, Scenario, flatten
from solver.analysis.isolation import cut_off
from solver.model import limits
from solver.model.files import replacing
from solver.model.flat import Flat
from solver.model.graph import Graph
from solver.roads.compact import SUFFIX, roads_to_bytes
from solver.roads.load import load_network
from solver.roads.unpin import by_coordinates

LANE = "roads"
NO_ROADS = Network(nodes=(), roads=())


class Upload(NamedTuple):
    name: str  # the user's, and so never used as a path
    content: bytes


@lru_cache(maxsize=4)
def flat_of(revision: Revision) -> Flat:
    return flatten(revision.scenario)


@lru_cache(maxsize=16)
def cut_off_in(revision: Revision) -> frozenset[str]:
    return frozenset(cut_off(flat_of(revision)) if revision.scenario.demands else ())


def keep_roads(store: Store, source: Network | Upload) -> Network:
    """Reads or downloads the roads, and returns a network that names the workspace's copy of them."""
    if isinstance(source, Upload):
        return _keep_upload(store, source)
    if source.roads is not None:
        return source
    return keep_graph(store, load_network(source)).replace(speeds=source.speeds)


def keep_graph(store: Store, graph: Graph) -> Network:
    content = roads_to_bytes(graph)
    path = store.roads_folder / f"{hashlib.sha256(content).hexdigest()[:32]}{SUFFIX}"
    if not path.is_file() or path.read_bytes() != content:
        with replacing(path) as draft:
            draft.write_bytes(content)
    kept = Network(file=str(path))
    load_network(kept)  # nothing may come to rest on a copy that cannot be read
    return kept


def start_loading(workspace: Workspace, scenario_id: str, source: Network | Upload, *, keep_points: bool) -> Job:
    """Puts a scenario on other roads, as one edit that can be undone."""

    def work(job: Job) -> None:
        job.stage = "Reading the road file" if isinstance(source, Upload) else "Fetching roads from OpenStreetMap"
        network = keep_roads(workspace.store, source)
        flatten(
            _moved(workspace.store.latest(scenario_id).scenario, network, keep_points)
        )  # slow once: not in the edit
        if not job.stopping.is_set():
            workspace.store.edit(scenario_id, "Change the region", lambda latest: _moved(latest, network, keep_points))

    return workspace.jobs.start(LANE, scenario_id, work, queue=False)


def _keep_upload(store: Store, upload: Upload) -> Network:
    limits.UPLOAD.check(len(upload.content), upload.name)
    try:
        with tempfile.TemporaryDirectory(prefix="roadmend-") as folder:
            path = Path(folder) / "upload"
            path.write_bytes(upload.content)
            try:
                return keep_roads(store, Network(file=str(path)))
            except InputError as error:
                raise InputError(str(error).replace(str(path), upload.name)) from None
    except OSError as error:
        raise InputError(f"{upload.name}: cannot be stored ({error.strerror}). Make room on the disk.") from None


def _moved(scenario: Scenario, network: Network, keep_points: bool) -> Scenario:
    if not keep_points:
        scenario = scenario.replace(**dict.fromkeys(KINDS, ()))
    return by_coordinates(scenario).replace(network=network.replace(speeds=scenario.network.speeds))
