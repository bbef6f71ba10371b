import json

import pytest
import shapely

from dashboard.example import example_scenario
from dashboard.maps.ground import ground_of, ground_under
from solver import Network, flatten
from solver.roads.compact import roads_from_bytes, roads_to_bytes
from solver.roads.load import load_network
from tests.roads.loopback import Reply, map_services
from tests.roads.town import BBOX, as_xml, elements, town_elements

COAST = {"natural": "coastline"}
NODES = {
    201: (9.9, -0.015),  # the coast runs east, south of the town
    202: (10.01, -0.016),
    203: (10.2, -0.015),
    211: (10.02, 0.005),  # a lake of two ways
    212: (10.03, 0.005),
    213: (10.03, 0.015),
    214: (10.02, 0.015),
    221: (10.024, 0.009),  # its island
    222: (10.026, 0.009),
    223: (10.025, 0.011),
}
SHORES = {311: ([211, 212, 213], {}), 312: ([211, 214, 213], {}), 313: ([221, 222, 223, 221], {})}
LAKE = {
    "type": "relation",
    "id": 90,
    "members": [{"type": "way", "ref": way, "role": "inner" if way == 313 else "outer"} for way in SHORES],
    "tags": {"type": "multipolygon", "natural": "water"},
}


def seaside(coast=([201, 202], [202, 203]), without=()):
    ways = SHORES | {300 + number: (nodes, COAST) for number, nodes in enumerate(coast)}
    found = [*town_elements(), *elements(NODES, ways), LAKE]
    found = [element for element in found if element["id"] not in without]
    return sorted(found, key=lambda element: ("node", "way", "relation").index(element["type"]))


def read(tmp_path, found, ending="osm"):
    path = tmp_path / f"seaside.{ending}"
    path.write_text(as_xml(found) if ending == "osm" else json.dumps({"elements": found}), encoding="utf-8")
    return load_network(Network(file=str(path)))


def is_wet(graph, lon, lat):
    return any(shapely.Polygon(outer, holes).contains(shapely.Point(lon, lat)) for outer, *holes in waters(graph))


def waters(graph):
    return ground_under(graph).waters


@pytest.mark.parametrize("ending", ["osm", "json"])
def test_sea_lake_and_river_come_with_the_roads_and_are_stored(tmp_path, ending):
    graph = roads_from_bytes(roads_to_bytes(read(tmp_path, seaside(), ending)))
    assert is_wet(graph, 10.01, -0.02)
    assert is_wet(graph, 10.021, 0.006)
    assert not is_wet(graph, 10.025, 0.01)
    assert not is_wet(graph, 10.01, 0)
    assert [line.tolist() for line in ground_under(graph).rivers] == [[[10, 0], [10.01, 0.01]]]


def test_water_changes_no_road(tmp_path):
    wet = read(tmp_path, seaside())
    dry = read(tmp_path, town_elements(), "json")
    assert (wet.node_ids, wet.km.tolist()) == (dry.node_ids, dry.km.tolist())


def test_a_download_asks_for_the_water_and_keeps_it(tmp_path, monkeypatch):
    with map_services(monkeypatch, tmp_path) as services:
        services.overpass = [Reply({"elements": seaside()})]
        assert is_wet(load_network(Network(bbox=BBOX)), 10.01, -0.02)
    assert '["natural"="coastline"]' in services.queries[0]


def test_a_coast_drawn_backwards_floods_no_town(tmp_path):
    graph = read(tmp_path, seaside(coast=[[203, 202, 201]]))
    assert not is_wet(graph, 10.01, 0)
    assert ground_under(graph).coasts


def test_what_a_clipped_extract_has_cut_open_is_not_made_up(tmp_path):
    graph = read(tmp_path, seaside(without=(203, 312, 313)))
    assert not is_wet(graph, 10.03, -0.02)
    assert not is_wet(graph, 10.029, 0.006)


def test_the_examples_sea_fills_the_bay_and_covers_no_road():
    snapped = flatten(example_scenario())
    ((shore,),) = ground_of(snapped).waters
    assert shapely.contains_xy(shapely.Polygon(shore), -71.31, -29.93)
    assert not shapely.contains_xy(shapely.Polygon(shore), *snapped.graph.points.T).any()
