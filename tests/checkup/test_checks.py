import pytest

from dashboard.resources import data_folder
from solver import Scenario, flatten
from solver.analysis.isolation import cut_off
from solver.checkup import Severity, apply_cures, check_up, serious_findings
from tests.checkup.river import ROADS, at, ford, lane, lon_lat, river

SERIOUS = Severity.SERIOUS
WARNING = Severity.WARNING


def found(scenario):
    return {group.kind: group.severity for group in check_up(scenario)}


def group_of(scenario, kind):
    return next(group for group in check_up(scenario) if group.kind == kind)


def cured(scenario, kind):
    return apply_cures(scenario, group_of(scenario, kind).cures)


def test_a_sound_scenario_has_no_findings():
    assert check_up(river()) == ()


ONE_WAY = {"oneway": True, "name": "Ring Road", "road_class": "trunk"}
DIVIDED = [
    ("yard", "west"),
    ("east", "west", ONE_WAY),
    ("west", "east", ONE_WAY | {"bends": [lon_lat(910, 30), lon_lat(1090, 30)]}),
    ("east", "mill"),
]


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (river([("west", "east")]), "on a twin of its road, 0 m away"),
        (river([lane(1)]), "on a twin of its road, 1 m away"),
        (river([lane(12, road_class="service")]), "on a road beside it, 12 m away"),
        (river(roads=DIVIDED), "on the other carriageway, 30 m away"),
        (river([("west", "mill", {"bends": [lon_lat(910, 4), lon_lat(1990, 4)]})]), "on a road beside it, 4 m away"),
    ],
)
def test_a_site_that_relief_gets_round_is_serious_and_its_cure_cuts_the_people_off(scenario, words):
    worst = check_up(scenario)[0]
    assert (worst.kind, worst.severity) == ("bypassed_site", SERIOUS)
    assert f"'Ford' {words}" in worst.line
    assert worst.findings[0].place == pytest.approx(lon_lat(1000, 0))
    assert cut_off(flatten(scenario)) == set()
    mended = cured(scenario, "bypassed_site")
    assert cut_off(flatten(mended)) == {"mill"}
    assert check_up(mended) == ()


def test_a_way_round_that_nobody_depends_on_is_serious_only_if_it_is_a_twin():
    sites = [ford(), ford(id="slide", **at(1500, 0))]
    assert found(river([lane(12)], sites=sites)) == {"bypassed_site": WARNING}
    assert found(river([lane(1)], sites=sites)) == {"bypassed_site": SERIOUS}


def test_the_lanes_of_a_junction_are_no_twins():
    places = {"west": (994, 0), "east": (1006, 0)}
    slip = ("west", "east", {"bends": [lon_lat(1000, 2)]})
    sites = [ford(), ford(id="slide", **at(1500, 0))]
    assert found(river([slip], places, sites=sites)) == {"bypassed_site": WARNING}


@pytest.mark.parametrize(
    "scenario",
    [
        river([("west", "shed", {"bends": [lon_lat(910, 8)]})], {"shed": (1090, 8)}),  # a driveway
        river(more_places={"mill": (900, 10)}, roads=[*ROADS[:2], ("east", "mill", {"bends": [lon_lat(1100, 10)]})]),
        river([lane(12)], sites=[ford(), ford(id="lane", **at(1000, 12))]),  # each has its own site
    ],
    ids=["dead end", "hairpin", "both marked"],
)
def test_a_road_nearby_that_leads_nobody_round_is_no_finding(scenario):
    assert check_up(scenario) == ()


def test_a_long_way_round_cuts_nobody_off_until_the_detour_is_limited():
    scenario = river([("yard", "hill"), ("hill", "mill")], {"hill": (1000, 5000)})
    assert found(scenario) == {"nobody_cut_off": SERIOUS}
    assert cut_off(flatten(cured(scenario, "nobody_cut_off"))) == {"mill"}
    assert found(scenario.replace(objective={"makespan": 1})) == {}


def test_damage_that_closes_nothing_or_everything():
    assert found(river(sites=[])) == found(river(sites=[ford(blocks=False)])) == {"closes_nothing": SERIOUS}
    places = {"north": (900, 500), "south": (1100, -500)}
    middles = [(450, 0), (1000, 0), (1500, 0), (900, 250), (1100, -250)]
    sites = [ford(id=f"s{row}", **at(*middle)) for row, middle in enumerate(middles)]
    branches = [("west", "north"), ("east", "south")]
    assert found(river(branches, places, sites=sites)) == {"closes_everything": SERIOUS}
    assert found(river(branches, places, sites=sites[:4])) == {}


def test_most_roads_being_bridges():
    places = {"north": (900, 500), "south": (1100, -500)}
    roads = [(*road, {"bridge": True}) for road in (*ROADS, ("west", "north"), ("east", "south"))]
    scenario = river(roads=roads, more_places=places)
    assert found(scenario) == {"mostly_bridges": SERIOUS}
    assert not any(road.bridge for road in cured(scenario, "mostly_bridges").network.roads)


