import pytest

from dashboard.maps.scene import plan_scene
from dashboard.views import charts, tables
from dashboard.views.clock import ScenarioClock
from dashboard.views.figures import plan_figures
from dashboard.workspace.store import PlanResult, WorkspaceStore
from solver import InputError
from tests.dashboard.valley import valley, valley_plan
from tests.exports.cases import report_of, winding


def clock(start, zone, horizon=24):
    return ScenarioClock(valley(start=start, time_zone=zone), horizon)


def test_an_hour_is_skipped_in_spring():
    spring = clock("2027-03-27T23:00", "Europe/Madrid")
    assert [spring.time(hours) for hours in (0, 2.5, 3)] == ["Sat 23:00", "Sun 01:30", "Sun 03:00"]
    assert spring.changes == [3]
    assert "The clocks change on Sunday 28 March 2027." in spring.explanation
    assert spring.ticks(4, most=4) == [
        (0, "23:00\nSat 27 Mar"),
        (1, "00:00\nSun 28 Mar"),
        (2, "01:00"),
        (3, "03:00"),
        (4, "04:00"),
    ]


def test_the_hour_that_comes_twice_names_its_zone():
    autumn = clock("2027-10-31T01:30", "Europe/Madrid")
    assert [autumn.time(hours) for hours in range(4)] == ["Sun 01:30", "Sun 02:30 CEST", "Sun 02:30 CET", "Sun 03:30"]
    assert clock("2027-10-31T02:30+01:00", "Europe/Madrid").time(0) == "Sun 02:30 CET"
    assert clock("2027-04-03T23:20", "America/Santiago").time(1) == "Sat 23:20 UTC-04"


def test_a_long_plan_gives_dates_and_an_endless_one_hours():
    assert clock("2027-01-01T06:00", "Asia/Kathmandu", horizon=200).time(170) == "Fri 8 Jan 08:00"
    assert clock("2027-01-01T06:00", "UTC", horizon=1e12).time(2) == "2 h"
    assert clock("2027-01-01T06:00", "UTC").at(1e12) == "after 1,000,000,000,000 h"


@pytest.mark.parametrize(
    ("start", "zone", "words"),
    [
        ("2027-03-28T02:30", "Europe/Madrid", "skip 2027-03-28T02:30"),
        ("2027-03-28T09:00", None, "needs a time_zone"),
        ("28/03/2027", "UTC", "Write it as"),
        ("0001-01-01T00:00", "Asia/Tokyo", "Write it as"),
        (None, "kathmandu", "Asia/Kathmandu"),
        (None, "Europe", "IANA name"),
        (None, "../zone", "IANA name"),
    ],
)
def test_a_bad_start_is_refused_with_its_cure(start, zone, words):
    with pytest.raises(InputError, match=words):
        valley(start=start, time_zone=zone)


def test_the_plan_page_shows_clock_times():
    report = report_of(winding())
    assert ("Everyone reached by", "Sun 07:00") in [figure[:2] for figure in plan_figures(report, None)]
    assert [row[5] for row in tables.in_words(tables.by_crew(report), report).rows] == ["Sun 03:00", "Sun 07:00"]
    assert tables.first_orders(report)[0].detail.startswith("There by Sun 00:00, done by Sun 03:00.")
    axis = charts.gantt(report).layout.xaxis
    assert dict(zip(axis.ticktext, axis.tickvals, strict=True))["04:00"] == 4
    assert "Dozer: Sun 00:00 to Sun 03:00" in [line for marker in plan_scene(report).markers for line in marker.lines]


def test_a_new_start_keeps_the_plan_and_moves_its_times(tmp_path):
    store = WorkspaceStore(tmp_path)
    first = store.create(winding())
    store.save_result(PlanResult(first, valley_plan(first.scenario), None, ()))
    later = store.edit(first.scenario_id, "Change the start", lambda old: old.replace(start="2027-06-01T08:00"))
    assert store.result(later).fits(later.scenario)
    assert store.result(later).revision.scenario.start == "2027-06-01T08:00"
