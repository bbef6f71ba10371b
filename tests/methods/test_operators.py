"""Each paper's own steps, on cases small enough to check by hand."""

import math

import numpy as np
import pytest

from solver import Scenario, flatten, solve
from solver.engine.compiled import kernel
from solver.engine.evaluate.pricing import evaluate
from solver.engine.instance import Instance
from solver.engine.limits import SearchLimits
from solver.engine.rng import new_rng
from solver.methods.chen import insertion_ants, stage
from solver.methods.chen.horizon import RollingHorizon
from solver.methods.kim import ants
from solver.methods.kira import indirect
from solver.methods.kira.decoder import decode, new_decoder
from solver.methods.moreno import annealing, crossover, genetic
from solver.methods.shared import operators
from solver.methods.shared.construction import AT_RANDOM, BY_TRAIL, LIKELIEST, NEAREST, TourConstructor, roulette
from solver.methods.shared.giant_tour import GiantTourLayout, Population, new_population
from solver.methods.shared.heuristic_run import HeuristicRun
from tests.engine.scenarios import random_scenario
from tests.methods.test_heuristics import SEEDS, covered
from tests.model.gorge import gorge


def called(inner):
    """A function that only kernels call, compiled so that a test can."""
    return kernel(inner.py_func)


def search_of(scenario, seed=0):
    return HeuristicRun(Instance(flatten(scenario)), SearchLimits(math.inf, None, lambda: False), seed)


def built(search, size, kind, trail=None):
    population = new_population(search.problem, size)
    assert sum(TourConstructor(search).fill(population, kind, trail)) == size
    return population


def star(sites, crews=1, **fields):
    """Each site is at the end of its own road from the depot: id -> (hours to it, its fields)."""
    return Scenario(
        network={
            "nodes": [{"id": node} for node in ("hub", *sites)],
            "roads": [{"from": "hub", "to": site, "km": 1, "hours": hours} for site, (hours, _) in sites.items()],
        },
        depots=[{"id": "depot", "node": "hub"}],
        crews=[{"id": f"c{k}", "depot": "depot"} for k in range(crews)],
        sites=[
            {"id": site, "node": site, "repair_hours": 1, "blocks": False} | own for site, (_, own) in sites.items()
        ],
        **({"objective": {"makespan": 1}} | fields),
    )


