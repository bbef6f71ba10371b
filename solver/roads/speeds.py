"""Driving times from road class, surface and legal limit."""

import math
import re
from dataclasses import replace

import numpy as np

from solver.model.graph import Graph, RoadTags
from solver.model.network import CLASS_KMH, SURFACE_KMH, Speeds

_LIMIT = re.compile(r"(?:[a-z-]+:zone:?)?(\d+(?:[.,]\d+)?)\s*(mph|knots|km/h|kmh|kph)?")
_KMH_A_UNIT = {"mph": 1.609344, "knots": 1.852}
_WALKING_KMH = 6.0


def parse_limit(maxspeed: str) -> float | None:
    """The lowest limit in an OpenStreetMap `maxspeed`, in km/h. None where it states no usable number."""
    limits = []
    for part in map(str.strip, re.split(r"[;|]", maxspeed.lower())):
        if part.endswith("walk"):
            limits.append(_WALKING_KMH)
        elif match := _LIMIT.fullmatch(part):
            limits.append(float(match[1].replace(",", ".")) * _KMH_A_UNIT.get(match[2], 1))
    return min((limit for limit in limits if 1 <= limit < math.inf), default=None)


def with_speeds(graph: Graph, speeds: Speeds) -> Graph:
    """Each road at the least of its class's speed, its surface's and its limit. One of no class keeps its hours."""
    by_class = {**CLASS_KMH, **speeds.by_class}
    by_surface = {**SURFACE_KMH, **speeds.by_surface}

    def kmh(tags: RoadTags) -> float:
        if tags.own_hours or tags.road_class not in by_class:
            return math.nan
        surface = by_surface.get(tags.surface.partition(":")[0], math.inf)
        return min(by_class[tags.road_class], surface, tags.limit_kmh or math.inf)

    known = {tags: kmh(tags) for tags in set(graph.tags)}
    speed = np.array([known[tags] for tags in graph.tags], float)
    return replace(graph, hours=np.where(np.isnan(speed), graph.hours, graph.km / speed))
