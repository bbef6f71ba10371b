"""Layers of roads as offices publish them: drawn twice, with odd words, with a status, exported from OpenStreetMap.

The main road runs 2 km east from the yard to the mill. Positions are in metres from a spot on the equator.
"""

import math
import random

import pytest
import shapely

from solver import Network, Scenario, flatten
from solver.analysis.isolation import cut_off
from solver.intake import Options, Source, import_hazard, import_roads
from tests.checkup.river import FLOOD, at, ford, lon_lat
from tests.intake.samples import geojson, said

MEMBERS = {"depots": [{"id": "yard", **at(0, 0)}], "demands": [{"id": "mill", **at(2000, 0)}]}
EMPTY = Scenario(network=Network(nodes=(), roads=()), **MEMBERS)


def line(*points):
    return shapely.LineString([lon_lat(*point) for point in points])


MAIN = line((0, 0), (2000, 0))
WEST = line((0, 0), (900, 0))
MIDDLE = line((900, 0), (1100, 0))
EAST = line((1100, 0), (2000, 0))
BENDS = [(x, 60 * math.sin(x * math.pi / 250)) for x in range(0, 2001, 20)]


def build(*features, **options):
    return import_roads(EMPTY, geojson(features), Options(**options))


def with_middle(row, others=None, **options):
    return build((WEST, others or {}), (MIDDLE, row), (EAST, others or {}), **options)


def middle_of(outcome):
    return min(outcome.scenario.network.roads, key=lambda road: road.km)


def km_of(outcome):
    return sum(road.km for road in outcome.scenario.network.roads)


def is_cut_off(scenario):
    return cut_off(flatten(scenario)) == {"mill"}


def shaken(points):
    draw = random.Random(1)
    return [(x + draw.uniform(-1, 1), y + draw.uniform(-1, 1)) for x, y in points]


ONE_WAY = {"oneway": "yes"}
TWICE = {
    "a row for each direction": ([(MAIN, ONE_WAY), (MAIN.reverse(), ONE_WAY)], 2, "1 line"),
    "each direction cut elsewhere": (
        [(MAIN, ONE_WAY), (line((2000, 0), (700, 0)), ONE_WAY), (line((700, 0), (0, 0)), ONE_WAY)],
        2,
        "2 lines",
    ),
    "a route on top of its streets": ([WEST, MIDDLE, EAST, MAIN], 2, "1 line"),
    "a copy a metre off": ([MAIN, line((0, 1), (2000, 1))], 2, "1 line"),
    "three copies": ([MAIN, MAIN, MAIN], 2, "2 lines"),
    "out and back in one line": ([line((0, 0), (2000, 0), (0, 0))], 2, "1 line"),
    "a shaky trace": ([line(*BENDS), line(*shaken(BENDS[::-1]))], 2.26, "1 line"),
    "a simplified copy": ([line(*BENDS), line(*BENDS[::2])], 2.26, "1 line"),
    "a route that turns off": ([MAIN, line((500, 0), (1500, 0), (1500, 400))], 2.4, "1 line"),
}


@pytest.mark.parametrize(("features", "km", "merged"), TWICE.values(), ids=TWICE)
def test_roads_drawn_twice_are_one_road_which_a_site_closes(features, km, merged):
    outcome = build(*features)
    assert km_of(outcome) == pytest.approx(km, abs=0.01)
    assert f"Merged {merged} drawn twice" in said(outcome)
    assert not any(road.oneway for road in outcome.scenario.network.roads)
    assert not is_cut_off(outcome.scenario)
    assert is_cut_off(outcome.scenario.replace(sites=[ford()]))


@pytest.mark.parametrize(
    ("other", "km"),
    [(line((2000, 12), (0, 12)), 4), (line((1000, 0), (1300, 60)), 2.306)],
    ids=["the other carriageway", "a fork"],
)
def test_roads_that_are_merely_near_stay_apart(other, km):
    outcome = build(MAIN, other)
    assert km_of(outcome) == pytest.approx(km, abs=0.005)
    assert "Merged" not in said(outcome)


def test_a_bridge_and_a_closure_outlive_the_merging():
    route = (MAIN, {"name": "N1", "highway": "primary"})
    assert middle_of(build(route, (MIDDLE, {"bridge": "yes"}))).bridge
    assert is_cut_off(build(route, (MIDDLE, {"status": "closed"})).scenario)


@pytest.mark.parametrize("word", ["nan", "None", "NULL", "<NA>", "#N/A", "s/d", "Unknown", "No bridge", "F", 2, "ford"])
def test_an_unknown_word_makes_no_bridge_so_a_flood_closes_the_road(word):
    outcome = build((MAIN, {"bridge": word, "tunnel": word, "oneway": word}))
    (road,) = outcome.scenario.network.roads
    assert not any((road.bridge, road.tunnel, road.oneway))
    assert is_cut_off(import_hazard(outcome.scenario, FLOOD, Options(hazard_kind="flood")).scenario)


@pytest.mark.parametrize("row", [{"bridge": "T"}, {"puente": "Sí"}, {"bridge": "viaduct"}, {"structure": "Ponte"}])
def test_a_word_for_a_bridge_makes_one(row):
    assert middle_of(with_middle(row)).bridge


def test_an_unknown_word_is_named_and_a_word_for_nothing_is_no_name():
    outcome = with_middle({"name": "nan", "bridge": "B7", "owner": "State"})
    assert not middle_of(outcome).name
    assert "so taken as no bridge: 'B7' (1)" in said(outcome)
    assert "Columns not used: owner" in said(outcome)


