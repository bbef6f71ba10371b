"""`roadmend export`: what it refuses, and the zip."""

import sys
import zipfile

import pytest

from dashboard import cli
from dashboard.exports.formats import FORMATS, render
from dashboard.exports.report import PlanReport
from dashboard.workspace import bundle
from dashboard.workspace.roads import Upload
from dashboard.workspace.store import WorkspaceStore
from solver import BrokenRuleError, InputError, Network, Plan, Scenario, check, flatten, solve
from solver.roads.flatten import inline
from tests.dashboard.valley import valley, valley_plan
from tests.exports.cases import winding, without_coordinates
from tests.roads.loopback import map_services
from tests.roads.town import town_elements


@pytest.fixture
def export(tmp_path, monkeypatch, capsys):
    """Runs the command, and returns its exit status and its complaints."""

    def run(scenario, plan, output, *flags):
        scenario.write(tmp_path / "s.json")
        plan.write(tmp_path / "p.json")
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["roadmend", "export", "s.json", "p.json", "-o", output, *flags])
        with pytest.raises(SystemExit) as ended:
            cli.main()
        return ended.value.code, capsys.readouterr().err

    return run


@pytest.mark.parametrize("ending", FORMATS)
def test_without_coordinates_only_the_gis_formats_are_refused(export, tmp_path, ending):
    scenario = without_coordinates()
    status, complaint = export(scenario, valley_plan(scenario), f"OUT.{ending.upper()}")
    is_gis = ending in ("gpkg", "geojson", "kml", "gpx")
    assert (status, (tmp_path / f"OUT.{ending.upper()}").exists()) == (2 * is_gis, not is_gis)
    assert ("Give the nodes lon and lat" in complaint) == is_gis


@pytest.mark.parametrize("ending", FORMATS)
def test_an_empty_plan_on_partly_placed_roads_exports(ending):
    network = valley().network.to_dict()
    network["nodes"][0] = {"id": "base"}
    scenario = valley(network=network, sites=[], demands=[], crews=[])
    assert len(render(PlanReport(flatten(scenario), Plan(crews=())), ending).content) > 100


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"sites": [valley().sites[0].replace(repair_hours=5), valley().sites[1]]}, "finish is 6, not 3"),
        (
            {"sites": [*valley().sites, {"id": "new", "node": "mill", "repair_hours": 1}]},
            "crosses 'new', which is never repaired",
        ),
        ({"crews": [{"id": "other", "depot": "base"}]}, "'dozer' is not in the scenario"),
    ],
)
def test_a_plan_that_does_not_fit_is_refused_and_the_old_file_stays(export, tmp_path, changes, reason):
    (tmp_path / "out.csv").write_text("older")
    status, complaint = export(valley(**changes), valley_plan(valley()), "out.csv")
    assert status == 2
    assert complaint.startswith("p.json does not fit s.json. The plan is out of date")
    assert reason in complaint
    assert (tmp_path / "out.csv").read_text() == "older"


def test_a_solved_plan_is_out_of_date_once_a_crew_is_added_but_not_renamed():
    """It still keeps every rule, but what it claims of being the best is no longer known."""
    scenario = valley(sites=[{"id": "s", "lon": 10.015, "lat": 0, "repair_hours": 2}])
    plan = solve(scenario, method="nearest")
    more = scenario.replace(crews=[*scenario.crews, {"id": "third", "depot": "base"}])
    assert check(more, plan).cost == plan.cost
    with pytest.raises(InputError, match=r"Changed since it was made: crews\."):
        PlanReport(flatten(more), plan)
    renamed = scenario.replace(sites=[scenario.sites[0].replace(name="New")], start="2027-01-01", time_zone="UTC")
    for same in (renamed, Scenario.from_json(inline(flatten(scenario)).to_json())):
        assert PlanReport(flatten(same), Plan.from_json(plan.to_json())).plan.cost == plan.cost


def test_a_plan_that_admits_leaving_something_out_exports():
    """Either dead end traps the only crew."""
    roads = [{"from": "base", "to": end, "km": 1, "hours": 1, "oneway": True} for end in ("near", "mill")]
    scenario = valley(
        network=valley().network.to_dict() | {"roads": roads},
        crews=valley().crews[:1],
        sites=[{"id": end, "node": end, "repair_hours": 1} for end in ("near", "mill")],
        demands=valley().demands[1:],
    )
    plan = solve(scenario, iterations=200, workers=1)
    with pytest.raises(BrokenRuleError):
        check(scenario, plan)
    page = render(PlanReport(flatten(scenario), plan), "html").content.decode()
    assert "leaves something out" in page
    assert "People never reached" in page
    with pytest.raises(InputError, match="no crew does it"):
        PlanReport(flatten(scenario), plan.replace(unrepaired=()))


@pytest.mark.parametrize(
    ("output", "flags", "words"),
    [
        ("out.xls", [], "Did you mean 'xlsx'?"),
        ("out.pdf", ["--paper", "a9"], "Choose from: a4, letter."),
        ("out.csv", ["--figure", "map"], "does not apply"),
        ("nowhere/out.csv", [], "does not exist"),
    ],
)
def test_bad_arguments_name_the_cure(export, output, flags, words):
    status, complaint = export(valley(), valley_plan(valley()), output, *flags)
    assert status == 2
    assert words in complaint


def test_a_full_disk_leaves_the_older_file_whole(export, tmp_path, monkeypatch):
    def half_written(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "out.csv").write_text("older")
    monkeypatch.setattr(type(tmp_path), "write_bytes", half_written)
    status, complaint = export(valley(), valley_plan(valley()), "out.csv")
    assert (status, (tmp_path / "out.csv").read_text()) == (2, "older")
    assert "No space left" in complaint
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.csv", "p.json", "s.json"]


def test_the_zip_of_downloaded_roads_opens_with_no_internet(export, tmp_path):
    nodes = [element for element in town_elements() if element["type"] == "node"]
    lons = [node["lon"] for node in nodes]
    lats = [node["lat"] for node in nodes]
    first, last = ({"lon": node["lon"], "lat": node["lat"]} for node in (nodes[0], nodes[2]))
    scenario = Scenario(
        network=Network(bbox=(min(lons) - 0.01, min(lats) - 0.01, max(lons) + 0.01, max(lats) + 0.01)),
        depots=[{"id": "base", **first}],
        crews=[{"id": "dozer", "depot": "base"}],
        sites=[{"id": "slide", "repair_hours": 2, **last}],
    )
    with pytest.MonkeyPatch.context() as patch, map_services(patch, tmp_path):
        plan = solve(scenario, method="nearest")
        assert export(scenario, plan, "all.zip") == (0, "")
    zipfile.ZipFile(tmp_path / "all.zip").extractall(tmp_path / "there")
    there = Scenario.read(tmp_path / "there" / "scenario.json")
    assert there.network.file == str(tmp_path / "there" / "network.roads")
    assert PlanReport(flatten(there), Plan.read(tmp_path / "there" / "plan.json")).plan == plan


def test_an_upload_brings_its_plan_and_refuses_one_that_does_not_fit(tmp_path):
    scenario = winding()
    plan = valley_plan(winding())
    uploads = [Upload("all.zip", render(PlanReport(flatten(scenario), plan, plan), "zip").content)]
    assert bundle.unpack(WorkspaceStore(tmp_path), uploads) == scenario
    assert bundle.unpack_plans(uploads, scenario) == (plan, plan)
    with pytest.raises(InputError, match=r"all\.zip/plan\.json: The plan is out of date"):
        bundle.unpack_plans(uploads, scenario.replace(sites=()))
