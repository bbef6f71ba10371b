"""What putting a scenario on its roads has to report."""

from typing import TYPE_CHECKING

import numpy as np

from solver.model.findings import Cure, Finding, Severity
from solver.model.graph import Graph
from solver.model.members import NOUNS, Kind, Located, Site
from solver.model.scenario import Scenario
from solver.roads.closures import Closure, site_fields
from solver.roads.geometry import on_plane
from solver.roads.graph_cache import cached_per_graph
from solver.roads.snap import FAR_KM, Snap

if TYPE_CHECKING:
    from shapely import STRtree

_ON_A_WAY_KM = 0.015  # a site lies on a dropped way if it is this near to it, and so much further from any road


def position_findings(graph: Graph, kind: Kind, member: Located, snapped: Snap) -> list[Finding]:
    """Whether a point lies far from its road, or a site on a way that is not in the network."""
    if member.lon is None or member.lat is None:
        return []
    place = (member.lon, member.lat)
    km = snapped.distance_km
    tag = _dropped_way_at(graph, *place, km) if kind == "sites" and km > _ON_A_WAY_KM else None
    if tag:
        name = "site_on_dropped_way"
        text = (
            f"The site {member.label!r} lies on a way that was dropped from the roads ({tag:.60}), "
            f"so it is planned on {snapped.name or 'another road'}, {1000 * km:,.0f} m away."
        )
        advice = "Delete the site if no truck drives there, or move it."
        label = f"{member.label!r} ({tag:.60})"
    elif km > FAR_KM:
        name = f"{NOUNS[kind]}_far_from_road"
        text = (
            f"The {NOUNS[kind]} {member.label!r} lies {km:,.1f} km from the nearest usable road, "
            "and is planned as if it were on it."
        )
        advice = "Check its position."
        label = f"{member.label!r} ({km:,.1f} km)"
    else:
        return []
    return [Finding(name, Severity.WARNING, text, advice, label, place, (kind, member.id), km)]


def no_second_carriageway(site: Site, snapped: Snap | None) -> Finding:
    """For a site that is to cut both carriageways of a road that has one."""
    return Finding(
        "no_second_carriageway",
        Severity.WARNING,
        f"The site {site.label!r} is to cut both carriageways, but no second one was found beside it.",
        "Only its own road is cut: if there is another, mark a site on that too.",
        repr(site.label),
        (snapped.lon, snapped.lat) if snapped else None,
        ("sites", site.id),
    )


def unmarked_closure(scenario: Scenario, graph: Graph, closure: Closure) -> Finding:
    """For a closure on the map that has no site."""
    effect = "it is left out, and no crew repairs it" if closure.struck_off else "it is planned as open"
    return Finding(
        "destroyed_road_left_out" if closure.struck_off else "closure_without_site",
        Severity.WARNING,
        f"The map marks {closure.label} as {closure.reason}, but it has no site: {effect}.",
        "Mark a site there, and give it an opening time of 0 if the road is open again.",
        closure.label,
        (closure.position.lon, closure.position.lat),
        cure=Cure("Mark as damage", closure_sites=(site_fields(scenario, graph, closure),)),
    )


@cached_per_graph
def _dropped_way_at(graph: Graph, lon: float, lat: float, road_km: float) -> str | None:
    if graph.dropped_ways is None:
        return None
    import shapely

    point = shapely.points(on_plane(np.array([lon, lat]), graph.dropped_ways.points[0]))
    ways, away = _dropped_index(graph).query_nearest(point, max_distance=_ON_A_WAY_KM, return_distance=True)
    return graph.dropped_ways.tags[ways.min()] if len(ways) and road_km > away.min() + _ON_A_WAY_KM else None


@cached_per_graph
def _dropped_index(graph: Graph) -> "STRtree":
    import shapely

    assert graph.dropped_ways is not None
    _, points, counts = graph.dropped_ways
    owners = np.repeat(np.arange(len(counts)), counts)
    return shapely.STRtree(shapely.linestrings(on_plane(points, points[0]), indices=owners))
