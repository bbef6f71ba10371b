import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from solver import Plan
from tests.model.gorge import gorge, gorge_fields, plan_of


def test_the_example_is_written_solved_flattened_and_checked(roadmend):
    assert roadmend("example -o city.json")[0] == 0
    assert roadmend("solve city.json -o nearest.json --method nearest")[0] == 0
    status, said = roadmend("solve city.json -o plan.json --iterations 20000")
    assert (status, "133 of 133 communities are reached" in said) == (0, True)
    assert roadmend("flatten city.json -o flat.json")[0] == 0
    cost = Plan.read("plan.json").cost
    assert cost < 0.7 * Plan.read("nearest.json").cost
    for scenario in ("city.json", "flat.json"):
        status, said = roadmend(f"check {scenario} plan.json")
        assert (status, f"Cost: {cost:.10g}" in said) == (0, True)


def test_check_exits_1_and_names_the_rule(roadmend):
    plan_of(a=["base bridge"]).write("plan.json")
    status, said = roadmend("check gorge.json plan.json")
    assert (status, said) == (1, "Broken rule: Crew 'a' goes from 'base' to 'bridge', where no road leads.\n")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve absent.json -o out.json", "absent.json: there is no such file"),
        ("solve negative.json -o out.json", "negative.json: sites[0] (id 'slide').repair_hours: must be 0 or more"),
        ("solve roadless.json -o out.json", "absent.osm"),
        ("flatten negative.json -o out.json", "must be 0 or more"),
        ("solve gorge.json -o out.json --method nearst", "Did you mean 'nearest'?"),
        ("solve gorge.json -o out.json --seconds nan", "seconds: must be a finite number"),
        ("solve gorge.json -o nowhere/out.json", "does not exist"),
        ("solve gorge.json -o gorge.json", "one of the input files"),
        ("solve . -o out.json", "cannot be read"),
        ("check gorge.json out.json", "out.json: line 1"),
    ],
)
def test_bad_input_exits_2_and_leaves_the_output_whole(roadmend, tmp_path, line, words):
    negative = gorge_fields()
    negative["sites"][0]["repair_hours"] = -1
    (tmp_path / "negative.json").write_text(json.dumps(negative))
    (tmp_path / "roadless.json").write_text(json.dumps(gorge_fields() | {"network": {"file": "absent.osm"}}))
    (tmp_path / "out.json").write_text("older")
    status, said = roadmend(line)
    assert (status, words in said, (tmp_path / "out.json").read_text()) == (2, True, "older"), said


def test_a_name_cannot_steer_the_terminal(roadmend):
    gorge(slide={"name": "[red]\x1b[2J"}).write("named.json")
    assert "[red] [2J" in roadmend("solve named.json -o plan.json")[1]


def test_solving_needs_nothing_of_the_dashboard_or_of_gis(tmp_path):
    gorge().write(tmp_path / "gorge.json")
    program = (
        "import sys; from solver import Scenario, solve; cost = solve(Scenario.read('gorge.json')).cost;"
        "print(cost, {'dashboard', 'streamlit', 'plotly', 'folium', 'osmnx', 'pandas', 'networkx'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout == "58.0 set()\n"


def test_the_manuals_first_scenario_and_its_programs_run_as_printed(tmp_path, monkeypatch, capsys):
    manual = (Path(__file__).parents[2] / "docs" / "scenario.md").read_text(encoding="utf-8")
    scenario, first, with_shifts = re.findall(r"```(?:json|python)\n(.*?)```", manual, re.DOTALL)[:3]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gorge.json").write_text(scenario)
    exec(first, {})
    assert (capsys.readouterr().out, Plan.read("plan.json").cost) == ("700.0 optimal\n", 1300)
    exec(with_shifts, {})
    assert capsys.readouterr().out == "3100.0\n700.0\n"
