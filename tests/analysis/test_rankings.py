import math

import pytest

from solver import Depot, InputError, flatten, solve
from solver.analysis.batch import Effort
from solver.analysis.depots import DepotOutcome, Disasters, is_clear, rank_depots, try_depots
from solver.analysis.key_sites import delay_harms, opening_gains
from solver.analysis.weak_roads import weak_roads
from solver.schedule.road_lookup import RoadLookup
from tests.analysis.forks import changed, fork, network
from tests.engine.scenarios import random_scenario

QUICK = Effort(iterations=200)


def test_a_delay_harms_everyone_whose_repair_comes_after_it():
    snapped = flatten(fork())
    harms = delay_harms(snapped, solve(snapped, iterations=200), 2)
    assert harms == [("town", 2202, 1101), ("village", 202, 101), ("hamlet", 2, 1)]


def test_the_gain_of_an_open_site_is_that_of_a_new_plan():
    snapped = flatten(fork())
    gains = {gain.site: gain.cost for gain in opening_gains(snapped, solve(snapped, iterations=200), effort=QUICK)}
    assert gains == {"town": 3912 - 508, "village": 3912 - 3006, "hamlet": 12}


def test_opening_a_site_that_no_crew_can_repair_gains_its_people():
    snapped = flatten(fork(sites=changed(fork().sites, village={"needs": ["boat"]}, hamlet={"open_at": 0})))
    gains = opening_gains(snapped, solve(snapped, iterations=200), effort=QUICK)
    assert sorted(gains) == [("town", 0, 3000), ("village", 100, 0)]


def test_adjoining_roads_that_cut_off_the_same_people_are_one_stretch():
    ring = [("gate", "east", 1), ("gate", "west", 1), ("east", "town", 1), ("west", "town", 2)]
    roads = network([("base", "bend", 1), ("bend", "gate", 2), *ring, ("town", "hamlet", 4)])
    scenario = fork(network=roads, sites=[], demands=[fork().demands[0], fork().demands[2]])
    assert [(one.people, one.km) for one in weak_roads(flatten(scenario))] == [(1001, 3), (1, 4)]
    no_detour = weak_roads(flatten(scenario.replace(rules={"max_detour": 0})))
    assert [(one.people, one.km) for one in no_detour] == [(1001, 5), (1, 4)]
    seen = []
    stopped = weak_roads(flatten(scenario), progress=seen.append, stop=lambda: bool(seen))
    assert [(one.people, one.km) for one in stopped] == [(1001, 1)]


def test_weak_roads_are_those_found_by_cutting_every_road_in_turn():
    cuts = 0
    for seed in range(60):
        snapped = flatten(random_scenario(seed, sites=3, junctions=9))
        scenario = snapped.scenario
        graph = snapped.graph
        lookup = RoadLookup(snapped)
        intact = lookup.km_from(lookup.supply, ())
        limits = {one.id: one.km_limit(scenario.rules, intact.get(one.node, math.inf)) for one in scenario.demands}

        def served(km, scenario=scenario, limits=limits):
            return {one.id for one in scenario.demands if one.node in km and km[one.node] <= limits[one.id]}

        found = {road: set(stretch.demands) for stretch in weak_roads(snapped) for road in stretch.roads}
        for road in range(len(graph.tail)):
            tail = graph.node_ids[graph.tail[road]]
            head = graph.node_ids[graph.head[road]]
            cut = RoadLookup(snapped)
            del cut.roads[tail][head]
            if not graph.oneway[road]:
                del cut.roads[head][tail]
            assert found.get(road, set()) == served(intact) - served(cut.km_from(cut.supply, ()))
        cuts += len(found)
    assert cuts > 100


def candidates(*nodes):
    return [Depot(id=node, node=node) for node in nodes]


def test_each_candidate_is_the_only_base_in_the_same_disasters():
    line = fork(
        network=network([("base", "cut", 1), ("cut", "town", 1)]),
        sites=[{"id": "cut", "node": "cut", "repair_hours": 2}],
        demands=[{"id": "town", "node": "town", "weight": 100}, {"id": "base", "node": "base", "weight": 10}],
    )
    trials = dict(try_depots(line, candidates("base", "town"), Disasters(count=12), effort=QUICK))
    assert {(one["base"].cost, one["town"].cost) for one in trials.values()} == {(0, 0), (300, 30)}
    struck = sum(one["base"].cost > 0 for one in trials.values()) / 12
    town, base = rank_depots(list(trials.values()))
    assert (town.depot, town.wins, town.worst_cost, town.mean) == ("town", 1, 30, pytest.approx((0, 30 * struck, 20)))
    assert base.wins == pytest.approx(1 - struck)


def test_random_cuts_need_no_sites_and_are_settled_by_the_seed():
    def run(seed):
        disasters = Disasters(count=4, cuts=1, seed=seed)
        return dict(try_depots(fork(sites=[]), candidates("base", "town"), disasters, effort=QUICK))

    trials = run(0)
    assert trials == run(0) != run(1)
    assert all(0 < one["base"].cost < one["town"].cost for one in trials.values())


@pytest.mark.parametrize(("gaps", "clear"), [([5], False), ([90, -80, 5], False), ([4, 6, 5], True), ([0, 0], False)])
def test_only_a_steady_difference_between_depots_is_clear(gaps, clear):
    assert (
        is_clear([{"a": DepotOutcome(0, 100, 0), "b": DepotOutcome(0, 100 + gap, 0)} for gap in gaps], "a", "b")
        == clear
    )


def test_a_depot_never_wins_by_reaching_fewer():
    best, worst = rank_depots([{"island": DepotOutcome(500, 0, 0), "hub": DepotOutcome(0, 900, 9)}])
    assert (best.depot, best.wins, worst.wins) == ("hub", 1, 0)


@pytest.mark.parametrize(
    ("scenario", "nodes", "cure"),
    [
        (fork(), ["base"], "two or more"),
        (fork(sites=[]), ["base", "town"], "random cuts"),
        (fork(crews=[]), ["base", "town"], "Add them first"),
    ],
)
def test_depots_that_cannot_be_compared_are_refused(scenario, nodes, cure):
    with pytest.raises(InputError, match=cure):
        list(try_depots(scenario, candidates(*nodes), Disasters()))
