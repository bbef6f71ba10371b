"""Rewrites a network so that an ordinary shortest-path search keeps its turn bans."""

from typing import NamedTuple

import numpy as np

from solver.model.graph import Ints
from solver.model.snapped import SnappedScenario


class TurnExpandedGraph(NamedTuple):
    """Directed moves between states.

    State n is node n, free to turn anywhere. Each approach that has a ban leads instead to a state of
    its own, which lacks the banned ways out.
    """

    node: Ints  # of each state
    tail: Ints  # ascending
    head: Ints
    road: Ints


def expand_turns(snapped: SnappedScenario) -> TurnExpandedGraph:
    """The graph in which no path takes a banned turn. Bans at a site's node do not hold."""
    graph = snapped.graph
    count = len(snapped.graph.node_ids)
    two_way = np.flatnonzero(~graph.oneway)
    tail = np.concatenate([graph.tail, graph.head[two_way]])
    by_tail = np.argsort(tail, kind="stable")
    tail = tail[by_tail]
    head = np.concatenate([graph.head, graph.tail[two_way]])[by_tail]
    road = np.concatenate([np.arange(len(graph.tail)), two_way])[by_tail]
    first = np.searchsorted(tail, np.arange(count + 1))

    site_nodes = set(snapped.site_nodes.values())
    bans: dict[tuple[int, int], set[int]] = {}
    for a, b, c in graph.banned_turns.tolist():
        if b not in site_nodes:
            bans.setdefault((a, b), set()).add(c)

    head_state = head.copy()
    added_tails: list[int] = []
    copied: list[int] = []
    for state, ((a, b), banned) in enumerate(bans.items(), start=count):
        head_state[[move for move in range(first[a], first[a + 1]) if head[move] == b]] = state
        ways_out = [move for move in range(first[b], first[b + 1]) if head[move] not in banned]
        copied += ways_out
        added_tails += [state] * len(ways_out)
    return TurnExpandedGraph(
        node=np.concatenate([np.arange(count), np.array([b for _, b in bans], np.int64)]),
        tail=np.concatenate([tail, np.array(added_tails, np.int64)]),
        head=np.concatenate([head_state, head_state[copied]]),
        road=np.concatenate([road, road[copied]]),
    )
