import pytest

from solver import InputError, Network
from solver.model.graph import Place
from solver.roads.load import load_network
from solver.roads.osm_tags import direction, is_road, place_at
from solver.roads.speeds import parse_limit
from tests.roads.driving import arcs_of, bans_of, km_from, road_named

STREET = {"highway": "residential"}
ONE_WAY = STREET | {"oneway": "yes"}
CROSS = {1: (0, 0), 2: (-0.01, 0), 3: (0, 0.01), 4: (0.01, 0)}
ARMS = {12: ([2, 1], STREET), 13: ([1, 3], STREET), 14: ([1, 4], STREET)}


def kmh(network, name):
    graph = load_network(network)
    road = road_named(graph, name)
    return graph.km[road] / graph.hours[road]


def test_the_town_keeps_tracks_islands_bridges_and_places_and_drops_paths(town):
    graph = load_network(town)
    names = {"Main Street", "Pont de l'Église", "Hill Track", "R 5", "Mill Lane", "Flyover"}
    assert {tags.name for tags in graph.tags} == names
    assert {tags.name for tags in graph.tags if tags.bridge} == {"Pont de l'Église", "Flyover"}
    assert km_from(graph, "n20").keys() == {"n20", "n21"}
    assert km_from(graph, "n5").keys() == {"n5"}
    assert "n5" in km_from(graph, "n3")
    lane = "n2~n3~1"  # tells Mill Lane from the bridge; turning round there would evade the ban
    assert bans_of(graph) == {("n1", "n2", "n4"), ("n2", lane, "n2"), ("n3", lane, "n3")}
    assert graph.places == (Place("Lowtown", 10.011, 0.001, "village", 1200),)
    assert graph.bounds == (10.0, -0.01, 10.03, 0.01)


def test_speed_is_the_least_of_class_surface_and_limit(town):
    assert [kmh(town, name) for name in ("R 5", "Hill Track", "Main Street")] == pytest.approx([55, 10, 48.28032])
    edited = town.replace(speeds={"by_class": {"primary": 50}, "by_surface": {"sand": 4}})
    assert [kmh(edited, name) for name in ("R 5", "Hill Track", "Main Street")] == pytest.approx([50, 4, 48.28032])
    assert kmh(town, "R 5") == pytest.approx(55)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"file": "a", "speeds": {"by_class": {"primery": 5}}}, "Did you mean 'primary'"),
        ({"file": "a", "speeds": {"by_surface": {"mud": 0}}}, "must be 1 or more"),
        ({"file": "a", "speeds": {"by_klass": {}}}, "Did you mean 'by_class'"),
        ({"nodes": [], "roads": [], "speeds": {"by_class": {"track": 5}}}, "carry their own hours"),
        ({"bbox": [2, 0, 1, 1]}, "inside out"),
        ({"bbox": [1, 1, 2, 0]}, "inside out"),
        ({"polygon": [[0, 0], [1, 1], [0, 0]]}, "fewer than three corners"),
        ({"place": " "}, "blank"),
        ({"place": "x", "polygon": [[0, 0], [1, 1], [1, 0]]}, "exactly one"),
    ],
)
def test_a_bad_network_field_is_refused_with_its_cure(fields, words):
    with pytest.raises(InputError, match=words):
        Network(**fields)


@pytest.mark.parametrize(
    ("text", "limit"),
    [("50", 50), ("30 mph", 48.28032), ("70;50", 50), ("60 km/h", 60), ("walk", 6), ("DE:zone30", 30), ("80|60", 60)]
    + [(text, None) for text in ("0", "none", "RU:urban", "signals", "", "-5", "9" * 400)],
)
def test_limits_as_mappers_write_them(text, limit):
    assert parse_limit(text) == pytest.approx(limit)


