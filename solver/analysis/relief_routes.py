"""The shortest relief paths on undamaged roads, with one road taken out if wished."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from solver.model.members import LimitUnit
from solver.model.snapped import SnappedScenario
from solver.model.turns import expand_turns


class ReliefRoutes:
    """Dijkstra's algorithm on the turn-expanded graph. Call `search`, then ask about each demand."""

    def __init__(self, snapped: SnappedScenario, unit: LimitUnit = "km") -> None:
        moves = expand_turns(snapped)
        self._size = len(moves.node)
        order = np.lexsort((moves.head, moves.tail))
        tail = moves.tail[order]
        head = moves.head[order]
        self._road = moves.road[order]
        self._keys = tail * self._size + head
        self._lengths = (snapped.graph.km if unit == "km" else snapped.graph.hours)[self._road]
        self._shape = (head.astype(np.int32), np.searchsorted(tail, np.arange(self._size + 1)).astype(np.int32))
        self._states = {demand: np.flatnonzero(moves.node == node) for demand, node in snapped.demand_nodes.items()}

    def search(self, sources: Sequence[int], *, without: int | None = None) -> None:
        """Finds the paths that `length_to` and `roads_to` then tell of."""
        lengths = self._lengths if without is None else np.where(self._road == without, np.inf, self._lengths)
        arcs = csr_array((lengths, *self._shape), (self._size, self._size))
        self._distance, self._previous, _ = dijkstra(arcs, indices=sources, min_only=True, return_predecessors=True)

    def length_to(self, demand: str) -> float:
        """The length of the shortest path to a demand, in the `unit`, or infinity."""
        return float(self._distance[self._states[demand]].min())

    def roads_to(self, demand: str) -> set[int]:
        """The roads of the shortest path to a demand, as indices into the graph."""
        states = self._states[demand]
        path = [int(states[self._distance[states].argmin()])]
        while (state := int(self._previous[path[-1]])) >= 0:
            path.append(state)
        steps = np.array(path[1:], np.int64) * self._size + np.array(path[:-1], np.int64)
        return set(self._road[self._keys.searchsorted(steps)].tolist())
