"""Times `roadmend export` in each format, from the start of the process to its end, and gives each file's size.

Run it on a quiet machine: python -m benchmarks.exports [SCENARIO ...]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from dashboard.example import write_example
from dashboard.exports.formats import FORMATS


def roadmend(*arguments: object) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "dashboard.cli", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def measure(scenario: Path, folder: Path) -> None:
    """Solving comes first, so the roads are in the cache, as they are for a user."""
    plan = folder / "plan.json"
    if (solved := roadmend("solve", scenario, "-o", plan, "--seconds", 2)).returncode:
        sys.exit(solved.stderr)
    print(f"\n{scenario.name}\n{'format':8}{'seconds':>8}{'MB':>8}")
    for ending in FORMATS:
        output = folder / f"export.{ending}"
        began = time.perf_counter()
        done = roadmend("export", scenario, plan, "-o", output)
        seconds = time.perf_counter() - began
        figures = done.stderr.strip() if done.returncode else f"{seconds:8.1f}{output.stat().st_size / 1e6:8.2f}"
        print(f"{ending:8}{figures}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", type=Path, help="to time after the bundled example")
    others = parser.parse_args().scenarios
    with tempfile.TemporaryDirectory(prefix="roadmend-") as name:
        folder = Path(name)
        for scenario in (write_example(folder / "example.json")[0], *others):
            measure(scenario, folder)


if __name__ == "__main__":
    main()
