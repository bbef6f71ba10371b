"""Times the dashboard on the bundled example in Chromium, and lists its requests to other hosts.

Run it on a quiet machine: python -m benchmarks.browser
"""

import argparse
import os
import re
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO
from urllib.parse import urlsplit

from playwright.sync_api import (
    Browser,
    BrowserContext,
    BrowserType,
    Frame,
    Locator,
    Page,
    Request,
    WebSocket,
    sync_playwright,
)

from dashboard.example import example_scenario
from solver import Scenario, Site, flatten
from solver.analysis.isolation import cut_off

TILE_HOST = "tile.openstreetmap.org"
PATIENCE_SECONDS = 120
COMPILE_SECONDS = 900


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port: int = probe.getsockname()[1]
    return port


@contextmanager
def dashboard(workspace: Path) -> Iterator[str]:
    """Runs a server of its own, and yields its address."""
    with server_process(workspace) as (url, _):
        yield url


@contextmanager
def server_process(
    workspace: Path, *options: str, port: int | None = None, stderr: IO[str] | None = None
) -> Iterator[tuple[str, subprocess.Popen[str]]]:
    command = [sys.executable, "-m", "dashboard.cli", "serve", "--no-browser", "--workspace", str(workspace), *options]
    command += ["--port", str(port or free_port())]
    environment = {name: value for name, value in os.environ.items() if name != "ROADMEND_TOKEN"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=stderr, text=True, env=environment) as server:
        try:
            if server.stdout is None or not (url := re.search(r"http://\S+", server.stdout.readline())):
                raise RuntimeError("The dashboard did not start.")
            yield url[0], server
        finally:
            server.terminate()
            with suppress(subprocess.TimeoutExpired):
                server.wait(30)
            server.kill()


@contextmanager
def chromium() -> Iterator[Browser]:
    """The one on PATH, or else Playwright's own. It can reach no other machine."""
    with sync_playwright() as playwright:
        yield launched(playwright.chromium)


def launched(kind: BrowserType) -> Browser:
    return kind.launch(
        executable_path=shutil.which("chromium") or shutil.which("chromium-browser"),
        args=["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"],
    )


def new_user(browser: Browser) -> BrowserContext:
    """With a cache and cookies of its own."""
    user = browser.new_context(viewport={"width": 1366, "height": 768})
    user.set_default_timeout(PATIENCE_SECONDS * 1000)
    return user


def watched_page(user: BrowserContext, outside: list[str]) -> Page:
    """Notes in `outside` every request to another host, which `chromium` refuses."""

    def note(request: Request | WebSocket) -> None:
        address = urlsplit(request.url)
        if address.scheme not in ("blob", "data", "file") and address.hostname != "127.0.0.1":
            outside.append(request.url)

    page = user.new_page()
    page.on("request", note)
    page.on("websocket", note)
    return page


def drawn_map(page: Page, name: str) -> Frame:
    """Waits for the map and its roads."""
    selector = f".st-key-{name}-map iframe"
    page.frame_locator(selector).locator("[data-roads=drawn]").wait_for()
    frame = page.locator(selector).element_handle().content_frame()
    assert frame is not None
    return frame


def aim(page: Page, lon: float, lat: float, zoom: int = 16) -> tuple[float, float]:
    """Centres the Situation map on a position, and returns where that is on the screen."""
    drawn_map(page, "situation").evaluate(f"void map.setView([{lat}, {lon}], {zoom}, {{animate: false}})")
    frame = page.locator(".st-key-situation-map iframe")
    frame.scroll_into_view_if_needed()
    box = frame.bounding_box()
    assert box is not None
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def sites_on_map(page: Page) -> int:
    """How many sites the Situation map holds, whether they are drawn, gathered or out of view."""
    return int(drawn_map(page, "situation").locator("[data-sites]").get_attribute("data-sites") or 0)


def pick_tool(page: Page, label: str, kind: str) -> None:
    page.get_by_role("radio", name=label).click()
    drawn_map(page, "situation").locator(f"[data-tool={kind}]").wait_for()


def figure(page: Page, label: str) -> Locator:
    return page.locator(".rm-figure", has_text=label).locator(".value")


