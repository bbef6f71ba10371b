"""The stretches between gates that an acceptable relief path can use."""

from collections.abc import Iterable

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import Table
from solver.engine.reduce.parallel import from_each
from solver.engine.reduce.paths import Digraph, PathLabels, digraph, explore
from solver.model.graph import Flags, Floats, Ints
from solver.model.snapped import SnappedScenario
from solver.model.turns import TurnExpandedGraph

# `km` is 0 where no limit applies, and `hours` where they cost nothing, so that neither keeps a path
# alive in vain. `length` settles ties. `label` finds the stretch again in the search from its tail.
STRETCH = np.dtype([("tail", "i8"), ("head", "i8"), ("km", "f8"), ("hours", "f8"), ("length", "f8"), ("label", "i8")])


class ReliefGraph:
    """Its vertices are the places, then `supply` for all the supply depots, then the demands."""

    def __init__(
        self, snapped: SnappedScenario, moves: TurnExpandedGraph, places: Ints, is_gate: Flags, workers: int
    ) -> None:
        scenario = snapped.scenario
        self.supply = len(places)
        self.size = self.supply + 1 + len(scenario.demands)
        self._places = places
        self._sources = np.array(snapped.supply_nodes, np.int64)
        self._demand_nodes = np.array([snapped.demand_nodes[demand.id] for demand in scenario.demands], np.int64)
        self._gates = np.flatnonzero(is_gate)
        self._expanded: dict[int, list[int]] = {}
        self._timed = scenario.weight("relief_travel") > 0
        self._limited = scenario.rules.max_detour is not None or any(d.max_km is not None for d in scenario.demands)

        km = snapped.graph.km[moves.road]
        hours = snapped.graph.hours[moves.road]
        extra = hours if self._limited and self._timed else None
        network = digraph(moves.node, moves.tail, moves.head, km if self._limited else hours, extra)
        by_length = digraph(moves.node, moves.tail, moves.head, km) if extra is not None else network
        self._intact = explore(by_length, self._sources).lengths(len(moves.node))
        intact = self._intact[self._demand_nodes].tolist()
        self.limits = np.array([d.km_limit(scenario.rules, k) for d, k in zip(scenario.demands, intact, strict=True)])
        self._network: Digraph = network._replace(
            closed=np.isin(moves.node, places[is_gate]), longest=self._longest_useful(moves, km)
        )

        nodes = places[self._gates]
        useful = np.isfinite(self._intact[nodes]) & (self._intact[nodes] <= self._network.longest[nodes])
        tails = [*self._gates[useful].tolist(), self.supply]
        self.stretches = np.concatenate(from_each(tails, self._stretches_from, len(km), workers))

    def vertex(self, demand: int) -> int:
        return self.supply + 1 + demand

    def intact_length(self, demand: int) -> float:
        """In km where any limit applies, else in hours."""
        return float(self._intact[self._demand_nodes[demand]])

    def nodes_along(self, stretches: Iterable[int]) -> dict[int, list[int]]:
        """The nodes of each of these stretches. One search serves all that share a tail."""
        by_tail: dict[int, list[int]] = {}
        for stretch in set(stretches).difference(self._expanded):
            by_tail.setdefault(int(self.stretches["tail"][stretch]), []).append(stretch)
        for tail, unknown in by_tail.items():
            paths = self._explore(tail)
            for stretch in unknown:
                states = paths.states_to(self.stretches["label"][stretch])
                self._expanded[stretch] = self._network.node[states].tolist()
        return self._expanded

    def _longest_useful(self, moves: TurnExpandedGraph, km: Floats) -> Floats:
        """How far relief may have come at each state, and still reach some demand within its limit."""
        reachable = np.isfinite(self._intact[self._demand_nodes])
        if np.isinf(self.limits[reachable]).any():
            return np.full(len(moves.node), INF)
        limit = np.full(len(moves.node), -INF)
        np.maximum.at(limit, self._demand_nodes[reachable], self.limits[reachable])
        ends = np.flatnonzero(np.isfinite(limit[moves.node]))
        backwards = digraph(np.arange(len(moves.node)), moves.head, moves.tail, km)
        return -explore(backwards, ends, start=-limit[moves.node[ends]]).lengths(len(moves.node))

    def _explore(self, tail: int) -> PathLabels:
        if tail == self.supply:
            return explore(self._network, self._sources)
        node = self._places[tail]
        return explore(self._network, node, start=self._intact[node], leave=node)

    def _stretches_from(self, tail: int) -> Table:
        paths = self._explore(tail)
        source = NONE if tail == self.supply else self._places[tail]
        # A demand at a gate is entered only from that gate, so that it waits for it.
        enterable = np.flatnonzero(~self._network.closed[self._demand_nodes] | (self._demand_nodes == source))
        gates = self._gates[self._gates != tail]
        heads = np.concatenate([gates, self.vertex(0) + enterable])
        nodes = np.concatenate([self._places[gates], self._demand_nodes[enterable]])
        limits = np.concatenate([np.full(len(gates), INF), self.limits[enterable]])

        wanted = np.zeros(len(self._intact), bool)
        wanted[nodes] = True
        arrivals = np.flatnonzero(wanted[paths.ends])
        arrival, target = _matches(paths.ends[arrivals], nodes)
        label = paths.settled[arrivals[arrival]]
        within = paths.labels["length"][label] <= limits[target]
        label = label[within]
        target = target[within]

        stretches = np.zeros(len(label), STRETCH)
        stretches["tail"] = tail
        stretches["head"] = heads[target]
        stretches["label"] = label
        stretches["length"] = paths.labels["length"][label] - (0 if source == NONE else self._intact[source])
        if self._limited:
            stretches["km"] = stretches["length"]
        if self._timed:
            stretches["hours"] = paths.labels["extra"][label] if self._limited else stretches["length"]
        return stretches


def _matches(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """Every pair of indices at which the two arrays hold the same value."""
    ascending = np.argsort(right, kind="stable")
    first = np.searchsorted(right[ascending], left)
    counts = np.searchsorted(right[ascending], left, side="right") - first
    offsets = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    return np.repeat(np.arange(len(left)), counts), ascending[np.repeat(first, counts) + offsets]
