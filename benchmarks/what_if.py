"""Times `roadmend simulate` and `roadmend sweep` on the bundled example, from start to exit.

Run it on a quiet machine: python -m benchmarks.what_if
"""

import csv
import json
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from dashboard.example import write_example
from solver import Plan, Scenario

ROBUST_CASE = Path(__file__).resolve().parents[2] / "shared/cases/shapes/robust.json"


def roadmend(*arguments: object, status: int = 0) -> float:
    """The seconds that the command takes."""
    command = [sys.executable, "-m", "dashboard.cli", *map(str, arguments)]
    began = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != status:
        raise SystemExit(f"{command} ended with {done.returncode}, not {status}:\n{done.stderr}")
    return time.perf_counter() - began


def figures(folder: Path) -> Iterator[tuple[str, str, str]]:
    example, other, plan, risk, table = (folder / name for name in ("a.json", "b.json", "plan", "risk", "table"))
    write_example(example)
    roadmend("solve", example, "-o", plan, "--seconds", 1)  # also compiles, if need be
    seconds = roadmend("simulate", example, plan, "--runs", 10_000, "-o", risk)
    yield "10,000 simulated runs of the example", f"{seconds:.2f} s", "2 s"

    scenario = Scenario.read(example)
    scenario.replace(sites=[site.replace(overrun_hours=0) for site in scenario.sites]).write(other)
    roadmend("simulate", other, plan, "-o", risk)
    pairs = zip(json.loads(risk.read_text())["demands"], Plan.read(plan).demands, strict=True)
    error = max(abs(hours - relief.opens) for own, relief in pairs for hours in own["opens"].values())
    yield "no overruns: furthest from the plan's times", f"{error:.0e} h", "0 h, but for rounding"

    seconds = roadmend("sweep", example, "--vary", "crews=1..6", "-o", table)
    costs = [float(row["cost"]) for row in csv.DictReader(table.read_text().splitlines())]
    rises = sum(more > fewer for fewer, more in pairwise(costs))
    yield "crews 1 to 6 on the example", f"{seconds:.1f} s, {rises} rises in cost", "15 s, none"

    for gamma, target in ((0, "near 1"), (14, "exactly 0")):
        violation = "skipped: the reference cases are not here"
        if ROBUST_CASE.exists():
            robust = Scenario.read(ROBUST_CASE)
            robust.replace(rules=robust.rules.replace(gamma=gamma)).write(other)
            roadmend("solve", other, "-o", plan, "--seconds", 1)
            roadmend("simulate", other, plan, "-o", risk)
            violation = f"{json.loads(risk.read_text())['cost_violation']:g}"
        yield f"cost_violation of the robust case, gamma {gamma}", violation, target

    seconds = roadmend("sweep", example, "--vary", "crew=1..6", "-o", table, status=2)
    yield "a bad --vary exits 2", f"{seconds:.1f} s", "10 s"
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        nowhere = f"127.0.0.1:{unused.getsockname()[1]}"
        seconds = roadmend("sweep", example, "--vary", "crews=1", "-o", table, "--scheduler", nowhere, status=2)
    yield "no scheduler at the address exits 2", f"{seconds:.1f} s", "10 s"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="roadmend-") as temporary:
        print("| what | measured | target |\n| --- | --- | --- |")
        for row in figures(Path(temporary)):
            print(f"| {' | '.join(row)} |", flush=True)
