"""Reads a road file of any kind that Roadmend knows. The content tells the kind, not the name."""

import codecs
import hashlib
import re
from collections.abc import Iterator
from pathlib import Path

from solver.errors import InputError, naming
from solver.files import limits
from solver.files.xml_guard import CHUNK, check_xml, check_xml_stream
from solver.model.graph import Graph
from solver.roads.cache import cached
from solver.roads.compact import SUFFIX, roads_from_bytes
from solver.roads.compression import COMPRESSIONS, decompressed_chunks, pbf_size, stream_size
from solver.roads.pbf import read_pbf

ENDINGS = (".osm.pbf", ".osm", ".osm.gz", ".osm.bz2", ".graphml", SUFFIX)
_SNIFFED_BYTES = 16384


def read_roads(path: Path) -> Graph:
    """The roads in a file, before speeds are applied."""
    try:
        with naming(str(path)):
            return _read(path)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such road file. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Name a road file that you may read.") from None


def _read(path: Path) -> Graph:
    if "\0" in str(path):
        raise FileNotFoundError
    limits.UNPACKED.check(path.stat().st_size)
    kind = _kind_of(path)
    if kind == "compact":
        return roads_from_bytes(path.read_bytes())
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return cached("parsed", digest, lambda: _parse(path, kind))


def _parse(path: Path, kind: str) -> Graph:
    size = _unpacked_size(path, kind)
    if kind in ("osm", "graphml"):
        _check_encoding(path)
    # Each reader's library is slow to import, and a cached file needs neither.
    if kind == "graphml":
        from solver.roads.graphml import read_graphml

        return read_graphml(path)
    if kind == "pbf":
        return read_pbf(path, size)
    from solver.roads.osm_file import read_osm

    return read_osm(path, kind, size)


def _unpacked_size(path: Path, kind: str) -> int:
    """Refuses a file that is past a limit."""

    def chunks() -> Iterator[bytes]:
        with path.open("rb") as file:
            while chunk := file.read(CHUNK):
                yield chunk

    if kind == "graphml":
        limits.JUNCTIONS.check(sum(chunk.count(b"<node ") for chunk in chunks()))
        check_xml_stream(chunks)
    elif kind == "pbf":
        return pbf_size(path)
    elif kind != "osm":
        return stream_size(path, kind.removeprefix("osm"))
    return path.stat().st_size


def _check_encoding(path: Path) -> None:
    """A text editor may save XML in another encoding than it declares, which the parsers would call damage."""
    with path.open("rb") as file:
        start = file.read(200)
        declared = re.search(rb"encoding=[\"']([\w-]+)", start.replace(b"\0", b""))
        if declared and declared[1].lower() != b"utf-8":
            return
        if not declared and start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return
        file.seek(0)
        for number, line in enumerate(file, 1):
            try:
                line.decode()
            except UnicodeDecodeError:
                raise InputError(f"line {number}: this is not UTF-8 text. Save the file in UTF-8.") from None


def _kind_of(path: Path) -> str:
    """One of compact, graphml, and osmium's names for its formats."""
    with path.open("rb") as file:
        start = file.read(_SNIFFED_BYTES)
    if not start.strip():
        raise InputError("the file is empty. Download or copy it again.")
    if start.startswith(b"PK"):
        return "compact"
    if b"OSMHeader" in start[:32]:
        return "pbf"
    compression = next((ending for ending, magic in COMPRESSIONS.items() if start.startswith(magic)), "")
    if compression:
        with path.open("rb") as file:
            start = next(decompressed_chunks(file, compression), b"")[:_SNIFFED_BYTES]
    check_xml(start)  # further on, osmium refuses entities and nesting by itself
    root = re.search(rb"<(osm|graphml)[\s>/]", start.replace(b"\0", b""))  # UTF-16 pads these letters with zeros
    if root is None:
        raise InputError(f"this is not a road file that Roadmend reads. Use one of {', '.join(ENDINGS)}.")
    if root[1] == b"osm":
        return "osm" + compression
    if compression:
        raise InputError("this is packed GraphML. Unpack it first.")
    return "graphml"
