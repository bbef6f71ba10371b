"""Reads a road file of any kind that Roadmend knows. The content tells the kind, not the name."""

import codecs
import hashlib
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from solver.errors import InputError, naming
from solver.files import archives, limits
from solver.files.xml_guard import check_xml, check_xml_stream
from solver.model.graph import Graph
from solver.roads.cache import cached
from solver.roads.compact import SUFFIX, roads_from_bytes
from solver.roads.compression import COMPRESSIONS, checked_chunks, decompressed_chunks, pbf_size
from solver.roads.osm_xml import survey_xml
from solver.roads.overpass import read_overpass_json
from solver.roads.pbf import read_pbf

ENDINGS = (".osm.pbf", ".osm", ".osm.gz", ".osm.bz2", ".graphml", SUFFIX)
_SNIFFED_BYTES = 16384
_PARSER_VERSION = 6  # raise this when a reader makes another graph from the same file


def read_roads(path: Path) -> Graph:
    """The roads in a file, before speeds are applied."""
    try:
        with naming(str(path)):
            return _read(path)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such road file. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Name a road file that you may read.") from None


def holds_network(path: Path) -> bool:
    """`is_road_file` for a path. False if the file cannot be opened."""
    with suppress(OSError, ValueError):
        if path.is_file():  # looking into a pipe would use it up
            with path.open("rb") as file:
                return is_road_file(file)
    return False


def is_road_file(file: BinaryIO) -> bool:
    """Whether an open file holds a whole network that `read_roads` takes, rather than a GIS layer or a table."""
    try:
        kind = _kind_of(file)
    except InputError:  # whichever reader gets it words the fault
        return False
    if kind != "compact":
        return kind is not None
    # Any zip starts alike. Its table of contents comes last.
    file.seek(max(0, file.seek(0, os.SEEK_END) - _SNIFFED_BYTES))
    return b"point_counts" in file.read()


def refuse_zipped_road_file(content: bytes) -> None:
    """Names the cure for a zip with a road file in it, unless it holds a GIS layer too."""
    try:
        names = [name.lower() for name in archives.stated_sizes(content)] if content.startswith(b"PK") else []
    except InputError:  # whichever reader gets it words the fault
        return
    inside = [name for name in names if name.endswith(ENDINGS)]
    if inside and not any(name.endswith((".shp", ".gpkg", ".geojson")) for name in names):
        raise InputError(f"this is a zip with the road file {inside[0]!r:.80} in it. Unpack it, and give that file.")


def _read(path: Path) -> Graph:
    if "\0" in str(path):
        raise FileNotFoundError
    limits.UNPACKED.check(path.stat().st_size)
    with path.open("rb") as file:
        kind = _kind_of(file)
    if kind is None:
        raise InputError(
            f"this is not a road file that Roadmend reads. Use one of {', '.join(ENDINGS)}, or Overpass's JSON. "
            "A GIS layer of lines is imported instead, as your own roads."
        )
    if kind == "compact":
        content = path.read_bytes()
        refuse_zipped_road_file(content)
        return roads_from_bytes(content)
    if kind == "o5m":
        raise InputError(
            "this is OpenStreetMap's o5m format, which is not read. Convert it to .osm.pbf with osmconvert."
        )
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return cached("parsed", f"{_PARSER_VERSION} {digest}", lambda: _parse(path, kind))


def _parse(path: Path, kind: str) -> Graph:
    # Each reader's library is slow to import, and a cached file needs neither.
    if kind == "pbf":
        return read_pbf(path, pbf_size(path))
    if kind == "overpass":
        return read_overpass_json(path.read_bytes())
    if kind == "graphml":
        limits.JUNCTIONS.check(sum(chunk.count(b"<node ") for chunk in checked_chunks(path, "")))
        check_xml_stream(lambda: checked_chunks(path, ""))
        _check_encoding(path)
        from solver.roads.graphml import read_graphml

        return read_graphml(path)
    survey = survey_xml(checked_chunks(path, kind.removeprefix("osm")))
    if kind == "osm":
        _check_encoding(path)
    from solver.roads.osm_file import read_osm

    return read_osm(path, kind, survey.size, survey.deleted)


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


def _kind_of(file: BinaryIO) -> str | None:
    """One of compact, graphml, overpass, and osmium's names for its formats. None for anything else."""
    start = file.read(_SNIFFED_BYTES)
    if not start.strip():
        raise InputError("the file is empty. Download or copy it again.")
    if start.startswith(b"PK"):
        return "compact"
    if b"OSMHeader" in start[:32]:
        return "pbf"
    if start.startswith(b"\xff\xe0\x04o5"):
        return "o5m"
    compression = next((ending for ending, magic in COMPRESSIONS.items() if start.startswith(magic)), "")
    if compression:
        file.seek(0)
        start = next(decompressed_chunks(file, compression), b"")[:_SNIFFED_BYTES]
    check_xml(start)  # further on, osmium refuses entities and nesting by itself
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")  # UTF-16 pads ASCII with zeros
    if text.startswith(b"<") and (root := re.search(rb"<(osm|graphml)[\s>/]", text)):
        kind = root[1].decode()
    elif text.startswith(b"{") and re.search(rb'"elements"\s*:\s*\[', text) and b'"features"' not in text:
        kind = "overpass"
    else:
        return None
    if compression and kind != "osm":
        raise InputError(f"this is packed {'GraphML' if kind == 'graphml' else 'JSON'}. Unpack it first.")
    return kind + compression
