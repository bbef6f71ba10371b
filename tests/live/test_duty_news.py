"""News in the valley by day. The shift ends at 2 h, half way through the dozer's bridge, and the next begins at 14 h.

The bridge is then open at 15 h. The digger waits there, and clears the slide from 16 h to 19 h.
"""

import json

import pytest

from solver import InputError, Plan, check
from solver.intake import Source
from solver.live.reading import read_events
from solver.schedule.stints import overwork_warning
from tests.analysis.forks import by_day
from tests.dashboard.valley import valley
from tests.live.test_news import crews, opens, told, whole

DAYS = by_day(valley(), "17:00")


def told_by_day(at, *events):
    return told(at, *events, scenario=DAYS)


def day_of(scenario, crew):
    return [(one.kind, round(one.begin, 6), round(one.end, 6)) for one in scenario.past.days[crew]]


def in_turn():
    """A 6 h bridge. The dozer does 1 h of it by day, and the digger, which is there, the rest from 2 h to 7 h."""
    dozer, digger = DAYS.crews
    scenario = DAYS.replace(
        crews=[dozer, digger.replace(shifts=["19:00-07:00"], node="bridge")],
        sites=[DAYS.sites[0].replace(repair_hours=6)],
        demands=[],
        rules={"teamwork_hours": 0},
        objective={"makespan": 1},
    )
    paths = {"dozer": ["base", "bridge"], "digger": ["bridge"]}
    routes = [{"id": crew, "stops": [{"site": "bridge", "path": path}]} for crew, path in paths.items()]
    return {"scenario": scenario, "plan": check(scenario, Plan(crews=routes))}


def test_a_repair_stays_in_hand_through_the_night():
    after = told_by_day(6)
    assert day_of(after, "dozer") == [("Driving", 0, 1), ("Repairing", 1, 2), ("Resting", 2, 14), ("Repairing", 14, 15)]
    assert day_of(after, "digger") == [("Driving", 0, 1), ("Waiting", 1, 2), ("Resting", 2, 6)]
    assert crews(after) == {"dozer": ("bridge", 15), "digger": ("bridge", 6)}
    assert after.past.days["dozer"][1].left == 0.5


def test_a_crew_that_sleeps_on_the_road_restarts_at_the_next_node_in_the_morning():
    after = told(5, scenario=by_day(valley(), "18:30"))
    assert day_of(after, "digger") == [("Driving", 0, 0.5), ("Resting", 0.5, 12.5), ("Driving", 12.5, 13)]
    assert crews(after)["digger"] == ("bridge", 13)
    slower = told(6, {"kind": "road", "node": "base", "to": "bridge", "factor": 3}, scenario=after)
    assert crews(slower)["digger"] == ("bridge", 14)


def test_work_done_is_time_on_duty():
    assert told_by_day(10, {"kind": "breakdown", "id": "dozer"}).sites[0].repair_hours == 1


def test_a_delay_can_cost_a_night():
    after = told(2, {"kind": "late", "id": "bridge", "hours": 2}, scenario=by_day(valley(), "15:00"))
    assert opens(after)["bridge"] == 17
    assert day_of(after, "dozer")[1:] == [("Repairing", 1, 4), ("Resting", 4, 16), ("Repairing", 16, 17)]


def test_a_crew_that_works_on_finishes_that_evening():
    after = told_by_day(1.5, {"kind": "works_until", "id": "Dozer", "until": 3.5})
    assert (opens(after)["bridge"], after.crews[0].overtime) == (3, ((2, 3.5),))
    assert day_of(after, "dozer") == [("Driving", 0, 1), ("Repairing", 1, 3)]
    sooner = told(2.25, {"kind": "works_until", "id": "dozer", "until": 2.5}, scenario=after)
    assert (opens(sooner)["bridge"], sooner.crews[0].overtime) == (14.5, ((2, 2.5),))


def test_a_crew_that_knocks_off_early_or_is_called_out_keeps_its_past():
    assert opens(told_by_day(1.25, {"kind": "works_until", "id": "dozer", "until": 1.5}))["bridge"] == 15.5
    called_out = told_by_day(5, {"kind": "works_until", "id": "dozer", "until": 8})
    assert day_of(called_out, "dozer")[1:] == [("Repairing", 1, 2), ("Resting", 2, 5), ("Repairing", 5, 6)]


def test_a_crew_that_is_stood_down_leaves_its_repair_to_be_planned_again():
    after = told_by_day(1.5, {"kind": "stood_down", "id": "dozer", "until": 40})
    assert (opens(after)["bridge"], after.sites[0].repair_hours, after.crews[0].rest) == (None, 1.5, ((1.5, 40),))
    assert whole(after).routes["digger"].stops[0].finish == 15
    assert told_by_day(1.5, {"kind": "stood_down", "id": "dozer"}).past.record[0].events[0].until == 14


