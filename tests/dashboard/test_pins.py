"""Pins follow their crews through edits and what-ifs."""

import pytest

from dashboard.workspace import edits
from dashboard.workspace.edits import FieldChange
from solver import BrokenRuleError, InputError, check, solve
from solver.analysis.vary import with_crews
from tests.dashboard.valley import valley, valley_plan


def pinned(bridge=None, slide=None, **changes):
    scenario = valley(**changes)
    sites = [site.replace(**pins or {}) for site, pins in zip(scenario.sites, (bridge, slide), strict=True)]
    return scenario.replace(sites=sites)


def pins(scenario):
    return [(site.crew, site.turn, site.not_crews) for site in scenario.sites]


def test_pins_follow_a_renamed_crew_and_go_with_a_deleted_one():
    scenario = pinned({"crew": "digger", "turn": 1}, {"not_crews": ["digger"]})
    renamed = edits.update(scenario, "crews", "digger", {"id": FieldChange("digger", "jcb")})
    assert pins(renamed) == [("jcb", 1, ()), (None, None, ("jcb",))]
    assert pins(edits.remove(scenario, "crews", "digger")) == [(None, None, ())] * 2
    assert pins(edits.update(scenario, "sites", "bridge", {"crew": FieldChange("digger", None)}))[0] == (None, None, ())


def test_a_copied_crew_is_forbidden_alike_and_a_dropped_one_frees_its_sites():
    scenario = pinned({"crew": "digger", "turn": 1}, {"not_crews": ["dozer"]})
    assert pins(with_crews(scenario, 3)) == [("digger", 1, ()), (None, None, ("dozer", "dozer-2"))]
    assert pins(with_crews(scenario, 1)) == [(None, None, ()), (None, None, ("dozer",))]


@pytest.mark.parametrize("pin", [{"crew": "digger"}, {"not_crews": ["dozer"]}, {"leave_out": True}])
def test_check_refuses_a_plan_that_ignores_a_pin(pin):
    with pytest.raises(BrokenRuleError, match="pins do not allow"):
        check(pinned(pin), valley_plan(valley()))


def test_check_refuses_a_stop_out_of_turn():
    alone = {"crews": [{"id": "dozer", "depot": "base"}]}
    with pytest.raises(BrokenRuleError, match="goes to site 'bridge' before 'slide'"):
        check(pinned(slide={"crew": "dozer", "turn": 1}, **alone), solve(valley(**alone)))


def test_a_site_that_is_left_out_is_reported_with_those_behind_it():
    plan = solve(pinned(slide={"leave_out": True}))
    assert [(site.id, site.reason) for site in plan.unrepaired] == [("slide", "The planner left it out.")]
    assert ([demand.opens for demand in plan.demands], plan.status) == ([None, 3, 0], "optimal")


@pytest.mark.parametrize(
    ("bridge", "slide", "words"),
    [
        ({"turn": 1}, None, "no crew"),
        ({"crew": "crane"}, None, "not among the crews"),
        ({"crew": "dozer", "leave_out": True}, None, "left out"),
        ({"crew": "dozer", "not_crews": ["dozer"]}, None, "forbidden"),
        ({"crew": "dozer", "needs": ["welding"]}, None, "lacks a skill"),
        ({"crew": "dozer", "turn": 1}, {"crew": "dozer", "turn": 1}, "also turn 1"),
    ],
)
def test_pins_that_contradict_each_other_are_refused(bridge, slide, words):
    with pytest.raises(InputError, match=words):
        pinned(bridge, slide)
