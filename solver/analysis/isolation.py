"""Who is cut off before any further repair. Needs no compiled code, so it answers at once."""

from collections.abc import Collection

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from solver.model.graph import Floats
from solver.model.snapped import SnappedScenario
from solver.model.turns import TurnExpandedGraph, expand_turns


def cut_off(snapped: SnappedScenario) -> set[str]:
    """The ids of the demands that have no acceptable relief path now."""
    scenario = snapped.scenario
    if not snapped.supply_nodes:
        return set(snapped.demand_nodes)
    moves = expand_turns(snapped)
    closed = {snapped.site_nodes[site.id] for site in scenario.sites if site.is_blocking(scenario.now)}
    km = _km_from_supply(snapped, moves, closed)
    intact_km = km if scenario.rules.max_detour is None else _km_from_supply(snapped, moves, ())
    isolated = set()
    for demand in scenario.demands:
        node = snapped.demand_nodes[demand.id]
        if node in closed or np.isinf(km[node]) or km[node] > demand.km_limit(scenario.rules, intact_km[node]):
            isolated.add(demand.id)
    return isolated


def _km_from_supply(snapped: SnappedScenario, moves: TurnExpandedGraph, closed: Collection[int]) -> Floats:
    usable = ~np.isin(moves.node[moves.tail], list(closed))
    size = len(moves.node)
    arcs = csr_array((snapped.graph.km[moves.road[usable]], (moves.tail[usable], moves.head[usable])), (size, size))
    km = np.full(len(snapped.graph.node_ids), np.inf)
    np.minimum.at(km, moves.node, dijkstra(arcs, indices=snapped.supply_nodes, min_only=True))
    return km
