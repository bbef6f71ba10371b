"""The graph on which relief paths are found: the roads themselves, or only their stretches between gates."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import Table
from solver.engine.reduce.paths import Digraph, PathLabels, digraph, explore
from solver.engine.reduce.preparation import Preparation
from solver.engine.reduce.road_states import matches, road_states
from solver.model.graph import Flags, Floats, Ints
from solver.model.members import Demand
from solver.model.snapped import SnappedScenario
from solver.model.turns import TurnExpandedGraph

# `distance` is in the unit of the limits. It is 0 where none applies, and `hours` where they cost nothing, so that
# neither keeps a path alive in vain.
# `length` settles ties. `label` finds the stretch again in the search from its tail.
STRETCH = np.dtype(
    [(name, "i8") for name in ("tail", "head", "label")] + [(name, "f8") for name in ("distance", "hours", "length")]
)


class ReliefGraph(NamedTuple):
    """Its first vertices are the places. A path that enters a gate goes on only once the gate is open."""

    stretches: Table  # by tail
    supply: int  # one vertex for all the depots at which paths start
    demand_vertices: Ints
    limits: Floats  # by demand
    longest: Floats  # by vertex: a path of a greater distance is of no use from there

    @property
    def size(self) -> int:
        """The number of vertices."""
        return len(self.longest)


class ReliefMeasures:
    """What the demands of one lifeline ask of their paths, on the intact roads."""

    def __init__(self, snapped: SnappedScenario, moves: TurnExpandedGraph, demands: Sequence[Demand]) -> None:
        rules = snapped.scenario.rules
        self.is_timed = snapped.scenario.weight("relief_travel") > 0
        self.is_limited = any(demand.limit(rules, 0) < INF for demand in demands)
        self.sources = np.array(snapped.source_nodes(demands[0].service), np.int64)
        self.demand_nodes = np.array([snapped.demand_nodes[demand.id] for demand in demands], np.int64)
        self.hours = snapped.graph.hours[moves.road]
        self.distance = snapped.graph.km[moves.road] if demands[0].limit_unit == "km" else self.hours
        self.length = self.distance if self.is_limited else self.hours
        network = digraph(moves.node, moves.tail, moves.head, self.length)
        self.intact = explore(network, self.sources).lengths(len(moves.node))  # by node
        intact = self.intact[self.demand_nodes].tolist()
        self.limits = np.array([demand.limit(rules, length) for demand, length in zip(demands, intact, strict=True)])
        self.longest = self._longest_useful(moves)  # by state

    def intact_length(self, demand: int) -> float:
        """In the unit of the limits where any applies, else in hours."""
        return float(self.intact[self.demand_nodes[demand]])

    def _longest_useful(self, moves: TurnExpandedGraph) -> Floats:
        """How far relief may have come at each state, and still reach some demand within its limit."""
        reachable = np.isfinite(self.intact[self.demand_nodes])
        if np.isinf(self.limits[reachable]).any():
            return np.full(len(moves.node), INF)
        limit = np.full(len(moves.node), -INF)
        np.maximum.at(limit, self.demand_nodes[reachable], self.limits[reachable])
        ends = np.flatnonzero(np.isfinite(limit[moves.node]))
        backwards = digraph(np.arange(len(moves.node)), moves.head, moves.tail, self.distance)
        return -explore(backwards, ends, start=-limit[moves.node[ends]]).lengths(len(moves.node))


class ReliefByRoads:
    """Each road is a stretch. It takes no time to build, and a search on it visits the whole network."""

    def __init__(self, measures: ReliefMeasures, moves: TurnExpandedGraph, places: Ints, is_gate: Flags) -> None:
        self.measures = measures
        states = road_states(moves, places, is_gate)
        supply = len(states.node)
        demand_vertices = supply + 1 + np.arange(len(measures.demand_nodes))
        arriving, demands = states.arrivals(measures.demand_nodes)
        roads = len(states.tail)
        stretches = np.zeros(roads + len(measures.sources) + len(demands), STRETCH)
        stretches["tail"] = np.concatenate([states.tail, np.full(len(measures.sources), supply), arriving])
        stretches["head"] = np.concatenate([states.head, states.vertex[measures.sources], demand_vertices[demands]])
        stretches["length"][:roads] = measures.length
        stretches["distance"][:roads] = measures.distance * measures.is_limited
        stretches["hours"][:roads] = measures.hours * measures.is_timed
        longest = np.concatenate([np.zeros(supply + 1), measures.limits])
        longest[states.vertex] = measures.longest
        stretches = stretches[np.argsort(stretches["tail"], kind="stable")]
        self.graph = ReliefGraph(stretches, supply, demand_vertices, measures.limits, longest)
        self._node = states.node

    def nodes_along(self, paths: Iterable[list[int]]) -> list[list[int]]:
        """The nodes of the road network on each of these paths of stretches."""
        heads = self.graph.stretches["head"]
        return [self._node[heads[path[:-1]]].tolist() for path in paths]


class ReliefByStretches:
    """A stretch leads from the supply or a gate to a gate or a demand, and passes no gate.

    Only those are kept that an acceptable path can use. Building it takes a search from every gate.
    """

    def __init__(
        self, measures: ReliefMeasures, moves: TurnExpandedGraph, places: Ints, is_gate: Flags, preparation: Preparation
    ) -> None:
        self.measures = measures
        self._places = places
        self._supply = len(places)
        self._gates = np.flatnonzero(is_gate)
        self._expanded: dict[int, list[int]] = {}
        extra = measures.hours if measures.is_limited and measures.is_timed else None
        self._network: Digraph = digraph(moves.node, moves.tail, moves.head, measures.length, extra)._replace(
            closed=np.isin(moves.node, places[is_gate]), longest=measures.longest
        )
        intact = measures.intact[places[self._gates]]
        useful = np.isfinite(intact) & (intact <= measures.longest[places[self._gates]])
        tails = [*self._gates[useful].tolist(), self._supply]
        stretches = np.concatenate(preparation.from_each(tails, self._stretches_from, len(moves.tail)))
        demand_vertices = self._supply + 1 + np.arange(len(measures.demand_nodes))
        longest = np.concatenate([measures.longest[places], [0], measures.limits])
        self.graph = ReliefGraph(stretches, self._supply, demand_vertices, measures.limits, longest)

    def nodes_along(self, paths: Iterable[list[int]]) -> list[list[int]]:
        """The nodes of the road network on each of these paths of stretches."""
        paths = list(paths)
        along = self._expand({stretch for path in paths for stretch in path})
        return [[along[path[0]][0], *(node for stretch in path for node in along[stretch][1:])] for path in paths]

    def _expand(self, stretches: set[int]) -> dict[int, list[int]]:
        """One search serves all the stretches that share a tail."""
        by_tail: dict[int, list[int]] = {}
        for stretch in stretches.difference(self._expanded):
            by_tail.setdefault(int(self.graph.stretches["tail"][stretch]), []).append(stretch)
        for tail, unknown in by_tail.items():
            paths = self._explore(tail)
            for stretch in unknown:
                states = paths.states_to(self.graph.stretches["label"][stretch])
                self._expanded[stretch] = self._network.node[states].tolist()
        return self._expanded

    def _explore(self, tail: int) -> PathLabels:
        if tail == self._supply:
            return explore(self._network, self.measures.sources)
        node = self._places[tail]
        return explore(self._network, node, start=self.measures.intact[node], leave=node)

    def _stretches_from(self, tail: int) -> Table:
        measures = self.measures
        paths = self._explore(tail)
        source = NONE if tail == self._supply else self._places[tail]
        # A demand at a gate is entered only from that gate, so that it waits for it.
        enterable = np.flatnonzero(~self._network.closed[measures.demand_nodes] | (measures.demand_nodes == source))
        gates = self._gates[self._gates != tail]
        heads = np.concatenate([gates, self._supply + 1 + enterable])
        nodes = np.concatenate([self._places[gates], measures.demand_nodes[enterable]])
        limits = np.concatenate([np.full(len(gates), INF), measures.limits[enterable]])

        wanted = np.zeros(len(measures.intact), bool)
        wanted[nodes] = True
        arrivals = np.flatnonzero(wanted[paths.ends])
        arrival, target = matches(paths.ends[arrivals], nodes)
        label = paths.settled[arrivals[arrival]]
        within = paths.labels["length"][label] <= limits[target]
        label = label[within]
        target = target[within]

        stretches = np.zeros(len(label), STRETCH)
        stretches["tail"] = tail
        stretches["head"] = heads[target]
        stretches["label"] = label
        stretches["length"] = paths.labels["length"][label] - (0 if source == NONE else measures.intact[source])
        if measures.is_limited:
            stretches["distance"] = stretches["length"]
        if measures.is_timed:
            stretches["hours"] = paths.labels["extra"][label] if measures.is_limited else stretches["length"]
        return stretches


ReliefRoads = ReliefByRoads | ReliefByStretches