def connected_places(scenario: Scenario) -> list[tuple[float, float]]:
    """Where communities that still have a road meet it. Damage there changes the count of people cut off."""
    snapped = flatten(scenario)
    isolated = cut_off(snapped)
    nodes = [node for demand, node in snapped.demand_nodes.items() if demand not in isolated]
    return [(float(snapped.graph.lon[node]), float(snapped.graph.lat[node])) for node in nodes]


def hard_example() -> Scenario:
    """The example with so much more damage that no proof ends its search."""
    example = example_scenario()
    more = [
        Site(id=f"more-{row}", lon=demand.lon, lat=demand.lat, repair_hours=1 + row % 7)
        for row, demand in enumerate(example.demands[::2])
    ]
    return example.replace(sites=[*example.sites, *more])


def until(page: Page, condition: Callable[[], bool], patience: float = PATIENCE_SECONDS) -> None:
    """Playwright's own waits back off to half a second, which is too coarse to time by."""
    deadline = time.monotonic() + patience
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("The page did not get there.")
        page.wait_for_timeout(25)


def time_click(page: Page, lon: float, lat: float) -> tuple[float, bool]:
    """The seconds until the marker and the figures show, and whether the count of people changed."""
    pick_tool(page, "Damage", "sites")
    spot = aim(page, lon, lat, zoom=19)
    sites = sites_on_map(page) + 1
    marked = drawn_map(page, "situation").locator(f"[data-sites='{sites}']")
    people = figure(page, "People cut off").inner_text()
    page.wait_for_timeout(500)
    began = time.perf_counter()
    page.mouse.click(*spot)
    # One element holds both figures, so the count of people is new once the count of sites is.
    until(page, lambda: bool(marked.count()) and figure(page, "Sites to repair").inner_text() == f"{sites:,}")
    return time.perf_counter() - began, figure(page, "People cut off").inner_text() != people


def time_plan(page: Page, patience: float = PATIENCE_SECONDS) -> tuple[float, float]:
    """The seconds until the map and both charts show a plan for the present situation, and until the search ends."""
    shown = """() => {
        const map = document.querySelector('.st-key-plan-map iframe')?.contentDocument;
        return !!(map?.querySelector('[data-roads=drawn]') && map.querySelector('.stop .badge')
            && !document.querySelector('.st-key-plan-status')?.textContent.includes('out of date')
            && document.querySelector('.st-key-gantt .bars .point')
            && document.querySelector('.st-key-curve .js-line'));
    }"""
    button = page.get_by_role("button", name="Plan repairs")
    button.hover()
    began = time.perf_counter()
    button.click()
    until(page, lambda: bool(page.evaluate(shown)), patience)
    first = time.perf_counter() - began
    until(page, lambda: not page.get_by_role("button", name="Stop").count())
    return first, time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    runs = parser.parse_args().runs
    outside: list[str] = []
    clicks = []
    plans = []
    with tempfile.TemporaryDirectory() as folder, dashboard(Path(folder)) as url, chromium() as browser:
        page = watched_page(new_user(browser), outside)
        page.goto(url)
        drawn_map(page, "situation")
        page.get_by_text("Getting the planner ready").wait_for(state="hidden", timeout=COMPILE_SECONDS * 1000)
        for lon, lat in connected_places(example_scenario())[:runs]:
            clicks.append(time_click(page, lon, lat))
            page.wait_for_timeout(500)
            plans.append(time_plan(page))
            page.get_by_role("link", name="Situation").click()
    for name, seconds, target in (
        ("a click to its marker and the count of people", [click[0] for click in clicks], "1 s"),
        ("Plan repairs to the map and both charts", [plan[0] for plan in plans], "3 s"),
        ("Plan repairs to the end of the search", [plan[1] for plan in plans], "none"),
    ):
        print(
            f"{name}: first {seconds[0]:.2f} s, median {statistics.median(seconds):.2f} s, "
            f"worst {max(seconds):.2f} s (target {target})"
        )
    print(f"clicks that changed the count: {sum(click[1] for click in clicks)} of {len(clicks)}")
    others = sorted({url for url in outside if urlsplit(url).hostname != TILE_HOST})
    print("requests to other hosts, tiles aside:", *others or ["none"])


if __name__ == "__main__":
    main()
