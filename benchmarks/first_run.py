"""What a newcomer waits for, with no kernel compiled: python -m benchmarks.first_run [command] [page]"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from benchmarks.browser import chromium, dashboard, drawn_map, new_user, until
from benchmarks.tables import Table, print_chosen_tables

ALL_COMPILED = """
import time
from solver.engine.compilation import KernelSet, is_cached
while not all(map(is_cached, KernelSet)):
    time.sleep(0.5)
"""


@contextmanager
def empty_cache() -> Iterator[Path]:
    """Every process that is started within finds no kernels."""
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, ROADMEND_CACHE=folder, NUMBA_CACHE_DIR=folder):
        yield Path(folder)


def command() -> Table:
    yield "with an empty cache", "seconds", "target"
    with empty_cache() as folder:
        roadmend = [sys.executable, "-m", "dashboard.cli"]
        subprocess.run([*roadmend, "example", "-o", folder / "example.json"], check=True, capture_output=True)
        began = time.perf_counter()
        solving = ["solve", str(folder / "example.json"), "--seconds", "2", "-o", str(folder / "plan.json")]
        subprocess.run([*roadmend, *solving], check=True, capture_output=True)
        yield "`roadmend solve --seconds 2`, whole process", f"{time.perf_counter() - began:.1f}", "25"
        subprocess.run([sys.executable, "-c", ALL_COMPILED], check=True)
        yield "until every kernel is compiled", f"{time.perf_counter() - began:.1f}", "none"


def page() -> Table:
    yield "with an empty cache, from Plan repairs, pressed at once", "seconds", "target"
    with empty_cache() as folder, dashboard(folder / "workspace") as url, chromium() as browser:
        tab = new_user(browser).new_page()
        tab.goto(url)
        drawn_map(tab, "situation")
        began = time.perf_counter()
        tab.get_by_role("button", name="Plan repairs").click()
        notice = tab.locator(".st-key-plan-status").get_by_text("This plan is provisional")
        until(tab, lambda: bool(notice.count() and tab.locator(".st-key-gantt .bars .point").count()))
        drawn_map(tab, "plan")
        yield "a provisional plan, with its map and chart", f"{time.perf_counter() - began:.1f}", "10"
        until(tab, lambda: not notice.count())
        yield "the search's plan", f"{time.perf_counter() - began:.1f}", "none"


if __name__ == "__main__":
    print_chosen_tables(__doc__, command, page)
