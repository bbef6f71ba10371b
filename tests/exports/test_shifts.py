"""Orders by day, in every format.

The valley starts on Monday at 17:30, with crews on duty from 07:00 to 19:00. The dozer is at the bridge at 18:30,
leaves three quarters of it for the morning, and opens it on Tuesday at 08:30. The digger waits there overnight, and
clears the slide from 09:30 to 12:30.
"""

import json
from datetime import datetime

import openpyxl
import pyogrio
import pytest
import shapely
from pypdf import PdfReader

from dashboard.exports.report import PlanReport
from dashboard.maps.scene import plan_scene
from dashboard.views import charts, tables
from dashboard.views.figures import plan_figures
from solver import Plan, check, flatten
from tests.dashboard.valley import valley
from tests.exports.cases import exported, report_of, winding
from tests.exports.test_spreadsheets import csv_rows, rows_of

DAYS = ["07:00-19:00"]
AT_THE_BRIDGE = "Off duty from Mon 19:00 to Tue 07:00, at Bridge, with 75% of the repair left (1 h 30 min)."


def with_shifts(start="17:30", dozer=DAYS, digger=DAYS, **changes):
    crews = [
        {"id": "dozer", "name": "Dozer", "depot": "base", "shifts": dozer},
        {"id": "digger", "depot": "base", "shifts": digger},
    ]
    return winding(start=f"2027-03-08T{start}", time_zone="UTC", crews=crews, **changes)


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def test_orders_by_day_say_where_each_shift_begins_and_ends():
    table, _ = tables.by_day(report_of(with_shifts()))
    left = "at Bridge, with 75% of the repair left (1 h 30 min)"
    assert table.rows == [
        ("A", "Mon 8 Mar", "17:30 to 19:00", "at base", "Works on A1 Bridge.", left),
        ("B", "Mon 8 Mar", "17:30 to 19:00", "at base", "Waits for Bridge.", "at Bridge"),
        ("A", "Tue 9 Mar", "07:00 to 08:30", "at Bridge", "Finishes A1 Bridge by Tue 08:30.", "at Bridge"),
        ("B", "Tue 9 Mar", "07:00 to 12:30", "at Bridge", "Finishes B1 Slide by Tue 12:30.", "at Slide"),
    ]


def test_a_crew_rests_on_the_road_where_its_shift_ends():
    report = report_of(with_shifts("18:30"))
    (rest,) = report.rests["dozer"]
    assert (rest.begin, rest.end, rest.place) == (0.5, 12.5, "on Low Road, on the way to Bridge")
    assert rest.where.position == pytest.approx((10.005, 0.004))
    track = plan_scene(report).crews[0]
    halted = [hours for place, hours in zip(track.line, track.times, strict=True) if place == (0.004, 10.005)]
    assert (halted[0], halted[-1]) == (0.5, 12.5)
    assert track.times == sorted(track.times)


def test_a_crew_that_is_off_duty_at_the_start_leaves_in_the_morning():
    report = report_of(with_shifts("22:00"))
    (leg,) = report.legs["dozer"]
    assert (leg.depart, leg.arrive, leg.start, leg.finish) == (9, 10, 10, 12)
    assert [rest.place for rest in report.rests_on("dozer", leg)] == ["at base"]


def test_a_night_crew_carries_on_a_day_crews_repair():
    scenario = with_shifts(digger=["19:00-07:00"], rules={"teamwork_hours": 0, "repair_all": False}, demands=[])
    stops = [{"site": "bridge", "path": ["base", "bridge"]}]
    plan = check(scenario, Plan(crews=[{"id": crew, "stops": stops} for crew in ("dozer", "digger")]))
    report = PlanReport(flatten(scenario), plan)
    assert [row[2:] for row in tables.by_day(report)[0].rows] == [
        ("17:30 to 19:00", "at base", "Works on A1 Bridge.", "at Bridge, with 75% of the repair left"),
        ("19:00 to 21:30", "at base", "Finishes B1 Bridge by Mon 21:30.", "at Bridge"),
    ]
    assert report.legs["dozer"][0].finish == 4
    assert report.nights(48) == []


