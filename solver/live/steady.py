"""Replans, but changes orders only for a gain that is worth the trouble."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real

from solver.errors import InputError
from solver.live.dispatcher import Dispatcher
from solver.live.orders import Change, Orders, changes, orders_of, standing_orders, stops_of
from solver.live.response import Response
from solver.live.verdict import LEAST_GAIN, Verdict
from solver.model.plan import OPTIMALITY_TOLERANCE, Plan
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario
from solver.planning import solve
from solver.roads.flatten import flatten


@dataclass(frozen=True)
class Replan:
    plan: Plan  # to hand out
    changes: list[Change]  # from the orders until now
    verdict: Verdict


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
) -> Replan:
    """Searches on from the orders, by default those that the scenario carries. The limits are those of `solve`.

    The whole response never costs more than by carrying on, unless more people are reached or more is repaired.
    """
    if not (isinstance(least_gain, Real) and 0 <= least_gain <= 100):
        raise InputError(f"least gain: must be a percentage from 0 to 100, not {least_gain!r}.")
    snapped = scenario if isinstance(scenario, SnappedScenario) else flatten(scenario)
    orders = standing_orders(snapped.scenario) if orders is None else orders
    dispatcher = Dispatcher(snapped)
    carried = Response(snapped, dispatcher.plan(dispatcher.carry_on(orders)))
    found = solve(
        snapped, start=carried.plan, seconds=seconds, iterations=iterations, seed=seed, workers=workers, stop=stop
    )
    best = Response(snapped, found)
    worth = least_gain / 100 * carried.cost_to_come if orders else 0.0
    spare = carried.cost - best.cost - max(worth, OPTIMALITY_TOLERANCE * carried.cost)
    if best.merit[:2] < carried.merit[:2]:
        chosen = _steadied(dispatcher, orders, best, worth)
    elif best.merit[:2] == carried.merit[:2] and spare > 0:
        chosen = _steadied(dispatcher, orders, best, min(worth, spare))
    else:
        chosen = carried
    plan = found if chosen is best else _proven_by(found, chosen)
    changed = changes(snapped.scenario, orders, orders_of(chosen))
    verdict = Verdict(
        chosen=chosen.merit,
        carrying_on=carried.merit,
        best=min(best.merit, carried.merit),
        to_come=carried.cost_to_come,
        least_gain=float(least_gain),
    )
    return Replan(plan, changed, verdict)


def _steadied(dispatcher: Dispatcher, orders: Orders, best: Response, allowance: float) -> Response:
    """One crew's large gain is no reason to turn the others round: each keeps its next stop if that costs little."""
    snapped = dispatcher.snapped
    current = orders_of(best)
    draft = None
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
            draft = trial
            held = wanted
    if draft is None:
        return best
    steadied = Response(snapped, dispatcher.plan(draft))
    return steadied if steadied.merit < best.merit._replace(cost=best.cost + allowance) else best


def _proven_by(found: Plan, chosen: Response) -> Plan:
    """The search's bound holds for every plan that does all that is asked."""
    plan = chosen.plan.replace(seed=found.seed, seconds=found.seconds)
    return plan.with_bound(found.bound)
