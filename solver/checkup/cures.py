"""Makes the edits that findings offer."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from solver.model.findings import Cure
from solver.model.members import Kind
from solver.model.needs import with_needs_following
from solver.model.scenario import Scenario, members_of
from solver.roads.closure_sites import add_closure_sites


def apply_cures(scenario: Scenario, cures: Iterable[Cure]) -> Scenario:
    """The scenario with the cures made. It may be newer than the one that was checked: what has gone is passed over."""
    changes: dict[Kind, dict[str, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
    new_sites: list[Mapping[str, Any]] = []
    for cure in cures:
        for change in cure.changes:
            changes[change.kind][change.id].update(change.fields)
        new_sites += cure.closure_sites
        if cure.rules:
            scenario = scenario.replace(rules=scenario.rules.replace(**cure.rules))
        if cure.unmark and scenario.network.roads:
            roads = [road.replace(**{cure.unmark: False}) for road in scenario.network.roads]
            scenario = scenario.replace(network=scenario.network.replace(roads=roads))
    members = {
        kind: [
            member.replace(**by_id[member.id]) if member.id in by_id else member
            for member in members_of(scenario, kind)
        ]
        for kind, by_id in changes.items()
    }
    return add_closure_sites(
        with_needs_following(scenario, scenario.replace(**members), changes.get("demands", ())), new_sites
    )
