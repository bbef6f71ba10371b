"""A scenario as a file to take away, and back again.

The file is a zip of scenario.json, its plan, its variants and their roads. Unpacked, the command line reads them.
"""

import io
import re
import zipfile
from collections.abc import Hashable, Sequence

from dashboard.workspace.roads import Upload, keep_graph, keep_roads
from dashboard.workspace.store import WorkspaceStore
from solver import InputError, Network, Plan, Scenario, flatten
from solver.errors import naming
from solver.files import limits
from solver.files.archives import unpacked
from solver.model.snapped import SnappedScenario
from solver.roads.compact import SUFFIX, roads_to_bytes
from solver.roads.download import area_named, downloaded_before
from solver.roads.load import load_network
from solver.schedule.fit import fitted

SCENARIO_NAME = "scenario.json"
PLAN_NAME = "plan.json"
BASELINE_NAME = "nearest-first.json"
ROADS_NAME = f"network{SUFFIX}"


def pack(
    scenario: Scenario, variants: Sequence[Scenario] = (), *, plan: Plan | None = None, baseline: Plan | None = None
) -> bytes:
    """A zip of a scenario with its roads, variants and plans.

    Roads from a place, a box or any kind of file go in as Roadmend's own road file, so none needs the internet.
    """
    content = io.BytesIO()
    documents = {SCENARIO_NAME: scenario} | {f"variant-{row}.json": one for row, one in enumerate(variants, start=1)}
    roads: dict[Hashable, str] = {}  # the name in the zip of each source of roads
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, document in documents.items():
            network = document.network
            if network.roads is None:
                source = (network.file, network.place, network.bbox, network.polygon)
                if source not in roads:
                    roads[source] = f"network-{len(roads)}{SUFFIX}" if roads else ROADS_NAME
                    archive.writestr(roads[source], roads_to_bytes(load_network(network)), zipfile.ZIP_STORED)
                network = Network(file=roads[source], speeds=network.speeds)
            archive.writestr(name, document.replace(network=network).to_json())
        for name, one in ((PLAN_NAME, plan), (BASELINE_NAME, baseline)):
            if one is not None:
                archive.writestr(name, one.to_json())
    return content.getvalue()


def unpack(store: WorkspaceStore, uploads: Sequence[Upload]) -> Scenario:
    """Takes a zip, or a scenario's JSON with the road file that it names. The roads go into the workspace.

    `network.file` only ever picks among the uploads: it is never opened as a path. No area is downloaded.
    """
    files = _files(uploads)
    return _load(store, _scenario_among(files), files)


def unpack_variants(store: WorkspaceStore, uploads: Sequence[Upload]) -> list[Scenario]:
    """The variants that came with an uploaded scenario."""
    files = _files(uploads)
    scenario = _scenario_among(files)
    others = [file for file in files if file is not scenario]
    return [_load(store, file, files) for file in others if re.fullmatch(r"variant-\d+\.json", _last_part(file.name))]


def unpack_plans(uploads: Sequence[Upload], scenario: Scenario) -> tuple[Plan | None, Plan | None]:
    """The plan and the nearest-first plan that came with the scenario."""
    files = _files(uploads)
    snapped = flatten(scenario)
    files.remove(_scenario_among(files))
    return _plan_among(files, PLAN_NAME, snapped), _plan_among(files, BASELINE_NAME, snapped)


def _files(uploads: Sequence[Upload]) -> list[Upload]:
    limits.UPLOAD.check(sum(len(upload.content) for upload in uploads))
    zips = [upload for upload in uploads if _ends(upload, ".zip")]
    if len(zips) > 1:  # or each would have the limits to itself
        raise InputError(f"{zips[0].name} and {zips[1].name} are both zips. Upload one at a time.")
    return [file for upload in uploads for file in (_members(upload) if upload in zips else [upload])]


def _load(store: WorkspaceStore, document: Upload, files: Sequence[Upload]) -> Scenario:
    scenario = Scenario.from_json(document.content, source=document.name)
    network = scenario.network
    if network.file is not None:
        network = keep_roads(store, _roads_among(files, _last_part(network.file), document.name))
    elif network.roads is None:
        network = _earlier_download(store, network, document.name)
    with naming(document.name):
        scenario = scenario.replace(
            network=network if network.roads is not None else network.replace(speeds=scenario.network.speeds),
            name=scenario.name or _last_part(document.name).rpartition(".")[0],
        )
        flatten(scenario)
    return scenario


def _roads_among(files: Sequence[Upload], wanted: str, document: str) -> Upload:
    roads = [file for file in files if _last_part(file.name).casefold() == wanted.casefold()]
    if len(roads) != 1:
        raise InputError(
            f"{document}: network.file: its roads are in {wanted!r:.200}. "
            "Upload one file of that name together with the scenario, or both in a zip."
        )
    return roads[0]


def _earlier_download(store: WorkspaceStore, network: Network, document: str) -> Network:
    graph = downloaded_before(network)
    if graph is None:
        first = "" if network.polygon else "Load that area under Region first, and upload it again. "
        raise InputError(
            f"{document}: network.{area_named(network)}: its roads are not here, and an upload starts no download. "
            f"{first}To put the roads into the file, run `roadmend flatten` on it."
        )
    return keep_graph(store, graph)


def _plan_among(files: Sequence[Upload], name: str, snapped: SnappedScenario) -> Plan | None:
    for file in (file for file in files if _last_part(file.name) == name):
        plan = Plan.from_json(file.content, source=file.name)
        try:
            return fitted(snapped, plan)
        except InputError as error:
            raise InputError(f"{file.name}: {error} To open the scenario alone, leave this file out.") from None
    return None


def _scenario_among(files: Sequence[Upload]) -> Upload:
    documents = [file for file in files if _ends(file, ".json")]
    if len(documents) > 1:
        documents = [file for file in documents if _last_part(file.name) not in (PLAN_NAME, BASELINE_NAME)]
        documents = [file for file in documents if _last_part(file.name) == SCENARIO_NAME] or documents
    if not documents:
        raise InputError("No scenario is among these files. Upload its .json, or the .zip that Download gives.")
    if len(documents) > 1:
        raise InputError(f"{documents[0].name} and {documents[1].name} could each be the scenario. Upload one.")
    return documents[0]


def _members(upload: Upload) -> list[Upload]:
    with naming(upload.name):
        return [Upload(f"{upload.name}/{name}", content) for name, content in unpacked(upload.content).items()]


def _last_part(name: str) -> str:
    return re.split(r"[/\\]", name)[-1]


def _ends(upload: Upload, ending: str) -> bool:
    return upload.name.lower().endswith(ending)
