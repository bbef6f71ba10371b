import pytest

from dashboard.views.services import (
    community_openings,
    for_service,
    is_relief_alone,
    need_labels,
    people_lacking,
    service_curves,
    service_named,
)
from solver import InputError, flatten
from solver.analysis.drive_times import coverage
from solver.analysis.isolation import cut_off
from solver.model.communities import communities_of, people_in
from solver.schedule.schedule import Schedule
from tests.model.gorge import gorge
from tests.services.lifelines import lifelines, lifelines_plan


def grouped(scenario):
    return {one.id: ([need.id for need in one.needs], one.people) for one in communities_of(scenario)}


def test_people_with_three_needs_are_counted_once():
    scenario = lifelines()
    assert grouped(scenario) == {
        "village": (["village", "village/hospital", "village/power"], 10),
        "farm": (["farm"], 1),
    }
    assert people_in(scenario, cut_off(flatten(scenario))) == 11
    assert need_labels(scenario)["village/power"] == "Village (power)"


def test_needs_that_name_no_community_are_grouped_by_position():
    demands = [
        {"id": "h", "node": "village", "service": "hospital", "weight": 12},
        {"id": "east", "node": "village", "weight": 10},
        {"id": "west", "node": "village", "weight": 3},
        {"id": "p", "node": "slide", "service": "power", "by_road": False, "weight": 4},
        {"id": "w", "node": "slide", "service": "water", "by_road": False, "weight": 2},
    ]
    assert grouped(lifelines(demands=demands)) == {
        "east": (["east", "h"], 12),
        "west": (["west"], 3),
        "p": (["p", "w"], 4),
    }


def test_a_community_has_each_need_once():
    demands = [{"id": "east", "node": "village"}, {"id": "west", "node": "village", "community": "east"}]
    with pytest.raises(InputError, match=r"demands\[1\] \(id 'west'\).community: 'east' already has a need of relief"):
        lifelines(demands=demands)


def test_each_service_has_its_curve_in_people():
    scenario = lifelines()
    plan = lifelines_plan(scenario)
    relief, hospital, power = service_curves(scenario, plan)
    assert relief.steps == [(0, 0), (5, 10), (9, 11)]
    assert hospital.steps == [(0, 0), (9, 10)]
    assert (power.service.hours_lost, power.hours_lost, power.restored_by) == ("Customer-hours lost", 120, 12)
    assert [relief.waiting_at(hours) for hours in (0, 5, 9)] == [11, 1, 0]
    village, _ = community_openings(scenario, plan)
    assert (village.opens, village.last) == ({None: 5, "hospital": 9, "power": 12}, 12)
    alone, its_plan = for_service(scenario, plan, "power")
    assert ([one.weight for one in alone.demands], [one.opens for one in its_plan.demands]) == ([10], [12])


@pytest.mark.parametrize(
    ("opened", "lacking"),
    [("slide", [1, 10, 10]), ("bridge", [11, 0, 10]), ("pole", [11, 10, 0])],
)
def test_each_service_is_cut_off_by_its_own_sites(opened, lacking):
    scenario = lifelines()
    scenario = scenario.replace(sites=[one.replace(open_at=0) if one.id == opened else one for one in scenario.sites])
    assert list(people_lacking(scenario, cut_off(flatten(scenario))).values()) == lacking


def test_the_share_near_a_hospital_rises_with_the_repairs():
    scenario = lifelines()
    snapped = flatten(scenario)
    near = coverage(snapped, Schedule(snapped, lifelines_plan(scenario)).finish)
    assert near.before == (1 / 11, 1 / 11, 1)
    assert near.steps == [(0, (1 / 11, 1 / 11, 1 / 11)), (9, near.before)]
    assert near.at(8.9) == near.now
    assert coverage(flatten(gorge()), {}) is None


def test_relief_alone_and_unknown_services():
    assert is_relief_alone(gorge())
    assert not is_relief_alone(lifelines())
    assert service_named("fuel").lacking == "without fuel"
