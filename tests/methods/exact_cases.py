"""Scenarios for the exact methods."""

import os
from functools import cache

from solver import Scenario
from tests.engine.enumeration import Enumeration
from tests.engine.scenarios import random_scenario

SEEDS = range(int(os.environ.get("ROADMEND_TEST_SEEDS", "24")))


def covered_scenario(seed, sites=4):
    """A random mix of every rule that the models cover."""
    scenario = random_scenario(seed, sites=sites, pins=seed % 5 == 0)
    return scenario.replace(
        crews=[crew.replace(area=None) for crew in scenario.crews],
        demands=[demand.replace(golden_hours=None) for demand in scenario.demands],
        rules=scenario.rules.replace(teamwork_hours=None),
        objective={"isolation": 0 if seed % 23 == 0 else 1, "relief_travel": scenario.weight("relief_travel")},
    )


@cache
def optimum_of(seed):
    return Enumeration(covered_scenario(seed)).optimum()


def network(roads, sites, demands, crews=({},), **more):
    """Roads are 'from to hours', with a > for one-way; sites and demands map nodes to hours and weights."""
    rows = [road.split() for road in roads]
    return Scenario(
        network={
            "nodes": [{"id": node} for node in sorted({node for row in rows for node in row[:2]})],
            "roads": [{"from": a, "to": b, "km": 1, "hours": float(h), "oneway": bool(way)} for a, b, h, *way in rows],
        },
        depots=[{"id": "depot", "node": "base"}],
        crews=[{"id": f"c{index}", "depot": "depot"} | crew for index, crew in enumerate(crews)],
        sites=[
            {"id": node, "node": node} | (site if isinstance(site, dict) else {"repair_hours": site})
            for node, site in sites.items()
        ],
        demands=[{"id": node, "node": node, "weight": weight} for node, weight in demands.items()],
        **more,
    )
