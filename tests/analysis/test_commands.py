import csv
import json
import signal
import socket
import subprocess

import pytest

from solver import solve
from tests.analysis.forks import changed, fork
from tests.analysis.loopback import COMMAND, PATIENCE_SECONDS, process, roadmend, wait_for
from tests.engine.scenarios import random_scenario


@pytest.fixture
def scenario(tmp_path):
    fork(sites=changed(fork().sites, hamlet={"overrun_hours": 2})).write(tmp_path / "fork.json")
    return tmp_path / "fork.json"


def read(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_sweep_writes_a_row_for_each_setting_and_tells_what_a_crew_buys(scenario, tmp_path):
    done = roadmend("sweep", scenario, "--vary", "crews=1..3", "--iterations", 200, "-o", tmp_path / "out.csv")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("A second crew reconnects 101 people about 4 h sooner; a third changes little.")
    rows = read(tmp_path / "out.csv")
    assert [(row["crews"], row["cost"]) for row in rows] == [("1", "3912"), ("2", "3506"), ("3", "3502")]


def test_ctrl_c_keeps_the_finished_rows(tmp_path):
    random_scenario(4, sites=30, junctions=25).write(tmp_path / "hard.json")
    out = tmp_path / "out.csv"
    arguments = ("sweep", tmp_path / "hard.json", "--vary", "repair_factor=1..900:0.1", "--seconds", 0.2, "-o", out)
    with process(*COMMAND, *arguments, stderr=subprocess.PIPE, text=True) as child:
        wait_for(lambda: out.exists() or child.poll() is not None)
        child.send_signal(signal.SIGINT)
        _, complaints = child.communicate(timeout=PATIENCE_SECONDS)
    assert child.returncode == 0
    assert f"has the {len(read(out))} of 8,991 rows that were finished" in complaints
    assert read(out)[-1]["repair_factor"] == "900"


def test_a_bad_setting_or_an_absent_scheduler_exits_2_and_leaves_the_output_alone(scenario, tmp_path):
    out = tmp_path / "out.csv"
    out.write_text("earlier")
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        for arguments, cure in (
            (["crew=1"], "Did you mean 'crews'?"),
            (["crews=1", "--seconds", "-1"], "seconds: must be 0 or more"),
            (["crews=1", "--scheduler", f"127.0.0.1:{unused.getsockname()[1]}"], "dask scheduler"),
        ):
            done = roadmend("sweep", scenario, "-o", out, "--vary", *arguments)
            assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
            assert cure in done.stderr
    assert out.read_text() == "earlier"


def test_simulate_writes_the_shares_and_each_communitys_percentiles(scenario, tmp_path):
    solve(fork(), iterations=200).write(tmp_path / "plan.json")
    done = roadmend("simulate", scenario, tmp_path / "plan.json", "--runs", 4000, "-o", tmp_path / "risk.json")
    risk = json.loads((tmp_path / "risk.json").read_text())
    assert (done.returncode, risk["runs"], risk["cost_violation"], risk["latency_violation"]) == (0, 4000, 1, 1)
    medians = {one["id"]: one["opens"]["p50"] for one in risk["demands"]}
    assert medians == {"town": 3, "village": 9, "hamlet": pytest.approx(13, abs=0.1)}


def test_simulate_refuses_a_plan_for_another_scenario(scenario, tmp_path):
    solve(fork(crews=[{"id": "other", "depot": "base"}]), iterations=1).write(tmp_path / "plan.json")
    done = roadmend("simulate", scenario, tmp_path / "plan.json", "-o", tmp_path / "risk.json")
    assert done.returncode == 2
    assert "Crew 'other' is not in the scenario. Run `roadmend solve` again." in done.stderr
