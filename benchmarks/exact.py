"""Measures `benders` and `mip`: what they prove, how soon, and what each of their parts adds.

python -m benchmarks.exact [proofs] [reach] [parts] [hybrid] [--seconds N] [--small]

`proofs` gives each method the five-site reference cases beside the project that it covers. The command fails if one
is not proven in two minutes.
"""

import argparse
import sys
from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks.generate import generate
from benchmarks.tables import Table, print_table
from solver import Plan, Scenario, check, solve
from solver.methods.catalogue import CATALOGUE
from solver.planning import warm_up

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases"
TO_PROVE = ("rules", "services")
PROOF_SECONDS = 120
METHODS = ("benders", "mip")
SHAPES: dict[str, dict[str, Any]] = {
    "1 crew, 8 sites": {"sites": 8},
    "1 crew, 12 sites": {"sites": 12},
    "3 crews, 10 sites": {"sites": 10, "crews": 3},
    "3 crews, 14 sites": {"sites": 14, "crews": 3},
    "3 crews, 10 sites, gamma 2": {"sites": 10, "crews": 3, "gamma": 2},
    "3 crews, 30 sites": {"sites": 30, "crews": 3},
}
PARTS: list[tuple[str, dict[str, Any]]] = [
    ("benders", {}),
    ("benders", {"valid_inequalities": False}),
    ("benders", {"graph_reduction": False}),
    ("benders", {"warm_start": False, "hybrid": False}),
    ("benders", {"subtour_cuts": False}),
    ("benders", {"prefix_cuts": False}),
    ("mip", {}),
    ("mip", {"valid_inequalities": False}),
    ("mip", {"graph_reduction": False}),
    ("mip", {"warm_start": True}),
]
HYBRIDS: dict[str, dict[str, Any]] = {
    "ten plans a site, falling frequency": {"plans_per_site": 10},
    "ten plans a site, first 100 nodes": {"plans_per_site": 10, "fractional_nodes": 100},
    "the best plan, falling frequency": {"plans_per_site": 0},
    "the best plan, first 100 nodes": {"plans_per_site": 0, "fractional_nodes": 100},
    "no annealing in the tree": {"hybrid": False},
}


def proofs(missed: list[str]) -> Table:
    yield "case", "method", "status", "cost", "search"
    for file in (file for group in TO_PROVE for file in sorted((CASES / group).glob("*.json"))):
        case = f"{file.parent.name}/{file.stem}"
        scenario = Scenario.read(file)
        for method in (method for method in METHODS if not CATALOGUE[method].first_unsupported(scenario)):
            plan = check(scenario, solve(scenario, method=method, seconds=PROOF_SECONDS))
            if plan.status != "optimal":
                missed.append(f"{method} on {case}")
            yield case, f"`{method}`", plan.status, f"{plan.cost:,.4f}", f"{plan.seconds:.2f} s"


def reach(seconds: float, small: bool) -> Table:
    yield f"scenario, {seconds:g} s", "method", "proven", "above the best", "gap to bound", "search"
    for name in list(SHAPES)[: 1 if small else None]:
        scenarios = [generate(**SHAPES[name], seed=seed) for seed in range(1 if small else 3)]
        runs = {method: _solved(scenarios, method, {}, seconds) for method in ("auto", *METHODS)}
        for method, plans in runs.items():
            yield name, f"`{method}`", *_summary(plans, list(runs.values()))


def parts(seconds: float, small: bool) -> Table:
    yield f"method, {seconds:g} s", "changed", "proven", "above the best", "gap to bound", "search"
    shapes = list(SHAPES.values())[:1] if small else list(SHAPES.values())[1:5]
    scenarios = [generate(**shape) for shape in shapes]
    runs = [_solved(scenarios, method, changes, seconds) for method, changes in PARTS]
    for (method, changes), plans in zip(PARTS, runs, strict=True):
        changed = ", ".join(f"`{name}` {'on' if value else 'off'}" for name, value in changes.items())
        yield f"`{method}`", changed or "nothing", *_summary(plans, runs)


def hybrid(seconds: float, small: bool) -> Table:
    yield f"cuts of `benders` from, {seconds:g} s", "proven", "above the best", "gap to bound", "search"
    shapes = list(SHAPES.values())[:1] if small else list(SHAPES.values())
    scenarios = [generate(**shape) for shape in shapes]
    runs = {label: _solved(scenarios, "benders", changes, seconds) for label, changes in HYBRIDS.items()}
    for label, plans in runs.items():
        yield label, *_summary(plans, list(runs.values()))


def _solved(scenarios: list[Scenario], method: str, parameters: dict[str, Any], seconds: float) -> list[Plan]:
    return [check(s, solve(s, method=method, parameters=parameters, seconds=seconds, workers=1)) for s in scenarios]


def _summary(plans: list[Plan], rivals: list[list[Plan]]) -> tuple[str, ...]:
    best = [min(plan.cost or 0 for plan in column) for column in zip(*rivals, strict=True)]
    above = fmean((plan.cost or 0) / cost - 1 if cost else 0 for plan, cost in zip(plans, best, strict=True))
    return (
        f"{sum(plan.status == 'optimal' for plan in plans)} of {len(plans)}",
        f"{above:.1%}",
        f"{fmean(1 if plan.gap is None else plan.gap for plan in plans):.1%}",
        f"{fmean(plan.seconds for plan in plans):.2f} s",
    )


def main() -> None:
    known = ("proofs", "reach", "parts", "hybrid")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(known)}; all if none is named")
    parser.add_argument("--seconds", type=float, default=10, help="for each solve but those of proofs")
    parser.add_argument("--small", action="store_true", help="only the smallest scenario")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(known):
        parser.error(f"no such table: {', '.join(sorted(unknown))}")
    missed: list[str] = []
    size = (arguments.seconds, arguments.small)
    tables = dict(zip(known, (proofs(missed), reach(*size), parts(*size), hybrid(*size)), strict=True))
    warm_up("benders")
    for name in arguments.tables or known:
        if name == "proofs" and not CASES.is_dir():
            print("proofs: skipped, since the reference cases are not beside the project.\n")
            continue
        print_table(tables[name])
    if missed:
        sys.exit(f"Not proven in {PROOF_SECONDS} s: {', '.join(missed)}.")


if __name__ == "__main__":
    main()
