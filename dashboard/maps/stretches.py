"""The piece of road that each site closes, to draw as a line."""

from collections import defaultdict
from functools import lru_cache

import numpy as np

from solver.model.graph import Floats
from solver.model.members import Site
from solver.model.snapped import SnappedScenario
from solver.roads.geometry import km_along, point_at

REACH_KM = 0.1  # of the line on each side of a site whose extent is not known
_NEAR_DEGREES = 5e-4


@lru_cache(maxsize=4)
def closed_stretches(snapped: SnappedScenario) -> dict[str, list[Floats]]:
    """By site that blocks a road: lines as rows of lon and lat.

    They are the site's `stretch`, unless it has none or has been moved away from it. Then they lead from the site to
    the next node each way, or for `REACH_KM`.
    """
    graph = snapped.graph
    blocking = [site for site in snapped.scenario.sites if site.blocks]
    known = {site.id: list(map(np.array, site.stretch)) for site in blocking if _is_at_stretch(snapped, site)}
    nodes = [snapped.site_nodes[site.id] for site in blocking if site.id not in known]
    leaving: dict[int, list[Floats]] = defaultdict(list)
    for ends, direction in ((graph.tail, 1), (graph.head, -1)):
        for road in graph.mapped[np.isin(ends[graph.mapped], nodes)].tolist():
            leaving[int(ends[road])].append(_beginning(graph.shape(road)[::direction], graph.km[road]))
    return {site.id: known.get(site.id) or leaving[snapped.site_nodes[site.id]] for site in blocking}


def _is_at_stretch(snapped: SnappedScenario, site: Site) -> bool:
    position = site.stretch and snapped.position(snapped.site_nodes[site.id])
    if not position:
        return False
    axes = zip(*(point for line in site.stretch for point in line), strict=True)
    near = zip(position, axes, strict=True)
    return all(min(axis) - _NEAR_DEGREES <= at <= max(axis) + _NEAR_DEGREES for at, axis in near)


def _beginning(line: Floats, km: float) -> Floats:
    if km <= REACH_KM:
        return line
    chainage = km_along(line)
    return np.vstack([line[chainage < REACH_KM], point_at(line, chainage, REACH_KM)])
