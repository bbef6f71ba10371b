import re
import sys
from pathlib import Path

import pytest
import shapely

from dashboard.cli import main
from solver import Scenario
from solver.intake import Options
from solver.intake.communities import PEOPLE
from solver.intake.fields import FIELDS
from solver.intake.options import flag
from solver.model.repair_times import REPAIR_TIMES
from tests.intake.samples import coast, geojson
from tests.roads.town import as_xml, town_elements


@pytest.fixture
def run(monkeypatch, tmp_path, capsys):
    """Gives the exit status and all that was printed, in a folder that holds these files and s.json."""
    monkeypatch.chdir(tmp_path)
    coast().write("s.json")

    def command(line, **files):
        for name, content in files.items():
            Path(name).write_bytes(content.encode() if isinstance(content, str) else content.content)
        monkeypatch.setattr(sys, "argv", ["roadmend", "import", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, "".join(capsys.readouterr())

    return command


def test_files_alone_make_a_scenario(run):
    status, printed = run(
        "--hazard flood --crews crews --demands towns --depots depots --roads roads --recedes-at 12 -o out.json",
        roads=geojson([shapely.LineString([(10, 40), (10.1, 40)])]),
        depots="name,lat,lon\nYard,40,10",
        crews="name,depot\nDozer,Yard",
        towns="name,lat,lon,people\nEnd,40,10.1,300\nLost,,,5",
        flood=geojson([shapely.Point(10.05, 40).buffer(0.001)]),
    )
    scenario = Scenario.read("out.json")
    assert status == 0
    assert (scenario.crews[0].depot, scenario.demands[0].weight, scenario.sites[0].open_at) == ("depot-1", 300, 12)
    assert "Warning: towns: Left out for having no position: row 3 (Lost)" in printed


def test_an_openstreetmap_file_gives_roads_and_communities(run):
    assert run("--roads town.osm --places -o out.json", **{"town.osm": as_xml(town_elements())})[0] == 0
    scenario = Scenario.read("out.json")
    assert (Path(scenario.network.file).name, scenario.demands[0].name) == ("town.osm", "Lowtown")


def test_a_question_names_its_flag_and_an_answer_may_be_for_one_input(run):
    files = {"a": 'lat,lon,pop\n-30,-71.2,"1,200"', "b": 'lat,lon,hours\n-30,-71.21,"1,200"'}
    status, printed = run("s.json --demands a --sites b -o out.json", **files)
    assert (status, "--decimal point" in printed, Path("out.json").exists()) == (2, True, False)
    assert run("s.json --demands a --sites b --decimal sites:comma --decimal point -o out.json")[0] == 0
    scenario = Scenario.read("out.json")
    assert (scenario.demands[0].weight, scenario.sites[0].repair_hours) == (1200, 1.2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("s.json --sites good --hazard bad", "bad: line 1"),
        ("s.json --sites absent", "no such file"),
        ("s.json --sites good --decimal dot", "decimal: must be one of"),
        ("s.json --sites good --column lat", "FIELD=HEADING"),
        ("s.json", "nothing to import"),
        ("--sites good", "no roads"),
    ],
)
def test_bad_input_changes_nothing(run, arguments, message):
    status, printed = run(
        f"{arguments} -o old.json", good="lat,lon\n-30,-71.21", bad='{"type": "Feat', **{"old.json": "old"}
    )
    assert (status, Path("old.json").read_text()) == (2, "old")
    assert message in printed


CLOCK = "--start 2027-03-27T06:00 --time-zone America/Santiago"


def test_shifts_are_imported_with_a_clock(run):
    assert run(f"s.json --crews crews {CLOCK} -o out.json", crews="name,shift\nDozer,07h00–19h00")[0] == 0
    scenario = Scenario.read("out.json")
    assert (scenario.crews[0].shifts, scenario.time_zone) == (("07:00-19:00",), "America/Santiago")


@pytest.mark.parametrize(
    ("clock", "table", "cure"),
    [
        ("", "name,shift\nA,7-19", "--start"),
        ("", "name,Turno\nA,Noche", "--start"),
        ("", "name,from,to\nA,7,19", "--start"),
        (CLOCK, "name,shift\nA,Night", "'Night' is only a shift's name"),
        ("", "name,rest\nA,12:00-13:00", "Put daily times in the shifts"),
        (CLOCK, "name,overtime\nA,2 h on 3 days", "no span of hours"),
    ],
)
def test_times_on_duty_not_asked_for_and_cannot_be_used_are_left_out_with_a_warning(run, clock, table, cure):
    status, printed = run(f"s.json --crews crews {clock} -o out.json", crews=table)
    assert status == 0
    assert [(crew.name, crew.shifts) for crew in Scenario.read("out.json").crews] == [("A", ())]
    assert re.search(f"Warning: crews: The .* in '.*' were left out, .*{cure}", printed)


def test_crews_on_duty_round_the_clock_need_no_start(run):
    status, printed = run("s.json --crews crews -o out.json", crews="name,shift\nA,24/7\nB,")
    assert (status, "Warning" in printed) == (0, False)


@pytest.mark.parametrize(
    ("clock", "table", "message"),
    [
        ("--column shifts=shift", "name,shift\nA,7-19", "row 2, column 'shift': '7-19' needs to know when.*--start"),
        ("--column shift_start=from", "name,from,to\nA,7,19", "row 2, column 'from': .* needs to know when.*--start"),
        (CLOCK, "name,shift\nA,7-19\nB,7-25", "row 3, column 'shift': .*no time of day. Write shifts such as"),
        (CLOCK, "name,shift\nA,Night\nB,7-19", "row 2, column 'shift': 'Night' is not .* Write shifts such as"),
        (f"{CLOCK} --column shifts=shift", "name,shift\nA,Night", "row 2, column 'shift': 'Night' is not"),
        (CLOCK, "name,from,to\nA,7,19\nB,7,", "row 3, column 'from': the shift has only one end. Give both"),
        (CLOCK, "name,overtime\nA,14-12", "row 2, column 'overtime': .*before it begins.* the earlier first"),
        (
            "--column rest=rest",
            "name,rest\nA,12:00-13:00",
            "row 2, column 'rest': .*not a list of hours from the start. Write",
        ),
        (CLOCK, "name,rest\nA,0-100000", "row 2: .*is never on duty. Shorten its rest"),
        ("--start 2027-03-27T06:00", "name\nA", "needs a time_zone. Add one"),
    ],
)
def test_bad_times_on_duty_are_refused_with_the_place_and_the_cure(run, clock, table, message):
    status, printed = run(f"s.json --crews crews {clock} -o out.json", crews=table)
    assert (status, Path("out.json").exists()) == (2, False)
    assert re.search(message, printed)


def test_a_status_word_is_given_its_meaning_by_a_flag(run):
    table = "name,lat,lon,status\nFord,-30,-71.21,B2\nSlide,-30,-71.27,C7"
    assert "taken as closed: 'B2' (1), 'C7' (1). (--status)" in run("s.json --sites a -o out.json", a=table)[1]
    assert run("s.json --sites a --status b2=open --status hazard:C7=open -o out.json")[0] == 0
    assert [site.name for site in Scenario.read("out.json").sites] == ["Slide"]
    status, printed = run("s.json --sites a --status B2=fine -o out.json")
    assert (status, "one of closed, restricted, open, unseen" in printed) == (2, True)


def test_a_template_is_written(run):
    assert run("--template depots -o depots.csv")[0] == 0
    assert Path("depots.csv").read_text("utf-8-sig") == "id,name,lat,lon,supply,offers\n"


def test_the_manual_lists_every_column_flag_and_assumption():
    manual = (Path(__file__).parents[2] / "docs" / "importing.md").read_text("utf-8")
    names = [*(name for fields in FIELDS.values() for name in fields), *map(flag, Options.model_fields)]
    assert [name for name in names if f"`{name}" not in manual] == []
    values = {name: row.value for name, row in REPAIR_TIMES.items()} | PEOPLE
    assert [name for name, value in values.items() if not re.search(rf"`{name}` \| {value:,g}\b", manual)] == []
