"""A snapped scenario as plain dictionaries, for code that is meant to be read rather than to be fast."""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.errors import BrokenRuleError
from solver.model.graph import Ints
from solver.model.members import Demand, LimitUnit
from solver.model.snapped import SnappedScenario
from solver.schedule.duty import duty_calendar


class RoadLength(NamedTuple):
    """A road, in km and in hours at a travel factor of 1."""

    km: float
    hours: float


class RoadLookup:
    """Sites, crews, nodes and roads by their ids, and what can be reached over them."""

    def __init__(self, snapped: SnappedScenario) -> None:
        self.snapped = snapped
        self.scenario = snapped.scenario
        names = snapped.graph.node_ids
        self.sites = {site.id: site for site in self.scenario.sites}
        self.crews = {crew.id: crew for crew in self.scenario.crews}
        self.duty = {crew.id: duty_calendar(self.scenario, crew) for crew in self.scenario.crews}
        self.site_node = {site: names[node] for site, node in snapped.site_nodes.items()}
        self.demand_node = {demand: names[node] for demand, node in snapped.demand_nodes.items()}
        self.origin = {crew: names[node] for crew, node in snapped.crew_nodes.items()}
        self.home = {crew.id: names[snapped.depot_nodes[crew.depot]] for crew in self.scenario.crews}
        services = {None, *(demand.service for demand in self.scenario.demands)}
        self.sources = {service: {names[node] for node in snapped.source_nodes(service)} for service in services}
        self.supply = self.sources[None]
        self._distances: dict[tuple[str | None, LimitUnit, bool], dict[str, float]] = {}
        self.blockers: dict[str, list[str]] = defaultdict(list)
        for site in self.scenario.sites:
            if site.blocks:
                self.blockers[self.site_node[site.id]].append(site.id)
        site_nodes = set(snapped.site_nodes.values())
        turns = snapped.graph.banned_turns.tolist()
        self.banned = {(names[a], names[b], names[c]) for a, b, c in turns if b not in site_nodes}

    @cached_property
    def roads(self) -> dict[str, dict[str, RoadLength]]:
        """From each node, the road to each of its neighbours."""
        graph = self.snapped.graph
        names = graph.node_ids
        roads: dict[str, dict[str, RoadLength]] = {name: {} for name in names}
        arcs, origins, destinations = graph.arcs()
        forwards_first = np.argsort(arcs % 2, kind="stable")
        ends = zip(origins[forwards_first].tolist(), destinations[forwards_first].tolist(), strict=True)
        for (a, b), length in zip(ends, self._lengths(arcs[forwards_first] // 2), strict=True):
            roads[names[a]][names[b]] = length
        return roads

    def _lengths(self, roads: Ints) -> list[RoadLength]:
        graph = self.snapped.graph
        return list(map(RoadLength, graph.km[roads].tolist(), graph.hours[roads].tolist()))

    def along(self, path: Sequence[str], who: str) -> list[RoadLength]:
        """The roads of a path. Raises BrokenRuleError, naming `who` takes it, if it is not legal."""
        return self._lengths(self._legal_roads(path, who))

    def length_of(self, path: Sequence[str], who: str) -> RoadLength:
        """The same roads, added up."""
        graph = self.snapped.graph
        roads = self._legal_roads(path, who)
        return RoadLength(sum(graph.km[roads].tolist()), sum(graph.hours[roads].tolist()))

    def _legal_roads(self, path: Sequence[str], who: str) -> Ints:
        arcs = self.snapped.graph.find_arcs(path)
        for step in np.flatnonzero(arcs < 0).tolist():
            raise BrokenRuleError(f"{who} goes from {path[step]!r} to {path[step + 1]!r}, where no road leads.")
        turns = zip(path, path[1:], path[2:], strict=False) if self.banned else ()
        for turn in filter(self.banned.__contains__, turns):
            raise BrokenRuleError(f"{who} takes the banned turn {turn}.")
        return arcs // 2

    def closed_nodes(self, opened: Collection[str]) -> set[str]:
        """The nodes that hold a blocking site which is not among the `opened`."""
        return {node for node, sites in self.blockers.items() if any(site not in opened for site in sites)}

    def km_from(self, sources: Iterable[str], closed: Collection[str]) -> dict[str, float]:
        """Shortest legal distances. A closed node can be entered, but not left."""
        return self.distances_from(sources, closed, "km")

    def distances_from(self, sources: Iterable[str], closed: Collection[str], unit: LimitUnit) -> dict[str, float]:
        """The same, in either measure of a road."""
        approaches_with_bans = {turn[:2] for turn in self.banned}
        shortest: dict[str, float] = {}
        settled = set()
        queue = [(0.0, "", source) for source in sorted(sources)]
        while queue:
            distance, before, node = heapq.heappop(queue)
            if (before, node) in settled:
                continue
            settled.add((before, node))
            shortest.setdefault(node, distance)
            if node in closed:
                continue
            for beyond, road in self.roads[node].items():
                if (before, node, beyond) not in self.banned:
                    remembered = node if (node, beyond) in approaches_with_bans else ""
                    heapq.heappush(queue, (distance + getattr(road, unit), remembered, beyond))
        return shortest

    def limit(self, demand: Demand) -> float:
        """The longest acceptable path to a demand, in its own unit."""
        rules = self.scenario.rules
        is_relative = rules.max_detour is not None and demand.max_km is None and demand.max_hours is None
        return demand.limit(rules, self._distance_to(demand, is_intact=True) if is_relative else math.inf)

    def can_open(self, demand: Demand) -> bool:
        """Whether a demand opens once all that can be repaired is."""
        if demand.waits_for and not self.openable.issuperset(demand.waits_for):
            return False
        if not demand.by_road:
            return True
        distance = self._distance_to(demand, is_intact=False)
        return distance < math.inf and distance <= self.limit(demand)

    def _distance_to(self, demand: Demand, *, is_intact: bool) -> float:
        """From the depots that serve it: with no damage, or else with only what cannot be repaired."""
        key = (demand.service, demand.limit_unit, is_intact)
        if key not in self._distances:
            closed = set() if is_intact else self.closed_nodes(self.openable)
            reached = self.distances_from(self.sources[demand.service], closed, demand.limit_unit)
            self._distances[key] = {node: distance for node, distance in reached.items() if node not in closed}
        return self._distances[key].get(self.demand_node[demand.id], math.inf)

    @cached_property
    def openable(self) -> set[str]:
        """The sites that open by themselves, or that an able crew can come to repair."""
        opened = {site.id for site in self.scenario.sites if site.open_at is not None}
        reach = {origin: _Reach(self, origin) for origin in self.origin.values()}
        while len(opened) < len(self.sites):
            closed = self.closed_nodes(opened)
            for from_origin in reach.values():
                from_origin.spread(closed)
            within_reach = {
                site.id
                for site in self.scenario.sites
                if site.id not in opened and opened.issuperset(site.after)
                for crew in self.scenario.crews
                if self.site_node[site.id] in reach[self.origin[crew.id]].nodes and crew.can_repair(site)
            }
            if not within_reach:
                break
            opened |= within_reach
        return opened


class _Reach:
    """The nodes to which a legal path leads from an origin, as ever fewer are closed."""

    def __init__(self, lookup: RoadLookup, origin: str) -> None:
        self._lookup = lookup
        self.nodes = {origin}
        self._arrivals = {("", origin)}
        self._held = [("", origin)]

    def spread(self, closed: Collection[str]) -> None:
        pending, self._held = self._held, []
        while pending:
            before, node = pending.pop()
            if node in closed:
                self._held.append((before, node))
                continue
            for beyond in self._lookup.roads[node]:
                if (node, beyond) not in self._arrivals and (before, node, beyond) not in self._lookup.banned:
                    self._arrivals.add((node, beyond))
                    self.nodes.add(beyond)
                    pending.append((node, beyond))
