"""Driving hours between places."""

import numpy as np

from solver.engine.problem import LINK, CrewNetwork
from solver.engine.reduce.parallel import from_each
from solver.engine.reduce.paths import Digraph, digraph, explore
from solver.model.graph import Flags, Floats, Ints
from solver.model.turns import TurnExpandedGraph

SAME_HOURS = 1e-12  # relative; sums of the same roads in another order differ by less


class CrewGraph:
    def __init__(self, moves: TurnExpandedGraph, hours: Floats, places: Ints, is_gate: Flags, workers: int) -> None:
        self._places = places
        self._expanded: dict[tuple[int, int], list[int]] = {}
        intact_network = digraph(moves.node, moves.tail, moves.head, hours[moves.road])
        self._network = intact_network._replace(closed=np.isin(moves.node, places[is_gate]))
        direct = _hours_between(self._network, places, workers)
        tail, head = np.nonzero(np.isfinite(direct) & ~np.eye(len(places), dtype=bool))
        lengths = direct[tail, head]

        if not is_gate.any():
            intact = direct
        elif len(tail) < 8 * len(moves.tail):  # scanning an arc is far cheaper than settling a node
            every = np.arange(len(places))
            intact = _hours_between(digraph(every, tail, head, lengths)._replace(closed=~is_gate), every, workers)
        else:
            intact = _hours_between(intact_network, places, workers)
        intact = np.where(direct <= intact * (1 + SAME_HOURS), direct, intact)

        nearest_first = np.lexsort((lengths, tail))
        links = np.empty(len(tail), LINK)
        links["to"] = head[nearest_first]
        links["hours"] = lengths[nearest_first]
        first = np.searchsorted(tail, np.arange(len(places) + 1))
        self.roads = CrewNetwork(direct.T.copy(), intact.T.copy(), first, links, is_gate)

    def nodes_along(self, origin: int, target: int) -> list[int]:
        """The nodes of the direct way between two places."""
        if (origin, target) not in self._expanded:
            source = self._places[origin]
            paths = explore(self._network, source, leave=source, until=self._places[target])
            self._expanded[origin, target] = self._network.node[paths.states_to(paths.settled[-1])].tolist()
        return self._expanded[origin, target]


def _hours_between(network: Digraph, nodes: Ints, workers: int) -> Floats:
    def hours_from(source: int) -> Floats:
        return explore(network, source, leave=source).lengths(len(network.node))[nodes]

    rows = from_each(nodes.tolist(), hours_from, len(network.arcs), workers)
    return np.array(rows, float).reshape(len(nodes), len(nodes))
