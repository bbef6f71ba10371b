"""Replans, but changes orders only for a gain that is worth the trouble."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real

from solver.errors import InputError
from solver.live.dispatcher import Dispatcher
from solver.live.orders import OrderChange, Orders, changes, orders_of, standing_orders, stops_of
from solver.live.replan_comparison import LEAST_GAIN, ReplanComparison
from solver.live.response import ResponseSchedule
from solver.model.plan import OPTIMALITY_TOLERANCE, Plan
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario
from solver.planning import solve
from solver.roads.flatten import flatten


@dataclass(frozen=True)
class ReplanResult:
    """The plan to hand out, how its orders differ from those until now, and why."""

    plan: Plan  # to hand out
    changes: list[OrderChange]  # from the orders until now
    verdict: ReplanComparison


def replan(
    scenario: Scenario | SnappedScenario,
    *,
    orders: Orders | None = None,
    least_gain: float = LEAST_GAIN,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    stop: Callable[[], bool] | None = None,
) -> ReplanResult:
    """Searches on from the orders, by default those that the scenario carries. The limits are those of `solve`.

    The whole response never costs more than by carrying on, unless more people are reached or more is repaired.
    """
    if not (isinstance(least_gain, Real) and 0 <= least_gain <= 100):
        raise InputError(f"least gain: must be a percentage from 0 to 100, not {least_gain!r}.")
    snapped = scenario if isinstance(scenario, SnappedScenario) else flatten(scenario)
    orders = standing_orders(snapped.scenario) if orders is None else orders
    dispatcher = Dispatcher(snapped)
    carried = ResponseSchedule(snapped, dispatcher.plan(dispatcher.carry_on(orders)))
    found = solve(
        snapped, start=carried.plan, seconds=seconds, iterations=iterations, seed=seed, workers=workers, stop=stop
    )
    best = ResponseSchedule(snapped, found)
    worth = least_gain / 100 * carried.cost_to_come if orders else 0.0
    spare = carried.cost - best.cost - max(worth, OPTIMALITY_TOLERANCE * carried.cost)
    if best.score[:2] < carried.score[:2]:
        chosen = _steadied(dispatcher, orders, best, worth)
    elif best.score[:2] == carried.score[:2] and spare > 0:
        chosen = _steadied(dispatcher, orders, best, min(worth, spare))
    else:
        chosen = carried
    plan = found if chosen is best else _proven_by(found, chosen)
    changed = changes(snapped.scenario, orders, orders_of(chosen))
    verdict = ReplanComparison(
        chosen=chosen.score,
        carrying_on=carried.score,
        best=min(best.score, carried.score),
        to_come=carried.cost_to_come,
        least_gain=float(least_gain),
    )
    return ReplanResult(plan, changed, verdict)


def _steadied(dispatcher: Dispatcher, orders: Orders, best: ResponseSchedule, allowance: float) -> ResponseSchedule:
    """One crew's large gain is no reason to turn the others round: each keeps its next stop if that costs little."""
    snapped = dispatcher.snapped
    current = orders_of(best)
    solution = None
    ceiling = dispatcher.cost(dispatcher.carry_on(current)) + allowance
    held: dict[str, tuple[str, ...]] = {}
    for change in changes(snapped.scenario, orders, current):
        if not change.turns_round or not allowance:
            continue
        wanted = held | {change.crew: change.before[:1]}
        first = next(order for order in orders if order.site == change.before[0])
        trial = dispatcher.carry_on([first, *(order for order in current if order.site != first.site)])
        result = dispatcher.orders(trial)
        if dispatcher.cost(trial) < ceiling and all(stops_of(result, crew)[:1] == one for crew, one in wanted.items()):
            current = result
            solution = trial
            held = wanted
    if solution is None:
        return best
    steadied = ResponseSchedule(snapped, dispatcher.plan(solution))
    return steadied if steadied.score < best.score._replace(cost=best.cost + allowance) else best


def _proven_by(found: Plan, chosen: ResponseSchedule) -> Plan:
    """The search's bound holds for every plan that does all that is asked."""
    plan = chosen.plan.replace(seed=found.seed, seconds=found.seconds)
    return plan.with_bound(found.bound)
