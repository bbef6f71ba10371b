"""Plans a scenario for every combination of some settings."""

import math
from collections import Counter
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import product

from solver.analysis.batch import run_all
from solver.analysis.comparison import score_of
from solver.analysis.tasks import Effort, StopCheck, Task, TaskContext
from solver.analysis.vary import MOST_RUNS, Axis, spell, varied
from solver.errors import InputError
from solver.model.plan import Plan
from solver.model.scenario import TERMS
from solver.model.snapped import SnappedScenario

Cell = tuple[float, ...]  # a value for each axis


@dataclass(frozen=True)
class SweepRow:
    """The plan found for one combination of settings."""

    settings: dict[str, float]
    plan: Plan
    unreached: float  # people, whom the cost leaves out


def count_runs(axes: Sequence[Axis]) -> int:
    """The number of cells in the grid. Raises InputError if the axes do not make one."""
    if not axes:
        raise InputError("--vary: nothing is varied. Name a setting, as in --vary crews=1..6.")
    name, times = Counter(axis.name for axis in axes).most_common(1)[0]
    if times > 1:
        raise InputError(f"--vary: {name} is varied twice. Join its values with commas.")
    runs = math.prod(len(axis.values) for axis in axes)
    if runs > MOST_RUNS:
        raise InputError(f"--vary: the grid has {runs:,} runs, over the limit of {MOST_RUNS:,}. Give fewer values.")
    return runs


def sweep(
    flat: SnappedScenario,
    axes: Sequence[Axis],
    *,
    effort: Effort | None = None,
    start: Plan | None = None,
    stop: StopCheck | None = None,
) -> Generator[SweepRow]:
    """Yields each row as it is finished.

    A run starts from the best plan of its neighbours one step harder on each axis, so that an easier setting
    never looks worse by the luck of the search. Every run may also start from `start`.
    """
    count_runs(axes)
    names = [axis.name for axis in axes]
    ladders = [axis.hardest_first for axis in axes]
    harder = [dict(zip(ladder[1:], ladder, strict=False)) for ladder in ladders]
    varied(flat, {axis.name: max(axis.values) for axis in axes})  # what this scenario cannot take fails at once
    tasks: dict[Cell, Task[Cell, Plan]] = {}
    for cell in product(*ladders):
        neighbours = [(*cell[:i], harder[i][at], *cell[i + 1 :]) for i, at in enumerate(cell) if at in harder[i]]
        tasks[cell] = Task(partial(_plan, dict(zip(names, cell, strict=True)), start), neighbours)
    with closing(run_all(flat, tasks, effort, stop)) as plans:
        for cell, plan in plans:
            yield SweepRow(dict(zip(names, cell, strict=True)), plan, score_of(flat.scenario, plan).unreached)


def to_csv(axes: Sequence[Axis], rows: Iterable[SweepRow]) -> str:
    """The rows in the order of the axes' values. It holds only numbers and fixed names, so nothing needs quotes."""
    places = {axis.name: {value: place for place, value in enumerate(axis.values)} for axis in axes}
    lines = [[*places, "cost", "bound", *TERMS, "unreached"]]
    for row in sorted(rows, key=lambda row: [places[name][row.settings[name]] for name in places]):
        plan = row.plan
        figures = [*map(row.settings.get, places), plan.cost, plan.bound, *map(plan.terms.get, TERMS), row.unreached]
        lines.append(["" if figure is None else spell(figure) for figure in figures])
    return "".join(",".join(line) + "\n" for line in lines)


def _plan(settings: dict[str, float], start: Plan | None, context: TaskContext, neighbours: list[Plan]) -> Plan:
    return context.solve(varied(context.snapped, settings), [*neighbours, *([start] if start else [])])
