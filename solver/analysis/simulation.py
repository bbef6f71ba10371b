"""A fixed plan under repair times drawn evenly between usual and long (Moreno 2020, section 7.4.2)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from solver.analysis.timetable import RunTimes, Timetable
from solver.errors import InputError
from solver.model.fingerprint import changed_parts
from solver.model.graph import Flags, Floats
from solver.model.members import ROUNDING, Demand
from solver.model.plan import OPTIMALITY_TOLERANCE, Plan
from solver.model.snapped import SnappedScenario

DEFAULT_RUNS = 10_000
MOST_RUNS = 1_000_000
MOST_TIMES_KEPT = 50_000_000  # 400 MB
BATCH = 10_000
PERCENTILES = (5, 25, 50, 75, 95)
CURVE_POINTS = 241

Percentiles = dict[str, float]  # "mean", and "p5" and so on for PERCENTILES


@dataclass(frozen=True)
class DemandRisk:
    """When one demand opens over many runs. The figures are None if the plan never reaches it."""

    id: str
    promised: float | None
    opens: Percentiles | None
    late: float | None  # the share of runs in which it opens later than promised
    golden_chance: float | None  # of opening by its golden time, if it has one


@dataclass(frozen=True)
class Risk:
    """How a plan fares over many runs. docs/what-if.md describes each field."""

    runs: int
    seed: int
    cost_violation: float  # the share of runs that cost more than promised
    latency_violation: float  # the share in which some demand opens later than promised
    promised_cost: float
    cost: Percentiles
    makespan: Percentiles
    last_opens: Percentiles
    demands: list[DemandRisk]
    curve: dict[str, list[float]]  # "hours", and for each percentile the people reconnected by then
    warnings: list[str]


def simulate(
    flat: SnappedScenario,
    plan: Plan,
    *,
    runs: int = DEFAULT_RUNS,
    seed: int = 0,
    progress: Callable[[int], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Risk:
    """Crews keep their orders and roads, and relief its paths. The promise is what the plan states.

    `progress` gets the count of runs done. After `stop`, the result is that of those runs.
    """
    table = Timetable(flat, plan)
    most = min(MOST_RUNS, MOST_TIMES_KEPT // (len(table.barriers) or 1))
    if not (isinstance(runs, Integral) and 1 <= runs <= most):
        raise InputError(f"runs: must be a whole number from 1 to {most:,}, not {runs!r}.")
    if not (isinstance(seed, Integral) and seed >= 0):
        raise InputError(f"seed: must be a whole number, 0 or more, not {seed!r}.")
    random = np.random.default_rng(seed)
    batches = []
    for done in range(0, runs, BATCH):
        size = min(BATCH, runs - done)
        batches.append(table.run(random.random((size, len(flat.scenario.sites))).T.copy()))
        if progress:
            progress(done + size)
        if stop and stop():
            break
    times = RunTimes(*(np.concatenate(parts, axis=-1) for parts in zip(*batches, strict=True)))
    return _summary(table, plan, times, seed, has_new_clock="clock" in changed_parts(flat, plan))


def _summary(table: Timetable, stated: Plan, times: RunTimes, seed: int, *, has_new_clock: bool) -> Risk:
    true_cost = table.plan.cost or 0.0
    promised_cost = true_cost if stated.cost is None else stated.cost
    promises = {one.id: one.opens for one in (*table.plan.demands, *stated.demands) if one.opens is not None}
    reached = {}
    any_late = np.zeros(len(times.cost), bool)
    for opens, demands in zip(times.opens, table.barriers.values(), strict=True):
        spread = _percentiles(opens)
        for demand in demands:
            late = _above(opens, promises[demand.id])
            any_late |= late
            chance = _golden_chance(demand, opens)
            reached[demand.id] = DemandRisk(demand.id, promises[demand.id], spread, float(late.mean()), chance)

    warnings = []
    if has_new_clock:
        warnings.append("The start or time zone has changed since the plan was made, and the shifts too. Plan again.")
    if not math.isclose(promised_cost, true_cost, rel_tol=OPTIMALITY_TOLERANCE, abs_tol=OPTIMALITY_TOLERANCE):
        warnings.append(
            f"The plan states a cost of {promised_cost:.10g}, but in this scenario it costs {true_cost:.10g}. "
            "The runs are held to what it states. If the scenario has changed since, plan again."
        )
    if not any(site.overrun_hours for site in table.scenario.sites):
        warnings.append("No site has overrun_hours, so every run is the same. Say how much longer repairs may take.")
    return Risk(
        runs=len(times.cost),
        seed=int(seed),
        cost_violation=float(_above(times.cost, promised_cost).mean()),
        latency_violation=float(any_late.mean()),
        promised_cost=promised_cost,
        cost=_percentiles(times.cost),
        makespan=_percentiles(times.makespan),
        last_opens=_percentiles(times.opens.max(axis=0, initial=0)),
        demands=[
            reached.get(demand.id)
            or DemandRisk(demand.id, None, None, None, _golden_chance(demand, np.array([np.inf])))
            for demand in table.scenario.demands
        ],
        curve=_curve(table, times.opens[:, :BATCH]),
        warnings=warnings,
    )


def _above(values: Floats, promise: float) -> Flags:
    return values > promise * (1 + ROUNDING) + ROUNDING


def _golden_chance(demand: Demand, opens: Floats) -> float | None:
    return None if demand.golden_hours is None else float((opens <= demand.golden_hours + ROUNDING).mean())


def _percentiles(values: Floats) -> Percentiles:
    levels = np.percentile(values, PERCENTILES).tolist()
    return {"mean": float(values.mean())} | {f"p{p}": level for p, level in zip(PERCENTILES, levels, strict=True)}


def _curve(table: Timetable, opens: Floats) -> dict[str, list[float]]:
    """Counts those who have to wait, once they have all that they need, as the plan's own accessibility curve does."""
    hours = np.linspace(0, opens.max(initial=0), CURVE_POINTS)
    runs = np.arange(opens.shape[1])
    gained = np.zeros((CURVE_POINTS, len(runs)))
    for rows, count in table.cohorts.items():
        met = [row for row in rows if row is not None]
        if len(met) == len(rows) and (times := opens[met].max(axis=0)).any():
            gained[np.searchsorted(hours, times), runs] += count
    people = np.sort(gained.cumsum(axis=0), axis=1)
    return {"hours": hours.tolist()} | {f"p{p}": people[:, p * len(runs) // 100].tolist() for p in PERCENTILES}
