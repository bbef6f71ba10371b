"""Reads Overpass's JSON, whether it comes from the server or was saved as a file."""

from typing import Any

from solver.errors import InputError
from solver.files.json_text import parse_json
from solver.model.graph import Graph
from solver.roads.osm import OsmExtract, build_graph

Element = dict[str, Any]


def read_overpass_json(content: bytes) -> Graph:
    """The roads in a saved reply."""
    if not content.rstrip(b" \t\r\n\0").endswith(b"}"):
        raise InputError("the file is incomplete: it was cut short before its end. Download it again.")
    reply = parse_json(content)
    require_complete(str(reply.get("remark", "")))
    extract = OsmExtract()
    add_elements(extract, reply.get("elements", ()))
    return build_graph(extract)


def is_failure(remark: str) -> bool:
    """Whether a reply's remark says that the query ran out of time or memory. It then holds only part of the roads."""
    return "error" in remark.lower()


def require_complete(remark: str) -> None:
    """Refuses a saved reply whose remark reports a failure."""
    if is_failure(remark):
        raise InputError(
            f"the file is incomplete: Overpass cut it short, saying {remark.strip()!r:.120}. "
            "Download it again, with a smaller area or a longer timeout."
        )


def add_elements(extract: OsmExtract, elements: list[Element]) -> None:
    """Takes a reply's nodes, ways and relations into the extract."""
    try:
        for element in elements:
            _add_element(extract, element)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        raise InputError("the road server's reply is damaged. Download it again.") from None


def _add_element(extract: OsmExtract, element: Element) -> None:
    kind = element["type"]
    if kind not in ("node", "way", "relation"):
        return
    number = _id(element["id"])
    tags = {key: str(value) for key, value in element.get("tags", {}).items()}
    if kind == "node":
        extract.add_node(number, *_position(element), tags)
    elif "center" in element:
        extract.add_place((kind, number), *_position(element["center"]), tags)
    if kind == "way" and "nodes" in element:
        nodes = list(map(_id, element["nodes"]))
        shape = zip(nodes, element.get("geometry", ()), strict=False)  # as `out geom` writes it
        extract.positions.update((node, _position(point)) for node, point in shape if point)
        extract.add_way(number, nodes, tags)
    elif kind == "relation" and "members" in element:
        members = ((member["role"], member["type"][0], _id(member["ref"])) for member in element["members"])
        extract.add_relation(number, members, tags)


def _id(value: Any) -> int:
    if abs(number := int(value)) >= 2**63:
        raise OverflowError
    return number


def _position(point: Element) -> tuple[float, float]:
    lon = float(point["lon"])
    lat = float(point["lat"])
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise ValueError("off the globe")
    return lon, lat
