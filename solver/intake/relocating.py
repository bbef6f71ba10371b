"""Puts a scenario on other roads."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Concatenate, ParamSpec, cast

import shapely

from solver.intake.extent import Extent
from solver.intake.outcome import Note, Outcome, listed
from solver.model.counting import counted
from solver.model.members import KINDS
from solver.model.network import Network
from solver.model.scenario import Scenario, members_of
from solver.roads.closure_sites import with_closure_sites, without_superseded
from solver.roads.load import load_network
from solver.roads.unpin import by_coordinates

Rest = ParamSpec("Rest")
Importer = Callable[Concatenate[Scenario, Rest], Outcome]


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
    moved = with_closure_sites(scenario.replace(network=network))
    before = {site.id for site in scenario.sites}
    added = [site for site in moved.sites if site.id not in before]
    if added:
        text = f"The roads are marked as closed in {counted(len(added), 'place')}, each now a site with assumed hours"
        notes.append(
            Note(f"{text}: {listed((site.label for site in added), 5)}. A site that you mark there replaces it.")
        )
    notes += _removal_notes(scenario, moved, "the new roads show the road as open")
    return Outcome(moved, summary, notes, "sites", [site.id for site in added])


def replacing_closure_sites(*, if_longer: bool = False) -> Callable[[Importer[Rest]], Importer[Rest]]:
    """Makes an importer's new sites take the place of those that were made for the map's closures there."""

    def decorate(importer: Importer[Rest]) -> Importer[Rest]:
        @wraps(importer)
        def importing(scenario: Scenario, *rest: Rest.args, **named: Rest.kwargs) -> Outcome:
            outcome = importer(scenario, *rest, **named)
            kept = without_superseded(scenario, outcome.scenario, if_longer=if_longer)
            notes = _removal_notes(outcome.scenario, kept, "a new site stands for the same closure")
            return replace(outcome, scenario=kept, notes=[*outcome.notes, *notes]) if notes else outcome

        return cast("Importer[Rest]", importing)

    return decorate


def _removal_notes(before: Scenario, after: Scenario, reason: str) -> list[Note]:
    kept = {site.id for site in after.sites}
    gone = [site.label for site in before.sites if site.id not in kept]
    return [Note(f"Removed, as {reason}: {listed(gone, 5)}.")] if gone else []
