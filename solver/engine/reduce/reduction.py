"""The graphs of a scenario, kept between solves.

A *place* is a node with a depot, a crew's start or a site. A *gate* is a place that a site blocks.
Weights, crews' speeds and repair times alter no graph.
"""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from solver.engine.reduce.crew_graph import CrewGraph, SparseCrewGraph, TabledCrewGraph
from solver.engine.reduce.lifelines import Lifeline, demands_by_lifeline
from solver.engine.reduce.preparation import Preparation
from solver.engine.reduce.relief_graph import ReliefByRoads, ReliefByStretches, ReliefGraph, ReliefMeasures, ReliefRoads
from solver.model.graph import Flags, Ints
from solver.model.snapped import SnappedScenario
from solver.model.turns import TurnExpandedGraph, expand_turns

GRAPHS_KEPT = 8
MOST_TABLED_PLACES = 1500
MOST_TABLED_PLACES_WITHOUT_GATES = 3000  # there the tables buy moves that take constant time
Reduced = TypeVar("Reduced")

_kept: OrderedDict[bytes, Any] = OrderedDict()
_lock = threading.Lock()


class Reduction(NamedTuple):
    """A scenario's graphs."""

    places: Ints  # their nodes, ascending
    crews: CrewGraph
    lifelines: list[Lifeline]
    is_small: bool  # enough so to try listing every repair set


def reduce(snapped: SnappedScenario, preparation: Preparation, tabled: bool | None = None) -> Reduction:
    """`tabled` says whether crews get tables of all pairs. If it is None, the number of places decides."""
    scenario = snapped.scenario
    moves = expand_turns(snapped)
    nodes = {*snapped.depot_nodes.values(), *snapped.crew_nodes.values(), *snapped.site_nodes.values()}
    places = np.array(sorted(nodes), np.int64)
    is_gate = np.isin(places, [snapped.site_nodes[site.id] for site in scenario.sites if site.blocks])
    fits_tables = len(places) <= (MOST_TABLED_PLACES if is_gate.any() else MOST_TABLED_PLACES_WITHOUT_GATES)
    tabled = fits_tables if tabled is None else tabled
    is_small = tabled and fits_tables

    def crew_graph() -> CrewGraph:
        if tabled:
            return TabledCrewGraph(moves, snapped.graph.hours, places, is_gate, preparation.part(0, 0.7))
        return SparseCrewGraph(moves, snapped.graph.hours, places, is_gate)

    def lifeline(members: list[int], stage: Preparation) -> Lifeline:
        demands = [scenario.demands[index] for index in members]

        def relief_graphs() -> tuple[ReliefRoads, ReliefGraph]:
            measures = ReliefMeasures(snapped, moves, demands)
            return _relief_graphs(measures, moves, places, is_gate, stage if is_small else None)

        needs = (
            snapped.source_nodes(demands[0].service),
            [(snapped.demand_nodes[demand.id], demand.max_km, demand.max_hours) for demand in demands],
            scenario.rules.max_detour,
            scenario.weight("relief_travel") > 0,
            is_small,
        )
        return Lifeline(members, *_remembered(roads, needs, relief_graphs))

    roads = (*moves, snapped.graph.km, snapped.graph.hours, places, is_gate)
    crews = _remembered(roads, tabled, crew_graph)
    groups = demands_by_lifeline(scenario)
    stages = preparation.part(0.7, 1).split(len(groups))
    return Reduction(places, crews, list(map(lifeline, groups, stages)), is_small)


def _relief_graphs(
    measures: ReliefMeasures, moves: TurnExpandedGraph, places: Ints, is_gate: Flags, preparation: Preparation | None
) -> tuple[ReliefRoads, ReliefGraph]:
    """Without a `preparation`, there is no search from each gate."""
    if not (measures.is_limited or measures.is_timed):
        from solver.engine.reduce.condensation import condensed  # SciPy is slow to import

        by_roads = ReliefByRoads(measures, moves, places, is_gate)
        return by_roads, condensed(by_roads.graph, len(places))
    relief: ReliefRoads
    if preparation is None:
        relief = ReliefByRoads(measures, moves, places, is_gate)
    else:
        relief = ReliefByStretches(measures, moves, places, is_gate, preparation)
    return relief, relief.graph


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
