"""Steady orders, and the planner's word."""

import pytest

from solver import InputError, flatten, solve
from solver.live import pins
from solver.live.advancing import advance
from solver.live.orders import orders_of, stops_of
from solver.live.response import ResponseSchedule
from solver.live.steady import replan
from solver.model.events import Event
from tests.dashboard.valley import valley, valley_plan

SEARCH = {"iterations": 400, "workers": 1}


def star(name, *people):
    """One crew, an hour from each of two villages that each take an hour to open."""
    return {
        "nodes": [{"id": name + end} for end in ("", "1", "2")],
        "roads": [{"from": name, "to": name + end, "km": 1, "hours": 1} for end in "12"],
        "depots": [{"id": name, "node": name}],
        "crews": [{"id": name, "depot": name}],
        "sites": [{"id": name + end, "node": name + end, "repair_hours": 1} for end in "12"],
        "demands": [{"id": name + end, "node": name + end, "weight": w} for end, w in zip("12", people, strict=True)],
    }


def stars(*parts):
    fields = {key: [row for part in parts for row in part[key]] for key in parts[0]}
    return valley(network={key: fields.pop(key) for key in ("nodes", "roads")}, **fields)


def after_needs(scenario, **people):
    events = [Event(kind="need", id=demand, weight=weight) for demand, weight in people.items()]
    return advance(scenario, solve(scenario, **SEARCH), 0, events)


def test_orders_change_only_for_the_least_gain():
    scenario = after_needs(stars(star("a", 100, 90)), a2=102)
    kept, changed = (replan(scenario, least_gain=percent, **SEARCH) for percent in (2, 0.5))
    assert (kept.changes, kept.plan.cost, kept.verdict.best.cost) == ([], 710, 704)
    assert (kept.plan.status, kept.plan.bound) == ("feasible", pytest.approx(704))
    assert (changed.changes, changed.verdict.gain) == ([("a", ("a1", "a2"), ("a2", "a1"))], 6)
    with pytest.raises(InputError, match="percentage from 0 to 100"):
        replan(scenario, least_gain=float("nan"))


def test_one_crews_large_gain_does_not_turn_another_round_for_a_trivial_one():
    scenario = after_needs(stars(star("a", 100, 90), star("b", 100, 90)), a2=102, b2=900)
    assert [change.crew for change in replan(scenario, **SEARCH).changes] == ["b"]
    assert [change.crew for change in replan(scenario, least_gain=0, **SEARCH).changes] == ["a", "b"]


def test_reaching_more_people_beats_a_lower_cost():
    sites = [valley().sites[0], valley().sites[1].replace(needs=["crane"])]
    scenario = valley(sites=sites)
    arrival = Event(kind="new_crew", id="crane", skills=["crane"])
    new = replan(advance(scenario, solve(scenario, **SEARCH), 1, [arrival]), least_gain=100, **SEARCH)
    assert (new.verdict.chosen.unreached, new.changes) == (0, [("crane", (), ("slide",))])


def obeyed(scenario, pinned):
    orders = orders_of(ResponseSchedule(flatten(scenario), solve(scenario, **SEARCH)))
    return ResponseSchedule(flatten(pinned), pins.obeying(flatten(pinned), orders))


def test_an_order_by_hand_is_priced_and_leaves_other_crews_alone():
    scenario = stars(star("a", 100, 90), star("b", 100, 90))
    tried = obeyed(scenario, pins.in_order(scenario, "a", ["a2", "a1"]))
    assert [stops_of(orders_of(tried), crew) for crew in "ab"] == [("a2", "a1"), ("b1", "b2")]
    assert tried.cost == 680 + 650


def test_a_first_site_behind_other_damage_is_refused_with_the_way_there():
    scenario = valley(crews=valley().crews[:1])
    with pytest.raises(pins.BlockedError, match=r"Dozer cannot repair Slide .* blocked by Bridge") as refusal:
        obeyed(scenario, pins.put_first(scenario, "slide", "dozer"))
    both = pins.put_first(scenario, "slide", "dozer", refusal.value.way)
    assert stops_of(orders_of(obeyed(scenario, both)), "dozer") == ("bridge", "slide")
    assert obeyed(valley(), pins.put_first(valley(), "slide", "dozer")).finish == {"bridge": 3, "slide": 7}


def test_an_order_against_after_is_refused():
    scenario = stars(star("a", 100, 90))
    scenario = scenario.replace(sites=[scenario.sites[0], scenario.sites[1].replace(after=["a1"])])
    with pytest.raises(pins.BlockedError, match="a1 must be finished before"):
        obeyed(scenario, pins.in_order(scenario, "a", ["a2", "a1"]))


def test_pins_replace_one_another_and_can_all_be_lifted():
    scenario = pins.forbid(pins.put_first(valley(), "bridge", "dozer"), "bridge", "dozer")
    assert stops_of(orders_of(obeyed(valley(), scenario)), "digger")[0] == "bridge"
    assert obeyed(valley(), pins.leave_out(scenario, "slide")).score.unreached == 1200
    assert pins.pin(scenario, "bridge", "dozer").sites[0].not_crews == ()
    assert pins.without_pins(scenario) == pins.free(scenario, "bridge") == valley()
    with pytest.raises(InputError, match="needs no crew any more"):
        pins.pin(advance(valley(), valley_plan(valley()), 2), "bridge", "digger")
