import pytest

from solver import InputError, flatten
from solver.analysis import cluster as cluster_module
from solver.analysis.batch import Effort
from solver.analysis.sweep import sweep, to_csv
from solver.analysis.vary import Axis
from tests.analysis.forks import fork
from tests.analysis.loopback import cluster, wait_for
from tests.engine.scenarios import random_scenario


@pytest.fixture(autouse=True)
def _patient(monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 60)


@pytest.mark.thorough
def test_a_cluster_that_loses_a_worker_midway_gives_the_rows_of_a_local_run(tmp_path):
    snapped = flatten(random_scenario(4, sites=16, junctions=14))
    axes = [Axis.parse("crews=1..4"), Axis.parse("repair_factor=1..2:0.5")]
    effort = Effort(iterations=3000)
    local = to_csv(axes, sweep(snapped, axes, effort=effort))
    with cluster(tmp_path, ["first", "second"]) as ((address, client, workers), _):
        rows = []
        names = {key: one["name"] for key, one in client.scheduler_info()["workers"].items()}
        killed = []

        def kill_one_at_work():
            busy = [worker for worker, tasks in client.processing().items() if tasks]
            if len(rows) >= 3 and busy and not killed:
                killed.append(workers[names[busy[0]]].kill())

        for row in sweep(snapped, axes, effort=effort.replace(scheduler=address), stop=kill_one_at_work):
            rows.append(row)  # noqa: PERF402 (`stop` looks at it meanwhile)
        assert killed
        assert to_csv(axes, rows) == local

        assert sorted(event["worker"] for _, event in client.get_events("roadmend")) == sorted(names)
        wait_for(lambda: len(client.nthreads()) == 1)
        (plugins,) = client.run(lambda dask_worker: list(dask_worker.plugins)).values()
        assert not [name for name in plugins if name.startswith("roadmend")]

        # A stop frees the worker, though the search had an hour to go.
        endless = Effort(seconds=3600, scheduler=address)
        hard = flatten(random_scenario(4, sites=60, junctions=50))

        def is_busy():
            return any(client.run(lambda dask_worker: dask_worker.state.executing_count).values())

        assert list(sweep(hard, [Axis.parse("crews=4")], effort=endless, stop=is_busy)) == []
        wait_for(lambda: not is_busy())


def test_a_cluster_without_workers_or_whose_scheduler_dies_ends_with_a_cure(tmp_path, monkeypatch):
    snapped = flatten(fork())
    axes = [Axis.parse("crews=1")]
    with cluster(tmp_path, []) as ((address, client, _), scheduler):
        effort = Effort(iterations=1, scheduler=address)
        with monkeypatch.context() as patch:
            patch.setattr(cluster_module, "WORKERLESS_SECONDS", 0.1)
            with pytest.raises(InputError, match="dask worker tcp://"):
                list(sweep(snapped, axes, effort=effort))
        client.close()
        monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 5)
        with pytest.raises(InputError, match="was lost"):
            list(sweep(snapped, axes, effort=effort, stop=scheduler.kill))
