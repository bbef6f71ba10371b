"""Reads OpenStreetMap files, as PBF or XML."""

from collections.abc import Set
from contextlib import suppress
from pathlib import Path

import osmium
from osmium.filter import IdFilter, KeyFilter
from osmium.osm import NODE, RELATION, WAY, Node, OSMObject, Relation, Way

from solver.errors import InputError
from solver.files import limits
from solver.model.graph import Graph
from solver.roads.osm import OsmExtract, build_graph
from solver.roads.osm_power import POWER_KEY, is_power
from solver.roads.osm_size import check_junctions
from solver.roads.osm_tags import BARRIER_KEYS, FACILITY_TAGS, HIGHWAY_KEYS, facility_kind, is_road
from solver.roads.osm_water import WATER_KEYS, water_kind

# The fewest unpacked bytes that a junction takes. A smaller file cannot pass the limit, and needs no count.
_LEAST_XML = 40
_LEAST_PBF = 4
_FILTERED_IDS = range(1, 2**32)  # IdFilter takes no negative ids, and its bitmap grows with the largest


def read_osm(path: Path, osmium_format: str, unpacked_size: int, deleted: Set[tuple[str, int]] = frozenset()) -> Graph:
    """The roads in an OpenStreetMap file. `osmium_format` is pbf, osm, osm.gz or osm.bz2.

    `deleted` holds the elements to leave out, each as n, w or r for its type, and its id.
    """
    file = osmium.io.File(str(path.absolute()), osmium_format)  # osmium would fetch a name that looks like a URL
    junction_bytes = _LEAST_PBF if osmium_format == "pbf" else _LEAST_XML
    if unpacked_size > junction_bytes * limits.JUNCTIONS.most:
        check_junctions(file)
    extract = OsmExtract()
    try:
        _read_roads(file, extract, deleted)
        _read_stray_nodes(file, extract)
    except InputError:
        raise
    except (RuntimeError, ValueError, LookupError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"the OpenStreetMap data is damaged or cut short ({error}). Download or export it again."
        ) from None
    return build_graph(extract)


def _read_roads(file: osmium.io.File, extract: OsmExtract, deleted: Set[tuple[str, int]]) -> None:
    # The filters run in C++, so that buildings and the nodes of ways never become Python objects.
    processor = osmium.FileProcessor(file, NODE | WAY | RELATION).with_locations()
    facilities = {key for key, _ in FACILITY_TAGS}
    node_keys = {"place", POWER_KEY, *facilities, *BARRIER_KEYS}
    way_keys = {*HIGHWAY_KEYS, *WATER_KEYS, POWER_KEY, *facilities}
    for keys, kind in ((node_keys, NODE), (way_keys, WAY), ({"type"}, RELATION)):
        wanted = KeyFilter(*keys)
        wanted.enable_for(kind)
        processor.with_filter(wanted)
    for element in processor:
        if isinstance(element, OSMObject) and element.deleted:
            continue
        if deleted and isinstance(element, OSMObject) and (element.type_str(), element.id) in deleted:
            if isinstance(element, Way) and is_road(dict(element.tags)):
                extract.deleted_roads.append([node.ref for node in element.nodes])
        elif isinstance(element, Way):
            _add_way(element, extract)
        elif isinstance(element, Node) and element.location.valid():
            extract.add_node(element.id, element.lon, element.lat, dict(element.tags))
        elif isinstance(element, Relation):
            members = ((member.role, member.type, member.ref) for member in element.members)
            extract.add_relation(element.id, members, dict(element.tags))
    _read_shores(file, extract, processor)


def _read_shores(file: osmium.io.File, extract: OsmExtract, first_pass: osmium.FileProcessor) -> None:
    """The ways round a large lake or river have no tags, and come before the relation that names them."""
    missing = [way for way in extract.water.shore_ways() - extract.water.nodes.keys() if way in _FILTERED_IDS]
    locations = first_pass.node_location_storage
    if not missing or locations is None:
        return
    for way in osmium.FileProcessor(file, WAY).with_filter(IdFilter(missing)):
        if isinstance(way, Way):
            nodes = [node.ref for node in way.nodes]
            extract.water.add_way(way.id, nodes, {})
            for node in nodes:
                with suppress(KeyError):
                    if node > 0 and (location := locations.get(node)).valid():
                        extract.positions[node] = (location.lon, location.lat)


def _add_way(way: Way, extract: OsmExtract) -> None:
    tags = dict(way.tags)
    if facility_kind(tags) and (outline := [(node.lon, node.lat) for node in way.nodes if node.location.valid()]):
        lon, lat = (round((min(axis) + max(axis)) / 2, 7) for axis in zip(*outline, strict=True))
        extract.add_place(("way", way.id), lon, lat, tags)
    if tags.keys().isdisjoint(HIGHWAY_KEYS) and not water_kind(tags) and not is_power(tags):
        return
    nodes = []
    for node in way.nodes:
        nodes.append(node.ref)
        location = node.location
        if location.valid():
            extract.positions[node.ref] = (location.lon, location.lat)
    extract.add_way(way.id, nodes, tags)


def _read_stray_nodes(file: osmium.io.File, extract: OsmExtract) -> None:
    """Finds nodes that follow their ways, as Overpass writes them, or have negative ids, as editors give new ones."""
    missing = {node for way in extract.ways.values() for node in way.nodes} - extract.positions.keys()
    if not missing:
        return
    missing |= {node for _, nodes in extract.dropped.values() for node in nodes}
    missing |= extract.water.node_ids() | extract.power.node_ids()
    # No IdFilter: it takes no negative ids, and its bitmap grows to gigabytes for ids that lie far apart.
    for node in osmium.FileProcessor(file, NODE):
        if isinstance(node, Node) and node.id in missing and node.location.valid():
            extract.positions[node.id] = (node.lon, node.lat)
