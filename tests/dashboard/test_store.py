import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from dashboard.workspace import edits, library
from dashboard.workspace.roads import cut_off_in
from dashboard.workspace.store import PlanResult, SearchSample, WorkspaceStore
from solver import InputError
from tests.dashboard.valley import HOSTILE, valley, valley_plan


def add_site(scenario):
    return edits.add(scenario, "sites", {"node": "mill"})


def test_an_edit_is_there_after_a_restart(store, tmp_path):
    first = store.create(valley(name=HOSTILE))
    store.edit(first.scenario_id, "Add", add_site)
    again = WorkspaceStore(tmp_path / "workspace")
    assert again.latest(first.scenario_id).scenario == add_site(valley(name=HOSTILE))
    assert [entry.name for entry in again.scenarios()] == [HOSTILE]


def test_edits_from_many_writers_all_count(store, tmp_path):
    scenario_id = store.create(valley()).scenario_id
    writers = [WorkspaceStore(tmp_path / "workspace") for _ in range(4)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: writers[n % 4].edit(scenario_id, "Add", add_site), range(20)))
    assert len(store.latest(scenario_id).scenario.sites) == 22


def test_a_refused_or_empty_edit_stores_nothing(store):
    first = store.create(valley())
    with pytest.raises(InputError, match="must be 0 or more"):
        store.edit(first.scenario_id, "Add", lambda s: edits.add(s, "sites", {"node": "mill", "repair_hours": -1}))
    store.edit(first.scenario_id, "Nothing", lambda scenario: scenario)
    assert store.latest(first.scenario_id).id == first.id


def test_undo_and_redo_walk_the_edits(store):
    first = store.create(valley())
    second = store.edit(first.scenario_id, "Add", add_site)
    assert store.undo(second).scenario == valley()
    assert store.undo(first).id == first.id
    assert store.redo(first).id == second.id
    assert store.undone(second) is None


def test_undo_never_takes_back_an_edit_that_the_user_has_not_seen(store):
    scenario_id = store.create(valley()).scenario_id
    mine = store.edit(scenario_id, "Add", add_site)
    theirs = store.edit(scenario_id, "Add", add_site)
    with pytest.raises(InputError, match="has changed"):
        store.undo(mine)
    assert store.latest(scenario_id).id == theirs.id


def test_a_plan_goes_out_of_date_with_an_edit_but_not_a_new_name(store):
    first = store.create(valley())
    plan = valley_plan(first.scenario)
    store.save_result(PlanResult(first, plan, None, (SearchSample(0.5, plan.cost, None),)))
    renamed = store.edit(first.scenario_id, "Rename", lambda scenario: scenario.replace(name="Other"))
    edited = store.edit(first.scenario_id, "Add", add_site)
    result = store.result(edited)
    assert (result.plan, result.trace) == (plan, (SearchSample(0.5, 8490, None),))
    assert result.fits(renamed.scenario)
    assert not result.fits(edited.scenario)


def test_a_deleted_scenario_can_be_restored(store):
    scenario_id = store.create(valley()).scenario_id
    store.delete(scenario_id)
    assert store.scenarios() == []
    with pytest.raises(InputError, match="was deleted"):
        store.edit(scenario_id, "Add", add_site)
    store.restore(store.scenarios(deleted=True)[0].id)
    assert store.latest(scenario_id).scenario == valley()


def test_copies_get_names_of_their_own(store):
    assert [library.add(store, valley()).scenario.name for _ in range(3)] == ["Valley", "Valley (2)", "Valley (3)"]


def test_a_moved_workspace_keeps_its_roads(store, tmp_path):
    before = cut_off_in(library.last_opened(store))
    shutil.move(tmp_path / "workspace", tmp_path / "moved")
    moved = WorkspaceStore(tmp_path / "moved")
    assert cut_off_in(library.last_opened(moved)) == before != frozenset()
    assert len(moved.scenarios()) == 1


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        ("PRAGMA user_version = 99", "Upgrade Roadmend"),
        ("PRAGMA application_id = 7", "another program"),
        (None, "is damaged"),
    ],
)
def test_a_workspace_that_is_not_understood_is_left_alone(store, tmp_path, spoil, words):
    path = tmp_path / "workspace" / "workspace.sqlite"
    if spoil:
        with closing(sqlite3.connect(path)) as db:
            db.execute(spoil)
    else:
        path.write_bytes(b"not a database" * 100)
    before = path.read_bytes()
    with pytest.raises(InputError, match=words):
        WorkspaceStore(tmp_path / "workspace")
    assert path.read_bytes() == before


def test_a_workspace_of_version_1_opens(tmp_path):
    """The dump is what users have on disk. It is never to be made anew."""
    with closing(sqlite3.connect(tmp_path / "workspace.sqlite")) as db:
        db.executescript(Path(__file__).with_name("workspace-1.sql").read_text(encoding="utf-8"))
    store = WorkspaceStore(tmp_path)
    latest = library.last_opened(store)
    assert [site.id for site in latest.scenario.sites] == ["bridge", "slide", "site-3"]
    assert store.result(latest).plan.cost == 8490
    assert store.undo(latest).scenario == valley()
