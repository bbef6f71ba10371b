import math

import pytest

from solver import InputError, Scenario, Site, flatten
from solver.roads.flatten import inline
from solver.roads.load import load_network
from solver.roads.snap import snap
from tests.roads.driving import is_simple, km_from

MAIN = {1: (0, 0), 2: (0.05, 0)}
MAIN_ROAD = {1: ([1, 2], {"highway": "primary", "name": "Main"})}


def test_a_click_lands_on_the_nearest_point_of_the_true_shape(town):
    spot = snap(load_network(town), 10.009, -0.008)
    assert (spot.lon, spot.lat) == pytest.approx((10.01, -0.008), abs=1e-6)
    assert spot.distance_km == pytest.approx(0.1112, abs=1e-4)
    assert (spot.name, spot.road_class, spot.divided) == ("Mill Lane", "service", False)


def test_a_snapped_position_snaps_to_itself(town):
    graph = load_network(town)
    first = snap(graph, 10.0163, -0.0051)
    again = snap(graph, first.lon, first.lat)
    assert (again.road, again.share, again.lon, again.lat) == (first.road, first.share, first.lon, first.lat)


def test_nearness_is_in_metres_not_degrees(osm):
    nodes = {1: (0.003, 69.99), 2: (0.003, 70.01), 3: (-0.01, 70.002), 4: (0.001, 70.002)}
    ways = {1: ([1, 2], {"highway": "road", "name": "East"}), 2: ([3, 4], {"highway": "road", "name": "North"})}
    assert snap(load_network(osm(nodes, ways)), 0, 70).name == "East"


def test_a_road_over_the_antimeridian_is_short(osm):
    graph = load_network(osm({1: (179.99, 0), 2: (-179.99, 0)}, MAIN_ROAD))
    spot = snap(graph, -179.995, 0.001)
    assert graph.km[0] == pytest.approx(2.224, abs=1e-3)
    assert (spot.lon, spot.lat, spot.share) == pytest.approx((-179.995, 0, 0.75), abs=1e-4)


@pytest.mark.parametrize("position", [(190, 0), (0, -91), (math.nan, 0)])
def test_a_position_off_the_globe_is_refused(town, position):
    with pytest.raises(InputError, match="not on the globe"):
        snap(load_network(town), *position)


def test_people_avoid_a_one_way_dead_end_but_damage_does_not(town):
    graph = load_network(town)
    assert snap(graph, 10.028, 0).name == "R 5"
    assert snap(graph, 10.028, 0, connected=True).lon == 10.02


def test_people_avoid_a_street_that_hangs_on_a_one_way_road(osm):
    ways = {2: ([3, 2], {"highway": "primary", "oneway": "yes"}), 3: ([3, 4], {"highway": "residential"})}
    graph = load_network(osm(MAIN | {3: (0.06, 0), 4: (0.062, 0)}, MAIN_ROAD | ways))
    assert snap(graph, 0.061, 0, connected=True).name == "Main"


@pytest.mark.parametrize(
    ("tags", "north", "east", "expected"),
    [
        ({"highway": "service"}, 0.001, 0.011, "Main"),  # a scrap beside the main road
        ({"highway": "track"}, 0.001, 0.03, "Main"),
        ({"highway": "service"}, 0.01, 0.011, "Apart"),  # a small island, well away
        ({"highway": "residential"}, 0.001, 0.03, "Apart"),  # a village across a narrow river
    ],
)
def test_people_leave_a_scrap_but_stay_on_an_island(osm, tags, north, east, expected):
    apart = {2: ([3, 4], tags | {"name": "Apart"})}
    graph = load_network(osm(MAIN | {3: (0.01, north), 4: (east, north)}, MAIN_ROAD | apart))
    assert snap(graph, 0.0105, north, connected=True).name == expected
    assert snap(graph, 0.0105, north).name == "Apart"


def test_people_above_a_tunnel_stand_on_the_surface(osm):
    tunnel = {2: ([1, 3, 2], {"highway": "primary", "tunnel": "yes"})}
    graph = load_network(osm(MAIN | {3: (0.025, 0.001)}, MAIN_ROAD | tunnel))
    assert snap(graph, 0.025, 0.001, connected=True).name == "Main"


def test_a_network_of_nothing_but_one_way_roads_still_takes_people(osm):
    graph = load_network(osm(MAIN, {1: ([1, 2], {"highway": "motorway"})}))
    assert snap(graph, 0.02, 0.001, connected=True).lon == pytest.approx(0.02, abs=1e-6)


@pytest.fixture
def highway(osm):
    """Eastbound from 1 to 2, and westbound 22 m to the north."""

    def make(westbound="Coast Road"):
        nodes = MAIN | {3: (0.049, 0.0002), 4: (0.001, 0.0002)}
        tags = {"highway": "primary", "oneway": "yes"}
        return osm(nodes, {1: ([1, 2], tags | {"name": "Coast Road"}), 2: ([2, 3, 4, 1], tags | {"name": westbound})})

    return make


def cut(network, *positions, both):
    sites = [
        Site(id=f"s{n}", lon=lon, lat=lat, repair_hours=1, both_carriageways=both)
        for n, (lon, lat) in enumerate(positions)
    ]
    snapped = flatten(Scenario(network=network, sites=sites))
    closed = {snapped.graph.node_ids[node] for node in snapped.site_nodes.values()}
    return snapped, "n2" in km_from(snapped.graph, "n1", closed), "n1" in km_from(snapped.graph, "n2", closed)


@pytest.mark.parametrize("both", [False, True])
def test_one_site_cuts_one_carriageway_or_both(highway, both):
    assert snap(load_network(highway()), 0.02, 0).divided
    snapped, eastbound, westbound = cut(highway(), (0.02, 0), both=both)
    assert (eastbound, westbound) == (False, not both)
    assert km_from(snapped.graph, "n2")["n1"] == pytest.approx(5.564, abs=1e-3)
    assert inline(flatten(inline(snapped))) == inline(snapped)


@pytest.mark.parametrize("second", [(0.02, 0.0002), (0.02, 0), (0.0200003, 0.0002), (0.03, 0.0002)])
def test_two_sites_across_both_carriageways_leave_no_parallel_roads(highway, second):
    snapped, eastbound, westbound = cut(highway(), (0.02, 0), second, both=True)
    assert is_simple(snapped.graph)
    assert not eastbound
    assert not westbound
    assert snapped.graph.km.sum() == pytest.approx(load_network(highway()).km.sum())


@pytest.mark.parametrize("position", [{"node": "n5"}, {"lon": 0.02, "lat": 0}])
def test_a_site_on_a_junction_with_a_side_street_cuts_both_carriageways(osm, position):
    nodes = MAIN | {3: (0.049, 0.0002), 4: (0.001, 0.0002), 5: (0.02, 0), 6: (0.02, -0.01)}
    tags = {"highway": "trunk", "oneway": "yes"}
    network = osm(nodes, {1: ([6, 5], {"highway": "residential"}), 2: ([1, 5, 2], tags), 3: ([2, 3, 4, 1], tags)})
    snapped = flatten(
        Scenario(network=network, sites=[Site(id="s", repair_hours=1, both_carriageways=True, **position)])
    )
    assert "n1" not in km_from(snapped.graph, "n2", closed={"n5"})
    assert snapped.warnings == ()


def test_a_neighbouring_one_way_street_is_no_second_carriageway(highway):
    snapped, _, westbound = cut(highway("Back Street"), (0.02, 0), both=True)
    assert westbound
    assert "no second one was found" in snapped.warnings[0]
