"""A plan in a few lines of terminal text."""

import math
from collections.abc import Iterator

from solver import Plan, Scenario

STOPS_SHOWN = 5
UNITS = {
    "isolation": "person-hours",
    "relief_travel": "person-hours",
    "makespan": "h",
    "crew_travel": "h",
    "lateness": "weighted hours",
}


def cost_lines(plan: Plan) -> Iterator[str]:
    yield f"Cost: {plan.cost:.10g}"
    for term, value in plan.terms.items():
        yield f"  {term:14}{value:16,.2f} {UNITS[term]}"


def summary(scenario: Scenario, plan: Plan) -> Iterator[str]:
    yield from cost_lines(plan)
    if plan.status == "optimal":
        yield "Proven best."
    elif plan.gap is not None:
        yield f"At most {math.ceil(plan.gap * 1000) / 10:g}% from the best possible (bound {plan.bound:.10g})."
    sites = {site.id: site.label for site in scenario.sites}
    for crew, route in zip(scenario.crews, plan.crews, strict=True):
        stops = [f"{sites[stop.site]} ({stop.finish:.1f} h)" for stop in route.stops[:STOPS_SHOWN]]
        if len(route.stops) > STOPS_SHOWN:
            stops.append(f"and {len(route.stops) - STOPS_SHOWN} more")
        yield f"{crew.label}: {', '.join(stops) or 'no work'}"
    if opens := [relief.opens for relief in plan.demands if relief.opens is not None]:
        yield f"{len(opens)} of {len(plan.demands)} communities are reached, the last at {max(opens):.1f} h."
    for demand, relief in zip(scenario.demands, plan.demands, strict=True):
        if relief.opens is None:
            yield f"Not reached: {demand.label}. {relief.reason}"
    left: dict[str, list[str]] = {}
    for site in plan.unrepaired:
        left.setdefault(site.reason, []).append(sites[site.id])
    for reason, names in left.items():
        yield f"Not repaired: {', '.join(names)}. {reason}"
