"""The dashboard as an operations room uses it: its launch, a click, five browsers at once, and its memory.

Run it on a quiet machine: python -m benchmarks.room launch|click|crowd|memory [SCENARIO] [--runs N]
"""

import argparse
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Page

from benchmarks.browser import (
    COMPILE_SECONDS,
    aim,
    chromium,
    drawn_map,
    figure,
    free_port,
    hard_example,
    launched,
    new_user,
    pick_tool,
    server_process,
    sites_on_map,
    until,
)
from dashboard.example import example_scenario
from dashboard.workspace.roads import keep_roads
from dashboard.workspace.store import WorkspaceStore
from solver import Scenario, flatten
from solver.roads.geometry import km_between

BROWSERS = 5
ROUND_SECONDS = 3.0
TURN_SECONDS = 2.0  # so each of five planners marks a site every ten seconds
EDITS_A_SOLVE = 10
APART_KM = 0.05  # at the closest zoom, a click this far from a marker misses it

Spot = tuple[float, float]

# In the map's frame: the seconds from each click until its own marker is painted.
_STOPWATCH = """() => {
    const selected = () => Roadmend.view.scene.markers.find((marker) => marker.selected)?.id;
    window.clicks = [];
    addEventListener("pointerdown", ({ timeStamp }) => {
        const before = selected();
        const timer = setInterval(() => {
            if (!selected() || selected() === before) return;
            clearInterval(timer);
            requestAnimationFrame(() => setTimeout(() => clicks.push((performance.now() - timeStamp) / 1000)));
        }, 20);
    }, true);
}"""


def free_spots(scenario: Scenario, seed: int = 0) -> Iterator[Spot]:
    """Points on roads, clear of every marker and of each other."""
    graph = flatten(scenario).graph
    taken = [(one.lon, one.lat) for one in (*scenario.sites, *scenario.demands, *scenario.depots) if one.lon]
    for lon, lat in np.random.default_rng(seed).permutation(graph.points)[:10_000].tolist():
        if not taken or km_between(np.array(taken), np.array([lon, lat])).min() > APART_KM:
            taken.append((lon, lat))
            yield lon, lat


def new_page(browser: Browser) -> Page:
    return new_user(browser).new_page()


def await_planner(page: Page) -> None:
    drawn_map(page, "situation")
    page.get_by_text("Getting the planner ready").wait_for(state="hidden", timeout=COMPILE_SECONDS * 1000)


def start_endless_search(page: Page) -> None:
    """Leaves the page on Plan, once the search has its first plan."""
    page.get_by_text("Advanced rules, weights and search").click()
    page.get_by_label("Search time (s)").fill("9999")
    page.get_by_label("Search time (s)").press("Enter")
    page.get_by_role("button", name="Plan repairs").click()
    page.get_by_text("Best so far:").wait_for(timeout=COMPILE_SECONDS * 1000)


def ready_to_mark(page: Page) -> None:
    await_planner(page)
    pick_tool(page, "Damage", "sites")
    drawn_map(page, "situation").evaluate(_STOPWATCH)


def click_in_turn(pages: list[Page], spots: Iterator[Spot], rounds: int) -> list[float]:
    frames = [drawn_map(page, "situation") for page in pages]
    for _ in range(rounds):
        for page in pages:
            began = time.monotonic()
            page.mouse.click(*aim(page, *next(spots), zoom=19))
            page.wait_for_timeout(1000 * max(0, began + TURN_SECONDS - time.monotonic()))
    for frame in frames:
        frame.wait_for_function(f"clicks.length >= {rounds}", polling=100)
    return [seconds for frame in frames for seconds in frame.evaluate("clicks.splice(0)")]


def _click_together(pages: list[Page], spots: Iterator[Spot], rounds: int, round_seconds: float) -> list[float]:
    frames = [drawn_map(page, "situation") for page in pages]
    for done in range(1, rounds + 1):
        began = time.monotonic()
        targets = [aim(page, *next(spots), zoom=19) for page in pages]
        pages[0].wait_for_timeout(500)
        for page, target in zip(pages, targets, strict=True):
            page.mouse.click(*target)
        for frame in frames:
            frame.wait_for_function(f"clicks.length >= {done}", polling=100)
        pages[0].wait_for_timeout(1000 * max(0, began + round_seconds - time.monotonic()))
    return [seconds for frame in frames for seconds in frame.evaluate("clicks")]


def _report(name: str, seconds: list[float], target: str) -> None:
    print(f"{name}: median {statistics.median(seconds):.2f} s, worst {max(seconds):.2f} s of {len(seconds)} ({target})")


