"""Values and lines in the form that text formats can hold."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from dashboard.exports.report import Position

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def printable(text: str) -> str:
    """The text with a space for each control character that XML cannot hold, even escaped."""
    return _NOT_IN_XML.sub(" ", text)


def utc(moment: datetime) -> str:
    """A moment as GPX and KML write it, such as 2027-03-27T22:00:00Z."""
    return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def add(parent: Element, tag: str, text: str | None = None, /, **attributes: str) -> Element:
    """Appends an XML element with printable text, and returns it."""
    child = SubElement(parent, tag, attributes)
    child.text = text and printable(text)
    return child


def xml_bytes(root: Element) -> bytes:
    """An indented XML document in UTF-8."""
    indent(root, " ")
    content: bytes = tostring(root, encoding="UTF-8", xml_declaration=True)
    return content + b"\n"


def cut_at_antimeridian(line: Sequence[Position]) -> list[list[Position]]:
    """Splits a line where it crosses longitude 180. Uncut, it would be drawn the long way round the world."""
    parts = [[line[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(line):
        if abs(next_lon - lon) > 180:
            edge = 180.0 if lon > 0 else -180.0
            crossing = lat + (next_lat - lat) * (edge - lon) / (next_lon + 2 * edge - lon or 1)
            parts[-1].append((edge, crossing))
            parts.append([(-edge, crossing)])
        parts[-1].append((next_lon, next_lat))
    return parts
