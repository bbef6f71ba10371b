"""A flat scenario as plain dictionaries, for code that is meant to be read rather than to be fast."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from solver.model.errors import BrokenRuleError
from solver.model.flat import Flat


class Stretch(NamedTuple):
    km: float
    hours: float


class Roadbook:
    def __init__(self, flat: Flat) -> None:
        self.flat, self.scenario = flat, flat.scenario
        names = flat.graph.node_ids
        self.sites = {site.id: site for site in self.scenario.sites}
        self.crews = {crew.id: crew for crew in self.scenario.crews}
        self.site_node = {site: names[node] for site, node in flat.site_nodes.items()}
        self.demand_node = {demand: names[node] for demand, node in flat.demand_nodes.items()}
        self.origin = {crew: names[node] for crew, node in flat.crew_nodes.items()}
        self.home = {crew.id: names[flat.depot_nodes[crew.depot]] for crew in self.scenario.crews}
        self.supply = {names[node] for node in flat.supply_nodes}
        self.blockers: dict[str, list[str]] = defaultdict(list)
        for site in self.scenario.sites:
            if site.blocks:
                self.blockers[self.site_node[site.id]].append(site.id)
        site_nodes = set(flat.site_nodes.values())
        turns = flat.graph.banned_turns.tolist()
        self.banned = {(names[a], names[b], names[c]) for a, b, c in turns if b not in site_nodes}

    @cached_property
    def _road_between(self) -> dict[tuple[str, str], int]:
        graph, names = self.flat.graph, np.array(self.flat.graph.node_ids, object)
        tails, heads, two_way = names[graph.tail], names[graph.head], np.flatnonzero(~graph.oneway)
        forwards = zip(zip(tails, heads, strict=True), range(len(tails)), strict=True)
        backwards = zip(zip(heads[two_way], tails[two_way], strict=True), two_way.tolist(), strict=True)
        return dict(chain(forwards, backwards))

    @cached_property
    def roads(self) -> dict[str, dict[str, Stretch]]:
        roads: dict[str, dict[str, Stretch]] = {name: {} for name in self.flat.graph.node_ids}
        for (a, b), road in self._road_between.items():
            roads[a][b] = self._stretch(road)
        return roads

    def _stretch(self, road: int) -> Stretch:
        return Stretch(self.flat.graph.km.item(road), self.flat.graph.hours.item(road))

    def along(self, path: Sequence[str], who: str) -> list[Stretch]:
        """The roads of a path, which must be legal."""
        for a, b in pairwise(path):
            if (a, b) not in self._road_between:
                raise BrokenRuleError(f"{who} goes from {a!r} to {b!r}, where no road leads.")
        for turn in zip(path, path[1:], path[2:], strict=False):
            if turn in self.banned:
                raise BrokenRuleError(f"{who} takes the banned turn {turn}.")
        return [self._stretch(self._road_between[ends]) for ends in pairwise(path)]

    def closed_nodes(self, opened: Collection[str]) -> set[str]:
        return {node for node, sites in self.blockers.items() if any(site not in opened for site in sites)}

    def km_from(self, sources: Iterable[str], closed: Collection[str]) -> dict[str, float]:
        """Shortest legal distances. A closed node can be entered, but not left."""
        approaches_with_bans = {turn[:2] for turn in self.banned}
        shortest: dict[str, float] = {}
        settled = set()
        queue = [(0.0, "", source) for source in sorted(sources)]
        while queue:
            km, before, node = heapq.heappop(queue)
            if (before, node) in settled:
                continue
            settled.add((before, node))
            shortest.setdefault(node, km)
            if node in closed:
                continue
            for beyond, stretch in self.roads[node].items():
                if (before, node, beyond) not in self.banned:
                    remembered = node if (node, beyond) in approaches_with_bans else ""
                    heapq.heappush(queue, (km + stretch.km, remembered, beyond))
        return shortest

    @cached_property
    def final_km(self) -> dict[str, float]:
        """From the supply to each open node, once all that can be repaired is."""
        closed = self.closed_nodes(self.openable)
        return {node: km for node, km in self.km_from(self.supply, closed).items() if node not in closed}

    @cached_property
    def openable(self) -> set[str]:
        """The sites that open by themselves, or that an able crew can come to repair."""
        opened = {site.id for site in self.scenario.sites if site.open_at is not None}
        while len(opened) < len(self.sites):
            closed = self.closed_nodes(opened)
            reach = {origin: self.km_from([origin], closed) for origin in set(self.origin.values())}
            within_reach = {
                site.id
                for site in self.scenario.sites
                for crew in self.scenario.crews
                if crew.can_repair(site)
                and opened.issuperset(site.after)
                and self.site_node[site.id] in reach[self.origin[crew.id]]
            }
            if within_reach <= opened:
                break
            opened |= within_reach
        return opened
