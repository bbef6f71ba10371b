"""Frees a scenario from its network's node ids, which mean nothing on other roads."""

import numpy as np

from solver.errors import InputError
from solver.model.members import KINDS, Located
from solver.model.scenario import Scenario, members_of
from solver.roads.flatten import flatten
from solver.roads.load import load_network


def by_coordinates(scenario: Scenario) -> Scenario:
    """The scenario with lon and lat in place of every node id, and without what names nodes."""

    def unpinned(member: Located) -> Located:
        if member.node is None:
            return member
        graph = load_network(scenario.network)
        if member.node not in graph.node_index:
            graph = flatten(scenario).graph
        node = graph.node_index.get(member.node)
        if node is None or np.isnan(graph.lon[node]):
            raise InputError(f"{member.label!r} has no coordinates to keep on new roads. Delete it first.")
        return member.replace(node=None, lon=float(graph.lon[node]), lat=float(graph.lat[node]))

    past = scenario.past
    if past is not None:
        past = past.replace(days={crew: [one.replace(path=()) for one in day] for crew, day in past.days.items()})
    members = {kind: list(map(unpinned, members_of(scenario, kind))) for kind in KINDS}
    return scenario.replace(road_factors=(), past=past, **members)
