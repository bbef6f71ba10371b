import json
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from solver import Crew, Demand, Depot, InputError, Network, Scenario, Site, flatten
from solver.roads.flatten import inline
from solver.roads.inline import graph_of
from solver.roads.load import load_network
from tests.roads.driving import arcs_of, bans_of, is_simple, km_from

STEP_KM = 1.111951  # 0.01° on the equator


def site(name, lon, lat, **fields):
    return Site(id=name, lon=lon, lat=lat, repair_hours=1, **fields)


def node_of(snapped, name):
    return snapped.graph.node_ids[
        (snapped.site_nodes | snapped.demand_nodes | snapped.depot_nodes | snapped.crew_nodes)[name]
    ]


def network(nodes, roads, bans=()):
    return Network(
        nodes=[{"id": name, "lon": lon, "lat": lat} for name, (lon, lat) in nodes.items()],
        roads=[{"from": a, "to": b, "km": km, "hours": km / 10, "oneway": oneway} for a, b, km, oneway in roads],
        banned_turns=bans,
    )


def test_a_site_splits_its_road_in_both_directions(town):
    snapped = flatten(Scenario(network=town, sites=[site("s", 10.0025, 0.0003)]))
    cut = node_of(snapped, "s")
    assert km_from(snapped.graph, "n1", closed={cut}) == pytest.approx({"n1": 0, cut: STEP_KM / 4}, abs=1e-4)
    assert "n1" not in km_from(snapped.graph, "n2", closed={cut})
    assert snapped.graph.hours.sum() == pytest.approx(load_network(town).hours.sum())
    assert snapped.warnings == ()


def test_points_on_one_road_stand_in_order_and_share_a_node_at_one_spot(town):
    sites = [site("east", 10.008, 0), site("west", 10.002, 0), site("same", 10.002, -0.0001)]
    snapped = flatten(Scenario(network=town, sites=sites, demands=[Demand(id="d", lon=10.002, lat=0)]))
    assert node_of(snapped, "west") == node_of(snapped, "same") == node_of(snapped, "d")
    path = ["n1", node_of(snapped, "west"), node_of(snapped, "east"), "n2"]
    assert [lon for lon, _ in snapped.graph.line_along(path)] == pytest.approx([10, 10.002, 10.008, 10.01], abs=1e-6)


def test_a_point_on_a_junction_takes_its_node(town):
    snapped = flatten(Scenario(network=town, sites=[site("s", 10.010004, 0)], depots=[Depot(id="base", node="n1")]))
    assert (node_of(snapped, "s"), node_of(snapped, "base")) == ("n2", "n1")
    assert snapped.graph is load_network(town)


def test_a_crew_starts_at_its_depot_or_its_own_position(town):
    crews = [Crew(id="home", depot="base"), Crew(id="out", depot="base", lon=10.01, lat=0.0101)]
    snapped = flatten(Scenario(network=town, depots=[Depot(id="base", lon=10.004, lat=0)], crews=crews))
    assert (node_of(snapped, "home"), node_of(snapped, "out")) == (node_of(snapped, "base"), "n4")


def test_a_new_point_changes_no_other_id(town):
    one = flatten(Scenario(network=town, sites=[site("s", 10.006, 0)]))
    two = flatten(Scenario(network=town, sites=[site("new", 10.003, 0), site("s", 10.006, 0)]))
    assert set(one.graph.node_ids) < set(two.graph.node_ids)
    assert node_of(one, "s") == node_of(two, "s")


def test_a_far_point_is_planned_with_a_warning_that_gives_the_distance(town):
    snapped = flatten(Scenario(network=town, demands=[Demand(id="d", name="Farm", lon=9.97, lat=0)]))
    assert node_of(snapped, "d") == "n1"
    assert "The community 'Farm' lies 3.3 km" in snapped.warnings[0]


def test_an_unknown_node_on_a_file_network_is_named(town):
    with pytest.raises(InputError, match=r"depots\[0\] \(id 'base'\).node: 'n99' is not a junction"):
        flatten(Scenario(network=town, depots=[Depot(id="base", node="n99")]))


def test_coordinates_need_a_network_with_coordinates():
    bare = network({"a": (None, None), "b": (None, None)}, [("a", "b", 1, False)])
    with pytest.raises(InputError, match=r"sites \(id 's'\).*no road of the network has coordinates"):
        flatten(Scenario(network=bare, sites=[site("s", 1, 1)]))


def test_an_inline_road_is_shared_out_by_its_own_length():
    roads = network({"a": (0, 0), "b": (0.01, 0)}, [("a", "b", 8, True)])
    snapped = flatten(Scenario(network=roads, demands=[Demand(id="d", lon=0.0025, lat=0)]))
    assert snapped.graph.km == pytest.approx([2, 6], abs=1e-3)
    assert snapped.graph.hours == pytest.approx([0.2, 0.6], abs=1e-4)
    assert "a" not in km_from(snapped.graph, "b")


