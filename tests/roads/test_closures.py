"""What OpenStreetMap says of damage, on a road from the yard (1) over a crossing (2 to 3) to the mill (4)."""

import json
import zipfile

import pytest

from solver import InputError, Network, Scenario, flatten, solve
from solver.analysis.isolation import cut_off
from solver.checkup import Severity, apply_cures, check_up
from solver.intake import Options, import_hazard
from solver.intake.relocating import on_roads
from solver.roads.compact import save_roads
from solver.roads.files import holds_network
from solver.roads.flatten import inline
from solver.roads.load import load_network
from tests.checkup.river import FLOOD, at, ford, lon_lat
from tests.intake.samples import said, take
from tests.roads.town import as_xml, elements

PLACES = {1: (0, 0), 2: (900, 0), 3: (1100, 0), 4: (2000, 0), 5: (1000, 0), 6: (500, 0), 7: (500, 600), 8: (900, 600)}
ROAD = {"highway": "secondary"}
MEMBERS = {
    "depots": [{"id": "yard", **at(0, 0)}],
    "crews": [{"id": "digger", "depot": "yard"}],
    "demands": [{"id": "mill", **at(2000, 0)}],
}


def map_of(crossing=ROAD, ford_tags=None, more=None, restrictions=()):
    ways = {11: ([1, 6, 2], ROAD), 12: ([2, 5, 3], crossing), 13: ([3, 4], ROAD)} | (more or {})
    found = elements({node: lon_lat(*place) for node, place in PLACES.items()}, ways, restrictions)
    return [one | {"tags": ford_tags} if ford_tags and one["id"] == 5 else one for one in found]


@pytest.fixture
def stored(tmp_path):
    """Makes a scenario that names a file, as one written by hand would."""

    def make(content, name="valley.osm", **members):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}-{name}"
        path.write_text(content if isinstance(content, str) else as_xml(content), encoding="utf-8")
        return Scenario(network=Network(file=str(path)), **(MEMBERS | members))

    return make


def loaded(scenario):
    return on_roads(scenario, scenario.network, "valley.osm").scenario


def is_cut_off(scenario):
    return cut_off(flatten(scenario)) == {"mill"}


CLOSED = {
    "impassable": map_of(ROAD | {"smoothness": "impassable"}),
    "status": map_of(ROAD | {"status": "impassable"}),
    "collapsed": map_of(ROAD | {"bridge": "collapsed"}),
    "no longer a highway": map_of({"destroyed:highway": "secondary"}),
    "closed to all": map_of(ROAD | {"access": "no", "destroyed": "yes"}),
    "typed in a hurry": map_of(ROAD | {"bridge": "Washed out"}),
    "the bridge's own status": map_of(ROAD | {"bridge": "yes", "bridge:status": "collapsed"}),
    "not passable": map_of(ROAD | {"passable": "no"}),
    "one of several barriers": map_of(ford_tags={"barrier": "log; debris"}),
    "debris": map_of(ford_tags={"barrier": "debris"}),
}


@pytest.mark.parametrize("content", CLOSED.values(), ids=CLOSED)
def test_a_closure_becomes_one_site_whose_repair_opens_the_road(stored, content, tmp_path):
    scenario = loaded(stored(content))
    assert [(site.lon, site.lat) for site in scenario.sites] == [pytest.approx(lon_lat(1000, 0), abs=1e-6)]
    assert is_cut_off(scenario)
    assert not is_cut_off(scenario.replace(sites=[scenario.sites[0].replace(open_at=0)]))
    assert loaded(scenario) == scenario
    assert flatten(scenario).warnings == flatten(inline(flatten(scenario))).warnings == ()
    save_roads(load_network(scenario.network), tmp_path / "copy.roads")
    assert (
        loaded(scenario.replace(network=Network(file=str(tmp_path / "copy.roads")), sites=[])).sites == scenario.sites
    )


@pytest.mark.parametrize("content", CLOSED.values(), ids=CLOSED)
def test_the_users_own_site_stands_for_a_closure_whichever_comes_first(stored, content):
    assert [site.id for site in loaded(stored(content, sites=[ford()])).sites] == ["ford"]
    lon, lat = lon_lat(1020, 0)
    outcome = take(f"id,lat,lon,hours\nford,{lat},{lon},5\n", scenario=loaded(stored(content)))
    assert [(site.id, site.repair_hours) for site in outcome.scenario.sites] == [("ford", 5)]
    assert "stands for the same closure" in said(outcome)


def test_planning_over_a_closure_with_no_site_warns_and_the_check_up_marks_it(stored):
    scenario = stored(CLOSED["collapsed"], sites=[ford(**at(300, 0))])
    plan = solve(scenario, method="nearest")
    assert "as collapsed, but it has no site: it is planned as open" in plan.warnings[0]
    (group,) = check_up(scenario, plan)
    assert (group.kind, group.severity) == ("closure_without_site", Severity.SERIOUS)
    assert check_up(apply_cures(scenario, group.cures)) == ()


