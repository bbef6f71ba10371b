"""Esri's formats, GeoParquet and the older workbooks, their limits, and the formats that stay unread."""

from datetime import timedelta
from decimal import Decimal

import pytest
import shapely

from solver import InputError
from solver.files import limits
from solver.intake import QuestionError, Source, import_roads
from tests.intake.samples import (
    AREAS,
    EAST,
    LINES,
    POINTS,
    WEST,
    closed_at,
    coast,
    esri_json,
    geodatabase,
    geoparquet,
    ods,
    projected,
    strike,
    take,
    xls,
    zipped,
)
from tests.intake.test_tables import workbook

ROW = {"name": "Côte", "hours": 7.5}
SHEET = [["Damage survey"], ["name", "hours", "lat", "lon"], ["Côte", 7.5, -30, WEST]]
MERCATOR = projected(POINTS[0], "EPSG:3857")
FILES = {
    "ods": lambda: ods(SHEET),
    "xls": lambda: xls(SHEET),
    "sheet of notes": lambda: Source("a", workbook({"Read me": [["Filled in daily"], ["by radio"]], "Data": SHEET})),
    "geodatabase": lambda: geodatabase([(POINTS[0], ROW)]),
    "geoparquet": lambda: geoparquet([(POINTS[0], ROW)]),
    "projected geoparquet": lambda: geoparquet([(MERCATOR, ROW)], crs={"id": {"authority": "EPSG", "code": 3857}}),
    "geoarrow": lambda: geoparquet([({"x": WEST, "y": -30.0}, ROW)], encoding="point"),
    "esri json": lambda: esri_json([({"x": MERCATOR.x, "y": MERCATOR.y}, ROW)], {"wkid": 102100}),
}


@pytest.mark.parametrize("name", FILES)
def test_a_format_is_told_by_its_content_and_read(name):
    outcome = take(Source("download", FILES[name]().content))
    assert [(site.name, site.repair_hours) for site in outcome.scenario.sites] == [("Côte", 7.5)]
    assert closed_at(outcome) == [WEST]


@pytest.mark.parametrize(
    ("source", "hours"),
    [
        (lambda: geoparquet([(POINTS[0], {"repair time": timedelta(hours=30)})]), 30),
        (lambda: geoparquet([(POINTS[0], {"repair time": Decimal("1.200")})]), 1.2),
        (lambda: ods([["lat", "lon", "repair time"], [-30, WEST, "PT30H15M00S"]]), 30.25),
    ],
)
def test_a_format_s_own_types_of_time_and_number_are_read(source, hours):
    assert take(source()).scenario.sites[0].repair_hours == hours


def test_esri_json_keeps_holes_and_spells_out_coded_values():
    outer = shapely.orient_polygons(shapely.box(-71.29, -30.02, -71.26, -29.98), exterior_cw=True)
    hole = shapely.orient_polygons(AREAS[0])
    ring = {"rings": [list(outer.exterior.coords), list(hole.exterior.coords)]}
    codes = {"codedValues": [{"code": 1, "name": "Closed"}, {"code": 2, "name": "Open"}]}
    features = [(ring, {"status": 1}), ({"paths": [list(LINES[1].coords)]}, {"status": 2})]
    outcome = strike(esri_json(features, fields=[{"name": "status", "domain": codes}]))
    assert closed_at(outcome) == [-71.285, -71.265]


def test_geoparquet_of_no_known_system_is_asked_about():
    with pytest.raises(QuestionError, match="coordinate system"):
        take(geoparquet([(MERCATOR, ROW)], crs=None))


def test_roads_may_be_wkt_in_a_table():
    outcome = import_roads(coast(depots=[]), Source("a.txt", f'name,WKT\nCoast,"{LINES[0].wkt}"'.encode()))
    assert [(road.name, round(road.km, 2)) for road in outcome.scenario.network.roads] == [("Coast", 0.96)]
    assert not any("not used" in note.text for note in outcome.notes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"%PDF-1.7\n", "a PDF.*Ask its maker"),
        (b"\x89HDF\r\n", "NetCDF.*export it as GeoTIFF"),
        (b"\0\0\0\x0d\n\tOSMHeader\x18", "OpenStreetMap data.*Give it as the roads"),
        (b'{"version": 0.6, "elements": []}', "OpenStreetMap data.*Give it as the roads"),
        (b'// exported today\n{"type": "FeatureCollection", "features": []}', "JSON after a comment.*Delete all but"),
        (b'/* a\nb */\n# c\n[{"lat": -30, "lon": -71.25}]', "JSON after a comment"),
        (b'```json\n{"type": "FeatureCollection", "features": []}\n```', "Delete all but the JSON"),
        (b'var sites = {"type": "FeatureCollection", "features": []};', "inside a script.*Delete all but"),
        (b'{\n// a\n"type": "FeatureCollection", "features": []}', "line 2, column 1: .*JSON allows no comments"),
        (b"Rar!\x1a\x07", "RAR archive.*Unpack it"),
        (b"<gml:FeatureCollection xmlns:gml='a'/>", "GML.*export the layer as GeoPackage"),
        (b"<!DOCTYPE html><html><body>Sign in</body></html>", "a web page.*Download the data itself"),
        (zipped({"roads.tab": "!table"}).content, "MapInfo.*GeoPackage"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_its_cure(content, message):
    with pytest.raises(InputError, match=message):
        take(content)


@pytest.mark.parametrize("name", ["ods", "xls", "geodatabase", "geoparquet", "esri json"])
def test_a_file_that_was_cut_short_is_refused(name):
    source = FILES[name]()
    with pytest.raises(InputError, match=source.name):
        take(Source(source.name, source.content[: len(source.content) // 4]))


def nested_wkb(depth):
    return b"\x01\x07\0\0\0\x01\0\0\0" * depth + shapely.Point(EAST, -30).wkb


TOO_MANY = limits.LISTS["crews"].most + 1
TOO_LARGE = {
    "repeated rows of ods": lambda: ods(SHEET, row_attributes='table:number-rows-repeated="1000000"'),
    "repeated cells of ods": lambda: ods(SHEET, cell_attributes='table:number-columns-repeated="16000"'),
    "rows of xls": lambda: xls([["name"], *[["A"]] * TOO_MANY]),
    "rows of parquet": lambda: geoparquet([(POINTS[0], {})] * (limits.ROWS.most + 1)),
    "rows of a geodatabase": lambda: geodatabase([(POINTS[0], ROW)] * TOO_MANY, "EPSG:4326"),
    "rows of esri json": lambda: esri_json([({"x": WEST, "y": -30}, {})] * TOO_MANY),
    "nested wkt": lambda: f"name,WKT\nA,{'GEOMETRYCOLLECTION(' * 200}POINT(1 2){')' * 200}",
    "nested wkb": lambda: geoparquet([(nested_wkb(200), {})]),
    "nested zips": lambda: zipped({"a.zip": zipped({"b.zip": zipped({"c.csv": "name\nA"}).content}).content}),
}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_the_limits_hold_for_each_reader(name):
    with pytest.raises(limits.LimitError):
        take(TOO_LARGE[name](), "crews")