def test_a_street_written_as_two_one_way_roads_is_cut_both_ways():
    roads = network({"a": (0, 0), "b": (0.01, 0)}, [("a", "b", 1, True), ("b", "a", 2, True)])
    snapped = flatten(Scenario(network=roads, sites=[site("s", 0.004, 0)]))
    closed = {node_of(snapped, "s")}
    assert "b" not in km_from(snapped.graph, "a", closed)
    assert "a" not in km_from(snapped.graph, "b", closed)


def test_parallel_roads_and_loops_survive_without_coordinates():
    roads = [("a", "b", 1, False), ("b", "a", 4, False), ("a", "b", 6, True), ("b", "b", 3, False)]
    snapped = flatten(Scenario(network=network(dict.fromkeys(["a", "b", "a~b~1"], (None, None)), roads)))
    assert is_simple(snapped.graph)
    assert sorted(snapped.graph.km) == pytest.approx([1, 1, 1, 1, 2, 2, 3, 3])
    assert len(set(snapped.graph.node_ids)) == 7
    assert snapped.graph.line_along(["a", "b"]) == []
    assert inline(flatten(inline(snapped))) == inline(snapped)


def test_ids_with_hyphens_never_merge_two_points():
    nodes = {"a-b": (0, 0), "c": (0, 0.01), "a": (1, 0), "b-c": (1, 0.01)}
    roads = network(nodes, [("a-b", "c", 1, False), ("a", "b-c", 1, False)])
    snapped = flatten(Scenario(network=roads, sites=[site("s", 0, 0.005), site("t", 1, 0.005)]))
    assert node_of(snapped, "s") != node_of(snapped, "t")


def test_a_ban_follows_a_split_and_no_u_turn_at_the_new_node_evades_it(town):
    demands = [Demand(id="before", lon=10.009, lat=0), Demand(id="beyond", lon=10.011, lat=0)]
    snapped = flatten(Scenario(network=town, demands=demands))
    assert (node_of(snapped, "before"), "n2", "n4") in bans_of(snapped.graph)
    assert km_from(snapped.graph, "n1")["n4"] == pytest.approx(4 * STEP_KM)  # turning at the far end of the bridge


@pytest.mark.parametrize("seed", range(60))
def test_splitting_changes_no_distance_between_the_old_nodes(seed):
    draw = random.Random(seed)
    nodes = {name: (draw.uniform(0, 0.05), draw.uniform(0, 0.05)) for name in "abcde"}
    roads = [(*draw.choices("abcde", k=2), draw.uniform(1, 9), draw.random() < 0.4) for _ in range(9)]
    bans = [tuple(draw.choices("abcde", k=3)) for _ in range(40)]
    demands = [Demand(id=f"d{n}", lon=draw.uniform(0, 0.05), lat=draw.uniform(0, 0.05)) for n in range(6)]
    given = network(nodes, roads, bans)
    snapped = flatten(Scenario(network=given, demands=demands))
    assert is_simple(snapped.graph)
    assert snapped.graph.km.sum() == pytest.approx(sum(road[2] for road in roads))
    for source in nodes:
        after = {node: km for node, km in km_from(snapped.graph, source).items() if node in nodes}
        assert after == pytest.approx(km_from(graph_of(given), source))


def test_the_flat_scenario_keeps_shape_and_names_and_flattens_to_itself(town):
    scenario = Scenario(network=town, sites=[site("s", 10.01, -0.004)], demands=[Demand(id="d", lon=10.015, lat=0)])
    first = flatten(scenario)
    written = Scenario.from_json(inline(first).to_json())
    second = flatten(written)
    assert inline(second) == written
    assert (arcs_of(second.graph), bans_of(second.graph)) == (arcs_of(first.graph), bans_of(first.graph))
    assert written.sites[0].node == node_of(first, "s")
    assert second.graph.credit == first.graph.credit != ""
    lane = next(node for node in second.graph.node_ids if "~" in node and "@" not in node)
    path = ["n1", "n2", node_of(second, "s"), lane, "n3", "n5"]
    assert second.graph.names_along(path) == ["Main Street", "Mill Lane", "R 5"]
    assert (10.01, -0.01) in second.graph.line_along(path)
    assert second.graph.line_along(["n1"]) == [(10.0, 0.0)]


def test_threads_share_one_network(town):
    with ThreadPoolExecutor(6) as pool:
        graphs = list(pool.map(lambda _: flatten(Scenario(network=town)).graph, range(12)))
    assert all(graph is graphs[0] for graph in graphs)


def test_points_on_inline_nodes_import_no_heavy_library():
    roads = network({"a": (0, 0), "b": (1, 1)}, [("a", "b", 1, False), ("a", "b", 2, False)])
    scenario = Scenario(network=roads, depots=[Depot(id="base", node="a")])
    script = (
        "import json, sys, solver; solver.flatten(solver.Scenario.from_json(sys.argv[1]));"
        "print(json.dumps(list(sys.modules)))"
    )
    output = subprocess.check_output([sys.executable, "-c", script, scenario.to_json()])
    assert not {"osmnx", "osmium", "geopandas", "pandas", "shapely", "scipy", "networkx"} & set(json.loads(output))
