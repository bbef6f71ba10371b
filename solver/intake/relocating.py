"""Puts a scenario on other roads."""

import shapely

from solver.intake.extent import Extent
from solver.intake.outcome import Note, Outcome, listed
from solver.model.counting import counted
from solver.model.members import KINDS
from solver.model.network import Network
from solver.model.scenario import Scenario, members_of
from solver.roads.load import load_network
from solver.roads.unpin import by_coordinates


def on_roads(scenario: Scenario, network: Network, name: str) -> Outcome:
    graph = load_network(network)
    notes = []
    scenario = by_coordinates(scenario)
    if placed := [member for kind in KINDS for member in members_of(scenario, kind) if member.lon is not None]:
        extent = Extent(graph, name)
        near = extent.meets(shapely.points([(member.lon, member.lat) for member in placed]))
        if far := [member.label for member, fits in zip(placed, near, strict=True) if not fits]:
            notes.append(Note(f"Far outside the new roads, which cover {extent}: {listed(far, 3)}.", warning=True))
    summary = f"{counted(len(graph.tail), 'road')}, {graph.km.sum():,.1f} km in all, in place of any present ones."
    return Outcome(scenario.replace(network=network), summary, notes)
