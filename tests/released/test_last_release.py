"""A program, files and a workspace from the last release, which lie beside the project."""

import json
import runpy
import sqlite3
import zipfile
from contextlib import closing

import pytest

from dashboard.exports.formats import render
from dashboard.exports.report import PlanReport
from dashboard.live.logbook import Logbook
from dashboard.what_if import studies
from dashboard.what_if.findings import Study, last_finding
from dashboard.workspace.store import WorkspaceStore
from solver import Plan, Scenario, flatten
from tests.released.test_formats import assert_kept, assert_still_holds


def unpack(shared, pattern, folder):
    (packed,) = (shared / "released").glob(pattern)
    with zipfile.ZipFile(packed) as archive:
        archive.extractall(folder)


@pytest.fixture
def files(shared, tmp_path, monkeypatch):
    unpack(shared, "files-f87dc0d.zip", tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.usefixtures("files")
def test_its_program_runs(shared):
    names = runpy.run_path(str(shared / "released" / "program.py"))  # it has assertions of its own
    assert names["outcome"].scenario.sites[-1].name == "Wall"


@pytest.mark.parametrize(("scenario_file", "plan_file"), [("city.json", "plan.json"), ("at-6.json", "plan-6.json")])
def test_its_files_open_whole_and_export(files, scenario_file, plan_file):
    scenario = Scenario.read(scenario_file)
    plan = Plan.read(plan_file)
    assert_kept(json.loads((files / scenario_file).read_bytes()), scenario.to_dict())
    assert_kept(json.loads((files / plan_file).read_bytes()), plan.to_dict())
    assert_still_holds(scenario, plan)
    schedule = render(PlanReport(flatten(scenario), plan), "csv").content
    assert schedule.count(b"\n") == 1 + sum(len(route.stops) for route in plan.crews)


def test_its_workspace_opens_whole(shared, tmp_path):
    unpack(shared, "workspace-f87dc0d.zip", tmp_path)
    with closing(sqlite3.connect(tmp_path / "workspace.sqlite")) as db:
        revisions = db.execute("SELECT id, document FROM revisions").fetchall()
        plans = db.execute("SELECT id, revision FROM plans").fetchall()
        findings = db.execute("SELECT scenario, study FROM findings").fetchall()
    assert revisions
    assert plans
    store = WorkspaceStore(tmp_path)
    for revision, document in revisions:
        assert_kept(json.loads(document), store.revision(revision).scenario.to_dict())

    logbook = Logbook(store)
    for plan_id, revision in plans:
        made_for = store.revision(revision)
        stored = next(one for one in logbook.plans(made_for) if one.id == plan_id)
        assert_still_holds(made_for.scenario, logbook.result(stored).plan)

    by_name = {study.name: study for study in vars(studies).values() if isinstance(study, Study)}
    for scenario_id, name in findings:
        assert last_finding(store, by_name[name], scenario_id) is not None, name
