"""Holds a plan to every rule of its scenario, and to every figure that it states."""

import math
from collections import Counter
from collections.abc import Iterator

from solver.errors import BrokenRuleError
from solver.model.plan import OPTIMALITY_TOLERANCE, Plan
from solver.model.snapped import SnappedScenario
from solver.schedule.replay import replay
from solver.schedule.road_lookup import RoadLookup


def audit(snapped: SnappedScenario, plan: Plan, *, partial: bool = False) -> Plan:
    """The plan with its true figures. Raises BrokenRuleError, naming the rules that it breaks.

    A `partial` plan may leave out any site or demand for which it gives a reason.
    """
    lookup = RoadLookup(snapped)
    true = replay(lookup, plan)
    broken = [
        *_sites_left(lookup, true, excused={site.id for site in plan.unrepaired if partial}),
        *_out_of_turn(lookup, true),
        *_bad_relief(lookup, true, partial),
        *_stray_demands(lookup, plan),
        *_false_figures(plan, true),
        *_false_claims(true),
    ]
    if broken:
        raise BrokenRuleError(*broken)
    return true


def _sites_left(lookup: RoadLookup, plan: Plan, excused: set[str]) -> Iterator[str]:
    dealt_with = excused | {stop.site for route in plan.crews for stop in route.stops}
    for site in lookup.scenario.sites:
        if site.is_required(lookup.scenario.rules) and site.id not in dealt_with and site.id in lookup.openable:
            yield f"Site {site.id!r} can be repaired and must be, but no crew does it."


def _out_of_turn(lookup: RoadLookup, plan: Plan) -> Iterator[str]:
    for route in plan.crews:
        due = [site.id for site in lookup.scenario.turns(route.id) if site.id in lookup.openable]
        for site, stop in zip(due, route.stops, strict=False):
            if stop.site != site:
                yield f"Crew {route.id!r} goes to site {stop.site!r} before {site!r}, whose turn it is."
                break


def _bad_relief(lookup: RoadLookup, plan: Plan, partial: bool) -> Iterator[str]:
    for demand, relief in zip(lookup.scenario.demands, plan.demands, strict=True):
        if relief.path:
            unit = demand.limit_unit
            length = getattr(lookup.length_of(relief.path, demand.id), unit)
            if length > (limit := lookup.limit(demand)):
                yield (
                    f"The relief path of {demand.id!r} is {length:.3f} {unit} long, "
                    f"over its limit of {limit:.3f} {unit}."
                )
        elif relief.opens is None and not (partial and relief.reason) and lookup.can_open(demand):
            if demand.by_road:
                yield f"Demand {demand.id!r} can be reached, but has no relief path."
            else:
                yield f"Demand {demand.id!r} waits for a site that can be repaired, but no crew does it."


def _stray_demands(lookup: RoadLookup, plan: Plan) -> Iterator[str]:
    for demand, count in Counter(relief.id for relief in plan.demands).items():
        if demand not in lookup.demand_node:
            yield f"Demand {demand!r} is not in the scenario."
        elif count > 1:
            yield f"Demand {demand!r} is listed twice."


def _false_figures(stated: Plan, true: Plan) -> Iterator[str]:
    figures: list[tuple[str, float | None, float | None]] = []
    for route, true_route in zip(stated.crews, true.crews, strict=True):
        for stop, true_stop in zip(route.stops, true_route.stops, strict=True):
            figures += [
                (f"Crew {route.id!r} at {stop.site!r}: {time}", getattr(stop, time), getattr(true_stop, time))
                for time in ("arrive", "start", "finish")
            ]
    opens = {relief.id: relief.opens for relief in true.demands}
    figures += [(f"Demand {relief.id!r}: opens", relief.opens, opens.get(relief.id)) for relief in stated.demands]
    figures += [(f"The term {term}", value, true.terms[term]) for term, value in stated.terms.items()]
    figures.append(("The cost", stated.cost, true.cost))
    for name, said, actual in figures:
        if said is not None and actual is not None and not _close(said, actual):
            yield f"{name} is {actual:.10g}, not {said:.10g}."


def _false_claims(plan: Plan) -> Iterator[str]:
    cost = plan.cost or 0.0
    met = plan.bound is not None and _close(plan.bound, cost)
    if plan.bound is not None and plan.bound > cost and not met:
        yield f"The bound {plan.bound:.10g} is above the cost {cost:.10g}."
    elif plan.status == "optimal" and not met:
        yield "The plan is called optimal, but has no bound that meets its cost."


def _close(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=OPTIMALITY_TOLERANCE, abs_tol=OPTIMALITY_TOLERANCE)
