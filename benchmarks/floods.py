"""Races `auto` against a greedy rule on floods of many kinds, and prints the tables of docs/performance.md.

python -m benchmarks.floods [race] [scale]
"""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import fmean

from benchmarks.generate import flooded_city, flooded_grid
from benchmarks.greedy_rule import greedy_cost
from benchmarks.tables import Table, print_chosen_tables
from solver import Scenario, check, flatten, solve
from solver.planning import warm_up

SEEDS = range(2)
RACE_SECONDS = 2

KINDS: dict[str, Callable[..., Scenario]] = {
    "a grid, half closed": partial(flooded_grid, 400),
    "one crew": partial(flooded_grid, 400, crews=1),
    "20 crews": partial(flooded_grid, 400, crews=20),
    "30% closed": partial(flooded_grid, 400, closed=0.3),
    "all closed": partial(flooded_grid, 400, closed=1),
    "equal weights": partial(flooded_grid, 400, decades=0),
    "weights from 1 to a million": partial(flooded_grid, 400, decades=6),
    "8 depots, 8 crews": partial(flooded_grid, 400, depots=8, crews=8),
    "no driving": partial(flooded_grid, 400, pace=0),
    "driving 20 times as slow": partial(flooded_grid, 400, pace=20),
    "10 demands for each site": partial(flooded_grid, 400, demands_per_site=10),
    "every site to be repaired": partial(flooded_grid, 400, repair_all=True),
    "real streets, 60% closed": partial(flooded_city, 400, closed=0.6),
    "real streets, all closed": partial(flooded_city, 400, closed=1),
}


def race() -> Table:
    """400 sites and three crews, unless stated."""
    yield "flood", "`auto` against the greedy rule, mean", "worst"
    for name, generate in KINDS.items():
        changes = []
        for seed in SEEDS:
            snapped = flatten(generate(seed=seed))
            plan = check(snapped, solve(snapped, seconds=RACE_SECONDS))
            changes.append((plan.cost or 0) / greedy_cost(snapped) - 1)
        yield name, f"{fmean(changes):+.1%}", f"{max(changes):+.1%}"


def scale() -> Table:
    """Ten seconds of search on one grid of each size."""
    yield "sites, crews", "preparing", "in all", "peak memory", "against the greedy rule"
    for sites, crews in ((1000, 6), (3000, 12), (10_000, 30)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:  # for a peak of its own
            yield f"{sites:,}, {crews}", *pool.submit(_one_size, sites, crews).result()


def _one_size(sites: int, crews: int) -> tuple[str, ...]:
    scenario = flooded_grid(sites, crews=crews)
    began = time.perf_counter()
    warm_up()
    snapped = flatten(scenario)
    reports = [time.perf_counter()]
    plan = solve(snapped, seconds=10, preparing=lambda _: reports.append(time.perf_counter()))
    whole = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    change = (check(snapped, plan).cost or 0) / greedy_cost(snapped) - 1
    return f"{reports[-1] - reports[0]:.1f} s", f"{whole:.1f} s", f"{peak:.0f} MB", f"{change:+.1%}"


if __name__ == "__main__":
    print_chosen_tables(__doc__, race, scale)
