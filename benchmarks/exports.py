"""Times `roadmend export` from the start of the process to its end, and measures what a reader has to get through.

Run it on a quiet machine: python -m benchmarks.exports [SCENARIO ...]
"""

import argparse
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from pypdf import PdfReader

from dashboard.cli.summary import SCREEN_COLUMNS
from dashboard.example import write_example
from dashboard.exports.formats import FORMATS
from solver import Scenario

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases"


def roadmend(*arguments: object) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "dashboard.cli", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def usual_scenarios(folder: Path) -> Iterator[Path]:
    """The example and, where the reference cases are at hand, two floods."""
    yield write_example(folder / "example.json")[0]
    if not CASES.is_dir():
        print(f"\nThe floods are skipped: there is no {CASES}.")
        return
    yield CASES / "real" / "quelimane.json"
    town = Scenario.read(CASES / "floods" / "town36-k8.json")
    town.replace(rules=town.rules.replace(repair_all=True)).write(path := folder / "town36-k8-every-site.json")
    yield path


def measure(scenario: Path, folder: Path) -> None:
    """Solving comes first, so the roads are in the cache, as they are for a user."""
    plan = folder / "plan.json"
    if (solved := roadmend("solve", scenario, "-o", plan, "--seconds", 2)).returncode:
        sys.exit(solved.stderr)
    lines = (solved.stderr + solved.stdout).splitlines()
    rows = sum(math.ceil(len(line) / SCREEN_COLUMNS) for line in lines)
    print(f"\n{scenario.name}: solve prints {len(lines)} lines, which take {rows} rows of {SCREEN_COLUMNS} columns")
    print(f"{'format':10}{'seconds':>8}{'MB':>8}{'pages':>8}")
    for choice in [*FORMATS, "pdf --all"]:
        ending, *flags = choice.split()
        output = folder / f"export.{ending}"
        began = time.perf_counter()
        done = roadmend("export", scenario, plan, "-o", output, *flags)
        seconds = time.perf_counter() - began
        if done.returncode:
            print(f"{choice:10}{done.stderr.strip()}", flush=True)
            continue
        pages = len(PdfReader(output).pages) if ending == "pdf" else ""
        print(f"{choice:10}{seconds:8.1f}{output.stat().st_size / 1e6:8.2f}{pages:>8}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", type=Path, help="to time in place of the example and the floods")
    given = parser.parse_args().scenarios
    with tempfile.TemporaryDirectory(prefix="roadmend-") as name:
        folder = Path(name)
        for scenario in given or usual_scenarios(folder):
            measure(scenario, folder)


if __name__ == "__main__":
    main()
