"""The solver's front door: puts a scenario on its roads, then solves or checks."""

import math
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any

from solver.errors import InputError
from solver.machine import cores
from solver.methods.catalogue import CATALOGUE, method_named
from solver.model.fingerprint import fingerprint
from solver.model.plan import Plan, standing_plan
from solver.model.progress import Progress
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario
from solver.roads.flatten import flatten
from solver.schedule.audit import audit
from solver.schedule.start_guard import no_worse_than

METHODS = tuple(CATALOGUE)
ENGINE_METHODS = ("auto", "nearest")
DEFAULT_SECONDS = 10.0
MOST_WORKERS = 256


def solve(
    scenario: Scenario | SnappedScenario,
    *,
    method: str = "auto",
    parameters: Mapping[str, Any] | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    start: Plan | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
    preparing: Callable[[float], None] | None = None,
) -> Plan:
    """The best plan found within the limits. It ends early once a plan is proven best, or `stop` says so.

    With neither limit it searches for DEFAULT_SECONDS. The same `seed` and `iterations` give the same plan
    whatever the `workers`, unless `seconds` cuts the search short. `start` may be a plan for an earlier
    version of the scenario; an advanced scenario starts from its standing orders. If `start` keeps the rules,
    the result costs no more than it does. `stop` may be called from any thread. `preparing` is told the share of the
    preparation that is done. `parameters` changes the method's own defaults; see docs/methods.md.
    """
    _check_settings(seconds, iterations, seed, workers)
    chosen = method_named(method)
    tuning = chosen.parameters(parameters)
    chosen.require_cover(scenario.scenario if isinstance(scenario, SnappedScenario) else scenario)
    snapped = _flat(scenario)
    if seconds is None:
        seconds = DEFAULT_SECONDS if iterations is None else math.inf

    from solver.engine import methods  # Numba is slow to import, and `check` does without it
    from solver.engine.limits import SearchLimits
    from solver.engine.reduce.preparation import PreparationStoppedError

    if method in ENGINE_METHODS and iterations is None:
        _warm_up_for_a_first_plan()
    else:
        warm_up(method)  # a count of iterations must give the same plan on a first run
    limits = SearchLimits(seconds, iterations, stop or (lambda: False))
    request = methods.SolveRequest(
        limits=limits,
        seed=int(seed),
        workers=workers or cores(),
        start=start or standing_plan(snapped.scenario),
        progress=progress or (lambda _: None),
        preparing=preparing or (lambda _: None),
    )
    try:
        plan = chosen.run(snapped, request, tuning)
    except PreparationStoppedError:
        plan = methods.nearest(snapped, request)
        plan = plan.replace(warnings=(*plan.warnings, f"It was stopped before {method} could begin."))
    if start:
        plan = no_worse_than(start, plan, snapped)
    return plan.replace(made_for=fingerprint(snapped))


def check(scenario: Scenario | SnappedScenario, plan: Plan) -> Plan:
    """The plan with its true times and cost. Raises BrokenRuleError, naming the rules that it breaks."""
    return audit(_flat(scenario), plan)


def warm_up(method: str = "auto") -> None:
    """Gets a method's kernels ready. The first time on a machine, it compiles them."""
    from solver.engine.warm import load_kernels

    load_kernels()
    method_named(method).load_kernels()


def _warm_up_for_a_first_plan() -> None:
    from solver.engine.compilation import KernelSet, compilation
    from solver.engine.warm import load_kernels

    load_kernels(KernelSet.PLANS)
    if compilation.is_over(*KernelSet):
        load_kernels()


def _flat(scenario: Scenario | SnappedScenario) -> SnappedScenario:
    return scenario if isinstance(scenario, SnappedScenario) else flatten(scenario)


def _check_settings(seconds: float | None, iterations: int | None, seed: int, workers: int | None) -> None:
    if seconds is not None and not (isinstance(seconds, Real) and 0 <= seconds < math.inf):
        raise InputError(f"seconds: must be a finite number, 0 or more, not {seconds!r}.")
    if iterations is not None and not (isinstance(iterations, Integral) and iterations >= 0):
        raise InputError(f"iterations: must be a whole number, 0 or more, not {iterations!r}.")
    if not isinstance(seed, Integral):
        raise InputError(f"seed: must be a whole number, not {seed!r}.")
    if workers is not None and not (isinstance(workers, Integral) and 1 <= workers <= MOST_WORKERS):
        raise InputError(f"workers: must be a whole number from 1 to {MOST_WORKERS}, not {workers!r}.")