class TestGiantTours:
    def test_the_construction_takes_the_nearest_site_that_can_be_reached(self):
        sites = {"far": (3, {}), "near": (1, {}), "held": (0.5, {"after": ["far"]}), "middle": (2, {})}
        assert built(search_of(star(sites)), 1, NEAREST).vectors.tolist() == [[1, 3, 0, 2, 4]]

    def test_random_constructions_give_every_feasible_order_and_no_other(self):
        population = built(search_of(star({"a": (1, {}), "b": (1, {"after": ["a"]}), "c": (1, {})})), 60, AT_RANDOM)
        assert {tuple(vector[:3]) for vector in population.vectors.tolist()} == {(0, 1, 2), (0, 2, 1), (2, 0, 1)}

    def test_a_vector_costs_what_the_evaluator_says(self):
        for seed in SEEDS:
            search = search_of(
                covered(random_scenario(seed, sites=7, pins=seed % 3 == 0, shifts=seed % 4 < 2), "annealing"), seed
            )
            for _ in range(10):
                constructor = TourConstructor(search)
                population = new_population(search.problem, 1)
                list(constructor.fill(population, AT_RANDOM))
                assert evaluate(search.problem, constructor.evaluator.best).cost == pytest.approx(
                    population.costs[0]
                ), seed

    def test_or_opt_moves_a_run_either_way(self):
        or_opt = called(operators.or_opt)
        forwards = np.arange(6)
        backwards = np.arange(6)
        or_opt(forwards, 0, 2, 3)
        or_opt(backwards, 3, 3, 1)
        assert (forwards.tolist(), backwards.tolist()) == ([2, 3, 4, 0, 1, 5], [0, 3, 4, 5, 1, 2])

    def test_each_operator_gives_its_own_neighbours(self):
        apply = called(operators.apply)
        rng = new_rng(0)

        def neighbours(routes, operator):
            """Routes are written as digits, each followed by a bar."""
            sites = len(routes.replace("|", ""))
            layout = GiantTourLayout(sites, routes.count("|"), False)
            found = set()
            for _ in range(300):
                vector = np.array([sites if mark == "|" else int(mark) for mark in routes])
                if apply(layout, rng, vector, operator):
                    found.add("".join("|" if entry == sites else str(entry) for entry in vector))
            return found

        assert neighbours("012|3|", operators.SWAP) == {"102|3|", "210|3|", "021|3|"}
        assert neighbours("0123|", operators.TWO_OPT) == {"1023|", "2103|", "3210|", "0213|", "0321|", "0132|"}
        assert neighbours("012|", operators.OR_OPT_1) == {"102|", "120|", "021|", "201|"}
        assert neighbours("012|", operators.OR_OPT_2) == {"201|", "120|"}
        assert neighbours("0123|", operators.OR_OPT_3) == {"3012|", "1230|"}
        assert neighbours("01|2|", operators.EXCHANGE) == {"21|0|", "02|1|"}
        handed_over = {"1|02|", "1|20|", "0|12|", "0|21|", "201||", "021||", "012||"}
        assert neighbours("01|2|", operators.INSERTION) == handed_over | {"10|2|"}

    @pytest.mark.parametrize("changes", ["swap", "2-opt", "both"])
    def test_local_search_leaves_the_nearest_first_order(self, changes):
        demands = [{"id": "town", "node": "far", "weight": 100}]
        scenario = star({"near": (1, {}), "far": (2, {"blocks": True})}, demands=demands, objective={"isolation": 1})
        built_only, improved = (
            solve(scenario, method="local-search", parameters={"operators": kind, "runs": 1})
            for kind in ("none", changes)
        )
        assert (built_only.cost, improved.cost) == (600, 300)

    def test_annealing_hands_its_best_solution_to_other_methods(self):
        instance = Instance(flatten(gorge()))
        solution = annealing.best_solution(instance, SearchLimits(math.inf, 500, lambda: False), seed=0)
        assert evaluate(instance.problem, solution).cost == solve(gorge()).cost


class TestGenetic:
    MOTHER = np.array([2, 1, 5, 4, 6, 8, 9, 3, 7])
    FATHER = np.array([8, 4, 1, 6, 9, 2, 5, 7, 3])

    def child(self, cross, *cuts):
        child = np.zeros(9, np.int64)
        called(cross)(self.MOTHER, self.FATHER, *cuts, child, np.zeros(10, np.int64))
        return child.tolist()

    def test_partially_mapped_crossover(self):
        # Between the cuts 6 displaces 9, 8 displaces 2, and 9 displaces 5: so the father's 6 becomes 9, and then 5.
        assert self.child(crossover.partially_mapped, (4, 7)) == [2, 4, 1, 5, 6, 8, 9, 7, 3]

    def test_ordered_crossover(self):
        # From the second cut on, the father has 7 3 4 1 2 5 left.
        assert self.child(crossover.ordered, (4, 7)) == [4, 1, 2, 5, 6, 8, 9, 7, 3]

    def test_cycle_crossover(self):
        # The cycles are {2, 8}, {1, 4, 6, 9, 5} and {3, 7}.
        assert self.child(crossover.cycle) == [2, 4, 1, 6, 9, 8, 5, 3, 7]

    def test_a_tournament_of_three_picks_the_better_of_two_seven_times_in_eight(self):
        tournament = called(genetic.tournament)
        rng = new_rng(0)
        wins = [tournament(rng, np.array([np.inf, 5.0]), 3) for _ in range(4000)]
        assert np.mean(wins) == pytest.approx(7 / 8, abs=0.02)

    def test_the_best_parent_outlives_its_generation(self):
        parents = Population(np.array([[0], [1], [2]]), np.array([5.0, 1.0, 7.0]))
        called(genetic.replace_generation)(parents, Population(np.array([[3], [4], [5]]), np.array([9.0, 4.0, 6.0])))
        assert (parents.vectors.ravel().tolist(), parents.costs.tolist()) == ([1, 4, 5], [1, 4, 6])