def test_a_closure_that_nobody_drives_over_is_only_a_warning(stored):
    scenario = stored(map_of(more={14: ([6, 7], ROAD | {"bridge": "collapsed"})}), sites=[ford()])
    for plan in (None, solve(scenario, method="nearest")):
        assert [group.severity for group in check_up(scenario, plan)] == [Severity.WARNING]


def test_a_destroyed_road_changes_no_node_id_of_a_stored_scenario(stored):
    sites = [ford(**at(700, 0))]
    before = flatten(stored(map_of(), sites=sites))
    after = flatten(stored(map_of(more={14: ([6, 7], {"destroyed:highway": "track"})}), sites=sites))
    assert after.graph.node_ids[after.site_nodes["ford"]] == before.graph.node_ids[before.site_nodes["ford"]]
    assert after.graph.km.sum() == pytest.approx(before.graph.km.sum())


def test_a_site_on_a_dropped_way_says_so(stored):
    scenario = stored(map_of(more={14: ([6, 7], {"highway": "path"})}), sites=[ford(**at(500, 200))])
    (warning,) = flatten(scenario).warnings
    assert "dropped from the roads (highway=path)" in warning


@pytest.mark.parametrize(("kind", "floods"), [("low_water_crossing", True), ("yes", False)])
def test_a_low_water_crossing_floods_and_a_bridge_does_not(stored, kind, floods):
    outcome = import_hazard(stored(map_of(ROAD | {"bridge": kind})), FLOOD, Options(hazard_kind="flood"))
    assert is_cut_off(outcome.scenario) == floods


@pytest.mark.parametrize("mark", ['action="delete"', "visible='false'"])
def test_a_deleted_way_is_not_driven(stored, mark):
    assert is_cut_off(stored(as_xml(map_of()).replace('<way id="12"', f'<way id="12" {mark}')))


@pytest.mark.parametrize(
    ("tags", "barred"),
    [
        ({"oneway:motor_vehicle": "-1"}, True),
        ({"oneway:hgv": "-1", "oneway": "no"}, True),
        ({"vehicle:forward": "no"}, True),
        ({"oneway:bicycle": "-1"}, False),
        ({"oneway": "-1", "oneway:motor_vehicle": "no"}, False),
    ],
    ids=str,
)
def test_one_way_rules_count_if_they_bind_a_truck(stored, tags, barred):
    assert is_cut_off(stored(map_of(ROAD | tags))) == barred


@pytest.mark.parametrize(
    ("tags", "barred"),
    [
        ({"restriction": "no_straight_on"}, True),
        ({"restriction:hgv": "no_straight_on"}, True),
        ({"restriction:bicycle": "no_straight_on"}, False),
        ({"type": "restriction:bus", "restriction": "no_straight_on"}, False),
        ({"restriction": "no_straight_on", "except": "psv; hgv"}, False),
    ],
    ids=str,
)
def test_turn_bans_count_if_they_bind_a_truck(stored, tags, barred):
    assert is_cut_off(stored(map_of(restrictions=[(tags, 11, 2, 12)]))) == barred


REMARK = "runtime error: Query timed out after 26 seconds."


@pytest.mark.parametrize(
    "content",
    [
        as_xml(map_of()).replace("</osm>", f"<remark> {REMARK} </remark></osm>"),
        json.dumps({"elements": map_of(), "remark": REMARK}),
        json.dumps({"elements": map_of()})[:-40],
    ],
    ids=["xml", "json", "json without its end"],
)
def test_an_overpass_file_that_was_cut_short_is_refused(stored, content):
    with pytest.raises(InputError, match=r"incomplete.*Download it again"):
        flatten(stored(content))


@pytest.mark.parametrize("name", ["valley.osm.xml", "map", "roads.geojson"])
@pytest.mark.parametrize("content", [as_xml(map_of()), json.dumps({"elements": map_of()})], ids=["xml", "json"])
def test_content_decides_the_kind(stored, tmp_path, content, name):
    network = stored(content, name).network
    assert holds_network(tmp_path / network.file)
    assert load_network(network).km.sum() == pytest.approx(2, abs=0.005)


def test_a_road_file_that_stays_unread_is_named_with_its_cure(tmp_path):
    with zipfile.ZipFile(tmp_path / "map.zip", "w") as archive:
        archive.writestr("valley.osm", as_xml(map_of()))
    (tmp_path / "map.o5m").write_bytes(b"\xff\xe0\x04o5m2" + bytes(40))
    for name, cure in (("map.zip", "'valley.osm' in it. Unpack it"), ("map.o5m", "o5m format.*osmconvert")):
        with pytest.raises(InputError, match=cure):
            load_network(Network(file=str(tmp_path / name)))
