"""A plan in a few lines of terminal text."""

from collections.abc import Iterable, Iterator, Sequence

from dashboard.views.clock import ScenarioClock
from dashboard.views.goals import TERM_UNITS
from dashboard.views.wording import gap_words
from solver import Plan
from solver.model.findings import FindingGroup
from solver.model.snapped import SnappedScenario

STOPS_SHOWN = 5
NAMES_SHOWN = 10


def cost_lines(plan: Plan) -> Iterator[str]:
    """The plan's cost, then each of its terms with its unit."""
    yield f"Cost: {plan.cost:.10g}"
    for term, value in plan.terms.items():
        yield f"  {term:14}{value:16,.2f} {TERM_UNITS[term]}"


def serious_lines(groups: Sequence[FindingGroup]) -> Iterator[str]:
    """The check-up's serious findings, and where to learn more."""
    yield from (f"Serious: {group.line}" for group in groups)
    if groups:
        yield "A plan is only as right as its scenario: `roadmend inspect` gives the places and cures."


def summary(snapped: SnappedScenario, plan: Plan) -> Iterator[str]:
    """What `solve` prints: the cost, how good it is, each crew's first stops, and what is left out."""
    from solver.checkup import serious_findings  # SciPy is slow to import, and other commands do without it

    scenario = snapped.scenario
    yield from cost_lines(plan)
    if plan.status == "optimal":
        yield "Proven best."
    elif plan.cost is not None and plan.bound is not None:
        yield f"At most {gap_words(plan.cost, plan.bound)} from the best possible (bound {plan.bound:.10g})."
    yield from serious_lines(serious_findings(snapped, plan))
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
    reliefs = zip(scenario.demands, plan.demands, strict=True)
    yield from _folded("Not reached", ((demand.label, one.reason) for demand, one in reliefs if one.opens is None))
    yield from _folded("Not repaired", ((sites[site.id], site.reason) for site in plan.unrepaired))


def _folded(what: str, names_and_reasons: Iterable[tuple[str, str | None]]) -> Iterator[str]:
    """One line for each reason."""
    by_reason: dict[str | None, list[str]] = {}
    for name, reason in names_and_reasons:
        by_reason.setdefault(reason, []).append(name)
    for reason, names in by_reason.items():
        rest = f" and {len(names) - NAMES_SHOWN:,} more, {len(names):,} in all" if len(names) > NAMES_SHOWN else ""
        yield f"{what}: {', '.join(names[:NAMES_SHOWN])}{rest}. {reason}"
