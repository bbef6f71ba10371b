"""What a row, line or area means, by its status."""

import pytest

from solver.intake.outcome import StatusWord
from tests.intake.samples import AREAS, EAST, LINES, POINTS, WEST, closed_at, coast, said, strike, take, warned


def two_sites(headings, west, east, **options):
    return take(f"name,lat,lon,{headings}\nWest,-30,{WEST},{west}\nEast,-30,{EAST},{east}", **options)


@pytest.mark.parametrize(
    ("headings", "is_open", "is_closed"),
    [
        ("Status", "Repaired", "Closed"),
        ("Estado de la vía", "Habilitada", "Cerrada - ruta alterna"),
        ("État", "Rouverte", "Coupée"),
        ("Estado,Situação", "RS,Liberado", "SC,Bloqueio total"),
        ("Passable?", "yes", "no"),
        ("Passable for trucks", "Y", "N"),
        ("¿Se puede pasar?", "Sí", "No"),
        ("Is the road closed?", "No", "Yes"),
        ("isOpen", "TRUE", "FALSE"),
        ("Bridge damaged,Road blocked", "yes,no", "no,yes"),
        ("Is the road still blocked at this point?", "No", "Yes"),
        ("Tránsito", "Habilitado", "Interrumpido"),
        ("Circulation", "Remise en service", "Coupée"),
        ("Vehicle access", "yes", "no"),
        ("STAT", "OPEN", "CLOSED"),
        ("Severity", "No damage", "Destroyed"),
        ("Observaciones", "Reparado", "Cerrado"),
        ("Repair status", "100% complete", "Open"),
    ],
)
def test_only_a_closed_row_is_damage(headings, is_open, is_closed):
    outcome = two_sites(headings, is_open, is_closed)
    assert [site.name for site in outcome.scenario.sites] == ["East"]
    assert "Open, so closing no road: row 2 (West)" in said(outcome)


@pytest.mark.parametrize(
    ("headings", "west", "east"),
    [
        ("Weather condition", "Clear", "Dry"),
        ("Assessment status", "Completed", "Pending"),
        ("Detour open", "yes", "no"),
        ("Passable on foot", "yes", "no"),
        ("Category", "Normal", "Urgent"),
        ("Flooded", "no", "yes"),
        ("Road damaged,Bridge damaged", "no,yes", "yes,no"),
        ("Status,Bridge damaged", "B2,no", "C7,yes"),
        ("Houses damaged", "no", "yes"),
        ("People cut off", "no", "yes"),
        ("Viviendas afectadas", "no", "sí"),
        ("School status", "Open", "Closed"),
        ("Report status", "Complete", "Open"),
    ],
)
def test_a_column_about_something_else_opens_no_road(headings, west, east):
    assert closed_at(two_sites(headings, west, east)) == [WEST, EAST]


@pytest.mark.parametrize(
    "word",
    ["Repaired 50%", "0% done", "Repaired: 0", "Open by 15", "Open?", "Partly cleared", "Clear debris", "Road removed"],
)
def test_work_that_is_begun_or_hoped_for_opens_no_road(word):
    outcome = two_sites("status", word, "Closed")
    assert closed_at(outcome) == [WEST, EAST]
    assert f"taken as closed: {word!r}" in warned(outcome)


def test_words_of_status_under_an_unknown_heading_are_warned_of():
    outcome = two_sites("COL_7", "Reopened", "Closed")
    assert closed_at(outcome) == [WEST, EAST]
    assert "'COL_7' was not read as the status, so 'Reopened' there is not heeded" in warned(outcome)
    assert closed_at(two_sites("COL_7", "Reopened", "Closed", column={"status": "COL_7"})) == [EAST]
    assert "COL_7" not in warned(two_sites("COL_7", "Reopened", "Closed", column={"status": ""}))


