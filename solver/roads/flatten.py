"""Puts a scenario on its roads."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np

from solver.model.errors import InputError
from solver.model.flat import Flat
from solver.model.graph import Graph
from solver.model.scenario import Located, Scenario, Site
from solver.roads.geometry import km_along
from solver.roads.inline import network_of
from solver.roads.load import load_network
from solver.roads.snap import FAR_KM, Snap, snap_all
from solver.roads.split import Cut, split, unused_id, without_parallels

Member = TypeVar("Member", bound=Located)


def flatten(scenario: Scenario) -> Flat:
    """Loads the roads and gives every point a node, splitting a road where the point lies along it.

    A new node's id depends only on its road and its place there, so other points never change it.
    """
    placer = _Placer(load_network(scenario.network))
    depots = placer.place("depot", scenario.depots)
    crews = placer.place("crew", scenario.crews)
    sites = placer.place("site", scenario.sites)
    demands = placer.place("demand", scenario.demands)
    crews = {crew.id: crews.get(crew.id) or depots[crew.depot] for crew in scenario.crews}

    base = placer.base
    graph = split(base, placer.cuts + placer.crossings)
    if placer.crossings:
        graph = without_parallels(graph)
    added = {node: row for row, node in enumerate(graph.node_ids[len(base.node_ids) :], len(base.node_ids))}

    def rows(nodes: dict[str, str]) -> dict[str, int]:
        return {member: added[node] if node in added else base.node_index[node] for member, node in nodes.items()}

    return Flat(scenario, graph, rows(depots), rows(crews), rows(sites), rows(demands), tuple(placer.warnings))


def inline(flat: Flat) -> Scenario:
    """The same scenario with its network spelt out and every point on a node."""
    scenario, ids = flat.scenario, flat.graph.node_ids

    def on_nodes(members: Sequence[Member], nodes: dict[str, int]) -> list[Member]:
        return [
            member if member.lon is None else member.replace(node=ids[nodes[member.id]], lon=None, lat=None)
            for member in members
        ]

    return scenario.replace(
        network=network_of(flat.graph),
        depots=on_nodes(scenario.depots, flat.depot_nodes),
        crews=on_nodes(scenario.crews, flat.crew_nodes),
        # Both carriageways now run through the site's node.
        sites=[site.replace(both_carriageways=False) for site in on_nodes(scenario.sites, flat.site_nodes)],
        demands=on_nodes(scenario.demands, flat.demand_nodes),
    )


class _Placer:
    """Gathers the cuts that give points their nodes."""

    def __init__(self, base: Graph) -> None:
        self.base = base
        self.cuts: list[Cut] = []
        self.crossings: list[Cut] = []  # these lead a second road through a point's node
        self.warnings: list[str] = []
        self._roads: dict[str, int] = {}  # of each new node

    def place(self, kind: str, members: Sequence[Located]) -> dict[str, str]:
        """The node id of each member that has a position."""
        snaps = self._snaps(kind, members)
        nodes = {}
        for row, member in enumerate(members):
            spot = snaps.get(member.id)
            if member.node is not None:
                if member.node not in self.base.node_index:
                    raise InputError(
                        f"{kind}s[{row}] (id {member.id!r}).node: {member.node!r} is not a junction of the network. "
                        "Name one of its nodes, or give lon and lat."
                    )
                nodes[member.id] = member.node
            elif spot is not None:
                nodes[member.id] = self._node_at(spot)
                if spot.distance_km > FAR_KM:
                    self.warnings.append(
                        f"The {kind} {_called(member)} lies {spot.distance_km:,.1f} km from the nearest usable road, "
                        "and is planned as if it were on it. Check its position."
                    )
            if isinstance(member, Site) and member.both_carriageways:
                self._cut_opposite(member, nodes[member.id], spot)
        return nodes

    def _snaps(self, kind: str, members: Sequence[Located]) -> dict[str, Snap]:
        positions = {
            member.id: (member.lon, member.lat)
            for member in members
            if member.lon is not None and member.lat is not None
        }
        try:
            snaps = snap_all(self.base, list(positions.values()), connected=kind != "site")
        except InputError as error:
            raise InputError(f"{kind}s (id {next(iter(positions))!r}): has lon and lat, but {error}") from None
        return dict(zip(positions, snaps, strict=True))

    def _node_at(self, spot: Snap) -> str:
        base, road = self.base, spot.road
        tail, head = base.node_ids[int(base.tail[road])], base.node_ids[int(base.head[road])]
        if spot.share in (0, 1):
            return head if spot.share else tail
        metres = 1000 * spot.share * km_along(base.shape(road))[-1]
        node = unused_id(base, f"{tail}-{head}@{metres:.1f}")
        while self._roads.setdefault(node, road) != road:  # ids with hyphens can spell the same name for two roads
            node = unused_id(base, node + "'")
        self.cuts.append(Cut(road, spot.share, node))
        self.crossings += [Cut(reverse, 1 - spot.share, node) for reverse in self._reverses(road)]
        return node

    def _reverses(self, road: int) -> Iterator[int]:
        """One street may be written as two one-way roads on the same line. A point on it lies on both."""
        base = self.base
        if base.oneway[road]:
            for arc in base.arcs_between(int(base.head[road]), int(base.tail[road])):
                if np.array_equal(base.shape(arc // 2), base.shape(road)[::-1]):
                    yield arc // 2

    def _cut_opposite(self, site: Site, node: str, spot: Snap | None) -> None:
        base = self.base
        row = base.node_index.get(node)
        if spot is None and row is not None and row in np.union1d(base.tail, base.head) and not np.isnan(base.lon[row]):
            spot = snap_all(base, [(base.lon[row], base.lat[row])])[0]
        if spot is None or spot.opposite is None:
            self.warnings.append(
                f"The site {_called(site)} is to cut both carriageways, but no second one was found beside it. "
                "Only its own road is cut: if there is another, mark a site on that too."
            )
            return
        road, share = spot.opposite
        if row not in (base.tail[road], base.head[road]):
            self.crossings.append(Cut(road, share, node))


def _called(member: Located) -> str:
    return f"{member.name!r} (id {member.id!r})" if member.name else repr(member.id)
