"""What hospitals and power cost in time, and what planning them with the roads gains.

python -m benchmarks.services [screen] [together] [hospitals]
"""

import tempfile
from pathlib import Path
from statistics import median

from benchmarks.browser import COMPILE_SECONDS, chromium, dashboard, drawn_map, new_user, time_plan
from benchmarks.tables import Table, print_chosen_tables
from benchmarks.what_if import roadmend
from dashboard.example import example_scenario
from dashboard.views.services import service_curve
from dashboard.workspace.roads import keep_roads
from dashboard.workspace.store import WorkspaceStore
from solver import Depot, Scenario, check, solve
from solver.model.communities import HOSPITAL, POWER
from solver.model.needs import with_each_need, with_minutes, with_need

REGION = Path(__file__).resolve().parents[2] / "shared/cases/real/rhein-neckar.json"
RUNS = 3
SCREEN_RUNS = 5
SEARCH_SECONDS = 5
HOSPITALS = 10
HOSPITAL_MINUTES = (60, 20)


def screen() -> Table:
    """The example with hospitals and power, in Chromium. Each run has other repair times, so no plan is stored."""
    example = example_scenario("lifelines")
    seconds = []
    with tempfile.TemporaryDirectory() as folder, dashboard(Path(folder)) as url, chromium() as browser:
        store = WorkspaceStore(Path(folder))
        example = example.replace(network=keep_roads(store, example.network))
        page = new_user(browser).new_page()
        for run in range(SCREEN_RUNS):
            sites = [site.replace(repair_hours=site.repair_hours + run / 10) for site in example.sites]
            page.goto(f"{url}/?scenario={store.create(example.replace(sites=sites)).scenario_id}")
            drawn_map(page, "situation")
            page.get_by_text("Getting the planner ready").wait_for(state="hidden", timeout=COMPILE_SECONDS * 1000)
            page.wait_for_timeout(1000)
            seconds.append(time_plan(page)[0])
    yield "what", "median", "worst", "target"
    yield "Plan repairs to the map and both charts", f"{median(seconds):.1f} s", f"{max(seconds):.1f} s", "4 s"


def together() -> Table:
    """The same example as one plan, and with the road crews' orders fixed before anybody thinks of power."""
    example = example_scenario("lifelines")
    yield "plan", "seed", "cost", "customer-hours without power"
    for seed in range(RUNS):
        pinned, reconnected = roads_first(example, seed)
        faults = [site for site in example.sites if not site.blocks]
        late_crews = [
            crew.replace(available=reconnected) if any(map(crew.can_repair, faults)) else crew for crew in example.crews
        ]
        for name, scenario in (
            ("one plan", example),
            ("roads planned first, then power round them", pinned),
            ("the same, but power waits until all have a road", pinned.replace(crews=late_crews)),
        ):
            plan = check(scenario, solve(scenario, seconds=SEARCH_SECONDS, seed=seed))
            yield name, str(seed), f"{plan.cost:,.0f}", f"{service_curve(scenario, plan, POWER).hours_lost:,.0f}"


def roads_first(scenario: Scenario, seed: int) -> tuple[Scenario, float]:
    """The scenario pinned to a plan for the needs by road alone, and when that plan has met them all."""
    roads = scenario.replace(
        sites=[site for site in scenario.sites if site.blocks],
        demands=[demand for demand in scenario.demands if demand.by_road],
    )
    plan = solve(roads, seconds=SEARCH_SECONDS, seed=seed)
    pins = {
        stop.site: {"crew": route.id, "turn": turn}
        for route in plan.crews
        for turn, stop in enumerate(route.stops, start=1)
    }
    pinned = scenario.replace(sites=[site.replace(**pins.get(site.id, {})) for site in scenario.sites])
    return pinned, max(relief.opens or 0 for relief in plan.demands)


def hospitals() -> Table:
    """`roadmend solve` on a large region, from start to exit, with its roads already read once. Medians."""
    yield "Rhein-Neckar", "to a first plan", f"with {SEARCH_SECONDS} s of search (target: 1.5 times)"
    if not REGION.exists():
        yield "skipped: the reference cases are not here", "", ""
        return
    region = Scenario.read(REGION)
    with tempfile.TemporaryDirectory() as folder:
        _solve_seconds(region, Path(folder), 0)  # compiles, and fills the roads' cache
        without = [_solve_seconds(region, Path(folder), search) for search in (0, SEARCH_SECONDS)]
        yield "relief alone", *(f"{seconds:.1f} s" for seconds in without)
        for minutes in HOSPITAL_MINUTES:
            scenario = with_hospitals(region, minutes)
            times = [_solve_seconds(scenario, Path(folder), search) for search in (0, SEARCH_SECONDS)]
            cells = [f"{own:.1f} s, {own / base:.2f} times" for own, base in zip(times, without, strict=True)]
            yield f"and one of {HOSPITALS} hospitals within {minutes} minutes", *cells


def with_hospitals(scenario: Scenario, minutes: float) -> Scenario:
    """Every community needs a hospital too. The extract has none, so they stand in the largest communities."""
    largest = sorted(scenario.demands, key=lambda demand: -demand.weight)[:HOSPITALS]
    invented = [Depot(id=one.id, lon=one.lon, lat=one.lat, supply=False, offers=(HOSPITAL,)) for one in largest]
    needy = with_need(scenario.replace(depots=[*scenario.depots, *invented]), HOSPITAL)
    return with_each_need(needy, HOSPITAL, None, lambda need: with_minutes(need, minutes))


def _solve_seconds(scenario: Scenario, folder: Path, search_seconds: float) -> float:
    scenario.write(folder / "scenario.json")
    command = ("solve", folder / "scenario.json", "-o", folder / "plan.json", "--seconds", search_seconds)
    return median(roadmend(*command) for _ in range(RUNS))


if __name__ == "__main__":
    print_chosen_tables(__doc__, screen, together, hospitals)
