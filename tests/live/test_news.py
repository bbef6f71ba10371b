"""Each kind of news, in the valley. Its plan: the dozer repairs the bridge from 1 h to 3 h. The digger waits there
until then, and clears the slide from 4 h to 7 h."""

import random
from itertools import pairwise

import pytest

from solver import InputError, Plan, Scenario, check, flatten, solve
from solver.live.advancing import advance
from solver.live.response import ResponseSchedule
from solver.live.steady import replan
from solver.model.events import EVENT_KINDS, Event
from solver.model.past import whole_repairs
from solver.roads.flatten import inline
from solver.schedule.duty import duty_calendar
from tests.dashboard.valley import valley, valley_plan
from tests.engine.scenarios import random_scenario
from tests.live.rotas import ROTAS, on_shifts

SEEDS = range(40)
SEARCH = {"iterations": 200, "workers": 1}


def told(at, *events, scenario=None, plan=None):
    scenario = scenario or valley()
    plan = plan or (replan(scenario, **SEARCH).plan if scenario.past else valley_plan(scenario))
    return advance(scenario, plan, at, [Event(**event) for event in events])


def opens(scenario):
    return {site.id: site.open_at for site in scenario.sites}


def crews(scenario):
    return {crew.id: (crew.node, crew.available) for crew in scenario.crews}


def whole(scenario):
    return ResponseSchedule(flatten(scenario), replan(scenario, **SEARCH).plan)


def pair():
    """The dozer begins a 10 h bridge at 1 h. The digger is to join it at 4 h, after the fault; both end at 7.5 h."""
    sites = [
        {"id": "bridge", "node": "bridge", "repair_hours": 10},
        {"id": "fault", "node": "near", "repair_hours": 1, "blocks": False},
    ]
    scenario = valley(sites=sites, demands=[], rules={"teamwork_hours": 0}, objective={"makespan": 1})
    stops = [{"site": "fault", "path": ["base", "near"]}, {"site": "bridge", "path": ["near", "base", "bridge"]}]
    routes = [
        {"id": "dozer", "stops": [{"site": "bridge", "path": ["base", "bridge"]}]},
        {"id": "digger", "stops": stops},
    ]
    return {"scenario": scenario, "plan": check(scenario, Plan.from_dict({"crews": routes}))}


def test_a_crew_restarts_where_it_is_next_free():
    assert crews(told(0.25)) == {"dozer": ("bridge", 1), "digger": ("bridge", 1)}
    assert crews(told(2)) == {"dozer": ("bridge", 3), "digger": ("bridge", 2)}
    assert crews(told(3.5)) == {"dozer": ("bridge", 3.5), "digger": ("slide", 4)}
    assert [opens(told(at))["bridge"] for at in (0.25, 2, 9)] == [None, 3, 3]


def test_a_crew_does_not_restart_where_a_turn_is_banned_to_it():
    network = valley().network.replace(banned_turns=[("near", "base", "near")])
    scenario = valley(network=network, crews=[{"id": "dozer", "depot": "base", "node": "near"}])
    assert crews(told(0.5, scenario=scenario, plan=solve(scenario, **SEARCH))) == {"dozer": ("bridge", 2)}


def test_a_crew_that_is_to_join_a_site_under_way_is_held_to_it():
    after = told(1.5, **pair())
    assert opens(after) == {"bridge": 7.5, "fault": 2}
    assert crews(after) == {"dozer": ("bridge", 7.5), "digger": ("bridge", 7.5)}


def test_a_crew_that_cannot_join_leaves_its_share_to_its_mate():
    assert opens(told(3, {"kind": "breakdown", "id": "digger"}, **pair()))["bridge"] == pytest.approx(11)
    assert opens(told(5, {"kind": "breakdown", "id": "dozer"}, **pair()))["bridge"] == pytest.approx(10)
    after = told(2.5, {"kind": "finished", "id": "bridge"}, **pair())
    assert crews(after) == {"dozer": ("bridge", 2.5), "digger": ("base", 3)}


