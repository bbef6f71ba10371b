"""Phones that ask for their orders while a search runs and a planner marks damage.

Run it on a quiet machine: python -m benchmarks.phones [SCENARIO] [--phones N] [--crews N] [--rounds N]
"""

import argparse
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
import requests
from playwright.sync_api import Page

from benchmarks.browser import PATIENCE_SECONDS, chromium, figure, hard_example, server_process
from benchmarks.room import await_planner, click_in_turn, free_spots, new_page, ready_to_mark, start_endless_search
from dashboard.languages import language_names
from dashboard.workspace.crew_links import CrewLinks
from dashboard.workspace.roads import keep_roads
from dashboard.workspace.store import PlanResult, WorkspaceStore
from solver import Scenario, solve

POLL_SECONDS = 10  # as dashboard/field/static/crew.js
CLICKS_A_ROUND = 4


class TimedReply(NamedTuple):
    status: int
    seconds: float


def with_crews(scenario: Scenario, count: int) -> Scenario:
    """Copies of its crews are added until there are so many."""
    originals = islice(cycle(scenario.crews), max(0, count - len(scenario.crews)))
    copies = [crew.replace(id=f"copy-{number}") for number, crew in enumerate(originals)]
    return scenario.replace(crews=[*scenario.crews, *copies])


def phone(link: str, language: str, first: float, rounds: int, reports_in_round: int) -> list[TimedReply]:
    """Opens the page and asks as crew.js does. Each time counts from when the request was due."""
    replies = []
    headers: dict[str, str] = {}
    with requests.Session() as session:
        session.trust_env = False

        def ask(method: str, path: str, due: float, body: dict[str, str] | None = None) -> requests.Response:
            reply = session.request(method, link + path, headers=headers, json=body, timeout=PATIENCE_SECONDS)
            replies.append(TimedReply(reply.status_code, time.monotonic() - due))
            reply.raise_for_status()
            return reply

        for turn in range(rounds):
            due = first + turn * POLL_SECONDS
            time.sleep(max(0, due - time.monotonic()))
            if turn == 0:
                ask("GET", "", due)
                due = time.monotonic()
            if turn == reports_in_round:
                ask("POST", "/reports", due, {"key": f"{first}", "kind": "breakdown"})
                due = time.monotonic()
            headers["If-None-Match"] = ask("GET", f"/orders?language={language}", due).headers["ETag"]
    return replies


def begin_searching(page: Page, url: str) -> None:
    page.goto(url)
    await_planner(page)
    start_endless_search(page)
    page.get_by_role("link", name="Situation").click()
    ready_to_mark(page)


def is_searching(page: Page) -> bool:
    page.get_by_role("link", name="Plan").click()
    figure(page, "How good is it?").wait_for()
    return bool(page.get_by_role("button", name="Stop").count())


def measure(scenario: Scenario, phones: int, rounds: int) -> None:
    """The phones begin evenly within one round, in all the languages, and each sends one report."""
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        store = WorkspaceStore(Path(folder))
        revision = store.create(scenario.replace(network=keep_roads(store, scenario.network)))
        store.save_result(PlanResult.untraced(revision, solve(revision.scenario, seconds=1)))
        spots = free_spots(revision.scenario)
        with server_process(Path(folder)) as (url, _), ThreadPoolExecutor(phones) as pool:
            page = new_page(browser)
            begin_searching(page, url)
            alone = click_in_turn([page], spots, CLICKS_A_ROUND)
            crews = [crew.id for crew in scenario.crews]
            contacts = CrewLinks(store.database).contacts(revision.scenario_id, crews, url)
            links = [contact.link for contact in contacts.values() if contact.link]
            began = time.monotonic()
            asking = [
                pool.submit(phone, link, language, began + POLL_SECONDS * number / phones, rounds, number % rounds)
                for number, link, language in zip(range(phones), cycle(links), cycle(language_names()), strict=False)
            ]
            clicks = click_in_turn([page], spots, rounds * CLICKS_A_ROUND)
            replies = [reply for one in asking for reply in one.result()]
            searching = is_searching(page)
    median, most, worst = np.percentile([reply.seconds for reply in replies], [50, 95, 100])
    print(f"{phones} phones of {len(crews)} crews, {len(scenario.sites)} sites, every {POLL_SECONDS} s")
    print(f"replies: median {median:.3f} s, 95% within {most:.3f} s (target 0.5 s), worst {worst:.2f} s")
    print("by status:", dict(sorted(Counter(reply.status for reply in replies).items())))
    print(
        f"a planner's click: median {np.median(clicks):.2f} s, worst {max(clicks):.2f} s of {len(clicks)} (target 1 s)"
    )
    print(f"before the phones began: median {np.median(alone):.2f} s, worst {max(alone):.2f} s of {len(alone)}")
    print(f"the search ran throughout: {'yes' if searching else 'NO'}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", type=Path, help="default: the example, with more damage")
    parser.add_argument("--phones", type=int, default=100)
    parser.add_argument("--crews", type=int, default=20, help="the fewest; the phones are shared out among them")
    parser.add_argument("--rounds", type=int, default=6)
    arguments = parser.parse_args()
    scenario = Scenario.read(arguments.scenario) if arguments.scenario else hard_example()
    measure(with_crews(scenario, arguments.crews), arguments.phones, arguments.rounds)


if __name__ == "__main__":
    main()
