"""A bound that needs no tables, for large scenarios: each site gets a crew as soon as one could be there."""

import numpy as np

from solver.engine.arrays import INF
from solver.engine.evaluate.barriers import barrier_openings
from solver.engine.evaluate.graph_pricing import relief_under
from solver.engine.problem import Problem
from solver.engine.reduce.paths import digraph, explore


def release_bound(problem: Problem) -> float:
    """Takes all crews as quick as the quickest, and always on duty. No gate is passed before it could be open."""
    sites = problem.sites
    crews = problem.crews
    roads = problem.roads
    objective = problem.objective
    if not len(crews):
        return objective.fixed
    hours = problem.usual.min(axis=0) / (len(crews) if objective.teamwork < INF else 1)
    blocking = sites["blocks"] & sites["plannable"]
    vertices = np.arange(len(roads.first) - 1)
    delay = np.zeros(len(vertices))
    np.maximum.at(delay, sites["place"][blocking], hours[blocking])
    tail = np.repeat(vertices, np.diff(roads.first))
    network = digraph(vertices, tail, roads.links["to"], delay[tail] + crews["pace"].min() * roads.links["hours"])
    arrival = explore(network, crews["origin"], start=crews["available"]).lengths(len(vertices))

    start = arrival[sites["place"]]
    finish = np.where(sites["plannable"], start + hours, sites["open_at"])
    opens = barrier_openings(problem, finish)
    required = sites["required"]
    lateness = sites["late_weight"][required] @ np.maximum(0, start - sites["start_by"])[required]
    makespan = max(finish.max(where=required, initial=0), problem.usual.min(axis=0)[required].sum() / len(crews))
    sinks = relief_under(problem.relief, opens).tree.sinks["cost"].sum() if len(problem.relief.sinks) else 0
    return float(objective.fixed + sinks + lateness + objective.makespan * makespan)
