from pathlib import Path

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from solver import Plan, Scenario
from tests.checkup.river import at, lane, river

FINDING = "Traffic gets round the site 'Ford' on a twin of its road"


def test_a_sound_scenario_is_said_to_be(roadmend):
    river().write("river.json")
    assert roadmend("inspect river.json") == (0, "Nothing looks wrong.\n")
    assert "Serious" not in roadmend("solve river.json -o plan.json")[1]


def test_findings_come_worst_first_with_their_places_and_a_cure_that_works(roadmend):
    farms = [{"id": f"farm{km}", **at(1500, 1000 * km)} for km in (1, 2)]
    river([lane(1)], demands=farms).write("twin.json")
    status, said = roadmend("inspect twin.json")
    assert status == 0
    assert said.startswith(f"Serious: {FINDING}")
    assert "at lat 0.00000, lon 10.00899" in said
    assert said.index("--cure bypassed_site") < said.index("Warning: The community 'farm2'")
    assert "'farm1' (1.0 km) at lat" not in said
    assert "'farm1' (1.0 km) at lat" in roadmend("inspect twin.json --all")[1]

    assert "Serious" not in roadmend("inspect twin.json --cure bypassed_site -o cured.json")[1]
    assert Scenario.read("cured.json").sites[0].closes_within_m == 2


@pytest.mark.parametrize(
    ("words", "error"),
    [
        ("--cure bypassed_site", "go together"),
        ("--cure twins -o cured.json", "Choose among: bypassed_site"),
        ("--cure bypassed_site -o twin.json", "one of the input files"),
    ],
)
def test_a_cure_that_cannot_be_made_writes_nothing(roadmend, words, error):
    river([lane(1)]).write("twin.json")
    status, said = roadmend(f"inspect twin.json {words}")
    assert (status, error in said) == (2, True)
    assert not Path("cured.json").exists()
    assert Scenario.read("twin.json") == river([lane(1)])


def test_a_serious_finding_stands_beside_proven_best_in_the_terminal_and_the_exports(roadmend):
    river([lane(1)]).write("twin.json")
    assert f"Proven best.\nSerious: {FINDING}" in roadmend("solve twin.json -o plan.json")[1]
    assert Plan.read("plan.json").cost == 0
    for ending in ("pdf", "html", "xlsx"):
        assert roadmend(f"export twin.json plan.json -o plan.{ending}")[0] == 0
    first_page = " ".join(PdfReader("plan.pdf").pages[0].extract_text().split())
    assert "Proven best" in first_page
    assert FINDING in first_page
    assert "Serious: Traffic gets round" in Path("plan.html").read_text(encoding="utf-8")
    assert any(FINDING in str(row[2]) for row in load_workbook("plan.xlsx")["Assumptions"].values)
