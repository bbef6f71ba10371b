"""Turns OpenStreetMap's restriction relations into banned turns."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from solver.model.graph import Graph
from solver.roads.split import Turn


class TurnRestriction(NamedTuple):
    """A restriction relation: its kind, such as no_left_turn, and the ids of its members."""

    kind: str
    from_ways: list[int]
    via_nodes: list[int]
    via_ways: list[int]
    to_ways: list[int]


def banned_turns(graph: Graph, ways: list[int], nodes: list[int], rules: Iterable[TurnRestriction]) -> set[Turn]:
    """The turns that the restrictions forbid. A restriction with members missing is left out.

    `ways` and `nodes` give the OpenStreetMap id of each road and node.
    """
    rules = list(rules)
    if not rules:
        return set()
    arcs = _OsmArcIndex(graph, ways, nodes)
    return {turn for rule in rules for turn in (_via_ways if rule.via_ways else _via_node)(arcs, rule)}


class _OsmArcIndex:
    """Looks up arcs by OpenStreetMap's ids."""

    def __init__(self, graph: Graph, ways: list[int], nodes: list[int]) -> None:
        self._ways = ways
        self.end: dict[int, int] = {}
        self.leaving: dict[int, list[int]] = defaultdict(list)
        self.entering: dict[int, list[int]] = defaultdict(list)
        self.of_way: dict[int, list[int]] = defaultdict(list)
        for arc, origin, end in zip(*(column.tolist() for column in graph.arcs()), strict=True):
            self.end[arc] = nodes[end]
            self.leaving[nodes[origin]].append(arc)
            self.entering[nodes[end]].append(arc)
            self.of_way[ways[arc // 2]].append(arc)

    def on(self, ways: list[int], arcs: list[int]) -> list[int]:
        """Those of the arcs that belong to one of the ways."""
        return [arc for arc in arcs if self._ways[arc // 2] in ways]


def _via_node(arcs: _OsmArcIndex, rule: TurnRestriction) -> Iterator[Turn]:
    if len(rule.via_nodes) != 1:
        return
    exits = arcs.leaving[rule.via_nodes[0]]
    entries = arcs.on(rule.from_ways, arcs.entering[rule.via_nodes[0]])
    named = arcs.on(rule.to_ways, exits)
    u_turn = rule.kind.endswith("u_turn") and rule.from_ways == rule.to_ways
    if len(entries) > len(rule.from_ways) and not u_turn:
        return  # the way runs through the junction, so the rule does not say from which side
    for entry in entries:
        meant = [arc for arc in named if arc == entry ^ 1] if u_turn else named
        if rule.kind.startswith("no_"):
            yield from ((entry, arc) for arc in meant)
        elif meant:
            yield from ((entry, arc) for arc in exits if arc not in meant)


def _via_ways(arcs: _OsmArcIndex, rule: TurnRestriction) -> Iterator[Turn]:
    """A ban spans one junction. A longer rule is kept as far as that forbids no lawful route."""
    for route in _routes(arcs, rule):
        turns = list(pairwise(route))
        other_entries = [set(arcs.entering[arcs.end[a]]) - {a, b ^ 1} for a, b in turns]
        for step, (entry, onward) in enumerate(turns):
            if any(other_entries[:step]):
                break  # from here on there is traffic that the rule does not bind
            if rule.kind.startswith("only_"):
                yield from ((entry, arc) for arc in arcs.leaving[arcs.end[entry]] if arc != onward)
            elif step == len(turns) - 1:
                yield entry, onward


def _routes(arcs: _OsmArcIndex, rule: TurnRestriction) -> Iterator[list[int]]:
    """The arcs from the last of the from way, along the via ways, to the first of the to way."""
    for entry in (arc for way in rule.from_ways for arc in arcs.of_way[way]):
        route = [entry]
        while onward := [
            arc
            for arc in arcs.on(rule.via_ways, arcs.leaving[arcs.end[route[-1]]])
            if arc not in route and arc ^ 1 not in route
        ]:
            route.append(onward[0])
        if all(arcs.on([way], route) for way in rule.via_ways):
            yield from ([*route, arc] for arc in arcs.on(rule.to_ways, arcs.leaving[arcs.end[route[-1]]]))
