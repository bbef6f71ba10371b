import pytest

from solver import InputError, Network
from solver.intake import Options, import_lines, suggest_hospitals, trace_map_lines
from solver.model.communities import communities_of
from solver.roads.compact import save_roads
from solver.roads.load import load_network
from tests.roads.town import as_xml, elements
from tests.services.feeder import MAIN, NORTH, RING, SPUR, feeder, layer, said, table

TREE = {"A": "x", "B": "xyw", "C": "xyz"}


def awaited(outcome, service="power"):
    needs = {one.id: one.need(service) for one in communities_of(outcome.scenario)}
    return {name: "".join(need.waits_for) for name, need in needs.items() if need}


def order(outcome):
    return {site.id: "".join(site.after) for site in outcome.scenario.sites}


def with_sites(scenario, **changes):
    return scenario.replace(sites=[site.replace(**changes.get(site.id, {})) for site in scenario.sites])


def test_each_community_waits_for_the_faults_between_it_and_the_source():
    outcome = import_lines(feeder(), layer(MAIN, SPUR))
    assert awaited(outcome) == TREE
    assert order(outcome) == {"x": "", "y": "x", "z": "y", "w": "y"}
    assert outcome.summary == "3 communities traced to a source of power; 3 of them behind 4 faults."
    assert not any(need.by_road for need in outcome.scenario.demands if need.service)
    assert "loop" not in said(outcome)
    assert import_lines(outcome.scenario, layer(SPUR[::-1], MAIN[::-1])).scenario == outcome.scenario


def test_a_loop_takes_the_shortest_way_and_says_so():
    outcome = import_lines(feeder(), layer(MAIN, SPUR, RING))
    assert awaited(outcome) == TREE
    assert "form a loop" in said(outcome)
    assert "a switch could feed them by a way with no fault: C." in said(outcome)
    switched = import_lines(feeder(), layer(MAIN, SPUR, RING), Options(switching=True))
    assert awaited(switched) == TREE | {"C": ""}


def test_lines_that_only_cross_are_not_joined():
    outcome = import_lines(feeder(), layer(MAIN, [(10.04, 0.01), (10.04, -0.02)]))
    assert "3.3 of the 10.0 km of line lead to no source" in said(outcome)
    assert "every line that has a source: w." in said(outcome)
    assert "away for: B (2.3 km)" in said(outcome)


def test_a_fault_of_the_source_darkens_every_line_from_it():
    scenario = with_sites(feeder(), w={"lon": 10.0301, "lat": NORTH}, y={"blocks": True})
    outcome = import_lines(scenario, layer(MAIN, points=[((10.03, NORTH), {"source": "yes"})]))
    assert awaited(outcome) == {"A": "w", "B": "w", "C": "wz"}
    assert order(outcome) == {"x": "w", "y": "", "z": "w", "w": ""}


def test_links_made_by_hand_to_other_sites_stay_and_a_water_fault_is_not_taken_for_power():
    scenario = with_sites(feeder(), y={"needs": ["water"]}, x={"after": ["y", "z"]})
    outcome = import_lines(scenario, layer(MAIN, SPUR))
    assert awaited(outcome) == {"A": "x", "B": "xw", "C": "xz"}
    assert order(outcome)["x"] == "y"
    assert "faults of another service: y." in said(outcome)
    assert "were replaced for: x." in said(outcome)
    water = import_lines(outcome.scenario, layer(MAIN, SPUR), Options(service="water"))
    assert (awaited(water, "water"), awaited(water)) == ({"A": "", "B": "y", "C": "y"}, awaited(outcome))


def test_what_is_left_out_of_a_table_of_sources_is_told_under_its_own_name():
    outcome = import_lines(feeder(), layer(MAIN, points=()), sources=table("lat,lon,owner\n0,10,x\n,10.06,y"))
    assert "In table.csv: Left out for having no position: row 3" in said(outcome)
    assert "In table.csv: Columns not used: owner" in said(outcome)


def test_poles_are_no_sources_and_sources_may_come_in_a_table():
    pole = (MAIN[2], {"type": "pole"})
    assert awaited(import_lines(feeder(), layer(MAIN, SPUR, points=[pole, (MAIN[0], {"power": "plant"})]))) == TREE
    assert awaited(import_lines(feeder(), layer(MAIN, SPUR, points=[pole]), sources=table("lat,lon\n0,10"))) == TREE
    assert "all were taken for sources" in said(import_lines(feeder(), layer(MAIN, points=[(MAIN[0], {})])))


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (layer(MAIN, points=()), "lines.geojson: it has lines, but no source. Add a point"),
        (layer(MAIN, points=[((10.0, 0.02), {})]), "lines.geojson: no source lies within 200 m of a line. Put"),
        (layer(), "lines.geojson: it holds no lines. Give"),
        (layer([MAIN[0], MAIN[0]]), "lines.geojson: it holds no lines. Give"),
        (layer([(50, 50), (50.1, 50)]), "does not overlap the roads"),
    ],
)
def test_a_layer_that_cannot_be_traced_is_refused_with_the_cure(source, words):
    with pytest.raises(InputError, match=words):
        import_lines(feeder(), source)


def test_the_map_gives_its_power_lines_substations_and_hospitals(tmp_path):
    nodes = {1: (10.0, 0.0), 2: (10.04, 0.0), 3: (10.06, 0.0), 4: (10.04, -0.02), 11: MAIN[0], 12: (10.04, NORTH)}
    nodes |= {13: MAIN[2], 14: SPUR[1], 21: (9.999, 0.0), 22: (10.0001, 0.0), 23: (10.0001, 0.002)}
    ways = {
        1: ([1, 2, 3], {"highway": "primary"}),
        2: ([2, 4], {"highway": "primary"}),
        3: ([11, 12, 13], {"power": "line"}),
        4: ([12, 14], {"power": "minor_line"}),
        5: ([21, 22, 23, 21], {"power": "substation"}),
    }
    tagged = [
        (SPUR[1], {"power": "substation", "substation": "minor_distribution"}),
        ((10.05, 0.0), {"amenity": "clinic", "name": "Posta"}),
        ((10.01, 0.0), {"amenity": "hospital", "name": "General"}),
        ((10.0101, 0.0), {"amenity": "clinic", "name": "Its outpatients"}),
    ]
    points = [
        {"type": "node", "id": n, "lon": at[0], "lat": at[1], "tags": tags} for n, (at, tags) in enumerate(tagged, 31)
    ]
    (tmp_path / "map.osm").write_text(as_xml([*points, *elements(nodes, ways)]))
    save_roads(load_network(Network(file=str(tmp_path / "map.osm"))), tmp_path / "map.roads")
    scenario = feeder(network={"file": str(tmp_path / "map.roads")}, depots=[], crews=[])
    assert awaited(trace_map_lines(scenario)) == TREE
    with_care = suggest_hospitals(scenario).scenario
    assert [(one.name, one.supply, one.offers) for one in with_care.depots] == [
        ("General", False, ("hospital",)),
        ("Posta", False, ("hospital",)),
    ]
    assert suggest_hospitals(with_care).scenario == with_care
    for read in (trace_map_lines, suggest_hospitals):
        with pytest.raises(InputError, match="These roads came with no"):
            read(feeder())
