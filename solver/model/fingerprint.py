"""Tells whether a scenario is still the one that a plan was made for."""

import hashlib
import json
import math
from collections.abc import Sequence
from typing import Any

from solver.model.members import Located
from solver.model.plan import Plan
from solver.model.snapped import SnappedScenario

# Names change no plan, and the node stands for the rest, so a flattened scenario has the same fingerprint.
_IGNORED = ("name", "lon", "lat", "both_carriageways", "closes_within_m", "stretch", "community", "headcount")


def changed_parts(snapped: SnappedScenario, plan: Plan) -> list[str]:
    """The parts of the scenario that are known to differ from those that the plan was made for."""
    return [part for part, digest in fingerprint(snapped).items() if plan.made_for.get(part, digest) != digest]


def fingerprint(snapped: SnappedScenario) -> dict[str, str]:
    """A short digest of each part of the scenario that bears on a plan."""
    scenario = snapped.scenario
    graph = snapped.graph

    def placed(members: Sequence[Located], nodes: dict[str, int]) -> dict[str, Any]:
        return {
            member.id: {field: value for field, value in member.to_dict().items() if field not in _IGNORED}
            | {"node": graph.node_ids[nodes[member.id]]}
            for member in members
        }

    parts = {
        "roads": [len(graph.tail), *(f"{math.fsum(column.tolist()):.6g}" for column in (graph.km, graph.hours))],
        "depots": placed(scenario.depots, snapped.depot_nodes),
        "crews": placed(scenario.crews, snapped.crew_nodes),
        "sites": placed(scenario.sites, snapped.site_nodes),
        "demands": placed(scenario.demands, snapped.demand_nodes),
        "rules": scenario.rules.to_dict(),
        "objective": {term: float(weight) for term, weight in scenario.objective.items() if weight},
    }
    if any(crew.shifts for crew in scenario.crews):
        parts["clock"] = [scenario.start, scenario.time_zone]
    return {
        part: hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:12]
        for part, content in parts.items()
    }
