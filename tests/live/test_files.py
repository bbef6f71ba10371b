"""Events files, and the commands."""

import io
import json
import sys
from datetime import datetime

import openpyxl
import pytest

from dashboard.cli import main
from dashboard.example import write_example
from solver import InputError, Plan, Scenario
from solver.intake import Options, QuestionError, Source
from solver.live.reading import read_events
from solver.model.events import EVENT_KINDS, Event
from tests.analysis.forks import by_day
from tests.dashboard.valley import HOSTILE, valley, valley_plan

SHEET = """Log of the valley;;;;;;;;;;

Time;Event;Site;Crew;Community;Latitude;Longitude;Repair time (min);Delay;Factor;People
0,5;New site;tree;;;-0,005;10,0;90;;;
1,5;Running late;Bridge;;;;;;1 h 30;;
2;Crew arrives;;loader;;;;;;;
2;Road;;;;0;10,015;;;1,5;
2,5;need;;;Upper;;;;;;2500
3;Somewhere else;Slide;digger;;;;;;;
3;found clear;tree;;;;;;;;
4;DONE;Bridge;;;;;;;;
5;Breaks down;;Dozer;;;;;;;
5,5;Fails again;Bridge;;;;;30;;;
"""


def read(content, scenario=None, name="events.csv", **options):
    content = content.encode() if isinstance(content, str) else content
    return read_events(scenario or valley(), Source(name, content), Options(**options))


@pytest.fixture
def roadmend(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["roadmend", *line.split()])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, "".join(capsys.readouterr())

    return run


def test_a_sheet_and_json_give_the_same_events_of_every_kind():
    events = read(SHEET.encode("utf-16")).events
    elsewhere = {"works_until", "stood_down", "new_shifts", "started", "deadline"}  # read beside their own tests
    assert {event.kind for event in events} == set(EVENT_KINDS) - elsewhere
    assert events[:2] == [
        Event(kind="new_site", at=0.5, id="tree", lon=10, lat=-0.005, hours=1.5),
        Event(kind="late", at=1.5, id="Bridge", hours=1.5),
    ]
    assert events[5] == Event(kind="moved", at=3, id="digger", place="Slide")
    rows = [event.to_dict() for event in events]
    assert read(json.dumps(rows)).events == read(json.dumps({"events": rows})).events == events
    assert read("[]").events == []
    listed = read(json.dumps([{"kind": "new_crew", "name": HOSTILE, "skills": ["a, b"], "returns": True}])).events
    assert listed == [Event(kind="new_crew", name=HOSTILE, skills=["a, b"], returns=True)]


def test_dates_count_from_the_start_in_its_time_zone():
    scenario = valley(start="2027-03-28T00:30", time_zone="Europe/Madrid")
    book = openpyxl.Workbook()
    content = io.BytesIO()
    book.active.append(["When", "What", "Site"])
    book.active.append([datetime(2027, 3, 28, 4, 30), "clear", "slide"])
    book.save(content)
    assert read(content.getvalue(), scenario, "log.xlsx").events[0].at == 3  # the clocks skip an hour
    for cell, reason in (
        ("14:30", "time of day"),
        ("01/04/2027 10:00", "only one way"),
        ("2027-03-01 10:00", "before"),
    ):
        with pytest.raises(InputError, match=reason):
            read(f"at,kind,id\n{cell},clear,slide\n", scenario)


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("at,kind,id\n1,finsihed,bridge\n", "row 2, column 'kind': 'finsihed' is not a kind of news. Did you mean"),
        ("at,kind,id\n-1,clear,bridge\n", "row 2, column 'at': '-1' is negative"),
        ("at,kind,id\n1,new site,x\n", "row 2: 'new_site' needs lon and lat"),
        ("at,kind,id\n2027-03-28 04:30,clear,x\n", "the scenario has no start"),
        ('[{"kind": "clear", "id": "x"}, 3]', "should hold a list of events"),
        ('[{"kind": "clear", "id": "x", "at": Infinity}]', "event 1, column 'at'"),
        ('[{"kind": "clear"', "not valid JSON"),
    ],
)
def test_a_bad_file_is_refused_with_the_place(content, reason):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert str(refusal.value).startswith("events.csv")
    assert reason in str(refusal.value)


def test_what_is_not_understood_is_asked_or_told():
    content = "at,report,id,factor\n1,clear,slide,2\n"
    with pytest.raises(QuestionError, match="kind=report"):
        read(content)
    assert [note.text for note in read(content, column={"kind": "report"}).notes] == [
        "Not used in row 2, which is 'clear': factor."
    ]


def test_a_refusal_names_the_row_and_writes_nothing(roadmend, tmp_path):
    valley().write("s.json")
    valley_plan(valley()).write("p.json")
    (tmp_path / "log.csv").write_text(SHEET)
    status, said = roadmend("advance s.json p.json --at 6 --events log.csv -o s2.json")
    assert (status, "Bridge (#1) has failed again, with 30 min of work." in said) == (0, True)
    (tmp_path / "bad.csv").write_text("at,kind,id\n1,clear,bridge\n2,finished,slide\n")
    for line, reason in (
        ("s.json p.json --at 2 --events bad.csv", "bad.csv, row 3: work at 'Slide' has not started"),
        ("s2.json p.json --at 7", "p.json: The plan is out of date"),
        ("s.json p.json --at nan", "must be a number of hours"),
        ("s.json p.json --at noon", "is not a time"),
    ):
        status, said = roadmend(f"advance {line} -o s3.json")
        assert (status, reason in said, (tmp_path / "s3.json").exists()) == (2, True, False), said


def test_a_crew_is_next_free_only_once_it_is_on_duty(roadmend):
    days = by_day(valley(), "17:00")
    days.write("s.json")
    valley_plan(days).write("p.json")
    said = roadmend("advance s.json p.json --at 6 -o s2.json")[1]
    assert "Dozer is next free at Tue 08:00.\ndigger is next free at Tue 07:00." in said


def test_the_example_is_advanced_in_a_chain_and_keeps_its_road_file(roadmend, tmp_path):
    write_example(tmp_path / "s0.json")
    first = Scenario.read("s0.json")
    news = [
        [{"kind": "new_site", "at": 0.1, "lon": first.demands[5].lon, "lat": first.demands[5].lat}],
        [{"kind": "breakdown", "at": 3, "id": "excavator"}, {"kind": "road", "name": "Ruta 5 Norte", "factor": 2}],
    ]
    assert roadmend("solve s0.json -o p0.json --iterations 300")[0] == 0
    for step, (at, events) in enumerate(zip((0.15, 8), news, strict=True)):
        (tmp_path / "news.json").write_text(json.dumps(events))
        for line in (
            f"advance s{step}.json p{step}.json --at {at} --events news.json -o s{step + 1}.json",
            f"replan s{step + 1}.json -o p{step + 1}.json --iterations 300",
            f"check s{step + 1}.json p{step + 1}.json",
        ):
            status, said = roadmend(line)
            assert status == 0, said
    last = Scenario.read("s2.json")
    assert (last.network, [entry.at for entry in last.past.record]) == (first.network, [0.15, 8])
    assert [route.id for route in Plan.read("p2.json").crews] == ["engineers", "clearing"]
    assert roadmend("export s2.json p2.json -o plan.geojson")[0] == 0
    assert '"under way"' in (tmp_path / "plan.geojson").read_text()