def test_a_crew_still_waits_for_a_repair_under_way_in_its_area():
    sites = [valley().sites[0].replace(area="A"), {"id": "fault", "node": "near", "repair_hours": 1, "crew": "digger"}]
    teams = [crew.replace(area="A") for crew in valley().crews]
    scenario = valley(sites=sites, crews=teams, demands=valley().demands[1:])
    plan = solve(scenario, **SEARCH)
    assert ResponseSchedule(flatten(scenario), plan).finish == {"bridge": 3, "fault": 4}
    assert whole(told(1.5, scenario=scenario, plan=plan)).finish == {"bridge": 3, "fault": 4}


def test_new_damage_ahead_of_a_crew_stops_it_there():
    after = told(0.25, {"kind": "new_site", "lon": 10.005, "lat": 0, "hours": 4, "name": "Tree"})
    node, available = crews(after)["dozer"]
    assert flatten(after).graph.node_index[node] == flatten(after).site_nodes["site-3"]
    assert available == pytest.approx(0.5, abs=1e-3)
    assert whole(after).finish["bridge"] == pytest.approx(7)
    without = after.replace(sites=after.sites[:2])
    assert solve(without, **SEARCH).cost == pytest.approx(1200 * 7 + 30 * 3)


def test_new_damage_traps_no_crew_that_cannot_repair_it():
    after = told(0.25, {"kind": "new_site", "lon": 10.005, "lat": 0, "needs": ["crane"]})
    assert crews(after)["dozer"] == ("base", pytest.approx(1, abs=1e-3))


def test_a_site_finished_early_frees_its_crew_and_those_who_wait():
    after = told(5, {"kind": "finished", "id": "Bridge", "at": 2})
    assert opens(after) == {"bridge": 2, "slide": 6}
    assert after.past.record[0].events[0].id == "bridge"


def test_a_site_running_late_takes_back_what_counted_on_it():
    """The report comes when, by the plan, the digger is already at work beyond the bridge."""
    for after in (
        told(5, {"kind": "late", "id": "bridge", "until": 5.5}),
        told(5, {"kind": "late", "id": "bridge", "hours": 2.5}, scenario=told(5)),
    ):
        assert opens(after) == {"bridge": 5.5, "slide": None}
        assert crews(after) == {"dozer": ("bridge", 5.5), "digger": ("bridge", 5)}
        assert after.sites[1].repair_hours == 3
        assert [(order.site, order.crews) for order in after.past.orders] == [("slide", ("digger",))]


def test_a_site_found_clear_needs_no_crew():
    after = told(2, {"kind": "clear", "id": "slide"})
    assert whole(after).cost == 1230 * 3


def test_a_site_that_fails_again_costs_only_the_hours_cut_off():
    after = told(10, {"kind": "failed", "id": "bridge", "hours": 1})
    assert opens(after) == {"bridge": None, "slide": 7}
    assert whole(after).cost == pytest.approx(1200 * (7 + 1) + 30 * (3 + 1))


def test_a_breakdown_returns_the_work_that_is_left_and_the_crew_can_come_back():
    scenario = valley(sites=[valley().sites[0].replace(start_by=0.5, crew="dozer"), valley().sites[1]])
    after = told(2.5, {"kind": "breakdown", "id": "dozer"}, scenario=scenario)
    assert (list(crews(after)), after.sites[0].repair_hours, after.sites[0].crew) == (["digger"], 0.5, None)
    assert whole(after).terms["lateness"] == 0.5
    back = told(4, {"kind": "new_crew", "id": "Dozer"}, scenario=after)
    assert list(crews(back).items()) == [("dozer", ("bridge", 4)), ("digger", ("slide", 4))]
    assert crews(told(2.5, {"kind": "breakdown", "id": "dozer", "until": 6}))["dozer"] == ("bridge", 6)


