"""Starts and deadlines, in the valley: the dozer is to repair the bridge from 1 h to 3 h, and the digger the slide
from 4 h to 7 h."""

import pytest

from solver import InputError, solve
from solver.live.advancing import advance
from solver.model.events import Event
from solver.model.past import whole_repairs
from tests.dashboard.valley import valley
from tests.live.test_files import read
from tests.live.test_news import SEARCH, crews, opens, pair, told, whole

DOZER_STARTS = {"kind": "started", "id": "bridge", "crew": "Dozer"}


def repairs(scenario, crew):
    return [(one.site, one.begin, one.end) for one in whole_repairs(scenario.past.days[crew])]


@pytest.mark.parametrize("at", [0.5, 1, 2, 5])
def test_a_repair_takes_its_whole_time_from_its_true_start(at):
    after = told(at, DOZER_STARTS)
    assert opens(after) == {"bridge": at + 2, "slide": None}
    assert repairs(after, "dozer") == [("bridge", at, at + 2)]
    assert whole(after).finish["slide"] == at + 6


def test_saying_it_again_changes_nothing():
    assert opens(told(3, DOZER_STARTS, scenario=told(2, DOZER_STARTS)))["bridge"] == 4


def test_a_start_on_the_second_morning_loses_only_that_morning():
    by_day = [{"id": "dozer", "name": "Dozer", "depot": "base", "shifts": ["00:00-08:00"]}]
    sites = [{"id": "bridge", "node": "bridge", "repair_hours": 10}]
    scenario = valley(start="2027-03-09T00:00", time_zone="UTC", crews=by_day, sites=sites)
    after = told(25, DOZER_STARTS, scenario=scenario, plan=solve(scenario, **SEARCH))
    assert repairs(after, "dozer") == [("bridge", 1, 28)]


def test_a_late_start_at_a_shared_site_is_made_up_by_both_crews():
    assert opens(told(2, DOZER_STARTS, **pair()))["bridge"] == pytest.approx(8)


def test_a_crew_may_finish_what_the_plan_has_not_begun():
    after = told(3.5, {"kind": "finished", "id": "slide", "crew": "digger"})
    assert opens(after)["slide"] == 3.5
    assert crews(after)["digger"] == ("slide", 3.5)


def test_a_reported_start_is_not_taken_back():
    started = told(4.5, {"kind": "started", "id": "slide", "crew": "digger"})
    with pytest.raises(InputError, match="whereabouts of 'digger'"):
        told(5, {"kind": "late", "id": "bridge", "until": 8}, scenario=started)


def test_a_new_deadline_turns_a_crew_round():
    sites = [
        {"id": "east", "node": "bridge", "repair_hours": 2, "start_by": 2},
        {"id": "south", "node": "near", "repair_hours": 2, "start_by": 9},
    ]
    scenario = valley(sites=sites, crews=valley().crews[:1], demands=[], objective={"lateness": 1})
    plan = solve(scenario, **SEARCH)
    assert [stop.site for stop in plan.crews[0].stops] == ["east", "south"]
    response = whole(advance(scenario, plan, 0, [Event(kind="deadline", id="south", start_by=1, late_weight=10)]))
    assert [stop.site for stop in response.routes["dozer"].stops] == ["south", "east"]
    assert response.cost == 3


@pytest.mark.parametrize(
    ("event", "reason"),
    [
        ({"kind": "deadline", "id": "bridge", "start_by": 1}, "open or under way"),
        ({"kind": "deadline", "id": "slide", "late_weight": 3}, "has no deadline"),
        ({"kind": "deadline", "id": "slide"}, "needs start_by or late_weight"),
        ({"kind": "started", "id": "bridge", "crew": "digger"}, "is in other hands"),
        ({"kind": "started", "id": "bridge", "crew": "crane"}, "not among the crews"),
        ({"kind": "started", "id": "bridge"}, "needs crew"),
    ],
)
def test_what_cannot_be_is_refused(event, reason):
    with pytest.raises(InputError, match=reason):
        told(2, event)


def test_both_are_read_from_a_sheet():
    sheet = "Time,Event,Site,Crew,Deadline,Lateness cost\n1,Started,Bridge,Dozer,,\n2,New deadline,Slide,,3.5,10\n"
    news = read(sheet)
    assert news.events == [
        Event(kind="started", at=1, id="Bridge", crew="Dozer"),
        Event(kind="deadline", at=2, id="Slide", start_by=3.5, late_weight=10),
    ]
    assert not any(note.warning for note in news.notes)