def launch(browser: Browser, folder: Path, _: Scenario, runs: int) -> None:
    """The browser is running, and has the first start in its cache."""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    page = new_page(browser)
    port = free_port()
    seconds = []
    for run in range(runs + 1):
        began = time.perf_counter()
        with server_process(folder, port=port) as (url, _server):
            page.goto(url, wait_until="commit")
            page.wait_for_function(
                """() => document.querySelector('.st-key-situation-map iframe')?.contentDocument
                    ?.querySelector('[data-roads=drawn] [data-kind]')""",
                polling=25,
            )
            seconds.append(time.perf_counter() - began)
            if not run:
                await_planner(page)
            page.goto("about:blank")
    _report("launch to a map with its roads and markers, second start", seconds[1:], "target 4 s")


def click(browser: Browser, folder: Path, scenario: Scenario, runs: int) -> None:
    with server_process(folder) as (url, _):
        page = new_page(browser)
        page.goto(url)
        ready_to_mark(page)
        _report("a click to its marker", _click_together([page], free_spots(scenario), runs, 2), "target 1.5 s")


def crowd(browser: Browser, folder: Path, scenario: Scenario, runs: int) -> None:
    """They edit one scenario, in turn and then all at once. Each is a program of its own, on the server's machine."""
    with server_process(folder) as (url, _):
        pages = [new_page(launched(browser.browser_type)) for _ in range(BROWSERS)]
        for page in pages:
            page.goto(url)
            await_planner(page)
        start_endless_search(pages[0])
        pages[0].get_by_role("link", name="Situation").click()
        for page in pages:
            ready_to_mark(page)
        spots = free_spots(scenario)
        in_turn = click_in_turn(pages, spots, runs)
        together = _click_together(pages, spots, runs, ROUND_SECONDS)
        store = WorkspaceStore(folder)
        stored = len(store.latest(store.scenarios()[0].id).scenario.sites)
        for page in pages:
            drawn_map(page, "situation").locator(f"[data-sites='{stored}']").wait_for()
        pages[0].get_by_role("link", name="Plan").click()
        figure(pages[0], "How good is it?").wait_for()
        searching = pages[0].get_by_role("button", name="Stop").count()
    _report(f"a click, with {BROWSERS} browsers editing in turn", in_turn, "target: each within 2 s")
    _report("with all clicking at the same moment", together, "target: each within 2 s")
    clicks = len(in_turn) + len(together)
    print(f"edits lost: {len(scenario.sites) + clicks - stored} of {clicks}; every browser shows the rest")
    print(f"the search ran throughout: {'yes' if searching else 'NO'}")


def memory(browser: Browser, folder: Path, scenario: Scenario, runs: int) -> None:
    """Between solves, sites are marked and most are deleted again."""
    spots = free_spots(scenario)
    megabytes = []
    with server_process(folder) as (url, server):
        page = new_page(browser)
        page.goto(url)
        await_planner(page)
        for run in range(runs + 1):
            if run:
                page.get_by_role("link", name="Situation").click()
                _edit(page, spots)
            page.get_by_role("button", name="Plan repairs").click()
            figure(page, "How good is it?").wait_for()
            until(page, lambda: not page.locator(".st-key-plan-status :is(button, .warning)").count())
            page.wait_for_timeout(500)
            megabytes.append(int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(server.pid)])) / 1024)
    print("resident MB after each solve:", *(f"{one:.0f}" for one in megabytes))
    growth = megabytes[-1] / megabytes[0] - 1
    print(f"after {runs * EDITS_A_SOLVE} edits and {runs} more solves: {growth:+.1%} (target: within 20%)")


def _edit(page: Page, spots: Iterator[Spot]) -> None:
    pick_tool(page, "Damage", "sites")
    for number in range(EDITS_A_SOLVE):
        before = sites_on_map(page)
        if number % 2 and number < EDITS_A_SOLVE - 1:
            page.locator(".st-key-side").get_by_role("button", name="Delete").click()
        else:
            page.mouse.click(*aim(page, *next(spots), zoom=19))
            page.wait_for_timeout(400)  # or the next would count as a double click
        until(page, lambda before=before: sites_on_map(page) != before)  # type: ignore[misc]


BENCHMARKS: dict[str, tuple[Callable[[Browser, Path, Scenario, int], None], int]] = {
    "launch": (launch, 5),
    "click": (click, 10),
    "crowd": (crowd, 5),
    "memory": (memory, 20),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", choices=BENCHMARKS)
    parser.add_argument("scenario", nargs="?", type=Path, help="default: the example; for crowd, with more damage")
    parser.add_argument("--runs", type=int, help="launches, clicks of each browser, or solves")
    arguments = parser.parse_args()
    run, usual_runs = BENCHMARKS[arguments.benchmark]
    usual_scenario = hard_example if run is crowd else example_scenario
    scenario = Scenario.read(arguments.scenario) if arguments.scenario else usual_scenario()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        store = WorkspaceStore(Path(folder))
        kept = store.create(scenario.replace(network=keep_roads(store, scenario.network))).scenario
        run(browser, Path(folder), kept, arguments.runs or usual_runs)


if __name__ == "__main__":
    main()
