"""Turns a relief graph and its demands into the tables on which they are priced."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import Table
from solver.engine.evaluate.graph_pricing import relief_under
from solver.engine.problem import RELIEF_ARC, RELIEF_VERTEX, SINK, ReliefNetwork
from solver.engine.reduce.lifelines import JoinedGraph
from solver.engine.reduce.paths import digraph, explore
from solver.engine.reduce.relief_graph import ReliefGraph
from solver.model.graph import Flags, Floats, Ints
from solver.model.scenario import Scenario

PARETO_ROOM = 16  # times the labels that one measure can need, where distance and hours both count


class PricedDemands(NamedTuple):
    """The demands of a scenario, on the graph."""

    network: ReliefNetwork
    reachable: Flags  # by demand
    fixed: float  # the cost that no plan changes


def price_demands_on(joined: JoinedGraph, scenario: Scenario, effort: Floats) -> PricedDemands:
    """`effort` is, by barrier, a guess at the work to open it: 0 if it is open, INF if it never is."""
    graph = joined.graph
    network = _network(graph, joined.barriers, effort)
    # At a rate of 1 and no weight, a sink's cost is the hours of its quickest path.
    probes = np.zeros(len(scenario.demands), SINK)
    probes["vertex"] = graph.demand_vertices
    probes["limit"] = graph.limits
    probes["golden"] = INF
    probes["travel_rate"] = 1
    by_vertex = np.argsort(probes["vertex"], kind="stable")
    probed = _with_sinks(network, probes[by_vertex])
    at_best = relief_under(probed, np.where(effort < INF, 0, INF))
    least_hours = np.empty(len(probes))
    least_hours[by_vertex] = at_best.tree.sinks["cost"]
    hours_today = np.empty(len(probes))
    hours_today[by_vertex] = relief_under(probed, np.where(effort > 0, INF, 0)).tree.sinks["cost"]

    reachable = np.isfinite(least_hours)
    rates = scenario.weight("relief_travel") * np.array([demand.weight for demand in scenario.demands])
    is_settled = np.isfinite(hours_today) & ((rates == 0) | (hours_today <= least_hours))
    sinks = _sinks(graph, scenario, np.flatnonzero(reachable & ~is_settled), least_hours)
    network = network._replace(most_labels=len(at_best.labels))
    return PricedDemands(_with_sinks(network, sinks), reachable, float(rates[reachable] @ least_hours[reachable]))


def _network(graph: ReliefGraph, barriers: Ints, effort: Floats) -> ReliefNetwork:
    work = np.where(barriers == NONE, 0, effort[barriers])
    stretches = graph.stretches[np.isfinite(work[graph.stretches["tail"]] + work[graph.stretches["head"]])]
    tail = stretches["tail"]
    head = stretches["head"]
    every = np.arange(graph.size + 1)
    easiest_first = np.lexsort((work[tail], head))
    vertices = np.zeros(graph.size + 1, RELIEF_VERTEX)
    vertices["first_arc"] = np.searchsorted(tail, every)
    vertices["first_arc_in"] = np.searchsorted(head[easiest_first], every)
    vertices["longest"][:-1] = graph.longest
    vertices["work"][:-1] = work
    vertices["barrier"] = np.append(np.where(work > 0, barriers, NONE), NONE)
    vertices["next_copy"] = _rings(vertices["barrier"])
    for measure in ("distance", "hours"):
        from_supply = explore(digraph(every[:-1], tail, head, stretches[measure]), graph.supply)
        vertices[f"least_{measure}"][:-1] = from_supply.lengths(graph.size)
    is_limited = bool(stretches["distance"].any())
    is_timed = bool(stretches["hours"].any())
    most_labels = (len(stretches) + graph.size + 1) * (PARETO_ROOM if is_limited and is_timed else 1)
    arcs = _arcs(head, stretches)
    arcs_in = _arcs(tail[easiest_first], stretches[easiest_first])
    no_sinks = np.empty(0, SINK)
    return ReliefNetwork(
        vertices, arcs, arcs_in, no_sinks, len(effort), graph.supply, most_labels, is_limited, is_timed
    )


def _rings(barriers: Ints) -> Ints:
    """For each vertex, the next that has its barrier. One without a barrier is its own."""
    following = np.arange(len(barriers))
    last: dict[int, int] = {}
    for vertex in np.flatnonzero(barriers != NONE).tolist():
        previous = last.get(barriers[vertex], vertex)
        following[[vertex, previous]] = following[previous], vertex
        last[barriers[vertex]] = vertex
    return following


def _arcs(ends: Ints, stretches: Table) -> Table:
    arcs = np.empty(len(ends), RELIEF_ARC)
    arcs["to"] = ends
    arcs["distance"] = stretches["distance"]
    arcs["hours"] = stretches["hours"]
    return arcs


def _with_sinks(network: ReliefNetwork, sinks: Table) -> ReliefNetwork:
    vertices = network.vertices.copy()
    vertices["first_sink"] = np.searchsorted(sinks["vertex"], np.arange(len(vertices)))
    return network._replace(vertices=vertices, sinks=sinks)


def _sinks(graph: ReliefGraph, scenario: Scenario, demands: Ints, least_hours: Floats) -> Table:
    """By vertex. Demands that always open together become one sink."""
    isolation = scenario.weight("isolation")
    groups: dict[tuple[int, float, float, float], Floats] = {}
    for index in demands.tolist():
        demand = scenario.demands[index]
        golden = INF if demand.golden_hours is None else demand.golden_hours
        later = demand.weight if demand.weight_after is None or golden == INF else demand.weight_after
        harms = isolation * np.array([demand.weight, later, demand.golden_penalty])
        rates = np.append(harms, scenario.weight("relief_travel") * demand.weight)
        key = (int(graph.demand_vertices[index]), float(graph.limits[index]), golden, float(least_hours[index]))
        groups[key] = groups.get(key, 0) + rates
    return np.array([(*key, *groups[key]) for key in sorted(groups)], SINK)