@pytest.mark.parametrize(("people", "severity"), [(5, WARNING), (500, SERIOUS)])
def test_people_with_no_road_even_before_the_damage_can_be_moved_to_one(people, severity):
    demands = [{"id": "mill", "node": "mill", "weight": 70}, {"id": "isle", "node": "quay", "weight": people}]
    scenario = river([("quay", "pier")], {"quay": (1500, 200), "pier": (1600, 200)}, demands=demands)
    assert found(scenario) == {"no_road_before_damage": severity}
    mended = cured(scenario, "no_road_before_damage")
    assert (mended.demands[1].lon, mended.demands[1].lat) == pytest.approx(lon_lat(1500, 0))
    assert check_up(mended) == ()


def test_a_depot_on_an_island_comes_before_the_people_that_it_strands():
    scenario = river([("quay", "pier")], {"quay": (0, 200), "pier": (50, 200)}, depots=[{"id": "yard", "node": "quay"}])
    assert list(found(scenario).items())[:2] == [("depot_on_island", SERIOUS), ("no_road_before_damage", SERIOUS)]
    assert check_up(cured(scenario, "depot_on_island")) == ()


@pytest.mark.parametrize(
    ("need", "kind", "needs"), [("diving", "skill_missing", ()), ("brigdes", "skill_misspelt", ("bridges",))]
)
def test_a_skill_that_no_crew_has(need, kind, needs):
    scenario = river(sites=[ford(needs=[need])], crews=[{"id": "digger", "depot": "yard", "skills": ["bridges"]}])
    assert found(scenario) == {kind: SERIOUS}
    assert repr(need) in group_of(scenario, kind).line
    assert cured(scenario, kind).sites[0].needs == needs


def sites_taking(*hours):
    return [ford(id=f"s{row}", repair_hours=one, **at(1200 + 100 * row, 0)) for row, one in enumerate(hours)]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"sites": sites_taking(2, 30, 200)}, {}),
        ({"sites": sites_taking(360, 480, 720)}, {"repair_times_unusual": WARNING}),
        ({"sites": sites_taking(2, 3, 20240611)}, {"repair_time_unusual": SERIOUS}),
        ({"crews": [{"id": "digger", "depot": "yard", "travel_factor": 40}]}, {"crew_speed_unusual": WARNING}),
        ({"roads": [(*road, {"hours": 1e-4}) for road in ROADS]}, {"road_speeds_unusual": SERIOUS}),
        ({"demands": [{"id": "mill", "node": "mill", "weight": 0}]}, {"no_people": SERIOUS}),
        ({"demands": [{"id": "mill", "node": "mill", "weight": 84e7}]}, {"population_unusual": SERIOUS}),
    ],
)
def test_numbers_far_outside_the_usual(changes, expected):
    assert found(river(**changes)) == expected


def test_minutes_that_were_read_as_hours_can_be_converted():
    mended = cured(river(sites=sites_taking(360, 480, 720)), "repair_times_unusual")
    assert [site.repair_hours for site in mended.sites] == [6, 8, 12]


def test_warnings_of_one_kind_fold_into_one_line_with_a_count_and_the_worst_first():
    demands = [{"id": f"farm {km}", **at(1500, 1000 * km)} for km in range(1, 9)]
    (warning,) = flatten(river(demands=demands)).warnings
    assert warning.startswith("The community 'farm 8' lies 8.0 km from")
    assert "7 more, 8 in all: 'farm 7' (7.0 km)" in warning


def test_a_cure_passes_over_what_has_been_deleted_since():
    scenario = river([lane(1)])
    emptied = scenario.replace(sites=[])
    assert apply_cures(emptied, group_of(scenario, "bypassed_site").cures) == emptied


def test_roads_without_coordinates_are_checked_too():
    network = {"nodes": [{"id": name} for name in "abc"], "roads": [{"from": "a", "to": "b", "km": 1, "hours": 0.1}]}
    members = {"depots": [{"id": "a", "node": "a"}], "sites": [{"id": "b", "node": "b", "repair_hours": 1}]}
    scenario = Scenario.from_dict({"network": network, "demands": [{"id": "c", "node": "c"}]} | members)
    (finding,) = group_of(scenario, "no_road_before_damage").findings
    assert (finding.member, finding.place, finding.cure) == (("demands", "c"), None, None)


@pytest.mark.parametrize("path", sorted(data_folder().glob("*.json")), ids=lambda path: path.stem)
def test_no_bundled_example_has_a_serious_finding(path):
    assert serious_findings(flatten(Scenario.read(path))) == []


def test_a_real_country_has_no_serious_finding(shared):
    assert serious_findings(flatten(Scenario.read(shared / "cases" / "real" / "andorra.json"))) == []
