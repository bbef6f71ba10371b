"""An invented town in OpenStreetMap's terms. On the equator, 0.01° is 1.112 km either way.

             4                   Hill Track runs north from 2, and the flyover 20-21 crosses it
        20 --|-- 21
1 ---------- 2 ======= 3 -> 5    Main Street; a bridge from 2 to 3; a one-way exit that the border clips
             |        /          no left turn from 1 to 4; a footpath joins 4 and 3
             6 ------            Mill Lane leaves 2 and comes back at 3
"""

from xml.sax.saxutils import quoteattr

BBOX = (9.99, -0.02, 10.04, 0.02)
NODES = {
    1: (10.0, 0.0),
    2: (10.01, 0.0),
    3: (10.02, 0.0),
    4: (10.01, 0.01),
    5: (10.03, 0.0),
    6: (10.01, -0.01),
    20: (10.005, 0.005),
    21: (10.015, 0.005),
}
WAYS = {
    101: ([1, 2], {"highway": "primary", "name": "Main Street", "maxspeed": "30 mph"}),
    102: ([2, 3], {"highway": "primary", "name": "Pont de l'Église", "bridge": "yes"}),
    103: ([2, 4], {"highway": "track", "name": "Hill Track", "surface": "sand", "maxspeed": "90"}),
    104: ([5, 3], {"highway": "primary", "ref": "R 5", "oneway": "-1"}),
    105: ([2, 6, 3], {"highway": "service", "name": "Mill Lane"}),
    106: ([4, 3], {"highway": "footway"}),
    107: ([20, 21], {"highway": "secondary", "name": "Flyover", "bridge": "viaduct"}),
    108: ([1, 4], {"waterway": "river"}),
}
RESTRICTIONS = [("no_left_turn", 101, 2, 103)]
PLACE = {"place": "village", "name": "Lowtown", "population": "1,200"}


def elements(nodes, ways, restrictions=()):
    """As Overpass gives them. A restriction is its kind or tags, from way, via node or list of ways, and to way."""
    found = [{"type": "node", "id": node, "lon": lon, "lat": lat} for node, (lon, lat) in nodes.items()]
    found += [{"type": "way", "id": way, "nodes": refs, "tags": tags} for way, (refs, tags) in ways.items()]
    for number, (kind, source, via, target) in enumerate(restrictions, 1):
        vias = [("way", way, "via") for way in via] if isinstance(via, list) else [("node", via, "via")]
        members = [("way", source, "from"), *vias, ("way", target, "to")]
        found.append(
            {
                "type": "relation",
                "id": number,
                "members": [dict(zip(("type", "ref", "role"), member, strict=True)) for member in members],
                "tags": {"type": "restriction"} | (kind if isinstance(kind, dict) else {"restriction": kind}),
            }
        )
    return found


def town_elements():
    village = {"type": "node", "id": 30, "lon": 10.011, "lat": 0.001, "tags": PLACE}
    return [village, *elements(NODES, WAYS, RESTRICTIONS)]


def town_with_bridge_down(state="collapsed"):
    return [one | {"tags": one["tags"] | {"bridge": state}} if one["id"] == 102 else one for one in town_elements()]


def as_xml(found):
    def attributes(fields):
        return " ".join(f"{key}={quoteattr(str(value))}" for key, value in fields.items())

    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for element in found:
        lines.append(f"<{element['type']} {attributes({k: element[k] for k in ('id', 'lon', 'lat') if k in element})}>")
        lines += [f' <nd ref="{node}"/>' for node in element.get("nodes", ())]
        lines += [f" <member {attributes(member)}/>" for member in element.get("members", ())]
        lines += [f" <tag {attributes({'k': key, 'v': value})}/>" for key, value in element.get("tags", {}).items()]
        lines.append(f"</{element['type']}>")
    return "\n".join([*lines, "</osm>", ""])
