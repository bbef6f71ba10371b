"""The valley by day: the shift ends at 2 h, with an hour of the dozer's bridge left, and the next begins at 14 h."""

import pytest

from solver import flatten, solve
from solver.live.advancing import advance
from solver.live.duty_news import staying_on
from solver.live.overtime import overtime_today
from solver.live.response import ResponseSchedule
from solver.live.steady import replan
from tests.analysis.forks import changed
from tests.engine.scenarios import random_scenario
from tests.live.rotas import on_shifts
from tests.live.test_duty_news import DAYS, told_by_day
from tests.live.test_news import SEARCH, told, whole


@pytest.mark.parametrize("now", [0.5, 1.5, 2])
def test_an_hour_more_finishes_the_bridge_that_evening(now):
    best = overtime_today(whole(told_by_day(now)))[0]
    assert (best.crews, best.site) == (("dozer",), "bridge")
    assert (best.begin, best.end, best.finished_sooner) == pytest.approx((2, 3, 12))
    assert best.saved == pytest.approx(30 * 12 + 1200 * 1)  # the digger passes at 14 h, and not at 15 h


def test_nothing_is_offered_at_night_or_against_a_rest():
    assert overtime_today(whole(told_by_day(5))) == []
    resting = DAYS.replace(crews=changed(DAYS.crews, dozer={"rest": [(2.5, 14)]}))
    assert all(option.crews != ("dozer",) for option in overtime_today(whole(told(1.5, scenario=resting))))


@pytest.mark.thorough
def test_granting_it_and_replanning_saves_at_least_what_was_promised():
    under_way = 0
    for seed in range(40):
        snapped = flatten(on_shifts(random_scenario(seed), seed))
        first = ResponseSchedule(snapped, solve(snapped, **SEARCH))
        broken_off = [(one.begin + one.end) / 2 for day in first.activities.values() for one in day if one.left]
        snapped = flatten(advance(snapped, first.plan, min(broken_off, default=1)))
        before = ResponseSchedule(snapped, replan(snapped, **SEARCH).plan)
        for option in overtime_today(before)[:1]:
            granted = flatten(advance(snapped, before.plan, before.past.now, staying_on(option.crews, option.end)))
            after = ResponseSchedule(granted, replan(granted, **SEARCH).plan)
            assert after.score <= before.score._replace(cost=before.cost * (1 + 1e-6) - option.saved + 1e-9), seed
            under_way += any(site.id == option.site and site.open_at for site in snapped.scenario.sites)
    assert under_way > 2