def test_charts_and_the_slider_shade_the_nights():
    report = report_of(with_shifts())
    assert plan_scene(report).nights == [(1.5, 13.5)]
    (night,) = charts.accessibility(report, None).layout.shapes
    assert night.path == "M1.5000,0H13.5000V1H1.5000Z"
    gantt = charts.gantt(report)
    assert gantt.layout.shapes[0].path.count("M1.5000,") == 2
    assert list(next(bar for bar in gantt.data if bar.name == "Resting").base) == [1.5, 1.5]
    assert not charts.gantt(report_of(valley())).layout.shapes


def test_spreadsheets_carry_the_rests(tmp_path):
    dozer, _ = csv_rows(exported(tmp_path, with_shifts(), "csv"))
    assert (dozer["rests"], float(dozer["rest_h"])) == (AT_THE_BRIDGE, 12)
    book = openpyxl.load_workbook(exported(tmp_path, with_shifts(), "xlsx"))
    assert [(row["begin_time"], row["end_time"], row["share_left"]) for row in rows_of(book["Rests"])] == [
        (datetime(2027, 3, 8, 19), datetime(2027, 3, 9, 7), share) for share in (0.75, None)
    ]
    assert [row["work_left_h"] for row in rows_of(book["Shifts"])] == [1.5, None, None, None]
    assert [row["shifts"] for row in rows_of(book["Crews"])] == DAYS * 2


def test_a_workbook_holds_overtime_as_the_crews_table_does(tmp_path):
    scenario = with_shifts()
    crews = [crew.replace(overtime=[(1.5, 2.25), (30, 40)]) for crew in scenario.crews]
    book = openpyxl.load_workbook(exported(tmp_path, scenario.replace(crews=crews), "xlsx"))
    assert rows_of(book["Crews"])[0]["overtime"] == "1.5-2.25; 30-40"


@pytest.mark.parametrize(("ending", "layer"), [("gpkg", "rests"), ("kml", "Rests")])
def test_gis_formats_have_a_layer_of_rests(tmp_path, ending, layer):
    rests = pyogrio.read_dataframe(exported(tmp_path, with_shifts(), ending), layer=layer)
    assert shapely.get_coordinates(rests.geometry).tolist() == [[10.01, 0]] * 2


def test_geojson_and_gpx_carry_the_rests(tmp_path):
    features = json.loads(exported(tmp_path, with_shifts(), "geojson").read_bytes())["features"]
    assert {feature["type"] for feature in features} == {"Feature"}
    rests = [one["properties"] for one in features if one["properties"]["layer"] == "rests"]
    assert [(rest["letter"], rest["begin_h"], rest["end_h"]) for rest in rests] == [("A", 1.5, 13.5), ("B", 1.5, 13.5)]
    waypoints = pyogrio.read_dataframe(exported(tmp_path, with_shifts(), "gpx"), layer="waypoints")
    assert waypoints.set_index("name")["desc"]["A rest 1"] == AT_THE_BRIDGE


def test_the_briefing_and_the_web_page_give_orders_by_day(tmp_path):
    assert "continued" not in pdf_text(exported(tmp_path, with_shifts(), "pdf"))
    printed = pdf_text(exported(tmp_path, with_shifts(), "pdf", whole=True))
    assert "Dozer Mon 8 Mar, 17:30 to 19:00" in printed
    assert AT_THE_BRIDGE in printed
    assert "CARRY ON WITH A1 Repair Bridge (#1) on High Road" in printed
    assert "Repair Bridge (#1) on High Road, continued" in printed
    assert "No crew on duty" in printed
    assert "with 75% of the repair left" in exported(tmp_path, with_shifts(), "html").read_text(encoding="utf-8")


def test_a_plan_that_works_a_crew_too_long_says_so_whoever_made_it(tmp_path):
    sites = [site.replace(repair_hours=20) for site in valley().sites]
    scenario = winding(sites=sites)
    assert report_of(scenario).plan.warnings == ()
    assert "over 16 h on end" in PdfReader(exported(tmp_path, scenario, "pdf")).pages[0].extract_text()
    assert "over 16 h on end" in exported(tmp_path, scenario, "html").read_text(encoding="utf-8")
    assert report_of(with_shifts(sites=sites)).overwork is None


def test_headlines_round_up_to_ten_minutes_and_tables_keep_the_minute():
    report = report_of(with_shifts("17:34"))
    assert [figure.value for figure in plan_figures(report, None)][1:3] == ["Tue 12:40"] * 2
    assert tables.in_words(tables.by_crew(report), report).rows[1][5] == "Tue 12:34"
