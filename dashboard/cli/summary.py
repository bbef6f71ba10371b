"""A plan in a few lines of terminal text."""

from collections.abc import Iterator

from dashboard.views.clock import ScenarioClock
from dashboard.views.goals import TERM_UNITS
from dashboard.views.wording import gap_words
from solver import Plan, Scenario

STOPS_SHOWN = 5


def cost_lines(plan: Plan) -> Iterator[str]:
    """The plan's cost, then each of its terms with its unit."""
    yield f"Cost: {plan.cost:.10g}"
    for term, value in plan.terms.items():
        yield f"  {term:14}{value:16,.2f} {TERM_UNITS[term]}"


def summary(scenario: Scenario, plan: Plan) -> Iterator[str]:
    """What `solve` prints: the cost, how good it is, each crew's first stops, and what is left out."""
    yield from cost_lines(plan)
    if plan.status == "optimal":
        yield "Proven best."
    elif plan.cost is not None and plan.bound is not None:
        yield f"At most {gap_words(plan.cost, plan.bound)} from the best possible (bound {plan.bound:.10g})."
    clock = ScenarioClock(scenario, plan.terms.get("makespan", 0))
    if clock.start:
        yield clock.explanation
    sites = {site.id: site.label for site in scenario.sites}
    for crew, route in zip(scenario.crews, plan.crews, strict=True):
        stops = [f"{sites[stop.site]} ({clock.cell(stop.finish or 0)})" for stop in route.stops[:STOPS_SHOWN]]
        if len(route.stops) > STOPS_SHOWN:
            stops.append(f"and {len(route.stops) - STOPS_SHOWN} more")
        yield f"{crew.label}: {', '.join(stops) or 'no work'}"
    if opens := [relief.opens for relief in plan.demands if relief.opens is not None]:
        yield f"{len(opens)} of {len(plan.demands)} communities are reached, the last {clock.by(max(opens))}."
    for demand, relief in zip(scenario.demands, plan.demands, strict=True):
        if relief.opens is None:
            yield f"Not reached: {demand.label}. {relief.reason}"
    left: dict[str, list[str]] = {}
    for site in plan.unrepaired:
        left.setdefault(site.reason, []).append(sites[site.id])
    for reason, names in left.items():
        yield f"Not repaired: {', '.join(names)}. {reason}"
