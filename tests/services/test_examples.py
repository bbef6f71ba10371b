import pytest

from dashboard.example import example_scenario
from solver import Demand, check, flatten, solve
from solver.model.communities import communities_of, services_needed
from tests.engine.scenarios import random_scenario
from tests.methods.test_heuristics import brief, covered


def test_each_power_fault_has_customers_who_wait_for_the_whole_line():
    scenario = example_scenario("power-lines")
    after = {site.id: site.after for site in scenario.sites}
    assert {demand.waits_for[-1] for demand in scenario.demands} == after.keys()
    for line in (demand.waits_for for demand in scenario.demands):
        assert [after[site] for site in line] == [(), *zip(line[:-1])]


def test_the_city_with_more_needs_has_the_same_people():
    scenario = example_scenario("lifelines")
    assert services_needed(scenario) == [None, "hospital", "power"]
    people = {community.id: community.people for community in communities_of(scenario)}
    assert people == {demand.id: demand.weight for demand in example_scenario().demands}


@pytest.mark.thorough
def test_the_hill_road_is_cleared_sooner_for_the_substation_behind_it():
    def hill_road_opens(name):
        plan = solve(example_scenario(name), iterations=400_000)
        return next(stop.finish for route in plan.crews for stop in route.stops if stop.site == "s21")

    assert hill_road_opens("lifelines") < hill_road_opens("coquimbo")


@pytest.mark.thorough
def test_kiras_search_keeps_the_rules_where_customers_wait_for_faults():
    for seed in range(20):
        scenario = covered(random_scenario(seed, sites=5), "indirect")
        customers = [
            Demand(id=f"at {site.id}", node=site.node, weight=row, service="power", by_road=False, waits_for=[site.id])
            for row, site in enumerate(scenario.sites[:3], start=1)
        ]
        snapped = flatten(scenario.replace(demands=[*scenario.demands, *customers]))
        best = solve(snapped, iterations=20_000, workers=1)
        if best.status == "optimal":
            plan = solve(snapped, method="indirect", parameters=brief("indirect"), iterations=1500)
            assert check(snapped, plan).cost >= best.cost - 1e-6, seed