class TestAnts:
    def test_a_site_is_drawn_in_proportion_to_its_odds(self):
        choose = called(roulette)
        odds = np.array([1.0, 0.0, 3.0])
        assert [choose(odds, uniform_draw) for uniform_draw in (0.0, 0.24, 0.25, 0.99, LIKELIEST)] == [0, 0, 2, 2, 2]

    def test_only_ranked_ants_lay_pheromone_and_each_crew_has_its_own_start(self):
        # Sites 0 to 2; 3 and 4 are the two crews' dividers, and their rows of pheromone.
        population = Population(
            np.array([[2, 1, 0, 3, 4], [0, 1, 3, 2, 4], [3, 0, 1, 4, 2]]), np.array([50.0, 10.0, 20.0])
        )
        pheromone = np.ones((5, 3))
        ants.update_pheromone(
            pheromone, population, ants.AntsParameters(ranked=2, evaporation=0.5, deposit=2), usual_cost=10
        )
        assert (pheromone - 0.5).tolist() == [[0, 3, 0], [0, 0, 0], [0, 0, 0], [2, 0, 0], [1, 0, 2]]

    def test_a_group_follows_the_trail_with_one_ant_for_each_crew(self):
        trail = np.full((5, 3), ants.FAINTEST)
        trail[3, 2] = trail[4, 1] = trail[1, 0] = 1
        search = search_of(star({"a": (1, {}), "b": (1, {}), "c": (5, {})}, crews=2))
        assert built(search, 5, BY_TRAIL, trail).vectors.tolist() == [[2, 3, 1, 0, 4]] * 5

    def test_a_golden_time_changes_the_order(self):
        def first_site(**golden):
            demands = [{"id": "a", "node": "a", "weight": 2}, {"id": "b", "node": "b"} | golden]
            sites = {"a": (1, {"blocks": True}), "b": (1, {"blocks": True})}
            scenario = star(sites, demands=demands, objective={"isolation": 1})
            return solve(scenario, method="ants", parameters={"runs": 1}).crews[0].stops[0].site

        assert (first_site(), first_site(golden_hours=3, golden_penalty=10)) == ("a", "b")


class TestInsertionAnts:
    def test_a_site_comes_within_reach_of_the_crew_before_it_and_of_others_once_that_has_finished(self):
        roads = gorge().network.roads[:-1]
        horizon = RollingHorizon(search_of(gorge(network={"roads": roads})).problem)
        assert horizon.within_reach().tolist() == [0]
        horizon.send(0, 0)
        assert horizon.stage(horizon.within_reach()).hours.ravel().tolist() == [0, 2, math.inf]
        assert (horizon.roll(), horizon.now) == (True, 5)
        assert horizon.stage(np.array([1])).hours.ravel().tolist() == [0, 2, 3]  # from itself, the slide, the base

    @staticmethod
    def inserted(sites):
        scenario = star(sites, objective={"crew_travel": 1, "lateness": 1})
        problem = RollingHorizon(search_of(scenario).problem).stage(np.arange(len(sites)))
        routes = stage.new_routes(problem)
        insertions = stage.new_insertion_costs(problem)
        assert stage.insert_cheapest(problem, routes, insertions)
        return problem, routes, insertions

    @pytest.mark.parametrize(("deadline", "order", "cost"), [({}, [0, 1], 5), ({"start_by": 3}, [1, 0], 7)])
    def test_insertion_counts_driving_and_lateness(self, deadline, order, cost):
        problem, routes, _ = self.inserted({"near": (1, {}), "far": (3, deadline)})
        assert (routes.sites.tolist(), stage.price_routes(problem, routes)[0]) == ([order], cost)

    def test_ants_improve_routes_and_update_pheromone_locally_and_globally(self):
        problem, routes, insertions = self.inserted({"near": (1, {}), "far": (3, {})})
        routes.sites[0] = 1, 0
        colony = insertion_ants.new_colony(
            problem, routes, insertion_ants.InsertionAntsParameters(ants=2, exploitation=1)
        )
        stage.send_ants(problem, routes, insertions.routed, colony, new_rng(0), (0, 2))
        gained = 0.1 + 0.9 * 2 * 7 / 5  # two links, first at a cost of 7 and now of 5
        assert routes.sites.tolist() == [[0, 1]]
        assert colony.pheromone == pytest.approx(np.array([[1, gained], [1, 1], [gained, 1]]))
        stage.send_ants(problem, routes, insertions.routed, colony, new_rng(0), (2, 3))
        assert colony.pheromone[0, 1] == pytest.approx(0.9 * gained + 0.1)