def test_an_unknown_word_stays_damage_until_the_user_gives_it_a_meaning():
    outcome = two_sites("status", "Amber", "Closed")
    assert closed_at(outcome) == [WEST, EAST]
    assert "taken as closed: 'Amber' (1)" in warned(outcome)
    assert outcome.statuses == [StatusWord("Amber", 1, "closed", understood=False), StatusWord("Closed", 1, "closed")]
    assert closed_at(two_sites("status", "Amber", "Closed", status={"AMBER": "open"})) == [EAST]
    assert closed_at(two_sites("status", "Open", "Closed", status={"open": "closed", "closed": "open"})) == [WEST]


def test_a_restricted_road_stays_open_and_is_named():
    outcome = two_sites("status", "One lane open", "Closed")
    assert [site.blocks for site in outcome.scenario.sites] == [False, True]
    assert "Restricted, and taken as open to crews and relief: row 2 (West)" in warned(outcome)


def test_columns_that_disagree_are_named():
    outcome = two_sites("Passable,Status", "no,Repaired", "yes,Closed")
    assert closed_at(outcome) == [WEST]
    assert "row 2 (West) as closed, row 3 (East) as open" in warned(outcome)


def test_news_of_a_repair_opens_the_site_with_its_id_and_news_of_a_closure_shuts_it_again():
    scenario = coast(sites=[{"id": "7", "lon": WEST, "lat": -30, "repair_hours": 9}])
    opened = take("id,status\n7,Reopened", scenario=scenario).scenario
    assert opened.sites[0].open_at == 0
    assert take("id,status\n7,Closed", scenario=opened).scenario == scenario


@pytest.mark.parametrize("shapes", [POINTS, LINES, AREAS], ids=["points", "lines", "areas"])
@pytest.mark.parametrize(
    ("heading", "is_open", "is_closed"),
    [
        ("STATUS", "Passable", "Impassable"),
        ("classe", "Non inondé", "Inondé"),
        ("Water_Class", "Permanent Water", "Flood Water"),
        ("flooded", 0, 1),
        ("Name", "Not flooded", "Flooded"),
        ("obs", "Zone non inondée", "Zone inondée"),
        ("value", "cloud", "flood"),
    ],
)
def test_only_a_closed_feature_of_a_hazard_closes_a_road(shapes, heading, is_open, is_closed):
    assert closed_at(strike([(shapes[0], {heading: is_open}), (shapes[1], {heading: is_closed})])) == [EAST]


def test_cloud_closes_nothing_and_is_warned_of():
    outcome = strike([(AREAS[0], {"clase": "Nubes"}), (AREAS[1], {"clase": "Inundado"})])
    assert closed_at(outcome) == [EAST]
    assert "may be closed: feature 1" in warned(outcome)


def test_a_place_is_not_open_for_its_name():
    assert closed_at(strike([(POINTS[0], {"name": "Puente Seco"}), (POINTS[1], {"name": "Derrumbe"})])) == [WEST, EAST]


@pytest.mark.parametrize("heading", ["gridcode", "value"])
def test_the_classes_of_a_raster_that_was_made_into_areas_are_words(heading):
    areas = [(AREAS[0], {heading: 0}), (AREAS[1], {heading: 1})]
    assert "taken as closed: '0' (1), '1' (1)" in warned(strike(areas))
    assert closed_at(strike(areas, status={"0": "open"})) == [EAST]


@pytest.mark.parametrize(
    "passable",
    [
        {"core_details": {"event_type": "detour"}},
        {"core_details": {"event_type": "work-zone"}, "vehicle_impact": "all-lanes-open-shift-left"},
        {"core_details": {"event_type": "work-zone"}, "vehicle_impact": "some-lanes-closed-merge-right"},
    ],
)
def test_a_work_zone_closes_its_road_only_if_all_lanes_are_closed(passable):
    closed = {"core_details": {"event_type": "work-zone", "road_names": ["D-41"]}, "vehicle_impact": "all-lanes-closed"}
    outcome = strike([(LINES[0], passable), (LINES[1], closed)])
    assert closed_at(outcome) == [EAST]
    assert outcome.scenario.sites[0].name.startswith("D-41")
