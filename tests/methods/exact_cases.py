"""Scenarios for the exact methods."""

import os
import random
from functools import cache

import pyscipopt
import pytest

from solver import Scenario, Site, check, solve
from tests.engine.enumeration import Enumeration
from tests.engine.scenarios import random_scenario, with_services

SEEDS = range(int(os.environ.get("ROADMEND_TEST_SEEDS", "24")))


def covered_scenario(seed, sites=4):
    """A random mix of every rule that `benders` covers."""
    scenario = random_scenario(seed, sites=sites, pins=seed % 5 == 0, services=seed % 3 == 1)
    return scenario.replace(
        crews=[crew.replace(area=None) for crew in scenario.crews],
        demands=[demand.replace(golden_hours=None) for demand in scenario.demands],
        rules=scenario.rules.replace(teamwork_hours=None),
        objective={"isolation": 0 if seed % 23 == 0 else 1, "relief_travel": scenario.weight("relief_travel")},
    )


@cache
def optimum_of(seed):
    return Enumeration(covered_scenario(seed)).optimum()


def with_kims_rules(scenario, draw):
    """Golden times, past which the rate may also fall, and a price on the makespan."""
    demands = [
        demand.replace(golden_hours=draw(9), weight_after=draw(20), golden_penalty=draw(40))
        for demand in scenario.demands
    ]
    return scenario.replace(demands=demands, objective={**scenario.objective, "isolation": 1, "makespan": draw(3)})


def with_chens_rules(scenario, draw):
    sites = [site.replace(start_by=draw(8)) if draw(3) > 1 else site for site in scenario.sites]
    objective = {**scenario.objective, "isolation": draw(1) // 1, "crew_travel": 1 + draw(9), "lateness": 1}
    return scenario.replace(sites=sites, objective=objective)


def with_kiras_rules(scenario, draw):
    def area():
        return (None, "A", "B", None)[int(draw(3))]

    return scenario.replace(
        crews=[crew.replace(area=area(), returns=draw(3) > 1) for crew in scenario.crews],
        sites=[site.replace(area=area(), blocks=site.blocks and draw(3) > 1) for site in scenario.sites],
        rules=scenario.rules.replace(teamwork_hours=draw(2) / 2),
        objective={**scenario.objective, "makespan": 1 + draw(3)},
    )


def with_needs(scenario, draw):
    """Hospitals, limits in hours, and demands that wait for sites."""
    return with_services(scenario, draw(1000))


def with_late_opening(scenario, draw):
    """One site opens by itself, mostly after the crews have finished."""
    *others, last = scenario.sites
    flood = Site(id=last.id, node=last.node, repair_hours=0, open_at=10 + draw(60))
    return scenario.replace(sites=[*others, flood])


def with_instant_steps(scenario, draw):
    """About half of the roads and repairs take no time."""
    roads = [road.replace(hours=0) if draw(3) > 1.5 else road for road in scenario.network.roads]
    sites = [site.replace(repair_hours=0) if draw(3) > 1.5 else site for site in scenario.sites]
    return scenario.replace(network=scenario.network.replace(roads=roads), sites=sites)


SHAPES = {
    "kim": [with_kims_rules],
    "chen": [with_chens_rules],
    "kira": [with_kiras_rules],
    "services": [with_kims_rules, with_kiras_rules, with_needs],
    "late opening": [with_kims_rules, with_late_opening],
    "all": [with_kims_rules, with_chens_rules, with_kiras_rules],
    "instant": [with_kims_rules, with_chens_rules, with_kiras_rules, with_instant_steps],
}


def shaped_scenario(shape, seed):
    """A paper's rules on top of a random mix of all others but shifts. Odd seeds have many ties."""
    generator = random.Random(f"{shape} {seed}")

    def draw(most):
        return generator.randint(0, most) if seed % 2 else round(generator.uniform(0, most), 3)

    crews = (2, 2, 3)[seed % 3] if with_kiras_rules in SHAPES[shape] else None
    scenario = random_scenario(seed, sites=3 if crews == 3 else 4, crews=crews, pins=seed % 5 == 0)
    for change in SHAPES[shape]:
        scenario = change(scenario, draw)
    return scenario


def assert_proves(scenario, optimum, method, parameters):
    seen = []
    plan = solve(scenario, method=method, parameters=parameters, iterations=10**6, progress=seen.append)
    assert (check(scenario, plan).cost, plan.status) == (pytest.approx(optimum, abs=1e-9), "optimal")
    assert max(progress.bound or 0 for progress in seen) <= optimum * (1 + 1e-9) + 1e-9


def solved(path):
    """A model's file, solved with no help from the product."""
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setSeparating(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.optimize()
    return model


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
