"""Puts new nodes into roads. Lengths, hours and turn bans stay as they were."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from solver.model.graph import Floats, Graph
from solver.roads.geometry import chainage_of, point_at, spans_of
from solver.roads.graph_cache import cached_per_graph

Turn = tuple[int, int]  # the arc in and the arc out: unlike three nodes, this tells parallel roads apart


class RoadSplit(NamedTuple):
    """Leads a road through the node with this id. An unknown id makes a node, placed by its first split."""

    road: int
    share: float  # of the road's length, from its tail
    node: str


def unused_id(graph: Graph, wanted: str) -> str:
    """The wanted node id, with primes added until the graph has no such node."""
    while wanted in graph.node_index:
        wanted += "'"
    return wanted


def without_parallels(graph: Graph, turns: Iterable[Turn] | None = None) -> Graph:
    """The same roads, such that two nodes in a row name one road. `turns` stands in for the graph's own bans."""
    arcs, origins, destinations = graph.arcs()
    _, firsts = np.unique(origins * len(graph.node_ids) + destinations, return_index=True)
    loops = np.flatnonzero(graph.tail == graph.head)
    splits = []
    counts = defaultdict[str, int](int)
    for road in np.union1d(np.delete(arcs, firsts) // 2, loops).tolist():
        tail = graph.node_ids[graph.tail[road]]
        head = graph.node_ids[graph.head[road]]
        for share in (1 / 3, 2 / 3) if tail == head else (1 / 2,):
            stem = f"{tail}~{head}"
            counts[stem] += 1
            splits.append(RoadSplit(road, share, unused_id(graph, f"{stem}~{counts[stem]}")))
    return split(graph, splits, turns)


def split(graph: Graph, splits: Sequence[RoadSplit], turns: Iterable[Turn] | None = None) -> Graph:
    """The graph with the splits made.

    Old nodes keep their indices. A road's first segment keeps its index, and the others follow the old roads.
    """
    if not splits and turns is None:
        return graph
    new_nodes: dict[str, int] = {}
    positions = []
    stops: dict[int, dict[int, float]] = defaultdict(dict)
    for road, share, name in splits:
        if name not in graph.node_index and name not in new_nodes:
            new_nodes[name] = len(graph.node_ids) + len(new_nodes)
            positions.append(_point(graph, road, share))
        stops[road].setdefault(new_nodes[name] if name in new_nodes else graph.node_index[name], share)

    chains: dict[int, list[int]] = {}
    segments: list[_RoadSegment] = []
    for road in sorted(stops):
        inner = sorted(stops[road], key=stops[road].__getitem__)
        chains[road] = [int(graph.tail[road]), *inner, int(graph.head[road])]
        segments += _segments(graph, road, chains[road], (0, *map(stops[road].__getitem__, inner), 1))

    lon, lat = np.reshape(positions, (-1, 2)).T
    bans = _bans(graph, _turns_of(graph) if turns is None else turns, chains)
    return replace(
        _with_segments(graph, segments),
        node_ids=[*graph.node_ids, *new_nodes],
        lon=np.concatenate([graph.lon, lon]),
        lat=np.concatenate([graph.lat, lat]),
        banned_turns=np.array(sorted(bans), np.int64).reshape(-1, 3),
    )


class _RoadSegment(NamedTuple):
    road: int
    tail: int
    head: int
    share: float
    shape: Floats


@cached_per_graph
def _point(graph: Graph, road: int, share: float) -> Floats:
    chainage = chainage_of(graph, road)
    return point_at(graph.shape(road), chainage, share * chainage[-1])


def _segments(graph: Graph, road: int, chain: list[int], shares: tuple[float, ...]) -> Iterable[_RoadSegment]:
    for step, shape in enumerate(_shapes(graph, road, shares)):
        yield _RoadSegment(road, chain[step], chain[step + 1], shares[step + 1] - shares[step], shape)


@cached_per_graph
def _shapes(graph: Graph, road: int, shares: tuple[float, ...]) -> list[Floats]:
    line = graph.shape(road)
    chainage = chainage_of(graph, road)
    ends = [line[0], *(_point(graph, road, share) for share in shares[1:-1]), line[-1]]
    shapes = []
    for step, (start, stop) in enumerate(pairwise(shares)):
        bends = line[1:-1][(chainage[1:-1] > start * chainage[-1]) & (chainage[1:-1] < stop * chainage[-1])]
        shapes.append(np.vstack([ends[step], bends, ends[step + 1]]))
    return shapes


def _with_segments(graph: Graph, segments: list[_RoadSegment]) -> Graph:
    if not segments:
        return graph
    roads, tails, heads, shares, shapes = zip(*segments, strict=True)
    parents = np.array(roads)
    later = np.diff(parents, prepend=-1) == 0
    rows = np.where(later, len(graph.tail) + np.cumsum(later) - 1, parents)
    source = np.concatenate([np.arange(len(graph.tail)), parents[later]])
    tail, head, km, hours, spans = (
        column[source] for column in (graph.tail, graph.head, graph.km, graph.hours, graph.spans)
    )
    tail[rows] = tails
    head[rows] = heads
    km[rows] = graph.km[parents] * shares
    hours[rows] = graph.hours[parents] * shares
    spans[rows] = len(graph.points) + spans_of(np.array([len(shape) for shape in shapes]))
    return replace(
        graph,
        tail=tail,
        head=head,
        km=km,
        hours=hours,
        oneway=graph.oneway[source],
        tags=[*graph.tags, *(graph.tags[road] for road in parents[later])],
        points=np.concatenate([graph.points, *shapes]),
        spans=spans,
    )


def _turns_of(graph: Graph) -> Iterable[Turn]:
    for before, centre, after in graph.banned_turns.tolist():
        yield from product(graph.arcs_between(before, centre), graph.arcs_between(centre, after))


def _bans(graph: Graph, turns: Iterable[Turn], chains: dict[int, list[int]]) -> set[tuple[int, int, int]]:
    def nodes_on(arc: int) -> list[int]:
        road = arc // 2
        chain = chains.get(road) or [int(graph.tail[road]), int(graph.head[road])]
        return chain[::-1] if arc % 2 else chain

    bans = set()
    for arc_in, arc_out in turns:
        *_, before, centre = nodes_on(arc_in)
        bans.add((before, centre, nodes_on(arc_out)[1]))
    # Turning round at a new node would be a new way past a ban at either end of its road.
    centres = {centre for _, centre, _ in bans}
    roads_through = Counter(node for chain in chains.values() for node in chain[1:-1])
    for road, chain in chains.items():
        if centres.isdisjoint((chain[0], chain[-1])):
            continue
        for before, node, after in zip(chain, chain[1:], chain[2:], strict=False):
            if not graph.oneway[road] or roads_through[node] > 1:
                bans |= {(before, node, before), (after, node, after)}
    return bans
