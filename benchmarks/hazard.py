"""Times a hazard of 1,500 polygons becoming sites. The target is 5 s on a region of Mopti's size.

Run it on a quiet machine: python -m benchmarks.hazard [ROADS]
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyogrio
import shapely

from solver import Network, Scenario
from solver.intake import Source, import_hazard
from solver.model.graph import Graph
from solver.roads.geometry import KM_A_DEGREE
from solver.roads.load import load_network

MOPTI = Path(__file__).resolve().parents[2] / "shared" / "geodata" / "osm" / "mopti.osm.pbf"
CORNERS = 40


def write_landslides(graph: Graph, count: int, path: Path) -> None:
    """Ragged areas 40 to 300 m across, each centred within about 50 m of a road, so that most of them hit one."""
    random = np.random.default_rng(0)
    centres = random.choice(graph.points, count) + random.normal(0, 0.03 / KM_A_DEGREE, (count, 2))
    radii = random.uniform(0.02, 0.15, (count, 1)) * random.uniform(0.7, 1, (count, CORNERS)) / KM_A_DEGREE
    turn = np.linspace(0, 2 * np.pi, CORNERS, endpoint=False)
    areas = shapely.polygons(centres[:, None] + radii[..., None] * np.column_stack([np.cos(turn), np.sin(turn)]))
    pyogrio.raw.write(path, shapely.to_wkb(areas), [], [], crs="EPSG:4326", geometry_type="Polygon")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("roads", nargs="?", type=Path, default=MOPTI)
    parser.add_argument("--polygons", type=int, default=1500)
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    if not arguments.roads.is_file():
        parser.error(f"{arguments.roads} is absent. Name a road file.")
    scenario = Scenario(network=Network(file=str(arguments.roads)))
    graph = load_network(scenario.network)
    seconds: dict[str, list[float]] = {"the file to sites, roads in memory": [], "the whole command": []}
    with tempfile.TemporaryDirectory() as folder:
        before, hazard, after = (Path(folder) / name for name in ("before.json", "landslides.fgb", "after.json"))
        scenario.write(before)
        write_landslides(graph, arguments.polygons, hazard)
        command = [sys.executable, "-m", "dashboard.cli", "import", before, "--hazard", hazard, "-o", after]
        steps: tuple[Callable[[], object], ...] = (
            lambda: import_hazard(scenario, Source.read(hazard)),
            lambda: subprocess.run(list(map(str, command)), check=True, capture_output=True),
        )
        for _ in range(arguments.runs):
            for times, step in zip(seconds.values(), steps, strict=True):
                began = time.perf_counter()
                step()
                times.append(time.perf_counter() - began)
        sites = len(Scenario.read(after).sites)
    print(f"{arguments.polygons:,} polygons on {len(graph.tail):,} roads gave {sites:,} sites")
    for name, times in seconds.items():
        print(f"{name}: median {statistics.median(times):.2f} s, worst {max(times):.2f} s (target 5 s)")


if __name__ == "__main__":
    main()
