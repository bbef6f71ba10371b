import statistics

import pytest

from solver import Demand, check, flatten, solve
from solver.analysis.batch import Effort
from solver.analysis.comparison import WaitChange, opening_times, price_under, wait_change
from solver.analysis.fairness import fairer_plans, leave_nobody_last, unfairness, waits
from solver.model.communities import Community
from solver.schedule.replay import replay
from solver.schedule.road_lookup import RoadLookup
from tests.analysis.forks import changed, fork, network
from tests.engine.scenarios import random_scenario


def test_waits_count_each_community_once_but_the_mean_counts_people():
    expected = (12, statistics.pstdev([3, 9, 12]), 3912 / 1101)
    assert waits(fork(), solve(fork(), iterations=200)) == pytest.approx(expected)


def test_the_preset_takes_in_a_hamlet_on_the_way_and_its_price_is_known():
    """By people, the crew passes the hamlet's turning on its way to the far village, and comes back for it."""
    scenario = fork(network=network([("base", "town", 1), ("base", "hamlet", 1), ("base", "village", 5)]))
    plan = solve(scenario, iterations=200)
    assert opening_times(plan) == {"town": 3, "village": 13, "hamlet": 20}
    options = list(fairer_plans(flatten(scenario), plan, effort=Effort(iterations=200)))
    _, fair = min(options, key=lambda option: unfairness(scenario, option[1]))
    assert waits(scenario, fair).longest == 16
    assert opening_times(fair)["hamlet"] < 16
    assert min(price_under(scenario, scenario, one) for _, one in options if waits(scenario, one).longest == 16) == 4606
    for patience, one in options:
        assert check(leave_nobody_last(scenario, patience), one).cost == one.cost


def test_the_preset_keeps_the_people_and_any_earlier_golden_time():
    golden = {"town": {"golden_hours": 2, "golden_penalty": 7}, "village": {"golden_hours": 50, "weight_after": 300}}
    scenario = fork(demands=changed(fork().demands, **golden), objective={"makespan": 1})
    preset = leave_nobody_last(scenario, 10)
    figures = [(one.weight, one.golden_hours, one.weight_after, one.golden_penalty) for one in preset.demands]
    assert figures == [(1000, 2, 2101, 7), (100, 10, 1401, 0), (1, 10, 1102, 0)]
    assert preset.objective == {"makespan": 1, "isolation": 1}


@pytest.mark.parametrize("seed", range(30))
def test_a_plan_priced_under_another_goal_costs_what_a_replay_there_finds(seed):
    judge = random_scenario(seed)
    other = leave_nobody_last(judge, 2).replace(
        objective={"makespan": 1, "isolation": 3}, sites=[site.replace(late_weight=99) for site in judge.sites]
    )
    plan = solve(other, iterations=50)
    assert price_under(judge, other, plan) == pytest.approx(replay(RoadLookup(flatten(judge)), plan).cost)


def test_a_shift_tells_gains_from_losses_and_counts_the_dropped_as_abandoned():
    people = {"a": 10, "b": 30, "c": 5, "d": 7, "e": 2, "f": 100, "g": 1000}
    before = {"a": 9, "b": 5, "c": 1, "d": None, "e": 4, "f": 4, "g": 0}
    after = {"a": 1, "b": 1, "c": 3, "d": 50, "e": None}
    communities = [Community(name, (Demand(id=name, node=name, weight=count),)) for name, count in people.items()]
    assert wait_change(communities, before, after) == WaitChange(40, 5, 5, 2, 7, 102)
