"""Finds what osmium passes over in OpenStreetMap XML: an editor's deletions, and Overpass's report of a failure."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from solver.roads.overpass import require_complete

_DELETED = re.compile(rb"""<(node|way|relation)(\s[^<]*?\b(?:action\s*=\s*["']delete|visible\s*=\s*["']false)[^<]*)""")
_ID = re.compile(rb"""\sid\s*=\s*["'](-?\d{1,19})["']""")
_REMARK = re.compile(rb"<remark>([^<]*)")
_LONGEST_TAG = 2**16


class XmlSurvey(NamedTuple):
    """A file's unpacked size, and its deleted elements, each as n, w or r for its type, and its id."""

    size: int
    deleted: frozenset[tuple[str, int]]


def survey_xml(chunks: Iterable[bytes]) -> XmlSurvey:
    """Looks the text over without parsing it. Refuses an Overpass reply that says it is incomplete."""
    size = 0
    deleted = set()
    unfinished = b""
    for chunk in chunks:
        size += len(chunk)
        text = unfinished + chunk.replace(b"\0", b"")  # UTF-16 pads these letters with zeros
        last = text.rfind(b"<")
        unfinished = text[last:][:_LONGEST_TAG]
        for remark in _REMARK.findall(text, 0, last):
            require_complete(remark.decode(errors="replace"))
        if b"delete" in text or b"false" in text:
            for kind, attributes in _DELETED.findall(text, 0, last):
                deleted |= {(kind[:1].decode(), int(number)) for number in _ID.findall(attributes)[:1]}
    return XmlSurvey(size, frozenset(deleted))
