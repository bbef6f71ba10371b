"""Puts a scenario on other roads."""

import numpy as np
import shapely

from solver.intake.extent import Extent
from solver.intake.outcome import NOUNS, Note, Outcome, counted, listed, members_of
from solver.model.errors import InputError
from solver.model.network import Network
from solver.model.scenario import Located, Scenario
from solver.roads.load import load_network


def on_roads(scenario: Scenario, network: Network, name: str) -> Outcome:
    """A node's id means nothing on other roads, so such members go by their coordinates."""

    def by_position(member: Located) -> Located:
        if member.node is None:
            return member
        old = load_network(scenario.network)
        node = old.node_index.get(member.node)
        if node is None or np.isnan(old.lon[node]):
            raise InputError(f"{name}: {member.label!r} has no coordinates to keep on new roads. Delete it first.")
        return member.replace(node=None, lon=float(old.lon[node]), lat=float(old.lat[node]))

    graph, notes = load_network(network), []
    kinds = {kind: list(map(by_position, members_of(scenario, kind))) for kind in NOUNS}
    if placed := [member for members in kinds.values() for member in members if member.lon is not None]:
        extent = Extent(graph, name)
        near = extent.meets(shapely.points([(member.lon, member.lat) for member in placed]))
        if far := [member.label for member, fits in zip(placed, near, strict=True) if not fits]:
            notes.append(Note(f"Far outside the new roads, which cover {extent}: {listed(far, 3)}.", warning=True))
    summary = f"{counted(len(graph.tail), 'road')}, {graph.km.sum():,.1f} km in all, in place of any present ones."
    return Outcome(scenario.replace(network=network, **kinds), summary, notes)
