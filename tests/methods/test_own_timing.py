"""The methods that add up times of their own, against the plain replay, on mixes of the rules that they support."""

import math
import random

import numpy as np
import pytest

from solver import flatten
from solver.engine.evaluate.pricing import evaluate
from solver.engine.evaluate.solution import new_solution
from solver.engine.instance import Instance
from solver.engine.plan_builder import PlanBuilder
from solver.engine.reduce.repair_sets import EnumerationBudget
from solver.engine.rng import new_rng
from solver.methods.chen import stage
from solver.methods.chen.horizon import RollingHorizon
from solver.methods.kira.decoder import decode, new_decoder
from solver.methods.kira.indirect import initial_state
from tests.engine.scenarios import random_scenario
from tests.methods.exact_cases import network
from tests.methods.test_heuristics import SEEDS, covered


def replayed(instance, solution):
    """The solution's plan, whose times and cost are the replay's."""
    evaluate(instance.problem, solution)
    return PlanBuilder(instance, "test", 0).plan(solution, None, 0)


def without_waiting(scenario):
    """No crew is held back by another, so a crew that sets out when it is free is on time."""
    sites = [site.replace(blocks=False, after=()) for site in scenario.sites]
    return scenario.replace(sites=sites, rules=scenario.rules.replace(gamma=0))


@pytest.mark.parametrize("budget", [None, EnumerationBudget(labels=0)], ids=["listed", "on the graph"])
def test_the_decoder_costs_what_the_replay_costs(budget):
    compared = 0
    for seed in SEEDS:
        scenario = covered(
            random_scenario(seed, sites=8, crews=3, pins=seed % 3 == 0, services=seed % 4 < 2), "indirect"
        )
        # A crew that waits may come too late to help, which the rule for joining does not foresee.
        waits = any(site.after or site.area for site in scenario.sites)
        rules = scenario.rules.replace(teamwork_hours=None if waits else 0.3)
        instance = Instance(flatten(scenario.replace(rules=rules)), budget=budget, tabled=True)
        decoder = new_decoder(instance.problem)
        cost = decode(instance.problem, initial_state(instance.problem, new_rng(seed)).lists, decoder)
        if instance.problem.objective.is_feasible(cost):
            assert replayed(instance, decoder.solution).cost == pytest.approx(cost), seed
            compared += 1
    assert compared > len(SEEDS) / 2


@pytest.mark.parametrize("is_listed", [True, False])
def test_the_decoder_repairs_and_charges_the_optional_faults_that_customers_wait_for(is_listed):
    """The town's fault is done at 3 and the farm's at 6, or the other way round."""
    sites = {name: {"repair_hours": hours, "blocks": False} for name, hours in (("a", 2), ("b", 1), ("aside", 1))}
    roads = ["base a 1", "base b 1", "base aside 1", "base town 1", "base farm 1"]
    scenario = network(roads, sites, {"town": 10, "farm": 1}, rules={"repair_all": False})
    town, farm = scenario.demands
    snapped = flatten(scenario.replace(demands=[town.replace(waits_for=["a"]), farm.replace(waits_for=["b"])]))
    instance = Instance(snapped, budget=None if is_listed else EnumerationBudget(labels=0), tabled=True)
    assert instance.lists_every_repair_set == is_listed
    problem = instance.problem
    costs = {decode(problem, initial_state(problem, new_rng(seed)).lists, new_decoder(problem)) for seed in range(9)}
    assert costs == {10 * 3 + 6, 10 * 6 + 2}


def test_a_stage_costs_what_the_replay_costs():
    compared = 0
    for seed in SEEDS:
        scenario = without_waiting(covered(random_scenario(seed, sites=7), "insertion-ants"))
        objective = {"makespan": 2, "crew_travel": 3, "lateness": 1}
        instance = Instance(flatten(scenario.replace(objective=objective)))
        horizon = RollingHorizon(instance.problem)
        sites = horizon.within_reach()
        routing = horizon.stage(sites)
        routes = stage.new_routes(routing)
        assert stage.insert_cheapest(routing, routes, stage.new_insertion_costs(routing))
        lead = {site: crew for crew, length in enumerate(routes.lengths) for site in sites[routes.sites[crew, :length]]}
        solution = new_solution(instance.problem, list(lead))
        solution.lead[list(lead)] = list(lead.values())
        plan = replayed(instance, solution)
        assert stage.price_routes(routing, routes) == pytest.approx((plan.cost, plan.terms["makespan"])), seed
        compared += len(lead) > 3
    assert compared > len(SEEDS) / 2


@pytest.mark.parametrize("is_listed", [True, False])
def test_a_demands_weight_is_spread_over_the_sites_on_its_road_and_those_that_it_waits_for(is_listed):
    """The town's 6 goes to a, b and the fault; the farm's 1 to a."""
    sites = {"a": 1, "b": 1, "fault": {"repair_hours": 1, "blocks": False}, "aside": 1}
    roads = ["base a 1", "a farm 1", "farm b 1", "b town 1", "base fault 1", "base aside 1"]
    scenario = network(roads, sites, {"town": 6, "farm": 1})
    town, farm = scenario.demands
    snapped = flatten(scenario.replace(demands=[town.replace(waits_for=["fault"]), farm]))
    instance = Instance(snapped, budget=None if is_listed else EnumerationBudget(labels=0), tabled=True)
    assert instance.lists_every_repair_set == is_listed
    assert RollingHorizon(instance.problem).stage(np.arange(4)).worth == pytest.approx([3, 2, 2, 0])


def rolled_at_random(problem, draw):
    """Each free crew sets out for any site within its reach. Returns the horizon, and each site's finish by it."""
    horizon = RollingHorizon(problem)
    finishes = {}
    while True:
        for crew in np.flatnonzero(horizon.free <= horizon.now).tolist():
            while horizon.free[crew] <= horizon.now and len(sites := horizon.within_reach()):
                routing = horizon.stage(sites)
                possible = sites[routing.hours[len(sites) + crew] + routing.work[crew] < math.inf].tolist()
                if not possible:
                    break
                horizon.send(crew, site := draw.choice(possible))
                finishes[site] = horizon.free[crew]
        if not horizon.roll():
            return horizon, finishes


@pytest.mark.parametrize("waits", [False, True])
def test_the_replay_is_never_later_than_the_horizon_and_without_waiting_is_the_same(waits):
    compared = 0
    for seed in SEEDS:
        scenario = covered(random_scenario(seed, sites=7), "insertion-ants")
        scenario = scenario.replace(crews=[crew.replace(returns=False) for crew in scenario.crews])
        instance = Instance(flatten(scenario if waits else without_waiting(scenario)))
        places = [*instance.problem.sites["place"], *set(instance.problem.crews["origin"])]
        if waits and len(set(places)) < len(places):
            continue  # the horizon lets a crew leave a place that another crew has only set out to open
        horizon, finishes = rolled_at_random(instance.problem, random.Random(seed))
        plan = replayed(instance, horizon.solution)
        planned = {scenario.sites[site].id: finish for site, finish in finishes.items()}
        true = {stop.site: stop.finish for route in plan.crews for stop in route.stops}
        if waits:
            assert all(true[site] <= finish + 1e-9 for site, finish in planned.items()), seed
        else:
            assert true == pytest.approx(planned), seed
        compared += len(planned) > 3
    assert compared > len(SEEDS) / 3
