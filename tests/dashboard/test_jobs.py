import socket
import threading

import pytest

from dashboard.server import serve
from dashboard.workspace import edits
from dashboard.workspace.edits import FieldChange
from dashboard.workspace.jobs import Jobs
from dashboard.workspace.planning import PlanningSettings, next_step, start_planning
from dashboard.workspace.roads import NO_ROADS
from dashboard.workspace.workspace import Workspace
from solver import InputError, Scenario, check
from tests.dashboard.valley import valley

PATIENCE = 900  # seconds; the search may have to be compiled first


def test_jobs_of_a_lane_take_turns_and_a_waiting_one_can_be_stopped():
    jobs = Jobs()
    began = threading.Event()
    first = jobs.start("plan", "a", lambda job: (began.set(), job.stopping.wait(PATIENCE)))
    assert began.wait(PATIENCE)
    second, third = (jobs.start("plan", name, lambda job: first.stopping.is_set()) for name in "bc")
    second.stopping.set()
    assert second.finished.wait(PATIENCE)
    first.stopping.set()
    assert third.finished.wait(PATIENCE)
    assert (second.outcome, third.outcome) == (None, True)


def test_a_failed_job_ends_with_words():
    jobs = Jobs()
    job = jobs.start("plan", "a", lambda job: valley(depots=[]))
    assert job.finished.wait(PATIENCE)
    assert job.error.startswith("crews[0] (id 'dozer').depot: 'base' is not among the depots")
    assert jobs.running("plan", "a") is None


def test_an_empty_scenario_says_what_to_do_next():
    assert "region" in next_step(Scenario(network=NO_ROADS))
    assert "Depot" in next_step(valley(depots=[], crews=[]))
    assert "Damage" in next_step(valley(sites=[]))
    assert "Community" in next_step(valley(demands=[]))
    assert next_step(valley(demands=[], objective={"makespan": 1})) is None


def test_plans_are_stored_resumed_and_carried_over_an_edit(tmp_path):
    workspace = Workspace(tmp_path)
    workspace.kernels.ready.set()

    def plan(revision):
        job = start_planning(workspace, revision, PlanningSettings(iterations=200))
        assert job.finished.wait(PATIENCE)
        assert job.error is None
        return workspace.store.result(revision)

    revision = workspace.store.create(valley())
    first = plan(revision)
    resumed = plan(revision)
    assert first.plan.cost == resumed.plan.cost == 8490 <= first.baseline.cost
    assert resumed.trace[: len(first.trace)] == first.trace != resumed.trace
    edited = workspace.store.edit(
        revision.scenario_id, "Edit", lambda s: edits.update(s, "sites", "slide", {"repair_hours": FieldChange(3, 4)})
    )
    assert check(edited.scenario, plan(edited).plan).cost == 8490 + 1200


def test_a_port_in_use_is_explained(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="another --port"):
        serve("127.0.0.1", taken.getsockname()[1], tmp_path / "workspace", open_browser=False)
    assert not (tmp_path / "workspace").exists()
