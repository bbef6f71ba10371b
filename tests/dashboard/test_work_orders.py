import pytest

from dashboard.languages import speaking
from dashboard.views.directions import directions, distance, is_same_road
from dashboard.views.duty_periods import duty_periods, next_shift_end
from dashboard.views.numbering import site_tags
from dashboard.views.work_orders import work_orders
from dashboard.workspace import edits
from dashboard.workspace.edits import FieldChange
from dashboard.workspace.store import WorkspaceStore
from solver import InputError, Scenario, flatten
from solver.live.advancing import advance
from tests.dashboard.street import street, street_plan, street_report
from tests.exports.cases import report_of, winding


def told(report, crew="dozer"):
    return [(order.label, order.sentence) for order in work_orders(report)[crew]]


def with_shifts(*shifts, hours=1):
    crews = [{"id": "dozer", "depot": "yard", "shifts": shifts}]
    scenario = street(start="2027-03-08T07:00", time_zone="UTC", crews=crews)
    return street_report(scenario.replace(sites=[site.replace(repair_hours=hours) for site in scenario.sites]))


def test_stops_along_a_road_are_one_order_and_a_nameless_road_is_told_by_what_is_near():
    assert told(street_report()) == [
        ("A1-3", "Clear Avenida Mar from First Street (#1) to Last Street (#3), 240 m, 3 h 6 min"),
        ("A4-5", "Clear the road from #4 to #5 (200 m south of Avenida Mar), 140 m, 2 h 3 min"),
    ]


def test_an_order_speaks_the_language_of_the_moment():
    (order, _) = work_orders(street_report())["dozer"]
    with speaking("es"):
        assert order.title == "Despejar Avenida Mar desde First Street (#1) hasta Last Street (#3)"
    assert order.title.startswith("Clear")


def test_a_site_by_itself_keeps_its_name():
    assert told(report_of(winding()), "digger") == [("B1", "Repair Slide (#2) on High Road, 3 h")]


def test_a_fault_that_blocks_nothing_is_an_order_of_its_own():
    sites = [site.replace(blocks=site.id != "n4") for site in street().sites]
    assert [label for label, _ in told(street_report(street(sites=sites)))] == ["A1", "A2", "A3", "A4-5"]


def test_lunch_ends_no_shift_but_the_night_does_and_begins_a_new_order():
    report = with_shifts("07:00-08:00", "09:00-10:00")
    assert [(one.begin, one.end) for one in duty_periods(report, "dozer")[:2]] == [(0, 3), (24, 27)]
    assert next_shift_end(report) == 3
    assert [(order.label, order.period) for order in work_orders(report)["dozer"]][:2] == [("A1-2", 0), ("A3", 1)]


def test_work_round_the_clock_is_told_by_days():
    periods = duty_periods(with_shifts(hours=12), "dozer")
    assert [period.end for period in periods] == pytest.approx([24, 48, 60.4])


def test_directions_name_each_road_once():
    way = directions(flatten(street()).graph, ["n0", "n1", "n2", "n3", "n4", "n5", "n6", "last"])
    assert way.words == "Drive 700 m: Avenida Mar (600 m) › Last Street (100 m)."


@pytest.mark.parametrize(("one", "other"), [("Calle 5", "5"), ("B 3", "B 37"), ("Rua Norte", "Rua Sul"), ("Mar", "")])
def test_roads_that_only_look_alike_are_kept_apart(one, other):
    assert not is_same_road(one, other)


def test_distances_are_rounded_for_a_driver():
    assert list(map(distance, (0.0001, 0.038, 0.847, 0.998, 1.24, 23.4))) == [
        *("1 m", "38 m", "850 m"),
        *("1.0 km", "1.2 km", "23 km"),
    ]


def test_stops_count_on_after_the_clock_advances():
    later = advance(street(), street_plan(street()), 1.5)
    report = street_report(later)
    assert [report.stop_label("dozer", site) for site in ("n3", "n4", "n5", "l2")] == ["A1", "A2", "A3", "A5"]
    assert [label for label, _ in told(report)] == ["A3", "A4-5"]
    assert site_tags(later) == site_tags(street())


def test_a_site_keeps_its_number_through_edits_and_none_is_given_twice(tmp_path):
    store = WorkspaceStore(tmp_path)
    key = store.create(street()).scenario_id

    def tags_after(change):
        return site_tags(store.edit(key, "Edit", change).scenario)

    assert tags_after(lambda now: edits.remove(now, "sites", "n3")) == {"n4": "#2", "n5": "#3", "l1": "#4", "l2": "#5"}
    assert tags_after(lambda now: edits.add(now, "sites", {"id": "new", "node": "n1"}))["new"] == "#6"
    tags_after(lambda now: edits.remove(now, "sites", "new"))
    assert tags_after(lambda now: edits.add(now, "sites", {"id": "new", "node": "n2"}))["new"] == "#7"
    tags_after(lambda now: edits.update(now, "sites", "n4", {"id": FieldChange("n4", "ford")}))
    expected = {"ford": "#2", "n5": "#3", "l1": "#4", "l2": "#5", "new": "#7"}
    assert tags_after(lambda now: now.replace(sites=now.sites[::-1])) == expected
    assert site_tags(Scenario.from_json(store.latest(key).scenario.to_json())) == expected


def test_two_sites_cannot_share_a_number():
    with pytest.raises(InputError, match="site_numbers: gives the number 4 to more than one site"):
        street(site_numbers={"n3": 4, "n4": 4})


def test_spaces_do_not_make_another_road():
    assert is_same_road("B 38 a", "B 38a")
    assert not is_same_road("B 38", "B 38a")
