"""Puts a scenario on its roads."""

import numpy as np

from solver.model.flat import Flat
from solver.model.graph import Graph
from solver.model.scenario import Scenario


def flatten(scenario: Scenario) -> Flat:
    nodes, roads = scenario.network.nodes or (), scenario.network.roads or ()
    index = {node.id: i for i, node in enumerate(nodes)}
    turns = [[index[node] for node in turn] for turn in scenario.network.banned_turns]
    graph = Graph(
        node_ids=list(index),
        lon=np.array([node.lon for node in nodes], float),
        lat=np.array([node.lat for node in nodes], float),
        tail=np.array([index[road.from_] for road in roads], np.int64),
        head=np.array([index[road.to] for road in roads], np.int64),
        km=np.array([road.km for road in roads], float),
        hours=np.array([road.hours for road in roads], float),
        oneway=np.array([road.oneway for road in roads], bool),
        banned_turns=np.array(turns, np.int64).reshape(-1, 3),
    )
    depots = {depot.id: index[str(depot.node)] for depot in scenario.depots}
    return Flat(
        scenario,
        graph,
        depots,
        {crew.id: index[crew.node] if crew.node else depots[crew.depot] for crew in scenario.crews},
        {site.id: index[str(site.node)] for site in scenario.sites},
        {demand.id: index[str(demand.node)] for demand in scenario.demands},
    )
