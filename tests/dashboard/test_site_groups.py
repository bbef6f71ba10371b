import pytest

from dashboard.views.finding import find
from dashboard.workspace import site_groups
from dashboard.workspace.edits import FieldChange
from solver import InputError, flatten
from tests.dashboard.street import DEGREES_A_STEP, street

AVENUE = {"n3", "n4", "n5"}


def steps(*corners):
    return [(x * DEGREES_A_STEP, y * DEGREES_A_STEP) for x, y in corners]


def with_sites(**changes):
    return street(sites=[site.replace(**changes.get(site.id, {})) for site in street().sites])


def test_a_loop_selects_the_sites_inside_it_even_if_it_crosses_itself():
    snapped = flatten(street())
    assert site_groups.sites_within(snapped, steps((2.5, 1), (5.5, 1), (5.5, -1), (2.5, -1))) == AVENUE
    assert site_groups.sites_within(snapped, steps((2.5, 1), (5.6, -1), (5.6, 1), (2.5, -1))) == AVENUE
    assert site_groups.sites_within(snapped, steps((0, 1), (1, 1), (2, 1))) == set()


def test_one_value_goes_to_all_unless_another_window_was_quicker():
    changed = site_groups.update_sites(street(), AVENUE, "repair_hours", FieldChange(1, 2.5))
    assert [site.repair_hours for site in changed.sites] == [2.5, 2.5, 2.5, 1, 1]
    assert site_groups.common_value(changed.sites, "repair_hours") is site_groups.MIXED
    with pytest.raises(InputError, match="another window"):
        site_groups.update_sites(changed, AVENUE, "repair_hours", FieldChange(1, 4))
    with pytest.raises(InputError, match="must be 0 or more"):
        site_groups.update_sites(changed, AVENUE, "repair_hours", FieldChange(2.5, -1))


def test_deleting_takes_the_links_along():
    left = site_groups.remove_sites(with_sites(l2={"after": ["n4", "l1"]}), AVENUE)
    assert [(site.id, site.after) for site in left.sites] == [("l1", ()), ("l2", ("l1",))]


def test_a_merged_site_has_all_the_work_the_strictest_rules_and_the_links():
    scenario = with_sites(
        n3={"start_by": 9, "crew_hours": {"dozer": 4}},
        n5={"start_by": 6, "after": ["n3"], "name": "Culvert"},
        l2={"after": ["n3", "n5"]},
    )
    kept = site_groups.middle_site(flatten(scenario), AVENUE)
    merged, _, last = site_groups.merge_sites(scenario, AVENUE, kept).sites
    assert (merged.id, merged.name) == ("n4", "Flood, 40 m of road and 2 more")
    assert (merged.repair_hours, merged.crew_hours, merged.start_by, merged.after) == (3, {"dozer": 6}, 6, ())
    assert last.after == ("n4",)


def test_sites_that_cannot_be_one_are_refused():
    with pytest.raises(InputError, match="differ in “Blocks the road”"):
        site_groups.merge_sites(with_sites(n3={"blocks": False}), AVENUE, "n4")
    with pytest.raises(InputError, match="after"):  # it would have to wait for itself
        site_groups.merge_sites(with_sites(l1={"after": ["n3"]}, n5={"after": ["l1"]}), AVENUE, "n4")
    with pytest.raises(InputError, match="another window"):
        site_groups.merge_sites(street(), {"n3", "gone"}, "n3")


def test_a_merge_across_a_junction_or_a_community_is_known_to_open_roads():
    snapped = flatten(street())
    assert site_groups.opened_by_merging(snapped, AVENUE, "n4") == []
    assert site_groups.opened_by_merging(snapped, {"n4", "n5", "l1"}, "n5") == ["l1"]
    lived_in = flatten(street(demands=[{"id": "house", "node": "n4"}]))
    assert site_groups.opened_by_merging(lived_in, AVENUE, "n3") == ["n4", "n5"]


def test_a_site_is_found_by_its_number():
    assert [match.member for match in find(flatten(street()), " #4 ")] == [("sites", "l1")]
