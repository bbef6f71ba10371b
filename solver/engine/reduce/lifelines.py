"""A *lifeline* is the demands whose paths start at the same depots, and are limited in the same unit.

Each has a relief graph of its own. To be priced together they are joined at their supply.
"""

from collections.abc import Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import Table
from solver.engine.reduce.relief_graph import STRETCH, ReliefGraph, ReliefRoads
from solver.model.graph import Ints
from solver.model.members import LimitUnit
from solver.model.scenario import Scenario


class Lifeline(NamedTuple):
    """Some demands, and their graphs."""

    demands: list[int]
    roads: ReliefRoads  # on which a plan's paths are found
    pricing: ReliefGraph  # the smallest graph that tells when each demand opens, and at what cost


class JoinedGraph(NamedTuple):
    """One graph for all the demands. A *barrier* is a gate, or an awaited site, numbered after the places."""

    graph: ReliefGraph
    barriers: Ints  # by vertex, or NONE


def demands_by_lifeline(scenario: Scenario) -> list[list[int]]:
    """Relief comes first. A demand that is not `by_road` is in none."""
    groups: dict[tuple[str, LimitUnit], list[int]] = {}
    for index, demand in enumerate(scenario.demands):
        if demand.by_road:
            groups.setdefault((demand.service or "", demand.limit_unit), []).append(index)
    return [groups[key] for key in sorted(groups)]


def awaited_sites(scenario: Scenario) -> list[tuple[int, ...]]:
    """By demand, the sites of `waits_for` that are not open from the start, each after its prerequisites."""
    if not any(demand.waits_for for demand in scenario.demands):
        return [()] * len(scenario.demands)
    index = {site.id: number for number, site in enumerate(scenario.sites) if site.open_at != 0}
    order = TopologicalSorter({site.id: site.after for site in scenario.sites}).static_order()
    rank = {site: position for position, site in enumerate(order)}
    return [
        tuple(index[site] for site in sorted(index.keys() & demand.waits_for, key=rank.__getitem__))
        for demand in scenario.demands
    ]


def joined(lifelines: Sequence[Lifeline], awaited: Sequence[tuple[int, ...]], places: int) -> JoinedGraph:
    """A demand's awaited sites become a chain of vertices, behind its road or else behind the supply."""
    supply = lifelines[0].pricing.supply if lifelines else 0
    ends = np.full(len(awaited), supply)
    limits = np.full(len(awaited), INF)
    stretches = [np.empty(0, STRETCH)]
    longest = [] if lifelines else [INF]
    barriers = [] if lifelines else [NONE]
    for demands, _, graph in lifelines:
        vertex = len(barriers) + np.arange(graph.size)
        vertex[graph.supply] = supply
        stretches.append(_renumbered(graph.stretches, vertex))
        ends[demands] = vertex[graph.demand_vertices]
        limits[demands] = graph.limits
        longest += graph.longest.tolist()
        barriers += [*range(places), *[NONE] * (graph.size - places)]

    chains: dict[tuple[int, int], int] = {}  # from a vertex and a site to the vertex that waits for it
    for demand, sites in enumerate(awaited):
        for site in sites:
            ends[demand] = chains.setdefault((int(ends[demand]), site), len(barriers) + len(chains))
    links = np.zeros(len(chains), STRETCH)
    links["tail"] = [tail for tail, _ in chains]
    links["head"] = list(chains.values())
    longest += [INF] * len(chains)
    barriers += [places + site for _, site in chains]

    every = np.concatenate([*stretches, links])
    by_tail = every[np.argsort(every["tail"], kind="stable")]
    return JoinedGraph(ReliefGraph(by_tail, supply, ends, limits, np.array(longest)), np.array(barriers))


def _renumbered(stretches: Table, vertex: Ints) -> Table:
    copy = stretches.copy()
    copy["tail"] = vertex[stretches["tail"]]
    copy["head"] = vertex[stretches["head"]]
    return copy
