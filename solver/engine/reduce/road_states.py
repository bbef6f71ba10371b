"""The whole road network, with its turn bans expanded, numbered so that the places come first."""

from typing import NamedTuple

import numpy as np

from solver.model.graph import Flags, Ints
from solver.model.turns import TurnExpandedGraph


class RoadStates(NamedTuple):
    """A gate's vertex lies on its roads. Any other place has no road here, since its node may have several states."""

    node: Ints  # by vertex
    vertex: Ints  # by state of the turn-expanded graph
    tail: Ints
    head: Ints
    road: Ints

    def arrivals(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Each vertex on the roads that stands for one of these nodes, and that node's position among them."""
        states, positions = matches(self.node[self.vertex], nodes)
        return self.vertex[states], positions


def road_states(moves: TurnExpandedGraph, places: Ints, is_gate: Flags) -> RoadStates:
    """Renumbers the states. No ban holds at a site, so each gate has just one."""
    is_junction = np.ones(len(moves.node), bool)
    is_junction[places[is_gate]] = False
    vertex = len(places) + np.cumsum(is_junction) - 1
    vertex[places[is_gate]] = np.flatnonzero(is_gate)
    node = np.concatenate([places, moves.node[is_junction]])
    return RoadStates(node, vertex, vertex[moves.tail], vertex[moves.head], moves.road)


def matches(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """Every pair of indices at which the two arrays hold the same value."""
    ascending = np.argsort(right, kind="stable")
    first = np.searchsorted(right[ascending], left)
    counts = np.searchsorted(right[ascending], left, side="right") - first
    offsets = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    return np.repeat(np.arange(len(left)), counts), ascending[np.repeat(first, counts) + offsets]
