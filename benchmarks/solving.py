"""Measures the solver on generated scenarios, and prints the tables of docs/performance.md.

python -m benchmarks.solving [quality] [speed] [cores] [scale] [bounds] [example]
"""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean
from typing import Any

from benchmarks.generate import deadlines, flooded_city, flooded_grid, generate, golden_times
from benchmarks.tables import Table, print_chosen_tables
from solver import Plan, check, flatten, machine, solve
from solver.engine.auto import AutoSearch
from solver.engine.instance import Instance
from solver.engine.limits import SearchLimits
from solver.planning import warm_up

SEEDS = range(3)

SHAPES: dict[str, dict[str, Any]] = {
    "1 crew, 30 sites": {"sites": 30},
    "1 crew, 100 sites": {"sites": 100},
    "1 crew, 300 sites": {"sites": 300},
    "3 crews, 14 sites": {"sites": 14, "crews": 3},
    "3 crews, 14 sites, gamma 2": {"sites": 14, "crews": 3, "gamma": 2},
    "3 crews, 30 sites": {"sites": 30, "crews": 3},
    "5 crews, 100 sites": {"sites": 100, "crews": 5},
}


def quality() -> Table:
    yield "scenario", "below `nearest`", "0.5 s above 5 s", "gap to bound", "proven", "search"
    for name, shape in SHAPES.items():
        scenarios = [generate(**shape, seed=seed) for seed in SEEDS]
        nearest = [solve(scenario, method="nearest") for scenario in scenarios]
        quick, full = ([check(s, solve(s, seconds=seconds)) for s in scenarios] for seconds in (0.5, 5))
        yield (
            name,
            f"{-_mean_change(full, nearest):.0%}",
            f"{_mean_change(quick, full):.2%}",
            f"{fmean(plan.gap or 0 for plan in full):.1%}",
            f"{sum(plan.status == 'optimal' for plan in full)} of {len(full)}",
            f"{fmean(plan.seconds for plan in full):.1f} s",
        )


def speed() -> Table:
    yield "scenario", "moves a second, one core", "two cores"
    for name, shape in {"1 crew, 300 sites": {"sites": 300}, "5 crews, 300 sites": {"sites": 300, "crews": 5}}.items():
        rates = [fmean(_moves_a_second(shape, seed, workers) for seed in SEEDS) for workers in (1, 2)]
        yield name, *(f"{round(rate, -3):,.0f}" for rate in rates)


def cores() -> Table:
    yield "scenario, 2 s", "cost on two cores against one", "gap to bound, one core", "two cores"
    for name in ("1 crew, 300 sites", "5 crews, 100 sites"):
        scenarios = [generate(**SHAPES[name], seed=seed) for seed in SEEDS]
        one, two = ([solve(scenario, seconds=2, workers=workers) for scenario in scenarios] for workers in (1, 2))
        yield (
            name,
            f"{_mean_change(two, one):+.2%}",
            *(f"{fmean(p.gap or 0 for p in plans):.1%}" for plans in (one, two)),
        )


def scale() -> Table:
    yield "sites, crews", "preparing", "first plan", "in all", "peak memory", "below `nearest`", "gap to bound"
    for sites, crews in ((30, 3), (300, 6), (3000, 12)):
        runs = []
        for seed in SEEDS:  # a process for each, so that each has a peak of its own
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                runs.append(pool.submit(_one_size, sites, crews, seed).result())
        preparing, first, whole, megabytes, saved, gap = (fmean(column) for column in zip(*runs, strict=True))
        times = (f"{seconds:.2f} s" for seconds in (preparing, first, whole))
        yield f"{sites:,}, {crews}", *times, f"{megabytes:.0f} MB", f"{saved:.0%}", f"{gap:.0%}"


def _one_size(sites: int, crews: int, seed: int) -> tuple[float, ...]:
    scenario = generate(sites, crews=crews, damage=0.25, seed=seed)
    warm_up()
    began = time.perf_counter()
    reports = []
    plan = solve(scenario, seconds=5, progress=lambda progress: reports.append((time.perf_counter(), progress.seconds)))
    whole = time.perf_counter() - began
    (first, searched) = reports[0]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    saved = -_mean_change([plan], [solve(scenario, method="nearest")])
    return first - began - searched, first - began, whole, peak, saved, plan.gap or 0


def bounds() -> Table:
    """What the prices add, on shapes that they were not built with. One draw each, and 10 s."""
    yield "scenario", "gap without prices", "gap"
    for name, scenario in {
        "a flood on real streets, 300 sites, 3 crews": flooded_city(300),
        "a flooded grid, 1,000 sites, 6 crews": flooded_grid(1000, crews=6),
        "a flooded grid, driving 20 times as slow": flooded_grid(300, pace=20),
        "5 crews, 200 sites, gamma 2": generate(200, crews=5, gamma=2),
        "golden times, 40 sites": golden_times(40),
        "deadlines, 150 sites, 20 crews": deadlines(150, crews=20),
    }.items():
        search = AutoSearch(Instance(flatten(scenario)), SearchLimits(10, None, lambda: False), 0, machine.cores())
        search.run(lambda *_: None)
        cost = search.incumbent.cost
        yield name, f"{1 - search.prover.bound / cost:.0%}", f"{1 - (search.bound or 0) / cost:.0%}"


def example() -> Table:
    """The bundled city, as Plan repairs and then Keep improving search it."""
    from dashboard.example import example_scenario

    yield "seed", "gap after 1.5 s", "after 30 s more", "cost saved"
    snapped = flatten(example_scenario())
    for seed in SEEDS:
        first = solve(snapped, seconds=1.5, seed=seed)
        improved = solve(snapped, seconds=30, seed=seed + 1, start=first)
        yield str(seed), f"{first.gap:.1%}", f"{improved.gap:.1%}", f"{-_mean_change([improved], [first]):.2%}"


def _moves_a_second(shape: dict[str, Any], seed: int, workers: int) -> float:
    instance = Instance(flatten(generate(**shape, seed=seed)))
    search = AutoSearch(instance, SearchLimits(1, None, lambda: False), seed, workers)
    search.run(lambda *_: None)
    return sum(worker.moves for worker in search.search_workers) / search.watch.seconds


def _mean_change(plans: list[Plan], bases: list[Plan]) -> float:
    return fmean((plan.cost or 0) / base.cost - 1 if base.cost else 0 for plan, base in zip(plans, bases, strict=True))


if __name__ == "__main__":
    warm_up()
    print_chosen_tables(__doc__, quality, speed, cores, scale, bounds, example)
