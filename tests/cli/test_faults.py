"""A full disk, an unwritable home, damage, and Ctrl-C. Permissions would not stop root, so none is used."""

import os
import resource
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager

import pytest

from benchmarks.browser import server_process
from dashboard.example import write_example
from dashboard.server import serve
from dashboard.workspace import library
from dashboard.workspace.store import PlanResult, WorkspaceStore
from solver import InputError, Network, Plan, Scenario, check
from tests.dashboard.valley import valley, valley_plan
from tests.roads.town import as_xml, town_elements

# Runs the command, and presses Ctrl-C at the first progress report or while the roads are read.
PRESS_CTRL_C = """
import signal, sys, solver
from dashboard.cli import main
usual = solver.solve
def press(*_):
    signal.raise_signal(signal.SIGINT)
def solve(*arguments, progress, **options):
    return usual(*arguments, progress=lambda report: (progress(report), press()), **options)
setattr(solver, *{"searching": ("solve", solve), "reading": ("flatten", press)}[sys.argv.pop(1)])
signal.signal(signal.SIGINT, signal.default_int_handler)
main()
"""


def roadmend(folder, line, *, program=("-m", "dashboard.cli"), **options):
    command = [sys.executable, *program, *line.split()]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False, timeout=900, **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done.returncode, done.stdout + done.stderr


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@contextmanager
def disk_with_room_for(size):
    """No file of this process, or of one that it starts, can be written beyond that size."""
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


@pytest.mark.parametrize(
    "line",
    [
        "example -o out.json",
        "flatten valley.json -o out.json",
        "export valley.json plan.json -o out.geojson",
        "export valley.json plan.json -o out.xlsx",
        "export valley.json plan.json -o out.gpkg",
    ],
)
def test_a_full_disk_leaves_the_older_output_whole(tmp_path, line):
    valley().write(tmp_path / "valley.json")
    valley_plan(valley()).write(tmp_path / "plan.json")
    (tmp_path / line.split()[-1]).write_text("older")
    before = contents(tmp_path)
    with disk_with_room_for(100):
        status, said = roadmend(tmp_path, line, env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"})
    assert (status, "room" in said, contents(tmp_path)) == (2, True, before), said


@pytest.mark.parametrize("room", ["none", "for the journal alone"])
def test_a_full_disk_refuses_an_edit_and_still_shows_the_work(tmp_path, room):
    store = WorkspaceStore(tmp_path)
    first = store.create(valley())
    larger = valley(
        sites=[{"id": "bridge", "name": "x" * 200, "node": "bridge", "repair_hours": 2}],
        demands=[{"id": str(number), "node": "mill"} for number in range(2000)],
    )
    with disk_with_room_for(0 if room == "none" else store.database.path.stat().st_size):
        with pytest.raises(InputError, match=r"Nothing in it was changed\. Its disk may be full"):
            store.edit(first.scenario_id, "Edit", lambda _: larger)
        store.mark_opened(first.scenario_id)
        assert WorkspaceStore(tmp_path).latest(first.scenario_id).scenario == valley()
    assert store.edit(first.scenario_id, "Edit", lambda _: larger).scenario.replace(site_numbers={}) == larger


def test_a_home_that_cannot_be_written_to_needs_only_another_workspace(tmp_path, monkeypatch):
    (tmp_path / "home").write_text("a file in the folder's place")
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    for name in ("XDG_DATA_HOME", "XDG_CACHE_HOME", "ROADMEND_CACHE"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(InputError, match=r"the workspace cannot be made here .* --workspace"):
        serve("127.0.0.1", 0, None, False)
    with (tmp_path / "log").open("w") as log, server_process(tmp_path / "elsewhere", stderr=log):
        assert f"so it goes in {tmp_path / 'elsewhere' / 'cache'}" in (tmp_path / "log").read_text()


def test_a_damaged_cache_is_told_of_and_mended(tmp_path, monkeypatch):
    monkeypatch.setenv("ROADMEND_CACHE", str(tmp_path / "cache"))
    (tmp_path / "town.osm").write_text(as_xml(town_elements()))
    Scenario(network=Network(file=str(tmp_path / "town.osm"))).write(tmp_path / "town.json")
    assert roadmend(tmp_path, "flatten town.json -o flat.json")[0] == 0
    sound = contents(tmp_path)
    (cached,) = contents(tmp_path / "cache")
    cached.write_bytes(sound[cached][:-99])
    status, said = roadmend(tmp_path, "flatten town.json -o flat.json")
    assert (status, "is damaged" in said, contents(tmp_path)) == (0, True, sound)


@pytest.mark.parametrize(
    "spoil",
    [lambda file: file[: len(file) // 2], lambda file: file[:-4096] + b"\xff" * 4096],
    ids=["cut short", "its last page overwritten"],
)
def test_a_damaged_workspace_is_refused_untouched(tmp_path, spoil):
    WorkspaceStore(tmp_path).create(valley())
    file = tmp_path / "workspace.sqlite"
    file.write_bytes(spoil(file.read_bytes()))
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"the workspace is damaged .* Put a backup in its place"):
        serve("127.0.0.1", 0, tmp_path, False)
    assert contents(tmp_path) == before


def test_one_damaged_document_leaves_the_rest_usable(tmp_path, caplog):
    store = WorkspaceStore(tmp_path)
    sound = store.create(valley())
    spoilt = store.create(valley(name="Spoilt"))
    store.save_result(PlanResult.untraced(sound, valley_plan(valley()), None))
    with closing(sqlite3.connect(store.database.path)) as db, db:
        db.execute("UPDATE revisions SET document = substr(document, 9) WHERE id = ?", (spoilt.id,))
        db.execute("UPDATE plans SET trace = '[['")
    store = WorkspaceStore(tmp_path)
    with pytest.raises(InputError, match="holds a scenario that cannot be read"):
        store.latest(spoilt.scenario_id)
    assert [entry.name for entry in store.scenarios()] == ["Damaged", "Valley"]
    assert library.last_opened(store).scenario == valley()
    assert store.result(sound) is None
    assert "holds a plan that cannot be read" in caplog.text


def test_ctrl_c_writes_the_best_plan_so_far_or_says_that_there_is_none(tmp_path):
    write_example(tmp_path / "city.json")
    (tmp_path / "plan.json").write_text("older")
    line = "solve city.json -o plan.json --seconds 9999"
    status, said = roadmend(tmp_path, line, program=("-c", PRESS_CTRL_C, "reading"))
    assert (status, said) == (128 + signal.SIGINT, "Stopped before there was a plan. Nothing was written.\n")
    assert (tmp_path / "plan.json").read_text() == "older"

    assert roadmend(tmp_path, line, program=("-c", PRESS_CTRL_C, "searching"))[0] == 0
    plan = Plan.read(tmp_path / "plan.json")
    assert plan.status != "optimal"
    assert check(Scenario.read(tmp_path / "city.json"), plan).cost == pytest.approx(plan.cost)