def test_a_crew_that_broke_down_on_the_road_gains_nothing_by_it():
    after = told(0.5, {"kind": "breakdown", "id": "dozer", "at": 0.25}, {"kind": "new_crew", "id": "dozer"})
    assert crews(after)["dozer"] == ("bridge", 1)


def test_crews_arrive_and_turn_up_elsewhere():
    after = told(2, {"kind": "new_crew", "node": "upper"}, {"kind": "moved", "id": "digger", "place": "Near"})
    assert crews(after) == {"dozer": ("bridge", 3), "digger": ("near", 2), "crew-3": ("upper", 2)}
    assert whole(after).finish["slide"] == 6


def test_a_slower_road_delays_a_crew_that_is_on_it_and_survives_flattening():
    after = told(3.5, {"kind": "road", "lon": 10.015, "lat": 0, "factor": 3})
    assert crews(after)["digger"] == ("slide", 5)
    assert [road.hours for road in inline(flatten(after)).network.roads] == [1, 3, 1, 1, 1]
    assert flatten(inline(flatten(after))).graph.hours.tolist() == [1, 3, 1, 1, 1]


def test_a_changed_need_counts_from_then_on():
    after = told(5, {"kind": "need", "id": "upper", "weight": 2000}, {"kind": "need", "id": "mill", "weight": 900})
    assert whole(after).cost == pytest.approx(1200 * 5 + 2000 * 2 + 30 * 3)


def test_a_crew_with_no_more_work_still_drives_home():
    returning = [{"id": "dozer", "depot": "base", "returns": True}, {"id": "digger", "depot": "base"}]
    under_way = told(2, scenario=valley(crews=returning, objective={"crew_travel": 1}))
    assert whole(under_way).cost == 4
    assert crews(told(9, scenario=under_way))["dozer"] == ("base", 9)


def test_nobody_starts_in_the_past():
    after = told(5)
    assert after.replace(crews=[{"id": "fresh", "depot": "base"}]).crews[0].available == 5


@pytest.mark.parametrize(
    ("event", "reason"),
    [
        ({"kind": "finished", "id": "brige"}, "'brige' is not among the sites. Did you mean 'bridge'"),
        ({"kind": "finished", "id": "slide"}, "has not started by 3.5 h"),
        ({"kind": "finished", "id": "bridge"}, "was reported finished at 3 h"),
        ({"kind": "clear", "id": "slide", "at": 1}, "before the last advance, to 3 h"),
        ({"kind": "clear", "id": "slide", "at": 4}, "after 3.5 h"),
        ({"kind": "clear", "id": "bridge"}, "open since 3 h"),
        ({"kind": "late", "id": "slide", "until": 9}, "has not started"),
        ({"kind": "failed", "id": "slide"}, "is not open"),
        ({"kind": "new_site", "id": "slide", "node": "mill"}, "a site 'slide' already"),
        ({"kind": "new_site", "node": "nowhere"}, "is not in the network"),
        ({"kind": "new_crew", "id": "dozer"}, "on duty already"),
        ({"kind": "breakdown", "id": "dozer", "until": 2}, "before this report"),
        ({"kind": "moved", "id": "dozer", "place": "Atlantis"}, "is not a site, depot or community"),
        ({"kind": "road", "node": "base", "to": "upper", "factor": 2}, "no road joins"),
        ({"kind": "need", "id": "bridge", "weight": 1}, "not among the communities"),
        ({"kind": "need", "id": "mill"}, "needs weight or golden_hours"),
        ({"kind": "clear", "id": "slide", "factor": 2}, "factor means nothing for 'clear'"),
    ],
)
def test_news_that_contradicts_the_record_is_refused(event, reason):
    with pytest.raises(InputError, match=reason):
        told(3.5, event, scenario=told(3, {"kind": "finished", "id": "bridge"}))


def test_what_was_reported_is_not_taken_back():
    reported = told(6, {"kind": "finished", "id": "slide"})
    with pytest.raises(InputError, match="finish of 'slide' that was reported for 6 h"):
        told(6, {"kind": "late", "id": "bridge", "until": 8}, scenario=reported)
    with pytest.raises(InputError, match="cannot go back to 5 h"):
        told(5, scenario=reported)


