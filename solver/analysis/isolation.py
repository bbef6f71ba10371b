"""Who is cut off before any further repair. Needs no compiled code, so it answers at once."""

from collections.abc import Collection

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from solver.model.flat import Flat
from solver.model.graph import Floats
from solver.model.turns import Moves, legal_moves


def cut_off(flat: Flat) -> set[str]:
    """The ids of the demands that have no acceptable relief path now."""
    scenario = flat.scenario
    if not flat.supply_nodes:
        return set(flat.demand_nodes)
    moves = legal_moves(flat)
    closed = {flat.site_nodes[site.id] for site in scenario.sites if site.blocks and not site.is_open(scenario.now)}
    km = _km_from_supply(flat, moves, closed)
    intact_km = km if scenario.rules.max_detour is None else _km_from_supply(flat, moves, ())
    isolated = set()
    for demand in scenario.demands:
        node = flat.demand_nodes[demand.id]
        if node in closed or np.isinf(km[node]) or km[node] > demand.km_limit(scenario.rules, intact_km[node]):
            isolated.add(demand.id)
    return isolated


def _km_from_supply(flat: Flat, moves: Moves, closed: Collection[int]) -> Floats:
    usable = ~np.isin(moves.node[moves.tail], list(closed))
    size = len(moves.node)
    arcs = csr_array((flat.graph.km[moves.road[usable]], (moves.tail[usable], moves.head[usable])), (size, size))
    km = np.full(len(flat.graph.node_ids), np.inf)
    np.minimum.at(km, moves.node, dijkstra(arcs, indices=flat.supply_nodes, min_only=True))
    return km
