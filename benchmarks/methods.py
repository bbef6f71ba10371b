"""Races each paper's method against `auto` on that paper's shape, and prints the tables of docs/performance.md.

python -m benchmarks.methods [--small] [--shapes FOLDER]

Each seed draws a scenario and seeds the search. In the race every method has one thread.
"""

import argparse
import math
import multiprocessing
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.generate import deadlines, generate, golden_times, power_lines
from benchmarks.tables import Table, print_table
from solver import Progress, Scenario, check, flatten, solve
from solver.model.plan import OPTIMALITY_TOLERANCE
from solver.planning import METHODS, warm_up

SIDE_BY_SIDE = 2
STEERED_BY_TIME = ("auto", "benders", "mip")  # a long run of these says nothing of a short one


class Size(NamedTuple):
    seeds: int
    seconds: tuple[float, float]
    rounds: int  # of `indirect`
    decodes: int


FULL = Size(5, (1, 10), 1000, 1_000_000)
SMALL = Size(1, (0.1, 0.3), 5, 20_000)


class Shape(NamedTuple):
    label: str
    draw: Callable[..., Scenario]
    rivals: tuple[str, ...]


def _uncertain(seed: int) -> Scenario:
    scenario = generate(14, crews=3, gamma=2, seed=seed)
    return scenario.replace(rules=scenario.rules.replace(repair_all=False))


SHAPES = {
    "teamwork": Shape("Kira: power lines", power_lines, ("indirect",)),
    "one-crew": Shape("Moreno: one crew", partial(generate, 50), ("local-search", "annealing", "genetic", "benders")),
    "robust": Shape("Moreno: overruns", _uncertain, ("annealing", "benders", "mip")),
    "golden": Shape("Kim: golden times", golden_times, ("ants",)),
    "deadlines": Shape("Chen: deadlines", deadlines, ("insertion-ants",)),
}


class Outcome(NamedTuple):
    costs: list[float]  # at each of the two times; infinite if there was no plan yet
    final_cost: float
    seconds: float


Outcomes = dict[tuple[str, str], list[Outcome]]  # by shape and method, one for each seed


def compete(scenario: Scenario, method: str, seed: int, size: Size) -> Outcome:
    snapped = flatten(scenario)
    trace = list[Progress]()
    search = partial(solve, snapped, method=method, seed=seed, workers=1)
    if method in STEERED_BY_TIME:
        plans = [check(snapped, search(seconds=seconds)) for seconds in size.seconds]
        return Outcome([plan.cost or 0 for plan in plans], plans[-1].cost or 0, plans[-1].seconds)
    if method == "indirect":
        plan = search(parameters={"runs": 1, "rounds": size.rounds}, seconds=3600, progress=trace.append)
    else:
        plan = search(seconds=size.seconds[-1], progress=trace.append)
    costs = [min((at.cost for at in trace if at.seconds <= limit), default=math.inf) for limit in size.seconds]
    final_cost = check(snapped, plan).cost or 0
    return Outcome(costs if method == "indirect" else [costs[0], final_cost], final_cost, plan.seconds)


def race(shapes: dict[str, Shape], scenarios: dict[str, list[Scenario]], size: Size) -> Outcomes:
    running: dict[tuple[str, str], list[Future[Outcome]]] = {}
    with ProcessPoolExecutor(SIDE_BY_SIDE, multiprocessing.get_context("spawn")) as pool:
        for name, shape in shapes.items():
            for method in (*shape.rivals, "auto"):
                drawn = enumerate(scenarios[name])
                running[name, method] = [pool.submit(compete, scenario, method, seed, size) for seed, scenario in drawn]
        return {key: [future.result() for future in futures] for key, futures in running.items()}


def against_auto(
    shapes: dict[str, Shape], scenarios: dict[str, list[Scenario]], outcomes: Outcomes, size: Size
) -> Table:
    columns = ("above `auto` at {:g} s", "`auto` wins, ties, loses at {:g} s")
    yield "shape", "sites, crews", "method", *(column.format(time) for time in size.seconds for column in columns)
    for name, shape in shapes.items():
        sizes = f"{len(scenarios[name][0].sites)}, {len(scenarios[name][0].crews)}"
        for method in shape.rivals:
            cells: list[str] = []
            for time in range(len(size.seconds)):
                cells += _compared(*([run.costs[time] for run in outcomes[name, who]] for who in (method, "auto")))
            yield shape.label, sizes, f"`{method}`", *cells


def against_kira(scenarios: list[Scenario], runs: list[Outcome], size: Size) -> Table:
    """Nothing else runs meanwhile, and `auto` has every core."""
    short = size.seconds[0]
    yield (
        f"`indirect`, {size.rounds:,} rounds",
        f"above `auto` at {short:g} s",
        "`auto` wins, ties, loses",
        "decodes a second",
    )
    quick = [solve(scenario, seconds=short, seed=seed).cost or 0 for seed, scenario in enumerate(scenarios)]
    rate = size.decodes / solve(scenarios[0], method="indirect", iterations=size.decodes).seconds
    compared = _compared([run.final_cost for run in runs], quick)
    yield f"{fmean(run.seconds for run in runs):.1f} s", *compared, f"{round(rate, -3):,.0f}"


def _compared(costs: list[float], autos: list[float]) -> tuple[str, str]:
    excess = [cost / auto - 1 if auto else math.inf if cost else 0 for cost, auto in zip(costs, autos, strict=True)]
    wins, losses = (sum(sign * share > OPTIMALITY_TOLERANCE for share in excess) for sign in (1, -1))
    return f"{fmean(excess):+.2%}", f"{wins}, {len(excess) - wins - losses}, {losses}"


def _scenarios(name: str, folder: Path | None, size: Size) -> list[Scenario]:
    if folder and (file := folder / f"{name}.json").exists():
        return [Scenario.read(file)] * size.seeds
    return [SHAPES[name].draw(seed=seed) for seed in range(size.seeds)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", action="store_true", help="one seed and short runs, to see that it works")
    parser.add_argument(
        "--shapes", type=Path, help=f"a folder with any of {', '.join(SHAPES)} as .json, to use instead"
    )
    arguments = parser.parse_args()
    if arguments.shapes and not arguments.shapes.is_dir():
        parser.error(f"no such folder: {arguments.shapes}")
    size = SMALL if arguments.small else FULL
    scenarios = {name: _scenarios(name, arguments.shapes, size) for name in SHAPES}
    for method in METHODS:
        warm_up(method)
    outcomes = race(SHAPES, scenarios, size)
    kira = against_kira(scenarios["teamwork"], outcomes["teamwork", "indirect"], size)
    for table in (against_auto(SHAPES, scenarios, outcomes, size), kira):
        print_table(table)


if __name__ == "__main__":
    main()
