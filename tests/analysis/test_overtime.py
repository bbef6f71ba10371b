import pytest

from solver import Plan, check, flatten, solve
from solver.analysis.overtime import is_overwork, overtime_options, with_overtime
from tests.analysis.forks import by_day, changed, fork
from tests.engine.scenarios import random_scenario
from tests.live.rotas import on_shifts

SEARCH = {"iterations": 200, "workers": 1}


def options_of(scenario):
    snapped = flatten(scenario)
    return overtime_options(snapped, solve(snapped, **SEARCH))


def test_forty_minutes_more_save_a_night():
    """The town's repair would end at 3 h, and the shift ends at 2 h 20 min."""
    best = options_of(by_day(fork(), "16:40"))[0]
    assert (best.crews, best.site) == (("dozer",), "town")
    assert (best.begin, best.end, best.finished_sooner) == pytest.approx((7 / 3, 3, 12))
    assert best.saved == pytest.approx(1000 * 12 + 101 * 2 / 3)
    assert (*best.main_gain, best.people_sooner, best.stint) == pytest.approx((1000, 12, 1101, 3))


def test_a_few_who_gain_a_little_more_do_not_hide_the_many():
    """With 5 h more the town opens that night, 12 h sooner. The hamlet opens on Tuesday, 17 h sooner."""
    scenario = fork()
    sites = changed(scenario.sites, town={"repair_hours": 6}, hamlet={"repair_hours": 9})[::2]
    options = options_of(by_day(scenario.replace(sites=sites, demands=scenario.demands[::2]), "17:00"))
    assert (*options[0].main_gain, options[0].people_sooner) == pytest.approx((1001, 12, 1001))


def test_a_crew_on_the_road_may_stay_on_for_its_next_repair():
    best = options_of(by_day(fork(), "18:30"))[0]
    assert (best.site, best.begin, best.end) == ("town", 0.5, pytest.approx(3))


def test_a_repair_that_nobody_waits_for_is_worth_overtime_only_if_the_finish_counts():
    """The town opens at 3 h. The hamlet's repair would end at 6 h, and the shift ends at 5 h 30 min."""
    scenario = by_day(fork().replace(sites=fork().sites[::2], demands=fork().demands[:1]), "13:30")
    assert options_of(scenario) == []
    (option,) = options_of(scenario.replace(objective={"isolation": 1, "makespan": 1}))
    assert (option.site, option.saved) == ("hamlet", pytest.approx(12))


def test_a_day_of_over_sixteen_hours_is_marked():
    scenario = fork()
    long = scenario.replace(sites=changed(scenario.sites[:1], town={"repair_hours": 16}), demands=scenario.demands[:1])
    (option,) = options_of(by_day(long, "07:00"))
    assert (option.stint, is_overwork(option)) == (pytest.approx(17), True)


def test_nothing_is_offered_without_shifts_or_against_a_rest_or_where_a_night_would_not_do():
    scenario = fork().replace(sites=fork().sites[:1], demands=fork().demands[:1])
    resting = by_day(scenario, "17:00")
    assert options_of(resting)
    assert options_of(scenario) == []
    assert options_of(resting.replace(crews=changed(resting.crews, dozer={"rest": [(2, 14)]}))) == []
    (last_evening,) = options_of(resting.replace(sites=changed(resting.sites, town={"repair_hours": 14})))
    assert last_evening.begin == 26


def test_crews_that_share_a_site_stay_on_together():
    scenario = fork(crews=[{"id": crew, "depot": "base"} for crew in "ab"], rules={"teamwork_hours": 0})
    scenario = by_day(scenario.replace(sites=scenario.sites[:1], demands=scenario.demands[:1]), "17:30")
    routes = [{"id": crew, "stops": [{"site": "town", "path": ["base", "town"]}]} for crew in "ab"]
    plan = check(scenario, Plan(crews=routes, demands=[{"id": "town", "path": ["base", "town"]}]))
    (option,) = overtime_options(flatten(scenario), plan)
    assert (option.crews, option.begin, option.end) == (("a", "b"), 1.5, pytest.approx(2))


def test_granting_it_and_planning_again_saves_at_least_what_was_promised():
    granted = 0
    for seed in range(60):
        scenario = on_shifts(random_scenario(seed), seed)
        plan = solve(scenario, **SEARCH)
        for option in overtime_options(flatten(scenario), plan)[:2] if not plan.incomplete else ():
            new = solve(with_overtime(scenario, option.crews, option.begin, option.end), start=plan, **SEARCH)
            assert new.cost <= plan.cost - option.saved + 1e-6 * plan.cost, seed
            granted += 1
    assert granted > 20