def random_event(scenario, draw, at):
    kind = draw.choice(EVENT_KINDS)
    nodes = [node.id for node in scenario.network.nodes]
    site, crew, road = (
        draw.choice(pool) for pool in (scenario.sites, list(scenario.past.days), scenario.network.roads)
    )
    details = {
        "new_site": {"node": draw.choice(nodes), "hours": draw.randint(0, 4)},
        "started": {"id": site.id, "crew": crew},
        "finished": {"id": site.id, "crew": draw.choice([None, crew])},
        "deadline": {"id": site.id, "start_by": at + draw.uniform(0, 5), "late_weight": draw.randint(0, 9)},
        "late": {"id": site.id, "hours": draw.uniform(0, 5)},
        "new_crew": {"id": draw.choice([None, crew]), "depot": "main"},
        "breakdown": {"id": crew, "until": draw.choice([None, at + 2])},
        "moved": {"id": crew, "node": draw.choice(nodes)},
        "road": {"node": road.from_, "to": road.to, "factor": draw.choice([0.5, 3])},
        "works_until": {"id": crew, "until": at + draw.uniform(0.1, 9)},
        "stood_down": {"id": crew, "until": draw.choice([None, at + draw.uniform(0.1, 9)])},
        "new_shifts": {"id": crew, "shifts": draw.choice(ROTAS)},
        "need": {"id": "d0", "weight": draw.randint(0, 9)},
    }
    return Event(kind=kind, at=draw.uniform(scenario.now, at), **details.get(kind, {"id": site.id}))


def live_through_random_news(seed, shifts):
    """Checks the record after each advance, and returns the kinds of news that were entered."""
    entered = set()
    draw = random.Random(seed)
    scenario = random_scenario(seed, sites=6, pins=seed % 4 == 0)
    scenario = scenario.replace(rules=scenario.rules.replace(teamwork_hours=draw.choice([None, 0])))
    scenario = on_shifts(scenario, seed) if shifts else scenario
    scenario = advance(scenario, solve(scenario, **SEARCH), 0)
    for _ in range(5):
        at = scenario.now + draw.uniform(0, 7 if shifts else 3)
        plan = replan(scenario, **SEARCH).plan
        events = [random_event(scenario, draw, at) for _ in range(draw.randint(1, 2))]
        try:
            scenario = Scenario.from_json(advance(scenario, plan, at, events).to_json())
        except InputError as refusal:
            assert str(refusal).startswith("event "), (seed, refusal)  # noqa: PT017
            continue
        entered |= {event.kind for event in events}
        for crew, day in scenario.past.days.items():
            times = [time for activity in day for time in (activity.begin, activity.end)]
            assert all(a <= b + 1e-5 for a, b in pairwise(times)), (seed, day)
            assert crews(scenario).get(crew, (None, 1e9))[1] >= max([at, *times]) - 1e-5, seed
            ahead = [one for one in whole_repairs(day) if one.end > at + 1e-5]
            assert all(opens(scenario)[one.site] == one.end for one in ahead), seed
        for crew in scenario.crews:
            for one in (one for one in scenario.past.days[crew.id] if one.end > at):
                on_duty = 0 if one.kind == "Resting" else one.end - max(at, one.begin)
                hours = duty_calendar(scenario, crew).hours_between(max(at, one.begin), one.end)
                assert hours == pytest.approx(on_duty, abs=1e-5), (seed, one)
    return entered


@pytest.mark.parametrize("shifts", [False, True])
@pytest.mark.thorough
def test_any_news_leaves_a_record_that_holds_together(shifts):
    entered = set().union(*(live_through_random_news(seed, shifts) for seed in SEEDS))
    assert entered >= set(EVENT_KINDS) - (set() if shifts else {"works_until", "new_shifts"})
