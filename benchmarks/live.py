"""Times the Live page on the example, and measures what replanning saves when damage is reported late.

Run it on a quiet machine: python -m benchmarks.live
"""

import argparse
import math
import random
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.browser import COMPILE_SECONDS, chromium, connected_places, dashboard, drawn_map, new_user, until
from dashboard.example import example_scenario
from dashboard.workspace import library
from dashboard.workspace.roads import snapped_of
from dashboard.workspace.store import PlanResult, WorkspaceStore
from solver import Plan, Scenario, flatten, solve
from solver.live.advancing import advance
from solver.live.dispatcher import carry_on
from solver.live.drives import DriveLocator
from solver.live.orders import changes, orders_of, standing_orders
from solver.live.response import ResponseSchedule
from solver.live.steady import replan
from solver.model.events import POSITION, SITE_TRAITS, Event
from solver.model.snapped import SnappedScenario

LAST_REPORT_HOURS = 12


def seconds_to_orders(reports: int, iterations: int) -> Iterator[float]:
    """From sending a report of new damage, an hour after the last, until the orders are on screen."""
    with tempfile.TemporaryDirectory(prefix="roadmend-") as folder:
        store = WorkspaceStore(Path(folder))
        example = library.add_example(store)
        store.save_result(PlanResult.untraced(example, solve(snapped_of(example), iterations=iterations), None))
        with dashboard(Path(folder)) as url, chromium() as browser:
            page = new_user(browser).new_page()
            page.goto(f"{url}/live?scenario={example.scenario_id}")
            drawn_map(page, "live")
            # The first report waits for the kernels, and is not counted.
            verdict = page.locator(".st-key-live-orders .rm-notice:not(.busy)", has_text="orders")
            page.get_by_role("button", name="Advance the clock").click()
            verdict.wait_for(timeout=COMPILE_SECONDS * 1000)
            for hour, (lon, lat) in enumerate(connected_places(example.scenario)[:reports], 1):
                page.wait_for_timeout(2000)
                page.get_by_role("combobox", name="What has happened?").click()
                page.get_by_role("option", name="New damage").click()
                for label, value in (("Latitude", lat), ("Longitude", lon), ("At (h from the start)", hour)):
                    page.get_by_label(label, exact=True).fill(f"{value:.6f}")
                page.wait_for_timeout(1000)
                # The orders are drawn after the figures, and a plan's cost is among those only once it fits the news.
                figures = page.locator(".rm-figures", has_text=f"{hour} report").filter(has_text="The whole response")
                ready = page.locator(".stApp", has=figures).locator(".st-key-live-orders [data-stale=false] .rm-crew")
                began = time.perf_counter()
                page.get_by_label("At (h from the start)", exact=True).press("Enter")
                until(page, ready.first.is_visible)
                yield time.perf_counter() - began


def late_reports(scenario: Scenario, seed: int) -> tuple[Scenario, list[Event]]:
    """What is known at the start, and the reports of the other third of the sites."""
    draw = random.Random(seed)
    needed = {other for site in scenario.sites for other in site.after}
    hidden = draw.sample([site for site in scenario.sites if site.id not in needed], len(scenario.sites) // 3)
    events = [
        Event.from_dict(
            {name: getattr(site, name) for name in ("id", "name", *POSITION, *SITE_TRAITS)}
            | {"kind": "new_site", "hours": site.repair_hours, "at": draw.uniform(0, LAST_REPORT_HOURS)}
        )
        for site in hidden
    ]
    known = scenario.replace(sites=[site for site in scenario.sites if site not in hidden])
    return known, events


def next_report(truth: SnappedScenario, response: ResponseSchedule, events: list[Event]) -> Event:
    """A site is reported at its own time, or as soon as a crew runs into it."""
    drives = DriveLocator(truth)
    now = response.scenario.now
    reached: dict[str, float] = {}
    for crew, duty in response.lookup.duty.items():
        day = [*response.past.days.get(crew, ()), *response.activities[crew]]
        for node, hours in (step for one in day if one.end > now for step in drives.passage(one, duty)):
            if hours >= now:
                reached[node] = min(hours, reached.get(node, math.inf))
    found = {site: reached.get(truth.graph.node_ids[node], math.inf) for site, node in truth.site_nodes.items()}
    timed = [event.replace(at=min(event.at or 0, found[event.id or ""])) for event in events]
    return min(timed, key=lambda event: event.at or 0)


def lived_through(
    truth: SnappedScenario, response: ResponseSchedule, events: list[Event], respond: Callable[[SnappedScenario], Plan]
) -> tuple[float, int]:
    """The harm of the whole response, and how often a crew was taken off its next site."""
    turned = 0
    while events:
        event = next_report(truth, response, events)
        events = [other for other in events if other.id != event.id]
        snapped = flatten(advance(response.snapped, response.plan, event.at or 0, [event]))
        response = ResponseSchedule(snapped, respond(snapped))
        changed = changes(snapped.scenario, standing_orders(snapped.scenario), orders_of(response))
        turned += sum(change.turns_round for change in changed)
    if response.score[:2] != (0, 0):
        raise SystemExit(f"A response left something out, so its cost cannot be compared: {response.score}")
    return response.cost, turned


def harm_table(draws: int, iterations: int) -> Iterator[str]:
    scenario = example_scenario()
    ways: dict[str, Callable[[SnappedScenario], Plan]] = {
        "replanning for any gain": lambda snapped: replan(snapped, least_gain=0, iterations=iterations).plan,
        "replanning, least gain 2%": lambda snapped: replan(snapped, iterations=iterations).plan,
        "new sites merely appended": lambda snapped: carry_on(snapped, standing_orders(snapped.scenario)),
    }
    outcomes: dict[str, list[tuple[float, int]]] = {name: [] for name in ways}
    for seed in range(draws):
        known, events = late_reports(scenario, seed)
        snapped = flatten(known)
        first = solve(snapped, iterations=iterations)
        for name, respond in ways.items():
            outcomes[name].append(lived_through(flatten(scenario), ResponseSchedule(snapped, first), events, respond))
    foresight = solve(scenario, iterations=4 * iterations).cost or 0
    yield "| response | harm, mean (person-hours) | above foresight: mean (range) | crews turned round, mean |"
    yield "| --- | --- | --- | --- |"
    yield f"| everything known at the start | {foresight:,.0f} | | |"
    for name, runs in outcomes.items():
        harms, turned = zip(*runs, strict=True)
        mean, least, most = (
            f"{harm / foresight - 1:+.1%}" for harm in (statistics.mean(harms), min(harms), max(harms))
        )
        yield f"| {name} | {statistics.mean(harms):,.0f} | {mean} ({least} to {most}) | {statistics.mean(turned):.1f} |"
    yield f"\n{draws} draws of a third of the sites, reported within {LAST_REPORT_HOURS} h or when a crew meets one."


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reports", type=int, default=5, help="timed on the page; 0 for none")
    parser.add_argument("--draws", type=int, default=10, help="of the damage that is reported late; 0 for none")
    parser.add_argument("--iterations", type=int, default=40_000, help="of each search")
    arguments = parser.parse_args()
    if arguments.reports:
        times = list(seconds_to_orders(arguments.reports, arguments.iterations))
        print("| what | median | slowest | target |\n| --- | --- | --- | --- |")
        print(f"| one event to new orders on screen | {statistics.median(times):.2f} s | {max(times):.2f} s | 2 s |\n")
    if arguments.draws:
        print("\n".join(harm_table(arguments.draws, arguments.iterations)))
