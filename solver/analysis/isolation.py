"""Who is cut off before any further repair. Needs no compiled code, so it answers at once."""

from collections.abc import Collection, Sequence
from functools import cache

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from solver.model.communities import ServiceId
from solver.model.graph import Floats
from solver.model.members import Demand, LimitUnit
from solver.model.snapped import SnappedScenario
from solver.model.turns import TurnExpandedGraph, expand_turns


def cut_off(snapped: SnappedScenario) -> set[str]:
    """The ids of the demands that are not open now: they have no acceptable path, or wait for a site."""
    scenario = snapped.scenario
    unfinished = {site.id for site in scenario.sites if not site.is_open(scenario.now)}
    waiting = {demand.id for demand in scenario.demands if not unfinished.isdisjoint(demand.waits_for)}
    return waiting | without_a_path(snapped)


def without_a_path(snapped: SnappedScenario) -> set[str]:
    """The ids of the demands by road that have no acceptable path now, whatever else they wait for."""
    scenario = snapped.scenario
    moves = expand_turns(snapped)
    closed = frozenset(snapped.site_nodes[site.id] for site in scenario.sites if site.is_blocking(scenario.now))

    @cache
    def lengths(service: ServiceId, unit: LimitUnit, closed: frozenset[int]) -> Floats:
        return lengths_from(snapped, moves, snapped.source_nodes(service), closed, unit)

    def has_a_path(demand: Demand) -> bool:
        node = snapped.demand_nodes[demand.id]
        length = lengths(demand.service, demand.limit_unit, closed)[node]
        if node in closed or np.isinf(length):
            return False
        is_relative = scenario.rules.max_detour is not None and demand.max_hours is None
        intact_km = lengths(demand.service, "km", frozenset())[node] if is_relative else np.inf
        return bool(length <= demand.limit(scenario.rules, intact_km))

    return {demand.id for demand in scenario.demands if demand.by_road and not has_a_path(demand)}


def lengths_from(
    snapped: SnappedScenario, moves: TurnExpandedGraph, sources: Sequence[int], closed: Collection[int], unit: LimitUnit
) -> Floats:
    """The shortest legal way to each node from the nearest source. A closed node can be entered, but not left."""
    lengths = np.full(len(snapped.graph.node_ids), np.inf)
    if sources:
        usable = ~np.isin(moves.node[moves.tail], list(closed))
        size = len(moves.node)
        roads = snapped.graph.km if unit == "km" else snapped.graph.hours
        arcs = csr_array((roads[moves.road[usable]], (moves.tail[usable], moves.head[usable])), (size, size))
        np.minimum.at(lengths, moves.node, dijkstra(arcs, indices=sources, min_only=True))
    return lengths
