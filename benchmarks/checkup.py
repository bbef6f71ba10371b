"""Times the check-up: python -m benchmarks.checkup [SCENARIO ...]

It takes each scenario as it is, and then with 10,000 sites strewn over its roads. With none, it takes the example.
"""

import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from benchmarks.tables import print_table
from dashboard.resources import data_folder
from solver import Scenario, Site, flatten
from solver.checkup import Severity, check_up
from solver.files import limits
from solver.roads.load import load_network


def strewn(scenario: Scenario, count: int) -> Scenario:
    """The scenario with that many sites in place of its own, each along a random road."""
    graph = load_network(scenario.network)
    roads = np.random.default_rng(0).choice(graph.mapped, count)
    points = [graph.shape(road)[:2].mean(axis=0).tolist() for road in roads]
    sites = [Site(id=f"s{row}", lon=lon, lat=lat, repair_hours=2) for row, (lon, lat) in enumerate(points)]
    return scenario.replace(sites=sites)


def rows(path: Path) -> Iterator[tuple[str, ...]]:
    """The times of snapping, of the check-up, and of the whole command in a new process."""
    scenario = Scenario.read(path)
    for variant in (scenario, strewn(scenario, limits.SITES.most)):
        started = time.perf_counter()
        snapped = flatten(variant)
        placed = time.perf_counter()
        groups = check_up(snapped)
        checked = time.perf_counter()
        command = ""
        if variant is scenario:
            subprocess.run([sys.executable, "-m", "dashboard.cli", "inspect", path], check=True, capture_output=True)
            command = f"{time.perf_counter() - checked:.2f} s"
        findings = sum(len(group.findings) for group in groups)
        serious = sum(len(group.findings) for group in groups if group.severity == Severity.SERIOUS)
        times = (f"{placed - started:.2f} s", f"{checked - placed:.2f} s", command)
        yield path.stem, f"{len(variant.sites):,}", f"{findings:,}", f"{serious:,}", *times


if __name__ == "__main__":
    paths = list(map(Path, sys.argv[1:])) or [data_folder() / "coquimbo.json"]
    headings = ("scenario", "sites", "findings", "serious", "snapping", "check-up", "`roadmend inspect`")
    print_table(chain([headings], *map(rows, paths)))
