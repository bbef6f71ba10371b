"""The present schema of Copernicus EMS products, and packages of several."""

import pytest
import shapely

from solver.intake import import_roads
from tests.intake.samples import (
    AREAS,
    EAST,
    LINES,
    POINTS,
    WEST,
    closed_at,
    coast,
    geojson,
    said,
    strike,
    warned,
    zipped,
)

STRUCTURES = "214-Bridges, Elevated Highways, Tunnels and Subways"
ROAD = {"obj_type": "211-Highways, Streets and Roads", "damage_gra": "Damaged"}


def layer(name, features):
    return geojson(features, f"EMSR999_AOI02_GRA_PRODUCT_{name}_v1.json")


def package(*layers):
    return zipped({one.name: one.content for one in layers})


@pytest.mark.parametrize(("ending", "shapes"), [("P", POINTS), ("L", LINES), ("A", AREAS)])
@pytest.mark.parametrize("info", ["2141-Bridges and elevated highways", "Not Applicable"])
def test_a_destroyed_bridge_closes_its_road_however_it_is_drawn(ending, shapes, info):
    rows = [{"obj_type": STRUCTURES, "info": info, "damage_gra": one} for one in ("No visible damage", "Destroyed")]
    outcome = strike(layer(f"transportation{ending}", list(zip(shapes, rows, strict=True))))
    assert closed_at(outcome) == [EAST]
    assert outcome.scenario.sites[0].repair_hours == 96


@pytest.mark.parametrize("flow", ["Lahar", "Lava flow", "Pyroclastic flow"])
def test_a_volcanic_flow_buries_a_road_and_ash_is_warned_of(flow):
    rows = [{"event_type": "4-Volcanic activity", "obj_desc": what} for what in ("Ash fall", flow)]
    outcome = strike(layer("observedEventA", list(zip(AREAS, rows, strict=True))))
    assert closed_at(outcome) == [EAST]
    assert "passed over: ash fall (1)" in warned(outcome)


def test_a_landslide_point_closes_a_road_only_if_it_is_beside_one():
    slide = {"event_type": "6-Mass Movement", "obj_desc": "Landslide"}
    outcome = strike(layer("observedEventP", [(POINTS[0], slide), (shapely.Point(EAST, -29.99), slide)]))
    assert closed_at(outcome) == [WEST]
    assert "left out 1 point over 50 m from any road" in warned(outcome)


def test_a_zip_of_zips_gives_the_damage_of_each():
    products = {f"AOI{at}.zip": package(layer("transportationL", [(LINES[at], ROAD)])).content for at in range(2)}
    assert closed_at(strike(zipped(products))) == [WEST, EAST]


def test_a_package_with_no_grades_says_so():
    outcome = strike(layer("transportationL", [(line, {"obj_type": ROAD["obj_type"]}) for line in LINES]))
    assert outcome.scenario.sites == ()
    assert "Its roads have no grades" in warned(outcome)


def test_damage_that_is_passed_over_is_warned_of():
    railway = {"obj_type": "212-Railways", "damage_gra": "Destroyed"}
    outcome = strike(
        package(
            layer("transportationL", [(LINES[0], railway), (LINES[1], ROAD)]),
            layer("facilitiesA", [(AREAS[0], {"obj_type": "Dam", "damage_gra": "Destroyed"})]),
        )
    )
    assert closed_at(outcome) == [EAST]
    assert "destroyed 212-railways (1)" in warned(outcome)
    assert "facilitiesA" in warned(outcome)


def test_a_layer_of_flood_depth_closes_only_where_it_is_deep():
    rows = [{"obj_desc": "Flooded area", "value": depths} for depths in ("0.15 - 0.25", "1.00 - 2.00")]
    assert closed_at(strike(layer("floodDepthA", list(zip(AREAS, rows, strict=True))))) == [EAST]


def test_the_grading_of_gravel_is_no_grade_of_damage():
    outcome = strike([(LINES[0], {"grading": "coarse", "status": "closed"})])
    assert closed_at(outcome) == [WEST]
    assert "Copernicus" not in said(outcome)


def test_a_grade_replaces_the_site_that_the_same_line_got_as_a_closed_road():
    lines = layer("transportationL", [(LINES[0], ROAD | {"damage_gra": "Destroyed", "status": "Closed"})])
    scenario = import_roads(coast(depots=[]), lines).scenario
    assert len(scenario.sites) == 1
    graded = strike(lines, scenario).scenario
    assert [site.id for site in graded.sites] == ["road-destroyed-1"]
    assert strike(lines, graded).scenario == graded


def test_a_slight_grade_is_kept_when_a_road_block_replaces_the_closed_road_s_site():
    lines = layer("transportationL", [(LINES[0], ROAD | {"damage_gra": "Possibly damaged", "status": "Closed"})])
    block = layer("observedEventP", [(shapely.Point(WEST + 0.002, -30), {"obj_desc": "Road block"})])
    scenario = import_roads(coast(depots=[]), lines).scenario
    sites = strike(package(lines, block), scenario).scenario.sites
    assert {site.id for site in sites} == {"block-1", "road-possibly-damaged-1"}
