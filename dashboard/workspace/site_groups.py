"""Edits of many sites at once: finding those inside a drawn loop, and changing, merging or deleting them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from dashboard.workspace.edits import FieldChange
from solver import InputError, Scenario, Site
from solver.model.counting import counted
from solver.model.snapped import SnappedScenario

MIXED = None  # stands for a value in which the sites differ

# What sites must have in common to be merged, as the side panel names it.
_MUST_AGREE = {
    "blocks": "Blocks the road",
    "open_at": "Opens by itself at",
    "area": "Area",
    "crew": "Pinned to crew",
    "leave_out": "Leave out",
}


def sites_within(snapped: SnappedScenario, corners: Sequence[Sequence[float]]) -> set[str]:
    """The ids of the sites inside a loop of lon and lat, which may cross itself."""
    if len(corners) < 3:
        return set()
    loop = shapely.make_valid(shapely.Polygon(corners), method="structure")
    nodes = list(snapped.site_nodes.values())
    inside = shapely.contains_xy(loop, snapped.graph.lon[nodes], snapped.graph.lat[nodes])
    return {site for site, is_inside in zip(snapped.site_nodes, inside, strict=True) if is_inside}


def common_value(sites: Iterable[Site], field: str) -> Any:
    """The value of a field, as in a file, if all the sites have the same; else `MIXED`."""
    first, *others = (site.model_dump(mode="json", include={field})[field] for site in sites)
    return first if all(other == first for other in others) else MIXED


def update_sites(scenario: Scenario, site_ids: Collection[str], field: str, change: FieldChange) -> Scenario:
    """Gives all these sites one value. None restores the field's default."""
    sites = _present(scenario, site_ids)
    if common_value(sites, field) not in change:
        raise InputError(
            f"{field} was changed in another window, so your change was not saved. Enter it again to replace that."
        )
    values = {field: change.new} | ({"turn": None} if field == "crew" else {})  # a turn is among one crew's sites
    rows = [site.to_dict() | (values if site.id in site_ids else {}) for site in scenario.sites]
    sites_as_read = [{name: value for name, value in row.items() if value is not None} for row in rows]
    return Scenario.from_dict(dict(scenario) | {"sites": sites_as_read})


def remove_sites(scenario: Scenario, site_ids: Collection[str]) -> Scenario:
    """Deletes these sites, and the links to them."""
    return _relinked(scenario, [site for site in scenario.sites if site.id not in site_ids], dict.fromkeys(site_ids))


def merge_sites(scenario: Scenario, site_ids: Collection[str], kept_id: str) -> Scenario:
    """Makes one site of these, with all their work and the strictest of their rules, at the place of `kept_id`."""
    sites = _present(scenario, site_ids)
    kept = _present(scenario, [kept_id])[0]
    for field, label in _MUST_AGREE.items():
        if len({getattr(site, field) for site in sites}) > 1:
            raise InputError(f"These sites differ in “{label}”. Give them all one value first, or select fewer.")
    crews = [crew for crew in scenario.crews if any(crew.id in site.crew_hours for site in sites)]
    has_one_name = len({site.name for site in sites}) == 1
    merged = kept.replace(
        name=kept.name if has_one_name else f"{kept.label} and {len(sites) - 1:,} more",
        repair_hours=round(sum(site.repair_hours for site in sites), 9),
        overrun_hours=round(sum(site.overrun_hours for site in sites), 9),
        crew_hours={crew.id: sum(map(crew.usual_hours, sites)) for crew in crews},
        needs=_union(site.needs for site in sites),
        after=[other for other in _union(site.after for site in sites) if other not in site_ids],
        not_crews=_union(site.not_crews for site in sites),
        start_by=min((site.start_by for site in sites if site.start_by is not None), default=None),
        late_weight=max(site.late_weight for site in sites),
        turn=min((site.turn for site in sites if site.turn is not None), default=None),
        stretch=[line for site in sites for line in site.stretch],
    )
    left = [merged if site is kept else site for site in scenario.sites if site is kept or site.id not in site_ids]
    return _relinked(scenario, left, dict.fromkeys(site_ids, kept_id))


def middle_site(snapped: SnappedScenario, site_ids: Collection[str]) -> str:
    """The one nearest to the middle of them all."""
    ids = [site for site in snapped.site_nodes if site in site_ids]
    nodes = [snapped.site_nodes[site] for site in ids]
    points = np.column_stack([snapped.graph.lon[nodes], snapped.graph.lat[nodes]])
    return ids[int(np.hypot(*(points - points.mean(axis=0)).T).argmin())]


def opened_by_merging(snapped: SnappedScenario, site_ids: Collection[str], kept_id: str) -> list[str]:
    """The blocking sites whose road a merge would open: those with a junction or another point before `kept_id`."""
    graph = snapped.graph
    start = snapped.site_nodes[kept_id]
    others = {node for site, node in snapped.site_nodes.items() if site not in site_ids}
    others |= {*snapped.demand_nodes.values(), *snapped.depot_nodes.values(), *snapped.crew_nodes.values()}
    same_road: set[int] = set()
    frontier = [start]
    while frontier:
        node = frontier.pop()
        neighbours = {*graph.head[graph.tail == node].tolist(), *graph.tail[graph.head == node].tolist()}
        if node == start or (len(neighbours) <= 2 and node not in others):
            same_road.add(node)
            frontier += neighbours - same_road
    blocking = [site.id for site in snapped.scenario.sites if site.id in site_ids and site.blocks]
    return [site for site in blocking if snapped.site_nodes[site] not in same_road]


def _present(scenario: Scenario, site_ids: Collection[str]) -> list[Site]:
    sites = [site for site in scenario.sites if site.id in site_ids]
    if gone := len(site_ids) - len(sites):
        raise InputError(f"{counted(gone, 'site')} of these went in another window meanwhile. Look, and try again.")
    return sites


def _union(lists: Iterable[Iterable[str]]) -> list[str]:
    return list(dict.fromkeys(name for names in lists for name in names))


def _relinked(scenario: Scenario, sites: Sequence[Site], heirs: Mapping[str, str | None]) -> Scenario:
    """The scenario with these sites, and each link to a site of `heirs` led to its heir, or dropped."""

    def inherited(names: Sequence[str]) -> list[str]:
        return _union([filter(None, (heirs.get(name, name) for name in names))])

    return scenario.replace(
        sites=[site.replace(after=inherited(site.after)) if site.after else site for site in sites],
        demands=[one.replace(waits_for=inherited(one.waits_for)) if one.waits_for else one for one in scenario.demands],
    )
