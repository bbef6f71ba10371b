"""Files as each release wrote them. They must open whole for ever: add a folder for a new format, and change none."""

import json
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from dashboard.live.logbook import Logbook
from dashboard.what_if import studies
from dashboard.what_if.findings import last_finding
from dashboard.workspace import bundle, library
from dashboard.workspace.roads import Upload
from dashboard.workspace.store import WorkspaceStore
from solver import Plan, Scenario, check, flatten, solve
from solver.schedule.fit import fitted


@pytest.fixture(params=sorted(Path(__file__).parent.glob("formats-*")), ids=lambda folder: folder.name)
def stored(request, tmp_path):
    return Path(shutil.copytree(request.param, tmp_path / "stored"))


def assert_kept(written, opened, place=""):
    """Everything that was written is still there. A later release may add to it."""
    if isinstance(written, dict):
        for field in written.keys() - {"format", "file"}:
            assert_kept(written[field], opened[field], f"{place}.{field}")
    elif isinstance(written, list):
        for row, pair in enumerate(zip(written, opened, strict=True)):
            assert_kept(*pair, f"{place}[{row}]")
    else:
        assert opened == written, place


def assert_still_holds(scenario, plan):
    """Its node ids, its fingerprint and each of its figures."""
    assert fitted(flatten(scenario), plan).cost == pytest.approx(plan.cost)


def test_a_scenario_and_its_plan(stored):
    scenario = Scenario.read(stored / "scenario.json")
    plan = Plan.read(stored / "plan.json")
    assert_kept(json.loads((stored / "scenario.json").read_bytes()), scenario.to_dict())
    assert_kept(json.loads((stored / "plan.json").read_bytes()), plan.to_dict())
    assert_still_holds(scenario, plan)
    assert check(scenario, solve(scenario, start=plan, iterations=100)).cost <= plan.cost + 1e-6


def test_a_bundle(stored, tmp_path):
    store = WorkspaceStore(tmp_path / "workspace")
    uploads = [Upload("bundle.zip", (stored / "bundle.zip").read_bytes())]
    scenario = bundle.unpack(store, uploads)
    (variant,) = bundle.unpack_variants(store, uploads)
    with zipfile.ZipFile(stored / "bundle.zip") as archive:
        assert_kept(json.loads(archive.read("scenario.json")), scenario.to_dict())
        assert_kept(json.loads(archive.read("variant-1.json")), variant.to_dict())
    for plan in bundle.unpack_plans(uploads, scenario):
        assert_still_holds(scenario, plan)


def test_a_workspace(stored):
    with closing(sqlite3.connect(stored / "workspace" / "workspace.sqlite")) as db:
        revisions = db.execute("SELECT id, document FROM revisions").fetchall()
    store = WorkspaceStore(stored / "workspace")
    for revision, document in revisions:
        assert_kept(json.loads(document), store.revision(revision).scenario.to_dict())
    assert [entry.name for entry in store.scenarios(deleted=True)] == ["Deleted"]

    latest = library.last_opened(store)
    logbook = Logbook(store)
    assert [one.scenario.name for one in store.family(latest.scenario_id)] == [
        "Lowtown, après la crue",
        "One crew fewer",
    ]
    assert len(last_finding(store, studies.CREWS, latest.scenario_id).data) == 4
    assert logbook.least_gain(latest.scenario_id) == 5
    newer, older = logbook.plans(latest)
    assert (newer.now, older.now, logbook.decision(newer.id).verdict.least_gain) == (1.5, 0, 5)
    for result in map(logbook.result, (newer, older)):
        assert_still_holds(result.revision.scenario, result.plan)
    (step,) = logbook.steps(latest.scenario, 0)
    assert (step.after, step.before) == (latest.scenario, store.undo(latest).scenario)
