"""Kills the server during edits, imports and solves, and checks after each restart that nothing confirmed is gone.

An edit is confirmed once the page shows it. python -m benchmarks.kills [--kills N]
"""

import argparse
import random
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from pathlib import Path
from subprocess import Popen
from typing import NamedTuple

from playwright.sync_api import Page

from benchmarks.browser import (
    aim,
    chromium,
    drawn_map,
    figure,
    free_port,
    hard_example,
    pick_tool,
    server_process,
    until,
)
from benchmarks.room import Spot, free_spots, new_page, start_endless_search
from dashboard.workspace.roads import keep_roads
from dashboard.workspace.store import WorkspaceStore
from solver import check

SERVERS = 2  # side by side, each with its own workspace
IMPORTED_SITES = 100
COLUMNS = ("kills", "edits confirmed", "edits lost", "edits half stored", "jobs left running")


class Victim(NamedTuple):
    page: Page
    server: Popen[str]
    spots: Iterator[Spot]
    chance: random.Random

    def sites(self) -> int:
        return int(figure(self.page, "Sites to repair").inner_text())

    def kill_within(self, seconds: float) -> None:
        time.sleep(self.chance.uniform(0, seconds))
        self.server.kill()
        self.server.wait()
        self.page.wait_for_timeout(200)  # for what was already on its way to the page


def during_edits(victim: Victim) -> int:
    """Each phase returns how many sites its edits add at a time."""
    pick_tool(victim.page, "Damage", "sites")
    for _ in range(2):
        _mark(victim)
        victim.page.wait_for_timeout(400)  # or the next would count as a double click
    victim.page.mouse.click(*aim(victim.page, *next(victim.spots), zoom=19))
    victim.kill_within(0.4)
    return 1


def during_an_import(victim: Victim) -> int:
    page = victim.page
    rows = [f"Imported {row},{lon},{lat},2" for row, (lon, lat) in enumerate(islice(victim.spots, IMPORTED_SITES))]
    table = "\n".join(["name,lon,lat,repair_hours", *rows]).encode()
    page.get_by_role("button", name="Import").click()
    page.locator(".st-key-import-file input[type=file]").set_input_files(
        {"name": "damage.csv", "mimeType": "text/csv", "buffer": table}
    )
    page.get_by_role("button", name="Apply import").click()
    victim.kill_within(1.0)
    return IMPORTED_SITES


def during_a_solve(victim: Victim) -> int:
    start_endless_search(victim.page)
    victim.page.get_by_role("link", name="Situation").click()
    pick_tool(victim.page, "Damage", "sites")
    _mark(victim)
    victim.kill_within(0.5)
    return 1


def _mark(victim: Victim) -> None:
    before = victim.sites()
    victim.page.mouse.click(*aim(victim.page, *next(victim.spots), zoom=19))
    until(victim.page, lambda: victim.sites() > before)


PHASES: tuple[Callable[[Victim], int], ...] = (during_edits, during_an_import, during_a_solve)


class Kill(NamedTuple):
    phase: str
    scenario_id: str
    confirmed: int  # edits
    sites_an_edit: int


def _series(numbers: range) -> Counter[tuple[str, str]]:
    example = hard_example()
    port = free_port()
    tally = Counter[tuple[str, str]]()
    kills: list[Kill] = []
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        folder = Path(name)
        page = new_page(browser)
        store = WorkspaceStore(folder)
        example = example.replace(network=keep_roads(store, example.network))
        scenarios = [store.create(example).scenario_id for _ in numbers]
        for number, scenario_id in zip([*numbers, None], [*scenarios, ""], strict=True):
            with server_process(folder, port=port) as (url, server):
                if kills and kills[-1].phase == during_a_solve.__name__:
                    page.goto(f"{url}/plan?scenario={kills[-1].scenario_id}")
                    page.locator(".rm-empty, .rm-figure").first.wait_for()
                    tally[kills[-1].phase, "jobs left running"] += page.get_by_role("button", name="Stop").count()
                if number is None:
                    break
                page.goto(f"{url}/?scenario={scenario_id}")
                drawn_map(page, "situation")
                victim = Victim(page, server, free_spots(example, number), random.Random(number))
                phase = PHASES[number % len(PHASES)]
                before = victim.sites()
                step = phase(victim)
                shown = victim.sites() if figure(page, "Sites to repair").count() else before
                kills.append(Kill(phase.__name__, scenario_id, (shown - before) // step, step))
                page.goto("about:blank")
        store = WorkspaceStore(folder)  # which checks the whole file
        for kill in kills:
            revision = store.latest(kill.scenario_id)
            stored, rest = divmod(len(revision.scenario.sites) - len(example.sites), kill.sites_an_edit)
            if result := store.result(revision):
                check(result.revision.scenario, result.plan)
            counts = (1, kill.confirmed, max(0, kill.confirmed - stored), int(rest > 0))
            tally.update({(kill.phase, column): count for column, count in zip(COLUMNS, counts, strict=False)})
    return tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=50)
    kills = parser.parse_args().kills
    with ProcessPoolExecutor(SERVERS) as pool:
        tally = sum(
            pool.map(_series, [range(first, kills, SERVERS) for first in range(SERVERS)]), Counter[tuple[str, str]]()
        )
    print(f"{'':18}", *(f"{column:>18}" for column in COLUMNS))
    for phase in (phase.__name__ for phase in PHASES):
        print(f"{phase.replace('_', ' '):18}", *(f"{tally[phase, column]:18}" for column in COLUMNS))
    sys.exit(any(column in COLUMNS[2:] for _, column in tally))


if __name__ == "__main__":
    main()
