"""Checks that the damage closes what it should: something, but not everything."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver.checkup.survey import NetworkSurvey
from solver.model.counting import counted
from solver.model.findings import Cure, Finding, Severity
from solver.model.plan import Plan
from solver.roads.snap import JUNCTION_KM

UNMARKED = "closure_without_site"
USUAL_DETOUR = 0.5
_MOSTLY = 0.5  # of the roads, both by number and by length
_NEARLY_ALL = 0.9
_FEWEST_CHAINS = 4  # a smaller network says nothing by its shares


def mostly_structures(survey: NetworkSurvey) -> Iterator[Finding]:
    """A flood leaves bridges open and a landslide tunnels, so a misread column can make a hazard close nothing."""
    graph = survey.graph
    for structure in ("bridge", "tunnel"):
        flags = np.array([getattr(tags, structure) for tags in graph.tags], bool)
        km = graph.km[flags].sum()
        if km > _MOSTLY * graph.km.sum() and flags.mean() > _MOSTLY and survey.chains.max() + 1 >= _FEWEST_CHAINS:
            is_inline = survey.scenario.network.roads is not None
            yield Finding(
                f"mostly_{structure}s",
                Severity.SERIOUS,
                f"{km / graph.km.sum():.0%} of the roads count as {structure}s, which a hazard may leave open.",
                f"Check the road layer's column for {structure}s, then import the hazard again.",
                place=survey.middle_of(int(np.argmax(graph.km * flags))),
                cure=Cure(f"Count none as a {structure}", unmark=structure) if is_inline else None,
            )


def misplaced_points(survey: NetworkSurvey) -> Iterator[Finding]:
    """What snapping found, such as a point far from any road."""
    return (finding for finding in survey.snapped.findings if finding.kind != UNMARKED)


def unmarked_closures(survey: NetworkSurvey, plan: Plan | None = None) -> Iterator[Finding]:
    """A closure on the map with no site is serious where the plan, or else the shortest relief, drives over it."""
    unmarked = [finding for finding in survey.snapped.findings if finding.kind == UNMARKED]
    if not unmarked or survey.index is None:
        return
    rows, roads = survey.index.pairs_within(np.array([finding.place for finding in unmarked]), JUNCTION_KM)
    driven = set(rows[np.isin(roads, list(_driven_roads(survey, plan)))].tolist())
    for row, finding in enumerate(unmarked):
        yield replace(finding, severity=Severity.SERIOUS) if row in driven else finding


def closes_everything(survey: NetworkSurvey) -> Iterator[Finding]:
    """As when a raster's classes were read as depths, or the outline of a survey as a flood."""
    if len(survey.blocking_sites) < _FEWEST_CHAINS or not len(survey.graph.mapped):
        return
    closed = len(np.unique(survey.chains[survey.closed_roads]))
    count = int(survey.chains.max()) + 1
    if count >= _FEWEST_CHAINS and closed >= _NEARLY_ALL * count:
        yield Finding(
            "closes_everything",
            Severity.SERIOUS,
            f"The damage closes {closed:,} of the {count:,} stretches of road between junctions.",
            "If it came from a hazard map, check that dry land or the map's outline was not read as the hazard.",
            place=survey.snapped.position(survey.snapped.site_nodes[survey.blocking_sites[0].id]),
        )


def cuts_nobody_off(survey: NetworkSurvey) -> Iterator[Finding]:
    """Then every plan reconnects people equally well, and the best of them proves nothing."""
    scenario = survey.scenario
    if scenario.past is not None or not (scenario.demands and scenario.weight("isolation")):
        return
    has_sources = any(one.by_road and survey.snapped.source_nodes(one.service) for one in scenario.demands)
    if not has_sources or survey.cut_off - survey.roadless:
        return
    if survey.blocking_sites:
        site = survey.blocking_sites[0]
        unlimited = scenario.rules.max_detour is None
        reason = "any track or long way round counts as a road" if unlimited else "every way round is within the limit"
        limit = Cure(f"Count a detour of over {USUAL_DETOUR:.0%} as cut off", rules={"max_detour": USUAL_DETOUR})
        yield Finding(
            "nobody_cut_off",
            Severity.SERIOUS,
            f"This damage cuts nobody off: {reason}.",
            f"Check the sites, or {'set' if unlimited else 'lower'} the longest acceptable detour.",
            place=survey.snapped.position(survey.snapped.site_nodes[site.id]),
            cure=limit if unlimited else None,
        )
    elif not any(site.blocks for site in scenario.sites):
        tracing = " If people wait for these faults, trace the lines under Needs." * bool(scenario.sites)
        yield Finding(
            "closes_nothing",
            Severity.SERIOUS,
            "No site closes a road, so nobody waits for a repair.",
            "Mark the damage. If a hazard map was imported, it closed nothing: check its area, depth and bridges."
            + tracing,
        )


def unawaited_faults(survey: NetworkSurvey) -> Iterator[Finding]:
    """Where people wait for power or water, a fault that nobody waits for counts for nothing, and is left to last."""
    scenario = survey.scenario
    by_line = [demand for demand in scenario.demands if not demand.by_road]
    if not by_line or not scenario.weight("isolation"):
        return
    advice = "Trace the lines under Needs, or name the faults that each community waits for."
    awaited = {site for demand in scenario.demands for site in demand.waits_for}
    if not awaited:
        is_all = len(by_line) == len(scenario.demands)
        text = f"{counted(survey.people_in({one.id for one in by_line}), 'person')} get a service by a line or pipe"
        severity = Severity.SERIOUS if is_all else Severity.WARNING
        yield Finding("nobody_waits", severity, f"{text}, but nobody waits for a fault.", advice)
        return
    leading = {earlier for site in scenario.sites for earlier in site.after}
    for site in scenario.sites:
        if not (site.blocks or site.id in awaited or site.id in leading or site.open_at is not None):
            yield Finding(
                "fault_not_awaited",
                Severity.WARNING,
                f"Nobody waits for the fault {site.label!r}, so its repair restores nothing.",
                advice,
                repr(site.label),
                survey.snapped.position(survey.snapped.site_nodes[site.id], site),
                ("sites", site.id),
            )


def _driven_roads(survey: NetworkSurvey, plan: Plan | None) -> set[int]:
    if plan is None:
        demands = survey.snapped.demand_nodes
        return survey.relief_roads(demands) | survey.relief_roads(demands, survey.closed_nodes)
    paths = [stop.path for route in plan.crews for stop in route.stops]
    paths += [route.return_path or () for route in plan.crews]
    paths += [relief.path or () for relief in plan.demands]
    return {arc // 2 for path in paths if len(path) > 1 for arc in survey.graph.find_arcs(path).tolist()}