@pytest.mark.parametrize(
    ("tags", "usable"),
    [
        ({"access": "private"}, True),
        ({"access": "no"}, False),
        ({"access": "no", "emergency": "yes"}, True),
        ({"access": "no", "motor_vehicle": "agricultural"}, True),
        ({"motor_vehicle": "no"}, False),
        ({"area": "yes"}, False),
        ({"highway": "construction"}, False),
    ],
)
def test_which_ways_a_responder_may_use(tags, usable):
    assert is_road(STREET | tags) == usable


def test_roundabouts_and_motorways_are_one_way_unless_tagged():
    cases = [{"junction": "roundabout"}, {"highway": "motorway"}, {"highway": "motorway", "oneway": "no"}, STREET]
    assert list(map(direction, cases)) == [1, 1, 0, 0]


@pytest.mark.parametrize(("text", "people"), [("850", 850), ("12 500", 12500), ("1.5", None), ("200-300", None)])
def test_a_population_is_a_plain_count_or_unknown(text, people):
    assert place_at(0, 0, {"place": "town", "name": "T", "population": text}).population == people


def test_no_road_is_invented_across_missing_nodes(osm):
    graph = load_network(osm(CROSS, {1: ([98, 2, 1, 1, 99, 3, 4], STREET), 2: ([96, 97], STREET)}))
    assert {arc[:2] for arc in arcs_of(graph)} == {("n2", "n1"), ("n1", "n2"), ("n3", "n4"), ("n4", "n3")}


def test_roads_drawn_in_an_editor_have_negative_ids(osm):
    graph = load_network(osm({-1: (0, 0), -2: (0.01, 0), 3: (0.02, 0)}, {-1: ([-1, -2, 3], STREET)}))
    assert graph.km == pytest.approx([2.2239], abs=1e-4)


@pytest.mark.parametrize(
    ("rule", "exits"),
    [
        (("no_left_turn", 12, 1, 13), {"n3"}),
        (("only_straight_on", 12, 1, 14), {"n2", "n3"}),
        (("no_u_turn", 12, 1, 12), {"n2"}),
        (({"restriction:hgv": "no_left_turn"}, 12, 1, 13), {"n3"}),
        (({"restriction": "no_left_turn", "except": "psv; hgv"}, 12, 1, 13), set()),
        (({"restriction:bicycle": "no_left_turn"}, 12, 1, 13), set()),
        (("only_left_turn", 12, 1, 99), set()),  # the way to take was clipped off
        (("no_left_turn", 12, 99, 13), set()),
    ],
)
def test_restrictions_at_a_junction(osm, rule, exits):
    assert bans_of(load_network(osm(CROSS, ARMS, [rule]))) == {("n2", "n1", node) for node in exits}


def test_a_restriction_binds_only_the_named_one_of_two_parallel_ways(osm):
    bypass = {15: ([1, 5, 3], STREET)}
    graph = load_network(osm(CROSS | {5: (0.001, 0.005)}, ARMS | bypass, [("no_left_turn", 12, 1, 13)]))
    assert ("n2", "n1", "n3") in bans_of(graph)
    assert km_from(graph, "n2")["n3"] == pytest.approx(1.112 + 1.134, abs=1e-3)


@pytest.mark.parametrize(
    ("kind", "side_entry", "bans"),
    [
        ("no_u_turn", False, {("n1", "n3", "n5")}),
        ("no_u_turn", True, set()),  # the ban would also catch those who come from 4
        ("only_u_turn", False, {("n2", "n1", "n4"), ("n1", "n3", "n6")}),
        ("only_u_turn", True, {("n2", "n1", "n4")}),
    ],
)
def test_a_restriction_via_a_way_never_bans_a_lawful_route(osm, kind, side_entry, bans):
    ways = {way: (nodes, ONE_WAY) for way, nodes in {12: [2, 1], 13: [1, 3], 35: [3, 5], 36: [3, 6]}.items()}
    ways[14] = ([1, 4], STREET if side_entry else ONE_WAY)
    network = osm(CROSS | {5: (-0.01, 0.01), 6: (0, 0.02)}, ways, [(kind, 12, [13], 35)])
    assert bans_of(load_network(network)) == bans
