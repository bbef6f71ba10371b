"""The graph on which crews drive: tables of hours between all places, or, on a large scenario, the roads themselves."""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from solver.engine.compiled import Table
from solver.engine.problem import LINK, CrewNetwork
from solver.engine.reduce.paths import Digraph, digraph, explore
from solver.engine.reduce.preparation import Preparation
from solver.engine.reduce.road_states import road_states
from solver.model.graph import Flags, Floats, Ints
from solver.model.turns import TurnExpandedGraph

SAME_HOURS = 1e-12  # relative; sums of the same roads in another order differ by less
LANDMARKS = 8


class TabledCrewGraph:
    """Its vertices are the places. A link is the quickest way between two of them that passes no gate."""

    def __init__(
        self, moves: TurnExpandedGraph, hours: Floats, places: Ints, is_gate: Flags, preparation: Preparation
    ) -> None:
        self._places = places
        self._expanded: dict[tuple[int, int], list[int]] = {}
        intact_network = digraph(moves.node, moves.tail, moves.head, hours[moves.road])
        self._network = intact_network._replace(closed=np.isin(moves.node, places[is_gate]))
        direct = _hours_between(self._network, places, preparation.part(0, 0.6))
        tail, head = np.nonzero(np.isfinite(direct) & ~np.eye(len(places), dtype=bool))
        lengths = direct[tail, head]

        if not is_gate.any():
            intact = direct
        elif len(tail) < 8 * len(moves.tail):  # scanning an arc is far cheaper than settling a node
            every = np.arange(len(places))
            through_gates = digraph(every, tail, head, lengths)._replace(closed=~is_gate)
            intact = _hours_between(through_gates, every, preparation.part(0.6, 1))
        else:
            intact = _hours_between(intact_network, places, preparation.part(0.6, 1))
        intact = np.where(direct <= intact * (1 + SAME_HOURS), direct, intact)
        self.roads = CrewNetwork(
            direct.T.copy(),
            intact.T.copy(),
            intact,
            np.empty((0, 0)),
            *_links(len(places), tail, head, lengths),
            *_links(len(places), head, tail, lengths),
            is_gate,
        )

    def nodes_along(self, vertices: Sequence[int]) -> list[int]:
        """The nodes of the road network on a way through these vertices."""
        nodes = [int(self._places[vertices[0]])]
        for origin, target in pairwise(vertices):
            if (origin, target) not in self._expanded:
                source = self._places[origin]
                paths = explore(self._network, source, leave=source, until=self._places[target])
                self._expanded[origin, target] = self._network.node[paths.states_to(paths.settled[-1])].tolist()
            nodes += self._expanded[origin, target][1:]
        return nodes


class SparseCrewGraph:
    """Its links are the roads, so it grows with them and not with the square of the places.

    In place of the table of intact hours it has landmarks, which bound those from below by the triangle inequality
    (ALT: Goldberg and Harrelson 2005).
    """

    def __init__(self, moves: TurnExpandedGraph, hours: Floats, places: Ints, is_gate: Flags) -> None:
        states = road_states(moves, places, is_gate)
        self._node = states.node
        size = len(states.node)
        road_hours = hours[states.road]
        ends = np.flatnonzero(~is_gate)
        arriving, reached = states.arrivals(places[ends])
        tail = np.concatenate([states.tail, ends, arriving])
        head = np.concatenate([states.head, states.vertex[places[ends]], ends[reached]])
        lengths = np.concatenate([road_hours, np.zeros(len(ends) + len(arriving))])
        no_table = np.empty((0, 0))
        self.roads = CrewNetwork(
            no_table,
            no_table,
            no_table,
            _landmarks(size, tail, head, lengths),
            *_links(size, tail, head, lengths),
            *_links(size, head, tail, lengths),
            is_gate,
        )

    def nodes_along(self, vertices: Sequence[int]) -> list[int]:
        """The nodes of the road network on a way through these vertices."""
        return [node for node, _ in groupby(self._node[list(vertices)].tolist())]


CrewGraph = TabledCrewGraph | SparseCrewGraph


def _hours_between(network: Digraph, nodes: Ints, preparation: Preparation) -> Floats:
    def hours_from(source: int) -> Floats:
        return explore(network, source, leave=source).lengths(len(network.node))[nodes]

    rows = preparation.from_each(nodes.tolist(), hours_from, len(network.arcs))
    return np.array(rows, float).reshape(len(nodes), len(nodes))


def _links(size: int, tail: Ints, head: Ints, hours: Floats) -> tuple[Ints, Table]:
    nearest_first = np.lexsort((hours, tail))
    links = np.empty(len(tail), LINK)
    links["to"] = head[nearest_first]
    links["hours"] = hours[nearest_first]
    return np.searchsorted(tail[nearest_first], np.arange(size + 1)), links


def _landmarks(size: int, tail: Ints, head: Ints, hours: Floats) -> Floats:
    """Each is as far as can be from those before it. Hours to a landmark are negated, so that one rule serves both."""
    every = np.arange(size)
    outwards = digraph(every, tail, head, hours)
    inwards = digraph(every, head, tail, hours)
    far = float(hours.sum()) + 1
    columns = []
    nearest = explore(outwards, 0).lengths(size)
    for _ in range(LANDMARKS):
        landmark = np.where(np.isfinite(nearest), nearest, -1).argmax()
        from_landmark = explore(outwards, landmark).lengths(size)
        to_landmark = explore(inwards, landmark).lengths(size)
        columns += [np.minimum(from_landmark, far), -np.minimum(to_landmark, far)]
        nearest = np.minimum(nearest, from_landmark)
    return np.column_stack(columns)
