"""The replay and the schedule where crews go off duty."""

import random
from itertools import pairwise

import pytest

from solver import BrokenRuleError, check, flatten
from solver.engine.evaluate.pricing import evaluate
from solver.engine.instance import Instance
from solver.engine.plan_builder import PlanBuilder
from solver.model.fingerprint import fingerprint
from solver.model.past import Activity
from solver.schedule.schedule import Schedule
from solver.schedule.stints import longest_stint, overwork_warning
from tests.engine.scenarios import random_scenario
from tests.engine.test_evaluator import feasible_solution
from tests.model.gorge import gorge, plan_of

DAYS = {"shifts": ["07:00-19:00"]}
ALONE = plan_of(a=["base slide", "slide village bridge"])


def gorge_from(time, **changes):
    return gorge(start=f"2027-06-01T{time}", time_zone="Europe/Andorra", **changes)


def activities(scenario, plan=ALONE, crew="a"):
    return Schedule(flatten(scenario), plan).activities[crew]


def spans(scenario):
    return [(activity.kind, activity.begin, activity.end) for activity in activities(scenario)]


def test_a_night_breaks_a_repair_and_says_how_much_is_left():
    scenario = gorge_from("17:00", a=DAYS)
    assert spans(scenario)[:4] == [("Driving", 0, 1), ("Repairing", 1, 2), ("Resting", 2, 14), ("Repairing", 14, 17)]
    assert [activity.left for activity in activities(scenario)[1:4:2]] == [0.75, 0]
    assert check(scenario, ALONE).cost == 10 * 17 + 21


def test_a_crew_rests_on_the_road_and_goes_on_from_there():
    before, rest, after = activities(gorge_from("18:45", a=DAYS))[:3]
    assert (before.end, before.part) == (0.25, (0, 0.25))
    assert (rest.kind, rest.node, rest.end) == ("Resting", None, 12.25)
    assert (after.end, after.part) == (13, (0.25, 1))


def test_a_crew_that_arrives_as_its_shift_ends_starts_in_the_next():
    stop = check(gorge_from("18:00", a=DAYS), ALONE).crews[0].stops[0]
    assert (stop.arrive, stop.start, stop.finish) == (1, 13, 17)


def test_times_that_ignore_the_night_are_a_broken_rule():
    with pytest.raises(BrokenRuleError, match="finish is 17, not 5"):
        check(gorge_from("17:00", a=DAYS), check(gorge(), ALONE))


@pytest.mark.parametrize("crew", [{}, {"overtime": [[1, 2]]}, {"shifts": ["07:00-07:00"]}, {"rest": [[2, 2]]}])
def test_a_crew_that_is_always_on_duty_keeps_its_times(crew):
    assert spans(gorge_from("17:00", a=crew)) == spans(gorge())


def test_the_clock_bears_on_a_plan_only_where_a_crew_has_shifts():
    def digests(**changes):
        return [fingerprint(flatten(gorge_from(time, **changes))) for time in ("07:00", "08:00")]

    assert digests() == [fingerprint(flatten(gorge()))] * 2
    early, late = digests(a=DAYS)
    assert [part for part in early if early[part] != late[part]] == ["clock"]


@pytest.mark.parametrize(("hours", "crew", "warned"), [(11, {}, False), (12, {}, True), (40, DAYS, False)])
def test_over_16_hours_on_end_is_warned_of(hours, crew, warned):
    scenario = gorge_from("07:00", a=crew, slide={"repair_hours": hours})
    warning = overwork_warning(scenario, {"a": activities(scenario)})
    assert ("over 16 h on end: a (17 h)" in (warning or ""), warning is not None) == (warned, warned)


def test_a_long_wait_in_parts_or_a_long_time_without_orders_ends_a_stint():
    def stint(*day):
        return longest_stint(Activity(activity=kind, begin=begin, end=end) for kind, begin, end in day)

    assert stint(("Repairing", 0, 10), ("Waiting", 10, 15), ("Repairing", 15, 21)) == 21
    assert stint(("Repairing", 0, 10), ("Waiting", 10, 15), ("Waiting", 15, 20), ("Repairing", 20, 21)) == 10
    assert stint(("Repairing", 0, 10), ("Repairing", 20, 21)) == 10


def test_in_any_mix_of_rules_activities_leave_no_gap_and_only_rests_lie_off_duty():
    rests = 0
    for seed in range(60):
        snapped = flatten(random_scenario(seed, sites=6, shifts=True))
        instance = Instance(snapped)
        solution = feasible_solution(instance.problem, random.Random(seed))
        if solution is None:
            continue
        evaluate(instance.problem, solution)
        schedule = Schedule(snapped, PlanBuilder(instance, "test", 0).plan(solution, None, 0))
        for crew, own in schedule.activities.items():
            for before, after in pairwise(own):
                assert after.begin == pytest.approx(before.end, abs=1e-5), seed
            for activity in own:
                on_duty = schedule.lookup.duty[crew].hours_between(activity.begin, activity.end)
                expected = 0 if activity.kind == "Resting" else activity.end - activity.begin
                assert on_duty == pytest.approx(expected, abs=1e-5), seed
                rests += activity.kind == "Resting"
    assert rests > 100
