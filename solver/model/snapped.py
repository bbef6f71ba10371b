"""A scenario on its roads: every point on a node, and no parallel roads."""

import math
from dataclasses import dataclass

from solver.model.findings import Finding
from solver.model.graph import Graph
from solver.model.members import Located
from solver.model.scenario import Scenario


@dataclass(frozen=True, eq=False)
class SnappedScenario:
    """`scenario` is as the user gave it. The dictionaries take an id to a node's index in `graph`."""

    scenario: Scenario
    graph: Graph
    depot_nodes: dict[str, int]
    crew_nodes: dict[str, int]  # where each crew starts
    site_nodes: dict[str, int]
    demand_nodes: dict[str, int]
    warnings: tuple[str, ...] = ()  # the findings, each kind folded into a line
    findings: tuple[Finding, ...] = ()

    @property
    def supply_nodes(self) -> list[int]:
        """The nodes at which relief paths may start."""
        return self.source_nodes(None)

    def source_nodes(self, service: str | None) -> list[int]:
        """The nodes at which the paths of a service may start. None stands for relief."""
        return sorted({self.depot_nodes[depot.id] for depot in self.scenario.depots if depot.serves(service)})

    def position(self, node: int, member: Located | None = None) -> tuple[float, float] | None:
        """The lon and lat where the user put the member, or else of the node, if it has any."""
        if member and member.lon is not None and member.lat is not None:
            return member.lon, member.lat
        lon = float(self.graph.lon[node])
        lat = float(self.graph.lat[node])
        return None if math.isnan(lon) else (lon, lat)
