"""GeoPackage, GeoJSON, KML and GPX, read back with GDAL."""

import json
import re
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import pandas as pd
import pyogrio
import pytest
import shapely

from dashboard.exports.formats import render
from solver import intake
from tests.dashboard.valley import valley
from tests.exports.cases import BEND, CODE, SCRIPTS, after, exported, named, report_of, winding

KML = {"": "http://www.opengis.net/kml/2.2"}
TO_THE_SLIDE = [[10, 0], list(BEND), [10.01, 0], [10.02, 0]]


def read(path, layer):
    if path.suffix == ".gpkg":
        return pyogrio.read_dataframe(path, layer=layer)
    return pyogrio.read_dataframe(path, where=f"layer = '{layer}'", datetime_as_string=True)


@pytest.mark.parametrize("ending", ["gpkg", "geojson"])
def test_layers_hold_the_plan(tmp_path, ending):
    path = exported(tmp_path, winding(), ending)
    legs = read(path, "crew_legs").set_index("stop")
    assert legs.crs.to_epsg() == 4326
    assert legs["arrive_h"].to_dict() == {"A1": 1, "A home": 4, "B1": 4}
    assert pd.to_datetime(legs["arrive_time"], utc=True).tolist() == [after(1), after(4), after(4)]
    assert shapely.get_coordinates(legs.geometry["B1"]).tolist() == TO_THE_SLIDE
    assert legs.loc["B1", ["km", "roads"]].tolist() == [2.2, "Low Road; High Road"]
    assert legs.loc["B1", "waits"] == "On the way, waits for Dozer to finish Bridge (A1), at Sun 03:00."
    assert read(path, "sites").set_index("id")["finish_h"].to_dict() == {"bridge": 3, "slide": 7}
    assert read(path, "communities").set_index("id")["reached_h"].to_dict() == {"upper": 7, "mill": 3, "near": 0}
    assert shapely.get_coordinates(read(path, "depots").geometry).tolist() == [[10, 0]]
    relief = read(path, "relief_paths").set_index("community_id")
    assert shapely.get_coordinates(relief.geometry["upper"]).tolist() == [*TO_THE_SLIDE, [10.03, 0]]


def test_each_layer_has_a_default_style_on_columns_that_it_has(tmp_path):
    path = exported(tmp_path, winding(), "gpkg")
    with closing(sqlite3.connect(path)) as db:
        styles = db.execute(
            """SELECT f_table_name, styleQML FROM layer_styles JOIN gpkg_geometry_columns
            ON table_name = f_table_name AND column_name = f_geometry_column
            WHERE useAsDefault AND f_table_schema = ''"""
        ).fetchall()
    assert [name for name, _ in styles] == ["sites", "communities", "depots", "crew_legs", "relief_paths"]
    for name, qml in styles:
        root = ElementTree.fromstring(qml)
        layer = read(path, name)
        if column := root.find("renderer-v2").get("attr"):
            assert set(layer[column]) <= {category.get("value") for category in root.iter("category")}
        for text in root.iter("text-style"):
            assert set(re.findall(r'"(\w+)"', text.get("fieldName"))) <= set(layer.columns)
    assert 'value="0,114,178,255"' in dict(styles)["crew_legs"]


def test_geojson_cuts_a_route_at_the_antimeridian(tmp_path):
    network = valley().network.to_dict()
    for node in network["nodes"]:
        node["lon"] = round((node["lon"] + 169.995 + 180) % 360 - 180, 6)
    collection = json.loads(exported(tmp_path, valley(network=network), "geojson").read_bytes())
    assert "crs" not in collection
    (leg,) = [one for one in collection["features"] if one["properties"].get("destination") == "Bridge"]
    assert leg["geometry"]["coordinates"] == [[[179.995, 0], [180, 0]], [[-180, 0], [-179.995, 0]]]


def test_kml_has_folders_colours_and_time_spans(tmp_path):
    path = exported(tmp_path, winding(), "kml")
    assert {"Sites", "Communities", "Depots", "Dozer", "digger", "Relief paths"} <= set(pyogrio.list_layers(path)[:, 0])
    assert shapely.get_coordinates(pyogrio.read_dataframe(path, layer="digger").geometry).tolist() == TO_THE_SLIDE
    root = ElementTree.parse(path)
    leg = root.find(".//Folder[name='digger']/Placemark", KML)
    assert [pd.Timestamp(edge.text) for edge in leg.find("TimeSpan", KML)] == [after(0), after(7)]
    style = leg.findtext("styleUrl", namespaces=KML).removeprefix("#")
    assert root.findtext(f".//Style[@id='{style}']/LineStyle/color", namespaces=KML) == "ff009fe6"
    assert root.findtext(f".//Style[@id='{style}']/IconStyle/color", namespaces=KML) == "ff009fe6"
    assert root.findtext(f".//Style[@id='{style}']/IconStyle/Icon/href", namespaces=KML).endswith("/wht-blank.png")