def test_new_shifts_hold_from_then_on_and_the_past_keeps_the_old():
    after = told_by_day(4, {"kind": "new_shifts", "id": "dozer", "shifts": ["19:00-07:00"]})
    assert opens(after)["bridge"] == 5
    later = told(4.5, {"kind": "breakdown", "id": "dozer"}, scenario=after)
    assert day_of(later, "dozer") == [("Driving", 0, 1), ("Repairing", 1, 2), ("Resting", 2, 4), ("Repairing", 4, 4.5)]
    assert later.sites[0].repair_hours == 0.5


@pytest.mark.parametrize(
    ("event", "finish"),
    [
        ({"kind": "works_until", "id": "dozer", "until": 3}, 6),
        ({"kind": "works_until", "id": "digger", "until": 14}, 6.5),
        ({"kind": "new_shifts", "id": "digger", "shifts": ["21:00-07:00"]}, 9),
        ({"kind": "stood_down", "id": "digger", "until": 50}, 19),
        ({"kind": "breakdown", "id": "digger"}, 19),
        ({"kind": "breakdown", "id": "dozer"}, 7.5),
    ],
)
def test_a_day_crew_and_a_night_crew_carry_on_for_each_other(event, finish):
    assert opens(told(1.5, **in_turn()))["bridge"] == pytest.approx(7)
    assert opens(told(1.5, event, **in_turn()))["bridge"] == pytest.approx(finish)


@pytest.mark.parametrize(("at", "stints"), [(7, "Dozer (17 h)"), (18, None)])
def test_the_warning_of_long_stints_counts_the_hours_already_worked_until_the_stint_is_over(at, stints):
    """Round the clock, the dozer is at the bridge until 17 h. The digger waits there, and can sleep."""
    bridge, slide = valley().sites
    after = told(at, scenario=valley(sites=[bridge.replace(repair_hours=16), slide.replace(crew="digger")]))
    warning = overwork_warning(after, whole(after).activities)
    assert warning == (stints and f"This plan works crews for over 16 h on end: {stints}. Give them shifts or rest.")


def test_a_new_crew_keeps_its_shifts():
    after = told_by_day(1, {"kind": "new_crew", "id": "owl", "node": "upper", "shifts": ["20:00-04:00"]})
    assert whole(after).finish["slide"] == 7


@pytest.mark.parametrize(
    ("scenario", "event", "reason"),
    [
        (DAYS, {"kind": "works_until", "id": "dozer", "until": 2}, "not after this report"),
        (DAYS, {"kind": "works_until", "id": "dozer"}, "needs until"),
        (DAYS, {"kind": "stood_down", "id": "dozer"}, "off duty already. Say until when"),
        (DAYS, {"kind": "new_shifts", "id": "dozer", "shifts": ["7-25"]}, "not two times of day"),
        (valley(), {"kind": "stood_down", "id": "dozer"}, "round the clock. Say until when"),
        (valley(), {"kind": "works_until", "id": "dozer", "until": 9}, "works round the clock"),
        (valley(), {"kind": "new_shifts", "id": "dozer", "shifts": ["07:00-19:00"]}, "event 1 .* a start"),
        (valley(), {"kind": "new_crew", "shifts": ["07:00-19:00"]}, "event 1 .* a start"),
    ],
)
def test_news_of_duty_that_makes_no_sense_is_refused(scenario, event, reason):
    with pytest.raises(InputError, match=reason):
        told(2.5, event, scenario=scenario)


def test_files_give_shifts_as_people_write_them():
    sheet = (
        "Event,Crew,Until,Shift\nWorks until,Dozer,2027-03-01 20:30,\nStood down,digger,,\n"
        "Shift change,digger,,7pm to 7am\nNew crew,owl,,7-12; 13-19\n"
    )
    events = read_events(DAYS, Source("log.csv", sheet.encode())).events
    assert [event.to_dict() for event in events] == [
        {"kind": "works_until", "id": "Dozer", "until": 3.5},
        {"kind": "stood_down", "id": "digger"},
        {"kind": "new_shifts", "id": "digger", "shifts": ["19:00-07:00"]},
        {"kind": "new_crew", "id": "owl", "shifts": ["07:00-12:00", "13:00-19:00"]},
    ]
    listed = [
        {"kind": "new_shifts", "id": "dozer", "shifts": shifts} for shifts in ([], ["07:00-12:00", "13:00-24:00"])
    ]
    events = read_events(DAYS, Source("log.json", json.dumps(listed).encode())).events
    assert [event.to_dict() for event in events] == listed
    with pytest.raises(InputError, match=r"log\.csv, row 4, column 'Shift'.*no time of day"):
        read_events(DAYS, Source("log.csv", sheet.replace("7pm to 7am", "7-31").encode()))
