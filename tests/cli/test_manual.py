"""The commands of the README and the manual, run as they are printed."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from urllib.request import urlopen

import pytest
import shapely

from benchmarks.browser import free_port
from dashboard.example import write_example
from dashboard.workspace.library import add_example
from dashboard.workspace.store import WorkspaceStore
from solver import Scenario, flatten
from tests.intake.samples import gdal_files, geotiff
from tests.roads.town import as_xml, town_elements

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
SLOW = pytest.mark.thorough
BLOCK = re.compile(r"(?:`([\w.]+)`:\n\n)?```(sh|csv)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_every_command_runs(roadmend, page):
    written = []
    for name, language, block in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
        if language == "csv":
            Path(name).write_text(block)
            continue
        for line in (line.partition("#")[0].strip() for line in block.splitlines()):
            if line in ("make run", "make test"):  # the test below runs the first; the second runs this test
                continue
            program, _, words = line.partition(" ")
            status, said = roadmend(words)
            assert (program, status, "Warning" in said) == ("roadmend", 0, False), (line, said)
            written += re.findall(r"-o (\S+)", line)
    assert "briefing.pdf" in written
    assert all(Path(name).stat().st_size for name in written)


def printed(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture
def named_files(roadmend):
    """The files that the manual's examples speak of."""
    Path("town.osm").write_text(as_xml(town_elements()), encoding="utf-8")
    Scenario(
        network={"file": "town.osm"},
        depots=[{"id": "base", "lon": 10, "lat": 0}],
        crews=[{"id": "digger", "depot": "base"}],
        sites=[{"id": "slide", "lon": 10.005, "lat": 0, "repair_hours": 2}],
        demands=[{"id": "mill", "lon": 10.02, "lat": 0}],
    ).write("valley.json")
    for line in ("solve valley.json -o plan.json", "export valley.json plan.json -o damage.xlsx"):
        assert roadmend(line)[0] == 0
    write_example("example.json")
    write_example("city.json")
    for name, table in (("villages", "Ford,0,10.01"), ("depots", "Yard,0,10")):
        Path(f"{name}.csv").write_text(f"name,lat,lon\n{table}\n")
    Path("crews.csv").write_text("name,depot\nDozer,Yard\n")
    Path("flood.tif").write_bytes(geotiff([[1]], (10.011, -0.001, 10.015, 0.001)).content)
    road = shapely.LineString([(10, 0), (10.02, 0)])
    slide = shapely.box(10.002, -0.001, 10.003, 0.001)
    for name, shape in (("office_roads.gpkg", road), ("slides.fgb", slide)):
        Path(name).write_bytes(gdal_files(name, {"layer": [(shape, {"name": "A"})]})[name])


@pytest.mark.usefixtures("named_files")
@pytest.mark.parametrize(
    "page",
    ["exports", "importing", *(pytest.param(one, marks=SLOW) for one in ("methods", "exact-methods", "what-if"))],
)
def test_the_commands_of_each_topic_run(roadmend, page):
    text = (ROOT / f"docs/{page}.md").read_text(encoding="utf-8").replace("\\\n", "")
    lines = re.findall(r"^(?: {4})?roadmend (.*)", text, re.MULTILINE)
    if page == "what-if":
        roadmend("solve example.json -o plan.json --iterations 0")
    assert lines
    for line in (line for line in lines if "--scheduler" not in line):  # tests/analysis has a cluster for that
        status, said = roadmend(line)
        assert status == 0, (line, said)
        assert Path(re.search(r"-o (\S+)", line)[1]).stat().st_size


@pytest.mark.usefixtures("named_files")
@pytest.mark.parametrize("page", ["importing", "roads", "services", pytest.param("what-if", marks=SLOW)])
def test_the_programs_of_each_topic_run(page, capsys):
    (program,) = printed(f"docs/{page}.md", "python")
    exec(program, {})
    assert capsys.readouterr().out


@pytest.mark.skipif(not shutil.which("sqlite3"), reason="the sqlite3 command is not installed")
def test_a_backup_opens_whole(tmp_path):
    kept = add_example(WorkspaceStore(tmp_path / "WORKSPACE"))
    subprocess.run(["sh", "-ec", printed("docs/operations.md", "sh")[-1]], cwd=tmp_path, check=True)
    shutil.rmtree(tmp_path / "WORKSPACE")
    assert len(flatten(WorkspaceStore(tmp_path / "backup").latest(kept.scenario_id).scenario).site_nodes) == 25


@SLOW
def test_the_commands_without_make_run(tmp_path):
    """With this system's paths. Installs are only rehearsed, since `make test` has done them for real."""
    rehearsals = {
        "python": [],
        "pip": ["--dry-run", "--no-deps", "--no-build-isolation"],
        "roadmend": ["--help"],
        "playwright": ["--dry-run"],
        "pytest": ["--collect-only", "tests/released"],
    }
    (block,) = printed("README.md", "bat")
    for program, *words in map(shlex.split, filter(None, block.replace(".venv\\Scripts\\", "").splitlines())):
        command = [Path(sys.executable).with_name(program), *words, *rehearsals.pop(program)]
        subprocess.run(command, cwd=tmp_path if program == "python" else ROOT, check=True)
    assert not rehearsals
    assert (tmp_path / ".venv" / "pyvenv.cfg").is_file()


def test_make_run_serves_the_dashboard(tmp_path):
    port = free_port()
    installed = f"--old-file={sys.prefix}/.product"
    options = f"ARGS=--no-browser --port {port} --workspace {tmp_path}"
    command = ["make", "--silent", "run", f"VENV={sys.prefix}", installed, options]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, start_new_session=True) as make:
        try:
            address = next(found[0] for line in make.stdout if (found := re.search(rf"http://\S+:{port}", line)))
            with urlopen(address) as reply:
                assert b"<html" in reply.read()
        finally:
            os.killpg(make.pid, signal.SIGKILL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_within_the_manual_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.is_file(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
