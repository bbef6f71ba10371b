"""A scenario as a file to take away, and back again.

The file is a zip of scenario.json, its variants and their roads. Unpacked, the command line reads them.
"""

import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path

from dashboard.workspace.roads import Upload, keep_roads
from dashboard.workspace.store import Store
from solver import InputError, Scenario, flatten
from solver.model.files import read_bytes
from solver.roads.compact import SUFFIX

SCENARIO_NAME = "scenario.json"
ROADS_NAME = f"network{SUFFIX}"
LARGEST_UNPACKED = 1_000_000_000
MOST_MEMBERS = 200


def pack(scenario: Scenario, variants: Sequence[Scenario] = ()) -> bytes:
    content = io.BytesIO()
    documents = {SCENARIO_NAME: scenario} | {f"variant-{row}.json": one for row, one in enumerate(variants, start=1)}
    roads: dict[str, str] = {}  # the name in the zip of each road file
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, document in documents.items():
            file = document.network.file
            if file is not None and file not in roads:
                roads[file] = f"network-{len(roads)}{SUFFIX}" if roads else ROADS_NAME
                archive.writestr(roads[file], read_bytes(Path(file)), zipfile.ZIP_STORED)
            network = document.network if file is None else document.network.replace(file=roads[file])
            archive.writestr(name, document.replace(network=network).to_json())
    return content.getvalue()


def unpack(store: Store, uploads: Sequence[Upload]) -> Scenario:
    """Takes a zip, or a scenario's JSON with the road file that it names. The roads go into the workspace.

    `network.file` only ever picks among the uploads: it is never opened as a path.
    """
    files = _files(uploads)
    return _load(store, _scenario_among(files), files)


def unpack_variants(store: Store, uploads: Sequence[Upload]) -> list[Scenario]:
    files = _files(uploads)
    others = [file for file in files if file != _scenario_among(files)]
    return [_load(store, file, files) for file in others if re.fullmatch(r"variant-\d+\.json", _last_part(file.name))]


def _files(uploads: Sequence[Upload]) -> list[Upload]:
    return [file for upload in uploads for file in (_members(upload) if _ends(upload, ".zip") else [upload])]


def _load(store: Store, document: Upload, files: Sequence[Upload]) -> Scenario:
    scenario = Scenario.from_json(document.content, source=document.name)
    if scenario.network.file is None:
        network = keep_roads(store, scenario.network)
    else:
        wanted = _last_part(scenario.network.file)
        roads = [file for file in files if _last_part(file.name).casefold() == wanted.casefold()]
        if len(roads) != 1:
            raise InputError(
                f"{document.name}: network.file: its roads are in {wanted!r}. "
                "Upload one file of that name together with the scenario, or both in a zip."
            )
        network = keep_roads(store, roads[0]).replace(speeds=scenario.network.speeds)
    scenario = scenario.replace(network=network, name=scenario.name or _last_part(document.name).rpartition(".")[0])
    try:
        flatten(scenario)
    except InputError as error:
        raise InputError(f"{document.name}: {error}") from None
    return scenario


def _scenario_among(files: Sequence[Upload]) -> Upload:
    documents = [file for file in files if _ends(file, ".json")]
    if len(documents) > 1:
        documents = [file for file in documents if _last_part(file.name) == SCENARIO_NAME] or documents
    if not documents:
        raise InputError("No scenario is among these files. Upload its .json, or the .zip that Download gives.")
    if len(documents) > 1:
        raise InputError(f"{documents[0].name} and {documents[1].name} could each be the scenario. Upload one.")
    return documents[0]


def _members(upload: Upload) -> list[Upload]:
    try:
        with zipfile.ZipFile(io.BytesIO(upload.content)) as archive:
            # macOS adds a hidden twin of each file when it makes a zip.
            members = [one for one in archive.infolist() if _last_part(one.filename)[:2] not in ("", "._")]
            if len(members) > MOST_MEMBERS or sum(one.file_size for one in members) > LARGEST_UNPACKED:
                raise InputError(
                    f"{upload.name}: it holds over {MOST_MEMBERS} files or 1 GB. Zip only the scenario and its roads."
                )
            return [Upload(f"{upload.name}/{one.filename}", _read(archive, one)) for one in members]
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError):
        raise InputError(f"{upload.name}: the zip is damaged or has a password. Download or copy it again.") from None


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as file:
        return file.read(member.file_size)  # unlike archive.read, this never inflates past the declared size


def _last_part(name: str) -> str:
    return re.split(r"[/\\]", name)[-1]


def _ends(upload: Upload, ending: str) -> bool:
    return upload.name.lower().endswith(ending)
