"""The import panel in Chromium."""

import pytest
import shapely
from playwright.sync_api import expect

from benchmarks.browser import aim, drawn_map
from dashboard.workspace.roads import Upload, keep_roads
from solver import Network, Scenario
from tests.dashboard.browsing import button, choose, enter, settle
from tests.dashboard.valley import HOSTILE
from tests.intake.samples import coast, geojson, geotiff
from tests.roads.town import as_xml, town_elements


def begin(page, subject, name=None, content=b""):
    button(page, "Import").click()
    choose(page, "What to import", subject)
    if name:
        expect(page.get_by_text(ADVICE[subject])).to_be_visible()
        settle(page)
        page.locator(".st-key-import-file input[type=file]").set_input_files(
            {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        )


ADVICE = {"Damaged sites": "A spreadsheet", "A hazard map": "a Copernicus package", "Your own roads": "layer of lines"}


def test_a_table_is_asked_about_mapped_previewed_imported_and_undone(server, page):
    frame = server.open(page, coast())
    name = HOSTILE.replace('"', '""')
    table = f'name,lat,lon,Effort A\n"{name}",-71.275,-30,3\nLost,,,1\nSecond,-71.21,-30,5\n'
    begin(page, "Damaged sites", "damage.csv", table.encode())
    expect(page.get_by_text("latitude and longitude seem swapped")).to_be_visible()
    choose(page, "The right reading", "Swapped")
    expect(page.get_by_text("Preview: 2 sites added, 1 left out.")).to_be_visible()
    expect(page.get_by_text("row 3 (Lost)")).to_be_visible()
    expect(frame.locator("[data-kind=sites] .fresh")).to_have_count(2)
    page.get_by_text("Columns", exact=True).click()
    choose(page, "Repair time (h)", "Effort A")
    expect(page.get_by_text("the assumption of 4 h")).to_have_count(0)
    settle(page)
    assert server.revision(page).scenario.sites == ()

    button(page, "Apply import").click()
    server.wait_until(page, lambda scenario: scenario.sites)
    assert [(site.name, site.repair_hours) for site in server.revision(page).scenario.sites] == [
        (HOSTILE, 3),
        ("Second", 5),
    ]
    expect(page.get_by_text("Sites to repair")).to_be_visible()
    settle(page)
    button(page, "Undo").click()
    server.wait_until(page, lambda scenario: scenario == coast())


@pytest.mark.thorough
def test_status_words_are_counted_and_a_meaning_can_be_changed(server, page):
    server.open(page, coast())
    word = HOSTILE.replace('"', '""')
    table = f'name,lat,lon,Estado\nA,-30,-71.28,Cerrada\nB,-30,-71.27,Cerrada\nC,-30,-71.21,"{word}"\n'
    begin(page, "Damaged sites", "damage.csv", table.encode())
    expect(page.get_by_text("Preview: 3 sites added.")).to_be_visible()
    expect(page.get_by_text("“Cerrada” × 2", exact=True)).to_be_visible()
    expect(page.get_by_text(f"“{HOSTILE[:80]}” × 1", exact=True)).to_be_visible()
    choose(page, "Meaning of word 2", "Open")
    expect(page.get_by_text("Preview: 2 sites added, 1 left out.")).to_be_visible()
    settle(page)
    button(page, "Apply import").click()
    server.wait_until(page, lambda scenario: [site.name for site in scenario.sites] == ["A", "B"])


@pytest.mark.thorough
def test_the_classes_of_a_raster_are_asked_about(server, page):
    server.open(page, coast())
    raster = geotiff([[1, 3, 1, 1, 1]], (-71.3, -30.01, -71.2, -29.99), dtype="uint8")
    begin(page, "A hazard map", "flood.tif", raster.content)
    expect(page.get_by_text("look like classes, not depths")).to_be_visible()
    expect(page.get_by_role("combobox", name="Depths are in")).to_be_visible()
    choose(page, "Meaning of word 2", "Closed")
    expect(page.get_by_text("Preview: 1 site added")).to_be_visible()


@pytest.mark.thorough
def test_a_drawn_flood_recedes(server, page):
    frame = server.open(page, coast())
    begin(page, "A hazard drawn on the map")
    frame.locator("[data-tool=area]").wait_for()
    x, y = aim(page, -71.275, -30, zoom=15)
    for across, down in ((-80, -60), (80, -60), (0, 90)):
        page.mouse.click(x + across, y + down)
    expect(page.get_by_text("Preview: 1 site added, with")).to_be_visible()
    enter(page, "Flooded road (h/km)", "0")
    expect(page.get_by_text("with 0.5 h of work")).to_be_visible()
    enter(page, "Water recedes after (h)", "36")
    expect(page.get_by_text("recedes at hour 36")).to_be_visible()
    settle(page)
    button(page, "Apply import").click()
    server.wait_until(page, lambda scenario: [site.open_at for site in scenario.sites] == [36])


@pytest.mark.thorough
def test_a_damaged_file_changes_nothing_and_a_template_downloads(server, page):
    server.open(page, coast())
    button(page, "Import").click()
    with page.expect_download() as download:
        button(page, "Download a template").click()
    assert download.value.path().read_text("utf-8-sig").startswith("id,name,lat,lon,repair_hours")
    button(page, "Close").click()
    expect(page.get_by_text("Sites to repair")).to_be_visible()
    begin(page, "A hazard map", "flood.zip", b"PK\x03\x04 cut short")
    expect(page.get_by_role("alert")).to_contain_text("flood.zip: the zip is damaged")
    expect(page.get_by_role("button", name="Apply import")).to_have_count(0)


@pytest.mark.thorough
def test_places_are_suggested_by_kind(server, page):
    server.open(page, Scenario(network=keep_roads(server.store, Upload("town.osm", as_xml(town_elements()).encode()))))
    begin(page, "Communities from OpenStreetMap")
    expect(page.get_by_text("Preview: 1 community added, with 1,200 people.")).to_be_visible()
    page.get_by_text("Village", exact=True).click()
    expect(page.get_by_text("Preview: 0 communities added")).to_be_visible()


@pytest.mark.thorough
def test_an_empty_scenario_takes_an_office_s_roads(server, page):
    page.goto(
        f"{server.url}/?scenario={server.store.create(Scenario(network=Network(nodes=(), roads=()))).scenario_id}"
    )
    lines = [shapely.LineString([(10, 40), (10.02, 40)]), shapely.LineString([(10.01, 39.99), (10.01, 40.01)])]
    begin(page, "Your own roads", "roads.geojson", geojson(lines).content)
    expect(page.get_by_text("Preview: 4 roads")).to_be_visible()
    settle(page)
    button(page, "Apply import").click()
    server.wait_until(page, lambda scenario: len(scenario.network.roads) == 4)
    expect(page.get_by_text("Sites to repair")).to_be_visible()
    assert drawn_map(page, "situation").evaluate("map.getCenter().lng") == pytest.approx(10.01, abs=0.01)
