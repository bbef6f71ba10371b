"""Depths, hours and names in hazard layers, closed lines, and rasters of other things than metres."""

import pytest
import shapely

from solver.intake import QuestionError
from tests.intake.leaks import leaks
from tests.intake.samples import (
    AREAS,
    EAST,
    LINES,
    POINTS,
    WEST,
    closed_at,
    geojson,
    geotiff,
    said,
    strike,
    take,
    warned,
    zipped,
)

# A row of ten cells along the road. The third and the eighth lie at WEST and EAST.
STRIP = (-71.3, -30.001, -71.2, -29.999)


def strip(west, east, dry=0, **options):
    return geotiff([[dry, dry, west, dry, dry, dry, dry, east, dry, dry]], STRIP, **options)


@pytest.mark.parametrize(
    ("heading", "shallow", "deep"),
    [
        ("depth_m", 0.4, 0.5),
        ("Profundidad (cm)", 20, 80),
        ("DEPTH_FT", 1.5, 2),
        ("Hauteur d'eau", "40 cm", "0,6 m"),
        ("depth_class", "< 0.5", "0.25 - 1 m"),
        ("Depth (in)", 12, 30),
        ("depthcm", 20, 80),
        ("altura_agua_m", 0.1, 1),
        ("depth", "6 in", "over 2 ft"),
        ("prof", "menos de 0,5 m", "más de 1 m"),
    ],
)
def test_shallow_water_closes_nothing(heading, shallow, deep):
    assert closed_at(strike([(AREAS[0], {heading: shallow}), (AREAS[1], {heading: deep})], depth=0.5)) == [EAST]


def test_depths_too_great_for_metres_are_warned_of():
    areas = [(AREAS[0], {"depth": 10}), (AREAS[1], {"depth": 90})]
    assert "They reach 90: check that they are not centimetres" in warned(strike(areas))
    assert closed_at(strike(areas, depth_unit="cm")) == [EAST]


def test_an_unknown_depth_is_deep_and_warned_of():
    outcome = strike([(AREAS[0], {"depth": -9999}), (AREAS[1], {"depth": 0})])
    assert closed_at(outcome) == [WEST]
    assert "taken as deep: feature 1" in warned(outcome)


@pytest.mark.parametrize("shapes", [POINTS, LINES, AREAS], ids=["points", "lines", "areas"])
def test_a_feature_gives_its_name_hours_and_whether_it_blocks(shapes):
    rows = [
        {"name": "Ford", "Repair (days)": 2, "blocks": "NULL", "agency": "MOP"},
        {"name": "nan", "Repair (days)": 0.5, "blocks": "no"},
    ]
    outcome = strike(list(zip(shapes, rows, strict=True)))
    west, east = sorted(outcome.scenario.sites, key=lambda site: site.lon)
    assert (west.name[:4], west.repair_hours, west.blocks) == ("Ford", 48, True)
    assert ("nan" in east.name, east.repair_hours, east.blocks) == (False, 12, False)
    assert "Columns not used: agency." in said(outcome)


@pytest.mark.parametrize("read", [strike, take], ids=["as a hazard", "as sites"])
def test_a_closed_line_closes_all_its_length_and_shares_its_hours(read):
    line = shapely.LineString([(-71.28, -30), (-71.24, -30)])  # three parts before the junction, one after
    scenario = read(geojson([(line, {"hours": 20})])).scenario
    assert sorted(site.repair_hours for site in scenario.sites) == pytest.approx([5, 15], abs=0.01)
    assert [leaks(scenario, shapely.box(west, -30.1, west + 0.009, -29.9)) for west in (-71.2695, -71.2495)] == [[], []]
    assert read(geojson([(line, {"hours": 20})]), scenario=scenario).scenario == scenario


def test_a_line_that_ends_where_it_began_is_an_area():
    outcome = strike([shapely.LineString(AREAS[1].exterior.coords)], hazard_kind="landslide")
    assert closed_at(outcome) == [EAST]
    assert "outline of an area" in said(outcome)


def test_every_unused_column_is_named_however_many():
    extra = {f"extra{number}": "a" for number in range(40)}
    for outcome in (strike([(AREAS[0], extra)]), take(geojson([(POINTS[0], extra)]))):
        assert f"Columns not used: {', '.join(extra)}." in said(outcome)


def test_a_raster_of_classes_is_asked_about():
    classes = strip(2, 3, dry=1, dtype="uint8")
    with pytest.raises(QuestionError, match=r"\(1, 2, 3\) look like classes"):
        strike(classes)
    assert closed_at(strike(classes, status={"3": "closed"})) == [EAST]
    assert closed_at(strike(strip(0, 1, dtype="uint8"))) == [EAST]


def test_few_whole_numbers_stored_as_decimals_are_offered_as_classes():
    outcome = strike(strip(1, 3))
    assert "If they are classes" in warned(outcome)
    assert [(one.word, one.meaning) for one in outcome.statuses] == [("0", "open"), ("1", "closed"), ("3", "closed")]
    assert closed_at(strike(strip(1, 3), status={"3": "closed"})) == [EAST]


def test_depths_may_be_in_feet_or_centimetres_and_zipped():
    assert closed_at(strike(strip(0.9, 1.1, unit="ft"))) == [EAST]
    assert closed_at(strike(strip(0.9, 1.1), depth_unit="ft")) == [EAST]
    assert closed_at(strike(strip(20.5, 40, name="depth_cm.tif"))) == [EAST]
    assert closed_at(strike(zipped({"maps/depth.tif": strip(0.2, 0.4).content, "readme.txt": "Metres"}))) == [EAST]
