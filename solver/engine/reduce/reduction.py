"""The two small graphs of a scenario, kept between solves.

A *place* is a node with a depot, a crew's start or a site. A *gate* is a place that a site blocks.
Weights, crews' speeds and repair times alter neither graph.
"""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from solver.engine.reduce.crew_graph import CrewGraph
from solver.engine.reduce.relief_graph import ReliefGraph
from solver.model.graph import Ints
from solver.model.snapped import SnappedScenario
from solver.model.turns import expand_turns

GRAPHS_KEPT = 4
Reduced = TypeVar("Reduced")

_kept: OrderedDict[bytes, Any] = OrderedDict()
_lock = threading.Lock()


class Reduction(NamedTuple):
    places: Ints  # their nodes, ascending
    crews: CrewGraph
    relief: ReliefGraph


def reduce(snapped: SnappedScenario, workers: int) -> Reduction:
    scenario = snapped.scenario
    moves = expand_turns(snapped)
    nodes = {*snapped.depot_nodes.values(), *snapped.crew_nodes.values(), *snapped.site_nodes.values()}
    places = np.array(sorted(nodes), np.int64)
    is_gate = np.isin(places, [snapped.site_nodes[site.id] for site in scenario.sites if site.blocks])
    roads = (*moves, snapped.graph.km, snapped.graph.hours, places, is_gate)
    needs = (
        snapped.supply_nodes,
        [(snapped.demand_nodes[demand.id], demand.max_km) for demand in scenario.demands],
        scenario.rules.max_detour,
        scenario.weight("relief_travel") > 0,
    )
    return Reduction(
        places,
        _remembered(roads, None, lambda: CrewGraph(moves, snapped.graph.hours, places, is_gate, workers)),
        _remembered(roads, needs, lambda: ReliefGraph(snapped, moves, places, is_gate, workers)),
    )


def _remembered(arrays: tuple[Any, ...], settings: object, build: Callable[[], Reduced]) -> Reduced:
    digest = hashlib.sha256(repr((settings, [len(array) for array in arrays])).encode())
    for array in arrays:
        digest.update(np.ascontiguousarray(array).data)
    key = digest.digest()
    with _lock:
        known: Reduced | None = _kept.get(key)
    graph = known or build()
    with _lock:
        _kept[key] = graph
        _kept.move_to_end(key)
        while len(_kept) > GRAPHS_KEPT:
            _kept.popitem(last=False)
    return graph