class TestIndirect:
    @staticmethod
    def decoded(scenario, *lists):
        problem = search_of(scenario).problem
        state = indirect.initial_state(problem, new_rng(0))
        decoder = new_decoder(problem)
        state.lists.sites[:] = lists
        return decode(problem, state.lists, decoder), [
            sorted(decoder.solution.team(site)) for site in range(len(problem.sites))
        ]

    @pytest.mark.parametrize(("threshold", "outcome"), [(2, (7, [[0, 1], [1]])), (2.1, (9, [[0], [1]]))])
    def test_a_crew_joins_only_if_it_saves_enough(self, threshold, outcome):
        # The second crew could reach the big site at 5, with 4 of its 8 hours left, and so save 2.
        sites = {"big": (1, {"repair_hours": 8}), "small": (1, {"repair_hours": 2})}
        assert self.decoded(star(sites, crews=2, rules={"teamwork_hours": threshold}), [0, 1], [1, 0]) == outcome

    def test_a_crew_skips_a_site_that_is_taken_and_waits_at_one_that_is_not_ready(self):
        sites = {"line": (1, {"repair_hours": 4}), "house": (1, {"after": ["line"]})}
        assert self.decoded(star(sites, crews=2), [0, 1], [0, 1]) == (6, [[0], [1]])

    def test_a_swap_must_keep_the_order_of_after_and_of_the_area(self):
        sites = {"a": (1, {"area": "own"}), "b": (1, {}), "c": (1, {}), "d": (1, {"after": ["b"]}), "e": (1, {})}
        scenario = star(sites)
        problem = search_of(scenario.replace(crews=[scenario.crews[0].replace(area="own")])).problem
        state = indirect.initial_state(problem, new_rng(0))
        is_feasible = called(indirect.is_feasible)
        state.lists.sites[0] = range(5)
        pairs = [(one, other) for one in range(5) for other in range(5) if is_feasible(problem, state, 0, one, other)]
        assert pairs == [(1, 2), (2, 3), (2, 4), (3, 4)]

    def test_a_perturbation_changes_the_lists_but_not_the_cost(self):
        problem = search_of(star({f"s{n}": (n, {"repair_hours": n}) for n in range(1, 9)}, crews=3)).problem
        state = indirect.initial_state(problem, new_rng(0))
        decoder = new_decoder(problem)
        state.cost[0], before = decode(problem, state.lists, decoder), state.lists.sites.copy()
        state.left[:] = 50, 10**6
        assert indirect.perturb(problem, state, decoder, 10**6) > 50  # some swaps were taken back
        assert state.left[indirect.SWAPS_LEFT] == 0
        assert (state.lists.sites != before).any()
        assert decode(problem, state.lists, decoder) == pytest.approx(state.cost[0])
