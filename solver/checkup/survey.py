"""The facts about a scenario's roads that several checks share. Each is worked out once, and only if asked for."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from solver.analysis.isolation import cut_off
from solver.model.communities import Community, communities_of, people_among
from solver.model.graph import Flags, Ints
from solver.model.members import LimitUnit, Site
from solver.model.snapped import SnappedScenario
from solver.roads.index import RoadIndex
from solver.roads.topology import chain_labels


class NetworkSurvey:
    """A snapped scenario as the checks see it."""

    def __init__(self, snapped: SnappedScenario) -> None:
        self.snapped = snapped
        self.scenario = snapped.scenario
        self.graph = snapped.graph

    @cached_property
    def blocking_sites(self) -> list[Site]:
        """The sites that close a road now."""
        return [site for site in self.scenario.sites if site.is_blocking(self.scenario.now)]

    @cached_property
    def closed_nodes(self) -> Flags:
        """For each node, whether a site closes it now."""
        closed = np.zeros(len(self.graph.node_ids), bool)
        closed[[self.snapped.site_nodes[site.id] for site in self.blocking_sites]] = True
        return closed

    @cached_property
    def chains(self) -> Ints:
        """For each road, the number of its chain: the roads in a row between two junctions."""
        return chain_labels(self.graph)

    @cached_property
    def closed_roads(self) -> Flags:
        """For each road, whether a site closes its chain to through traffic.

        Here a chain ends at a community or depot too: a dead end that is drawn twice is a loop, open on one side.
        """
        chains = chain_labels(
            self.graph, stops=[*self.snapped.demand_nodes.values(), *self.snapped.depot_nodes.values()]
        )
        touched = self.closed_nodes[self.graph.tail] | self.closed_nodes[self.graph.head]
        return np.isin(chains, chains[touched])

    @cached_property
    def cut_off(self) -> set[str]:
        """The demands that are not open now."""
        return cut_off(self.snapped) if self.scenario.demands else set()

    @cached_property
    def roadless(self) -> set[str]:
        """The demands that would have no relief path even with no damage."""
        if not self.cut_off or not self.scenario.sites:
            return self.cut_off
        return cut_off(replace(self.snapped, scenario=self.scenario.model_copy(update={"sites": ()})))

    @cached_property
    def index(self) -> RoadIndex | None:
        """A spatial index of the roads, or None if they have no coordinates."""
        return RoadIndex(self.graph, self.graph.mapped) if len(self.graph.mapped) else None

    @cached_property
    def communities(self) -> list[Community]:
        """The demands, grouped."""
        return communities_of(self.scenario)

    def relief_roads(self, demands: Collection[str], closed: Flags | None = None) -> set[int]:
        """The roads on the shortest paths to these demands from their depots, round the closed nodes.

        It ignores turn bans.
        """
        targets = defaultdict(list)
        for demand in self.scenario.demands:
            if demand.by_road and demand.id in demands:
                targets[demand.service, demand.limit_unit].append(self.snapped.demand_nodes[demand.id])
        roads: set[int] = set()
        for (service, unit), nodes in targets.items():
            if sources := self.snapped.source_nodes(service):
                roads |= self._roads_between(sources, nodes, unit, closed)
        return roads

    def _roads_between(self, sources: list[int], targets: list[int], unit: LimitUnit, closed: Flags | None) -> set[int]:
        graph = self.graph
        arcs, origins, destinations = graph.arcs()
        usable = np.ones(len(arcs), bool) if closed is None else ~closed[origins]
        size = len(graph.node_ids)
        lengths = graph.km if unit == "km" else graph.hours
        links = csr_array((lengths[arcs[usable] // 2], (origins[usable], destinations[usable])), (size, size))
        _, before, _ = dijkstra(links, indices=sources, min_only=True, return_predecessors=True)
        on_a_path = np.zeros(size, bool)
        for node in targets:
            while node >= 0 and not on_a_path[node]:
                on_a_path[node] = True
                node = before[node]
        return set((arcs[on_a_path[destinations] & (before[destinations] == origins)] // 2).tolist())

    def people_in(self, demands: Collection[str]) -> float:
        """The people who have any of these needs, each counted once."""
        return people_among(self.communities, demands)

    def middle_of(self, road: int) -> tuple[float, float] | None:
        """The lon and lat of a point near the middle of a road, if it has coordinates."""
        shape = self.graph.shape(road)
        lon, lat = shape[(len(shape) - 1) // 2 : len(shape) // 2 + 1].mean(axis=0).tolist()
        return None if np.isnan(lon) else (lon, lat)
