from datetime import datetime

import pytest

from dashboard.views import sheets
from dashboard.views.clock import ScenarioClock
from dashboard.views.fields import FIELDS, RULES
from dashboard.workspace import edits, marking
from dashboard.workspace.edits import FieldChange
from solver import Crew, Demand, Depot, InputError, Rules, Scenario, Site
from tests.dashboard.valley import valley

CLOCK = ScenarioClock(valley(start="2027-03-27T23:00", time_zone="Europe/Madrid"), 0)  # the clocks go forward at 02:00


def linked():
    changes = {"after": FieldChange([], ["bridge"]), "crew_hours": FieldChange({}, {"dozer": 1})}
    return edits.update(valley(), "sites", "slide", changes)


def test_every_field_of_the_model_is_on_the_page():
    for fields, model in zip([*FIELDS.values(), RULES], (Site, Demand, Crew, Depot, Rules), strict=True):
        assert {field.name for field in fields} == set(model.model_fields) - {"stretch"}  # which the map draws


def test_two_browsers_may_change_different_fields_but_not_the_same():
    theirs = edits.update(valley(), "sites", "bridge", {"repair_hours": FieldChange(2, 5)})
    both = edits.update(theirs, "sites", "bridge", {"name": FieldChange("Bridge", "Old bridge")})
    assert (both.sites[0].name, both.sites[0].repair_hours) == ("Old bridge", 5)
    with pytest.raises(InputError, match=r"changed to 5\.0 in another window"):
        edits.update(theirs, "sites", "bridge", {"repair_hours": FieldChange(2, 9)})
    with pytest.raises(InputError, match="deleted meanwhile"):
        edits.update(edits.remove(theirs, "sites", "bridge"), "sites", "bridge", {"repair_hours": FieldChange(5, 9)})


@pytest.mark.parametrize(("field", "value"), [("repair_hours", -1), ("after", ["slide"]), ("needs", [""])])
def test_a_bad_value_is_refused_in_the_same_words_as_in_a_file(field, value):
    document = linked().to_dict()
    document["sites"][0][field] = value
    with pytest.raises(InputError) as from_file:
        Scenario.from_dict(document)
    seen = sheets.rows_of(linked(), "sites")[0][field]
    with pytest.raises(InputError) as from_page:
        edits.update(linked(), "sites", "bridge", {field: FieldChange(seen, value)})
    assert str(from_page.value) == str(from_file.value)


def test_links_follow_a_new_id():
    scenario = linked()
    for kind, old in (("sites", "bridge"), ("crews", "dozer"), ("depots", "base")):
        scenario = edits.update(scenario, kind, old, {"id": FieldChange(old, old.upper())})
    slide = scenario.sites[1]
    assert (slide.after, slide.crew_hours, scenario.crews[1].depot) == (("BRIDGE",), {"DOZER": 1}, "BASE")


def test_links_go_with_what_is_deleted_but_a_base_stays():
    scenario = edits.remove(edits.remove(linked(), "sites", "bridge"), "crews", "dozer")
    assert (scenario.sites[0].after, scenario.sites[0].crew_hours) == ((), {})
    with pytest.raises(InputError, match="base of digger"):
        edits.remove(scenario, "depots", "base")


def test_the_first_depot_brings_a_crew():
    scenario = valley(depots=[], crews=[])
    for lon in (10.0, 10.01):
        scenario = marking.mark(scenario, "depots", lon, 0)
    assert [crew.depot for crew in scenario.crews] == ["depot-1"]


def test_damage_lands_on_the_road_and_a_community_stays_put():
    site = marking.mark(valley(), "sites", 10.025, 0.001).sites[-1]
    demand = marking.mark(valley(), "demands", 10.025, 0.001).demands[-1]
    assert (site.lon, site.lat) == pytest.approx((10.025, 0), abs=1e-5)
    assert (demand.lon, demand.lat) == (10.025, 0.001)
    with pytest.raises(InputError, match="Click on a road"):
        marking.mark(valley(), "sites", 11, 1)


def test_dragging_takes_a_point_off_its_node_unless_another_has_moved_it():
    mill = valley().demands[1]
    moved = marking.drag(valley(), "demands", mill, 10.02, -0.01)
    assert moved.demands[1] == mill.replace(node=None, lon=10.02, lat=-0.01)
    with pytest.raises(InputError, match="in another window"):
        marking.drag(moved, "demands", mill, 10.03, 0)


def test_only_changed_speeds_are_stored():
    scenario = valley(network={"place": "Lowtown"})
    slow = edits.set_speed(scenario, "by_class", "track", FieldChange(12, 5))
    assert slow.network.speeds.by_class == {"track": 5}
    assert edits.set_speed(slow, "by_class", "track", FieldChange(5, None)) == scenario
    with pytest.raises(InputError, match=r"network\.speeds\.by_class\.track: must be 1 or more"):
        edits.set_speed(scenario, "by_class", "track", FieldChange(12, 0))


def test_some_weight_must_remain():
    assert edits.set_weight(valley(), "makespan", FieldChange(0, 2)).objective == {"isolation": 1, "makespan": 2}
    with pytest.raises(InputError, match="every weight would be 0"):
        edits.set_weight(valley(), "isolation", FieldChange(1, 0))


def test_hours_by_crew_can_be_typed_in_a_cell():
    assert sheets.from_cells(FIELDS["sites"], {"crew_hours": " a=3; b c = 4.5;"}, CLOCK) == {
        "crew_hours": {"a": 3, "b c": 4.5}
    }
    for cell in ("a", "a = 1,5", "= 3", "a = 1; a = 2"):
        with pytest.raises(InputError, match="cannot read"):
            sheets.from_cells(FIELDS["sites"], {"crew_hours": cell}, CLOCK)


def test_a_deadline_is_entered_as_a_date_and_stored_as_hours_that_have_passed():
    deadline = next(field for field in FIELDS["sites"] if field.name == "start_by").as_date()
    assert sheets.from_cell(deadline, "2027-03-28T07:30:00.000Z", CLOCK) == 7.5
    assert sheets.to_cell(deadline, 7.5, CLOCK) == datetime(2027, 3, 28, 7, 30)
    with pytest.raises(InputError, match="start_by: 2027-03-27 22:00 is before the response starts"):
        sheets.from_cell(deadline, "2027-03-27T22:00", CLOCK)
    with pytest.raises(InputError, match="start_by: the clocks of Europe/Madrid skip 2027-03-28 02:30"):
        sheets.from_cell(deadline, "2027-03-28T02:30", CLOCK)
