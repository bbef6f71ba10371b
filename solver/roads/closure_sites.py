"""Adds a site for each closure on the map, and takes it away again where the user marks their own."""

import re
from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any

from solver.model.members import Site
from solver.model.scenario import Scenario
from solver.roads.closures import site_fields, sites_by_closure
from solver.roads.load import load_network

_STEM = "map-closure"


def is_from_map(site: Site) -> bool:
    """Whether the site was made for a closure on the map. Its id says so."""
    return bool(re.fullmatch(rf"{_STEM}-\d+", site.id))


def with_closure_sites(scenario: Scenario) -> Scenario:
    """The scenario, just put on new roads, with a site on each closure that has none.

    Sites that were made for an earlier map go, if this one shows the road open.
    """
    graph = load_network(scenario.network)
    standing = sites_by_closure(graph, scenario.sites)
    needed = {site.id for sites in standing.values() for site in sites}
    new = [site_fields(scenario, graph, closure) for closure, sites in standing.items() if not sites]
    return _without_spare(add_closure_sites(scenario, new), {site.id for site in scenario.sites} - needed)


def add_closure_sites(scenario: Scenario, new: Iterable[Mapping[str, Any]]) -> Scenario:
    """Adds sites with these fields, each under the next free id. Positions that have a site already are passed over."""
    taken = {site.id for site in scenario.sites}
    marked = {(site.lon, site.lat) for site in scenario.sites if site.blocks}
    ids = (name for number in count(1) if (name := f"{_STEM}-{number}") not in taken)
    sites = [Site(id=next(ids), **fields) for fields in new if (fields["lon"], fields["lat"]) not in marked]
    return scenario.replace(sites=[*scenario.sites, *sites]) if sites else scenario


def without_superseded(before: Scenario, after: Scenario, *, if_longer: bool = False) -> Scenario:
    """`after`, less the map's sites on the closures where the user has marked a site since `before`.

    Set `if_longer` for a hazard's sites, whose hours are assumed too: a flood does not mend a collapsed bridge.
    """
    if not any(map(is_from_map, after.sites)):
        return after
    known = {site.id for site in before.sites}
    superseded = set()
    for sites in sites_by_closure(load_network(after.network), after.sites).values():
        if hours := [site.repair_hours for site in sites if site.id not in known and not is_from_map(site)]:
            superseded |= {site.id for site in sites if not if_longer or site.repair_hours <= max(hours)}
    return _without_spare(after, superseded)


def _without_spare(scenario: Scenario, ids: set[str]) -> Scenario:
    """Only the map's own sites go, and none that anything waits for or that a response has begun with."""
    awaited = {name for site in scenario.sites for name in site.after}
    awaited |= {name for demand in scenario.demands for name in demand.waits_for}
    spare = {site.id for site in scenario.sites if is_from_map(site) and site.id in ids - awaited}
    if not spare or scenario.past is not None:
        return scenario
    return scenario.replace(sites=[site for site in scenario.sites if site.id not in spare])