def test_kml_without_a_start_says_what_its_dates_count_from():
    content, (warning,) = render(report_of(valley()), "kml")
    assert "1 January 2000" in warning
    assert b"<end>2000-01-01T07:00:00Z</end>" in content


def test_gpx_has_a_track_and_waypoints_for_each_crew(tmp_path):
    path = exported(tmp_path, winding(), "gpx")
    waypoints, tracks, points = (
        pyogrio.read_dataframe(path, layer=one) for one in ("waypoints", "tracks", "track_points")
    )
    assert waypoints["name"].tolist() == [
        "A0 Start of Dozer",
        "A1 Bridge",
        "A home base",
        "B0 Start of digger",
        "B1 Slide",
    ]
    assert tracks["name"].tolist() == ["A Dozer", "B digger"]
    digger = points[points["track_fid"] == 1]
    assert shapely.get_coordinates(digger.geometry).tolist() == [*TO_THE_SLIDE[:3], *TO_THE_SLIDE[2:]]
    assert digger["time"].tolist() == [after(hours) for hours in (0, 0.5, 1, 3, 4)]


@pytest.mark.parametrize("name", SCRIPTS + CODE)
def test_a_name_stays_its_text(tmp_path, name):
    for ending in ("gpkg", "geojson"):
        assert set(read(exported(tmp_path, named(name), ending), "sites")["name"]) == {name}
    assert pyogrio.read_dataframe(exported(tmp_path, named(name), "gpx"), layer="tracks")["name"][0] == f"A {name}"
    depot = ElementTree.parse(exported(tmp_path, named(name), "kml")).find(".//Folder[name='Depots']/Placemark", KML)
    assert depot.findtext("name", namespaces=KML) == name
    balloon = ElementTree.fromstring(f"<div>{depot.findtext('description', namespaces=KML)}</div>")
    assert balloon.findtext("h3") == name


@pytest.mark.parametrize("ending", ["kml", "gpx", "svg"])
def test_a_control_character_does_not_break_xml(tmp_path, ending):
    assert "Old bridge" in "".join(
        ElementTree.parse(exported(tmp_path, named("Old\x0bbridge"), ending)).getroot().itertext()
    )


@pytest.mark.parametrize("ending", ["gpkg", "geojson", "kml", "xlsx"])
def test_exported_members_import_again_unchanged(tmp_path, ending):
    fields = winding().to_dict()
    fields["crews"][1]["skills"] = ["rock", "heavy lift"]
    fields["sites"][0] |= {"name": "=1+1", "overrun_hours": 0.1 + 0.2, "crew_hours": {"dozer": 1.5, "digger": 2.25}}
    fields["sites"][1] |= {"needs": ["rock", "heavy lift"], "after": ["bridge"], "start_by": 5, "area": "007"}
    fields["sites"][1] |= {"name": None, "node": None, "lon": 10.02, "lat": 0.00012345678901234567}
    fields["sites"].append(
        {"id": "01", "name": "東京", "node": "near", "repair_hours": 0, "blocks": False, "open_at": 2}
    )
    fields["sites"][0] |= {"crew": "dozer", "turn": 1, "not_crews": ["digger"]}
    fields["sites"][2] |= {"leave_out": True}
    fields["demands"][0] |= {"golden_hours": 6, "golden_penalty": 100}
    scenario = winding(**fields)
    source = intake.Source.read(exported(tmp_path, scenario, ending))
    emptied = scenario.replace(sites=(), demands=())
    for kind in ("sites", "demands"):
        assert getattr(intake.import_table(emptied, kind, source).scenario, kind) == getattr(scenario, kind)


def test_exported_crews_import_again_with_their_shifts_overtime_and_rest(tmp_path):
    fields = winding().to_dict()
    fields["crews"][0] |= {"shifts": ["06:30-12:00", "16:00-24:00"], "overtime": [[0, 0.25], [30, 31.5]]}
    fields["crews"][1] |= {"shifts": ["07:00-07:00"], "rest": [[1.125, 2]]}
    scenario = winding(**fields)
    source = intake.Source.read(exported(tmp_path, scenario, "xlsx"))
    outcome = intake.import_table(scenario.replace(crews=()), "crews", source)
    assert outcome.scenario.crews == scenario.crews
    assert [note.text for note in outcome.notes if note.warning] == []
