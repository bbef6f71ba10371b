"""Positions that are not a lat and a lon."""

import pytest
import shapely

from solver import InputError
from tests.intake.samples import LINES, POINTS, WEST, closed_at, geojson, take, warned


@pytest.mark.parametrize(
    "cell",
    [
        "19JBG8007079025",
        "19j bg 8007 7902",
        "572C2P2C+22",
        "2P2C+22 La Serena",
        "https://www.google.com/maps/place/Ford/@-29.9,-71.2,12z/data=!3d-30!4d-71.28",
        "https://www.google.com/maps/place/30°00'00.0%22S+71°16'48.0%22W",
        "https://www.openstreetmap.org/?mlat=-30&mlon=-71.28#map=12/-29.96/-71.25",
        "https://osmand.net/map?pin=-30,-71.28#9/-29.96/-71.25",
        "https://waze.com/ul?ll=-30%2C-71.28&navigate=yes",
        "geo:-30,-71.28;u=3",
        "POINT Z (-71.28 -30 4)",
        "SRID=32719;POINT(280070 6679025)",
        shapely.Point(-71.28, -30).wkb_hex,
    ],
)
def test_one_cell_gives_a_position(cell):
    (site,) = take(f'name,Ubicación\nFord,"{cell}"').scenario.sites
    assert (site.lon, site.lat) == pytest.approx((-71.28, -30), abs=2e-4)


@pytest.mark.parametrize(
    ("cell", "cure"),
    [
        ("https://maps.app.goo.gl/a1b2", "links are never opened"),
        ("https://www.google.com/maps/dir/-30,-71.3/-30,-71.28/@-29.96,-71.25,12z", "no one position"),
        ("19JBG8079", "MGRS to 100 m"),
        ("LINESTRING (-71.28 -30, -71.27", "Correct its coordinates"),
    ],
)
def test_a_cell_with_no_one_position_is_refused_with_its_place(cell, cure):
    with pytest.raises(InputError, match=f"row 2, column 'location': .*{cure}"):
        take(f'name,location\nFord,"{cell}"')


@pytest.mark.parametrize(
    "table",
    [
        "hours,from_lat,from_lon,to_lat,to_lon\n8,-30,-71.28,-30,-71.27",
        "horas;Lat. inicio;Long. inicio;Lat. fin;Long. fin\n8;-30,0;-71,28;-30,0;-71,27",
        'heures,De,À\n8,"-30.000, -71.280","-30.000, -71.270"',
        "hours,X1,Y1,X2,Y2\n8,-71.28,-30,-71.27,-30",
        "hours,trace\n8,-30.0 -71.28 0 5;-30.0 -71.276 0 5;-30.0 -71.27 0 5",
        f'hours,WKT\n8,"{LINES[0].wkt}"',
    ],
)
def test_two_ends_or_a_trace_give_a_closed_line(table):
    outcome = take(table)
    assert closed_at(outcome) == [WEST]
    assert outcome.scenario.sites[0].repair_hours == 8


def test_two_ends_close_the_road_between_them_round_a_corner():
    outcome = take("hours,from_lat,from_lon,to_lat,to_lon\n8,-30,-71.27,-29.98,-71.25")
    assert sorted((round(site.lon, 3), round(site.lat, 3)) for site in outcome.scenario.sites) == [
        (-71.26, -30),
        (-71.25, -29.99),
    ]
    assert "the shortest way through their points is closed" in warned(outcome)


def test_a_point_at_zero_is_no_position():
    outcome = take(geojson([POINTS[0], (shapely.Point(0, 0), {"name": "No fix"})]))
    assert closed_at(outcome) == [WEST]
    assert "no position: feature 2 (No fix)" in warned(outcome)