@pytest.mark.parametrize(
    "row",
    [
        {"highway": "proposed"},
        {"highway": "construction"},
        {"fclass": "footway"},
        {"type": "Non-motorized trail"},
        {"tipo": "Camino de herradura"},
        {"classe": "Autoroute en projet"},
        {"situacao": "Planejada"},
        {"class": "primary", "lifecycle": "proposed"},
        {"class": "primary", "type": "Non construite"},
        {"highway": "primary", "motor_vehicle": "no"},
        {"highway": None, "waterway": "river"},
        {"highway": None, "other_tags": '"power"=>"line"'},
    ],
    ids=str,
)
def test_what_no_truck_drives_is_left_out_and_named(row):
    outcome = with_middle(row, {"highway": "primary"} if "highway" in row else {})
    assert is_cut_off(outcome.scenario)
    assert outcome.scenario.sites == ()
    assert "Left out as no road for trucks" in said(outcome)


@pytest.mark.parametrize(
    "row",
    [
        {"status": "Closed"},
        {"estado": "Intransitable"},
        {"etat": "coupée"},
        {"smoothness": "impassable"},
        {"bridge": "collapsed", "motor_vehicle": "no"},
    ],
    ids=str,
)
def test_a_road_that_its_layer_marks_as_closed_gets_a_site(row):
    scenario = with_middle(row).scenario
    assert [(site.lon, site.lat) for site in scenario.sites] == [pytest.approx(lon_lat(1000, 0))]
    assert is_cut_off(scenario)
    assert not is_cut_off(scenario.replace(sites=[scenario.sites[0].replace(open_at=0)]))


@pytest.mark.parametrize(
    "row",
    [
        {"flood_prone": "yes"},
        {"flood_zone": "yes"},
        {"winter_closure": "yes"},
        {"flood_type": "Flood plain"},
        {"label": "Acacia Close"},
        {"access": "Pedestrians and vehicles"},
        {"class": "Street with sidewalk"},
        {"class": "Ferry access road"},
        {"widening": "planned"},
    ],
    ids=str,
)
def test_a_risk_a_name_or_what_lies_beside_a_road_does_not_close_it(row):
    assert not is_cut_off(with_middle(row).scenario)


def test_a_closure_under_an_unknown_heading_is_warned_of():
    assert "'COL_7' was not read as the status, so 'Closed'" in said(with_middle({"COL_7": "Closed"}))


@pytest.mark.parametrize(
    ("heading", "driven", "walked"), [("TIPO_VIAL", "Calle", "Peatonal"), ("nature", "Route", "Sentier")]
)
def test_the_column_of_classes_is_found_by_its_words(heading, driven, walked):
    outcome = with_middle({heading: walked}, {heading: driven})
    assert (is_cut_off(outcome.scenario), outcome.scenario.sites) == (True, ())
    assert f"classes of road were read from the column {heading!r}" in said(outcome)


def test_a_direction_is_one_way_only_where_its_column_plainly_says_so():
    assert middle_of(with_middle({"sentido": "Único"}, {"sentido": "Doble"})).oneway
    assert not middle_of(with_middle({"sentido": "S"}, {"sentido": "N"})).oneway
    assert not middle_of(with_middle({"oneway": "S"}, {"oneway": "E"})).oneway


@pytest.mark.parametrize("heading", ["speed_mph", "Speed (mph)"])
def test_a_speed_limit_is_in_the_unit_of_its_heading(heading):
    road = middle_of(with_middle({"class": "primary", heading: 20}))
    assert road.km / road.hours == pytest.approx(32.19, abs=0.01)


def test_a_speed_limit_that_is_no_number_is_named():
    assert "so taken as no limit: 'about 30' (1)" in said(with_middle({"speed": "about 30"}, {"speed": 0}))


def test_a_restricted_road_stays_open_and_an_unknown_status_can_be_given_a_meaning():
    restricted = with_middle({"name": "Causeway", "status": "Restricted"})
    assert (restricted.scenario.sites, "left open: Causeway" in said(restricted)) == ((), True)
    assert with_middle({"status": "Z9"}).scenario.sites == ()
    assert is_cut_off(with_middle({"status": "Z9"}, status={"Z9": "closed"}).scenario)


def test_tags_that_gdal_packs_into_one_column_are_read():
    tags = '"bridge"=>"yes","note"=>"say \\"slow\\"","maxspeed"=>"20","junction"=>"roundabout"'
    road = middle_of(with_middle({"highway": "primary", "other_tags": tags}, {"highway": "primary"}))
    assert (road.bridge, road.oneway, road.km / road.hours) == (True, True, pytest.approx(20))


def test_a_copernicus_layer_whose_class_names_bridges_and_tunnels_alike_makes_neither():
    row = {"obj_type": "214-Bridges, elevated highways, tunnels and subways", "info": "21120-Primary Road"}
    (road,) = build((MAIN, row)).scenario.network.roads
    assert (road.road_class, road.bridge, road.tunnel) == ("primary", False, False)


def test_a_table_with_its_lines_as_wkt_is_a_layer_of_roads():
    table = "name,WKT\n" + "".join(f'Road {row},"{shape.wkt}"\n' for row, shape in enumerate((WEST, MIDDLE, EAST)))
    assert km_of(import_roads(EMPTY, Source("roads.csv", table.encode()))) == pytest.approx(2, abs=0.005)
