"""For each demand, a graph in which every way to open it is a path, and each repair on that path has a toll.

Tolls belong to *channels*. At any moment relief can spread as a tree, which enters each gate from one side only. So a
gate has a channel for each side, and of such a *group* only the dearest channel is paid out to the crews.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import Table
from solver.engine.evaluate.barriers import first_site_at, next_site_at
from solver.engine.problem import Problem
from solver.engine.reduce.paths import digraph, explore
from solver.model.graph import Floats, Ints
from solver.model.members import ROUNDING

SUPPLY = 0  # the node at which every path begins
TOLL_ARC = np.dtype([("tail", "i4"), ("head", "i4"), ("toll", "i4")])  # a free arc has the toll NONE
MOST_TOLLS = 500_000


class DemandGraphs(NamedTuple):
    """Demand d has the arcs from first_arc[d] to first_arc[d + 1], roughly from the supply outwards; tolls likewise."""

    arcs: Table
    first_arc: Ints
    first_toll: Ints
    end: Ints  # by demand: its node
    channel: Ints  # by toll
    first_channel: Ints  # by group
    site: Ints  # by group
    nodes: int


class _DemandGraph(NamedTuple):
    """One demand's. An arc's `toll` still holds its channel."""

    demand: int
    arcs: Table
    end: int


def demand_graphs(problem: Problem) -> tuple[DemandGraphs, Table]:
    """The graphs, and the rows of their demands. Where tolls are too many, the lightest demands are left out."""
    if len(problem.relief.sinks):
        demands = problem.relief.sinks
        spread = _Spread(problem)
        graphs = spread.graphs(_heaviest_first(demands))
        first_channel = np.array(spread.first_channel, np.int64)
        site = np.array(spread.site, np.int64)
    else:
        demands = problem.demands
        graphs = (_of_repair_sets(problem, demand) for demand in _heaviest_first(demands))
        first_channel = np.arange(len(problem.sites) + 1)
        site = first_channel[:-1]
    kept: list[_DemandGraph] = []
    channels: list[Ints] = [np.empty(0, np.int64)]
    first_toll = [0]
    for graph in graphs:
        is_tolled = graph.arcs["toll"] != NONE
        channel, toll = np.unique(graph.arcs["toll"][is_tolled], return_inverse=True)
        if first_toll[-1] + len(channel) > MOST_TOLLS:
            break
        graph.arcs["toll"][is_tolled] = first_toll[-1] + toll
        kept.append(graph)
        channels.append(channel)
        first_toll.append(first_toll[-1] + len(channel))
    arcs = np.concatenate([np.empty(0, TOLL_ARC), *(graph.arcs for graph in kept)])
    end = np.array([graph.end for graph in kept], np.int64)
    tables = DemandGraphs(
        arcs=arcs,
        first_arc=np.cumsum([0, *(len(graph.arcs) for graph in kept)]),
        first_toll=np.array(first_toll),
        end=end,
        channel=np.concatenate(channels),
        first_channel=first_channel,
        site=site,
        nodes=1 + int(max(arcs["head"].max(initial=0), arcs["tail"].max(initial=0), end.max(initial=0))),
    )
    return tables, demands[[graph.demand for graph in kept]]


def _heaviest_first(demands: Table) -> list[int]:
    weight = demands["weight"] + demands["weight_after"]
    order = np.argsort(-weight, kind="stable")
    return [demand for demand in order.tolist() if weight[demand] + demands["penalty"][demand] > 0]


def _of_repair_sets(problem: Problem, demand: int) -> _DemandGraph:
    """The tree of its repair sets, with a free arc from the last node of each set to a common end."""
    root = problem.demands["root"][demand]
    tree = problem.repair_sets[root : problem.repair_sets["end"][root]]
    size = len(tree)
    last = np.flatnonzero(np.isfinite(tree["extra"]))
    arcs = np.empty(size - 1 + len(last), TOLL_ARC)
    arcs["tail"] = np.concatenate([tree["parent"][1:] - root, last])
    arcs["head"] = np.concatenate([np.arange(1, size), np.full(len(last), size)])
    arcs["toll"] = np.concatenate([tree["site"][1:], np.full(len(last), NONE)])
    return _DemandGraph(demand, arcs, size)


class _Spread:
    """The relief network with a toll on each side of each barrier. Vertex v is node v + 1.

    All barriers round one stretch of open roads lead to each other. A node for that *island* saves most of those arcs.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        relief = problem.relief
        self._vertices = relief.vertices[:-1]
        self._head = np.repeat(np.arange(len(self._vertices)), np.diff(relief.vertices["first_arc_in"]))
        self._tail = relief.arcs_in["to"].copy()
        self._tails: list[set[int]] = [set() for _ in self._vertices]
        for tail, head in zip(self._tail.tolist(), self._head.tolist(), strict=True):
            if tail != head:
                self._tails[head].add(tail)
        self._nodes = len(self._vertices) + 1
        self._islands: dict[frozenset[int], int] = {}
        self._arcs = [(SUPPLY, relief.supply + 1, NONE)]
        self.first_channel = [0]
        self.site: list[int] = []
        for vertex in range(len(self._vertices)):
            self._add(vertex)

    def graphs(self, demands: list[int]) -> Iterator[_DemandGraph]:
        """Each keeps the barriers that a path within its limit could pass."""
        relief = self._problem.relief
        arcs = self._from_the_supply_outwards(np.array(self._arcs, TOLL_ARC))
        vertices = np.arange(len(self._vertices))
        backwards = digraph(vertices, self._head, self._tail, relief.arcs_in["distance"])
        to_end = digraph(np.arange(self._nodes), arcs["head"], arcs["tail"], np.zeros(len(arcs)))
        for demand in demands:
            sink = relief.sinks[demand]
            end = int(sink["vertex"]) + 1
            through = self._vertices["least_distance"] + explore(backwards, end - 1).lengths(len(vertices))
            too_far = np.zeros(self._nodes, bool)
            too_far[1 + vertices] = through > sink["limit"] * (1 + ROUNDING) + ROUNDING
            too_far[relief.supply + 1] = False
            is_useful = np.isfinite(explore(to_end._replace(closed=too_far), end).lengths(self._nodes)) & ~too_far
            yield _DemandGraph(demand, arcs[is_useful[arcs["tail"]] & is_useful[arcs["head"]]], end)

    def _add(self, vertex: int) -> None:
        supply = self._problem.relief.supply
        # What the supply reaches by open roads needs no other way in.
        tails = {supply} if supply in self._tails[vertex] else self._tails[vertex]
        node = vertex + 1
        sites = self._sites_at(int(self._vertices["barrier"][vertex]))
        if not sites:
            self._arcs += [(tail + 1, node, NONE) for tail in sorted(tails)]
        elif tails:
            for site in sites[1:]:
                before = self._new_node()
                self._add_group(site, [before], node)
                node = before
            self._add_group(sites[0], [self._island(side, vertex) for side in self._sides(tails)], node)

    def _sites_at(self, barrier: int) -> list[int]:
        sites = []
        site = NONE if barrier == NONE else first_site_at(self._problem, barrier)
        while site != NONE:
            sites.append(site)
            site = next_site_at(self._problem, barrier, site)
        return sites

    def _sides(self, tails: set[int]) -> list[set[int]]:
        """Those that lead to each other are taken to be on one side. Any other split would be as true."""
        sides: list[set[int]] = []
        for tail in sorted(tails):
            shared = (side for side in sides if side <= self._tails[tail])
            if (side := next(shared, None)) is None:
                sides.append({tail})
            else:
                side.add(tail)
        return sides

    def _island(self, side: set[int], vertex: int) -> int:
        if len(side) == 1:
            return min(side) + 1
        shore = frozenset({*side, vertex})
        if shore not in self._islands:
            self._islands[shore] = self._new_node()
            self._arcs += [(tail + 1, self._islands[shore], NONE) for tail in sorted(shore)]
        return self._islands[shore]

    def _new_node(self) -> int:
        self._nodes += 1
        return self._nodes - 1

    def _add_group(self, site: int, tails: list[int], head: int) -> None:
        self._arcs += [(tail, head, self.first_channel[-1] + side) for side, tail in enumerate(tails)]
        self.first_channel.append(self.first_channel[-1] + len(tails))
        self.site.append(site)

    def _from_the_supply_outwards(self, arcs: Table) -> Table:
        """In this order a sweep or two finds most cheapest paths."""
        effort = self._problem.sites["effort"][np.repeat(self.site, np.diff(self.first_channel)).astype(int)]
        work: Floats = np.append(np.where(effort < INF, effort, 0), 0)[arcs["toll"]] + ROUNDING
        reach = explore(digraph(np.arange(self._nodes), arcs["tail"], arcs["head"], work), SUPPLY).lengths(self._nodes)
        arcs = arcs[np.isfinite(reach[arcs["tail"]])]
        return arcs[np.argsort(reach[arcs["tail"]], kind="stable")]
