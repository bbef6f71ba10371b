"""Times the Situation and Plan pages on floods, in Chromium: planning, clicks, and steps of the slider.

Run it on a quiet machine: python -m benchmarks.flood_page [SCENARIO ...]
With no scenario, it takes ../shared/cases/real/quelimane.json if that is there, and a flood of 3,000 sites.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from playwright.sync_api import Page

from benchmarks.browser import (
    COMPILE_SECONDS,
    aim,
    chromium,
    dashboard,
    drawn_map,
    new_user,
    pick_tool,
    sites_on_map,
    time_plan,
    until,
)
from benchmarks.generate import mapped_flood
from dashboard.workspace.roads import keep_roads, snapped_of
from dashboard.workspace.store import Revision, WorkspaceStore
from solver import Scenario

QUELIMANE = Path(__file__).parents[2] / "shared" / "cases" / "real" / "quelimane.json"
SLIDER_STEPS = 40
PLANNINGS = 3

# Each does something in the browser alone, and gives the seconds until the next frame is painted.
_UNTIL_PAINTED = """const began = performance.now();
    {action}
    await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
    return (performance.now() - began) / 1000;"""
_CLICK = "async (row) => {" + _UNTIL_PAINTED.format(action="row.click();") + "}"
_SLIDE = (
    "async (slider, share) => {"
    + _UNTIL_PAINTED.format(action="slider.value = share * slider.max; slider.dispatchEvent(new Event('input'));")
    + "}"
)


def settle(page: Page) -> None:
    until(page, lambda: page.get_by_test_id("stApp").get_attribute("data-test-script-state") == "notRunning")
    page.wait_for_timeout(500)


def selecting_clicks(page: Page, revision: Revision, runs: int) -> Iterator[float]:
    """From a click on a site to its fields in the side panel."""
    snapped = snapped_of(revision)
    heading = page.locator(".st-key-side .rm-heading", has_text="Selected site")
    for node in list(snapped.site_nodes.values())[:: len(snapped.site_nodes) // runs][:runs]:
        spot = aim(page, snapped.graph.lon[node], snapped.graph.lat[node], zoom=19)
        settle(page)
        before = heading.all_inner_texts()
        began = time.perf_counter()
        page.mouse.click(*spot)
        until(page, lambda before=before: heading.all_inner_texts() != before)  # type: ignore[misc]
        yield time.perf_counter() - began


def marking_clicks(page: Page, revision: Revision, runs: int) -> Iterator[float]:
    """From a click with the Damage tool to the new site's marker."""
    pick_tool(page, "Damage", "sites")
    graph = snapped_of(revision).graph
    longest_roads = graph.km.argsort()[::-1][:runs].tolist()
    for lon, lat in (graph.shape(road)[:2].mean(axis=0) for road in longest_roads):
        spot = aim(page, lon, lat, zoom=19)
        settle(page)
        marked = drawn_map(page, "situation").locator(f"[data-sites='{sites_on_map(page) + 1}']")
        began = time.perf_counter()
        page.mouse.click(*spot)
        until(page, lambda marked=marked: bool(marked.count()))  # type: ignore[misc]
        yield time.perf_counter() - began


def plannings(page: Page, scenario: Scenario, show: Callable[[Scenario], Revision]) -> Iterator[float]:
    """From Plan repairs to the map and charts. Each run lacks one more site, so that nothing prepared is used again."""
    for run in range(PLANNINGS):
        show(scenario.replace(sites=scenario.sites[run:]))
        page.wait_for_timeout(3000)
        yield time_plan(page, COMPILE_SECONDS)[0]


def measure(
    page: Page, scenario: Scenario, show: Callable[[Scenario], Revision], runs: int
) -> Iterator[tuple[str, list[float], str]]:
    """What was timed, the seconds, and the target. `show` stores a scenario, and opens it on the Situation page."""
    revision = show(scenario)
    yield "a click that selects a site", list(selecting_clicks(page, revision, runs)), "1 s"
    yield "a click that marks damage", list(marking_clicks(page, revision, runs)), "1 s"
    yield "Plan repairs to the map and charts", list(plannings(page, scenario, show)), "5 s on Quelimane"
    settle(page)
    slider = drawn_map(page, "plan").get_by_role("slider")
    steps = [slider.evaluate(_SLIDE, (step + 1) / SLIDER_STEPS) for step in range(SLIDER_STEPS)]
    yield "a step of the slider", steps, "0.1 s"
    rows = page.locator("[data-label]").all()
    yield "a click on a crew or an order", [row.evaluate(_CLICK) for row in rows[:: len(rows) // runs or 1]], "1 s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", type=Path)
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    scenarios = list(map(Scenario.read, arguments.scenarios or [QUELIMANE] * QUELIMANE.exists()))
    if not arguments.scenarios:
        scenarios.append(mapped_flood(3000, crews=12))
    with tempfile.TemporaryDirectory() as folder, dashboard(Path(folder)) as url, chromium() as browser:
        store = WorkspaceStore(Path(folder))
        page = new_user(browser).new_page()

        def show(scenario: Scenario) -> Revision:
            revision = store.create(scenario.replace(network=keep_roads(store, scenario.network)))
            page.goto(f"{url}/?scenario={revision.scenario_id}")
            drawn_map(page, "situation")
            page.get_by_text("Getting the planner ready").wait_for(state="hidden", timeout=COMPILE_SECONDS * 1000)
            settle(page)
            return revision

        for scenario in scenarios:
            print(f"{scenario.name} ({len(scenario.sites):,} sites)")
            for name, seconds, target in measure(page, scenario, show, arguments.runs):
                median = statistics.median(seconds)
                print(f"  {name}: median {median:.2f} s, worst {max(seconds):.2f} s (target {target})", flush=True)


if __name__ == "__main__":
    main()
