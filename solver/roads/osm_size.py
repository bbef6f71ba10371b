"""Counts the junctions in OpenStreetMap data before it is read, which would take twenty times as long."""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import osmium
from osmium.filter import TagFilter
from osmium.osm import WAY

from solver.files import limits
from solver.model.graph import Ints
from solver.model.network import CLASS_KMH

# A line of OPL, such as "w7 Thighway=track Nn1,n2,n3". Ways that may be closed to vehicles are passed over.
_NODES = re.compile(rb" N(n.*)")
_CLOSED = re.compile(rb"(?:access|vehicle|motorcar)=no")
_GAP = 0  # between two ways; no node has this id


def check_junctions(file: osmium.io.File) -> None:
    """Refuses a file with too many junctions: nodes at which a road ends, or that roads pass more than once."""
    ends = [np.empty(0, np.int64)]
    inner = [np.empty(0, np.int64)]
    for nodes in _nodes_of_roads(file):
        gaps = nodes == _GAP
        at_end = np.roll(gaps, 1) | np.roll(gaps, -1)
        ends.append(nodes[at_end & ~gaps])
        inner.append(nodes[~at_end & ~gaps])
        limits.VALUES.check(2 * sum(map(len, ends + inner)))
    passed = np.concatenate(inner)
    passed.sort()
    junctions = np.sort(np.concatenate([*ends, passed[1:][passed[1:] == passed[:-1]]]))
    limits.JUNCTIONS.check(1 + int(np.count_nonzero(np.diff(junctions))))


def _nodes_of_roads(file: osmium.io.File) -> Iterator[Ints]:
    """Many ways at a time. osmium lists them without making a Python object of each."""
    with tempfile.TemporaryDirectory(prefix="roadmend-") as folder:
        listing = Path(folder) / "roads.opl"
        try:
            with (
                osmium.io.Reader(file, WAY) as reader,
                osmium.SimpleWriter(osmium.io.File(str(listing), "opl,add_metadata=false")) as writer,
            ):
                osmium.apply(reader, TagFilter(*(("highway", name) for name in CLASS_KMH)), writer)
        except (RuntimeError, ValueError, LookupError, osmium.InvalidLocationError):
            return  # the reader words the damage, and holds the limits too
        with listing.open("rb") as lines:
            while ways := lines.readlines(limits.MEGABYTE):
                text = b"".join(way for way in ways if not _is_doubtful(way))
                numbers = (b",%d," % _GAP).join(_NODES.findall(text)).replace(b"n", b"")
                yield np.append(np.fromstring(numbers, np.int64, sep=","), _GAP)


def _is_doubtful(way: bytes) -> bool:
    return b"area=yes" in way or (b"=no" in way and _CLOSED.search(way) is not None)
