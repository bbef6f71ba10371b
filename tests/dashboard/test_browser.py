"""The dashboard in Chromium, with every outside request refused.

The tests that plan come last, so that the server compiles its kernels while the others run.
"""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.browser import (
    aim,
    connected_places,
    drawn_map,
    figure,
    pick_tool,
)
from dashboard.example import example_scenario
from dashboard.views import charts
from dashboard.views.plan_view import PlanView
from dashboard.views.work_orders import work_orders
from solver import check, flatten
from solver.model.members import KINDS
from tests.dashboard.browsing import button, enter, mark, menu, plan, settle
from tests.dashboard.valley import HOSTILE, valley
from tests.roads.town import as_xml, town_elements

NAME = f"{HOSTILE} [link](http://evil.invalid) **bold** :red[red] :smile: &amp;"


def shows_as_text(page, locator):
    expect(locator.first).to_contain_text(NAME)
    for frame in page.frames:
        expect(frame.locator("[href*=evil], [src*=evil], [onerror], .katex")).to_have_count(0)


@pytest.mark.thorough
def test_the_side_panel_edits_refuses_undoes_and_deletes(server, page):
    frame = server.open(page, valley())
    expect(figure(page, "People cut off")).to_have_text("1,230")
    frame.get_by_label("Bridge").click()
    enter(page, "Repair time (h)", "-1")
    expect(page.get_by_role("alert")).to_have_text("sites[0] (id 'bridge').repair_hours: must be 0 or more, not -1.0.")
    expect(page.get_by_label("Repair time (h)", exact=True)).to_have_value("2")
    enter(page, "Repair time (h)", "6.5")
    expect(page.get_by_text("9 h 30 min for 2 crews")).to_be_visible()
    page.locator(".st-key-side").get_by_text("Advanced").click()
    page.get_by_text("Blocks the road").click()
    expect(figure(page, "People cut off")).to_have_text("1,200")
    button(page, "Delete").click()
    expect(figure(page, "Sites to repair")).to_have_text("1")
    button(page, "Undo").click()
    expect(figure(page, "Sites to repair")).to_have_text("2")
    page.reload()
    expect(page.get_by_text("9 h 30 min for 2 crews")).to_be_visible()


@pytest.mark.thorough
def test_a_table_saves_each_cell_and_the_goal_is_a_preset(server, page):
    server.open(page, valley())
    page.get_by_text("Finish soonest", exact=True).click()
    server.wait_until(page, lambda scenario: scenario.objective == {"makespan": 1})
    page.get_by_role("tab", name="Communities").click()
    grid = page.locator(".stDataFrame .dvn-scroller")
    for people, total in (("70", "100"), ("1200", "1,230")):
        settle(page)
        width = grid.bounding_box()["width"]
        grid.dblclick(position={"x": 0.4 * width, "y": 50}, delay=100)
        cell = page.locator("#portal input")
        cell.fill(people)
        cell.press("Enter")
        expect(figure(page, "People cut off")).to_have_text(total)


@pytest.mark.thorough
def test_a_new_scenario_gets_roads_by_drawing_and_travels_as_a_file(server, page, tmp_path):
    server.open(page, valley())
    menu(page, "New scenario")
    enter(page, "Town, district or province", "Lowtown")
    button(page, "Load roads").click()
    expect(page.get_by_text("Pick the Depot tool")).to_be_visible()
    assert server.services.searches == ["Lowtown"]

    button(page, "Region").click()
    pick_tool(page, "Draw", "area")
    x, y = aim(page, 10.015, 0, zoom=13)
    for right, down in ((-200, -150), (200, -150), (200, 150), (-200, 150)):
        page.mouse.click(x + right, y + down)
    expect(page.get_by_text("4 so far")).to_be_visible()
    button(page, "Load roads").click()
    expect(page.get_by_text("Pick the Depot tool")).to_be_visible()
    assert len(server.services.queries) == 2

    button(page, "Region").click()
    page.get_by_role("radio", name="File").click()
    page.locator("input[type=file]").set_input_files(
        {"name": "town.osm", "mimeType": "text/xml", "buffer": as_xml(town_elements()).encode()}
    )
    expect(page.get_by_text("Ready to load town.osm")).to_be_visible()
    button(page, "Load roads").click()
    expect(page.get_by_text("Pick the Depot tool")).to_be_visible()
    mark(page, "Depot", "depots", 10.001, 0)
    mark(page, "Community", "demands", 10.019, 0)
    mark(page, "Damage", "sites", 10.005, 0)
    expect(figure(page, "People cut off")).to_have_text("100")
    expect(page.get_by_label("Name", exact=True)).to_have_value("Main Street")
    page.get_by_role("tab", name="Speeds").click()
    enter(page, "Track", "7")
    server.wait_until(page, lambda scenario: scenario.network.speeds.by_class == {"track": 7})

    original = server.revision(page).scenario
    with page.expect_download() as download:
        menu(page, "Download")
    download.value.save_as(tmp_path / "copy.zip")
    page.locator("input[type=file]").set_input_files(tmp_path / "copy.zip")
    button(page, "Open the upload").click()
    expect(page.get_by_role("heading", name="Lowtown (2)")).to_be_visible()
    assert server.revision(page).scenario == original.replace(name="Lowtown (2)")


@pytest.mark.thorough
def test_scenarios_are_renamed_copied_and_deleted(server, page):
    server.open(page, valley())
    menu(page)
    enter(page, "Name of this scenario", "Flood")
    expect(page.get_by_role("heading", name="Flood")).to_be_visible()
    button(page, "Copy").click()
    expect(page.get_by_role("heading", name="Flood (2)")).to_be_visible()
    menu(page, "Delete")
    expect(page.get_by_role("heading", name="Flood", exact=True)).to_be_visible()
    assert {"Flood", "Flood (2)"} & {entry.name for entry in server.store.scenarios(deleted=True)} == {"Flood (2)"}


def test_the_whole_path_on_the_example(server, page):
    server.open(page, valley())
    menu(page)
    page.get_by_role("combobox", name="Open a fresh example").click()
    page.get_by_role("option").first.click()
    expect(figure(page, "Sites to repair")).to_have_text(str(len(example_scenario().sites)))
    before = figure(page, "People cut off").inner_text()
    place = connected_places(example_scenario())[0]
    mark(page, "Damage", "sites", *place)
    mark(page, "Community", "demands", place[0] + 0.001, place[1])
    expect(figure(page, "People cut off")).not_to_have_text(before)

    plan(page)
    revision = server.revision(page)
    result = server.store.result(revision)
    assert check(revision.scenario, result.plan).cost == pytest.approx(result.plan.cost)
    frame = drawn_map(page, "plan")
    expect(frame.locator(".next .badge")).to_have_count(len(result.plan.crews))
    expect(frame.locator("[data-water=drawn]")).to_have_count(1)
    page.get_by_role("radio", name="Whole plan").click()
    plan_view = PlanView(flatten(revision.scenario), result.plan)
    orders = sum(map(len, work_orders(plan_view).values()))
    bars = charts.gantt(plan_view).data[0].x
    assert len(bars) > orders  # a night splits a repair's bar
    expect(page.locator(".st-key-gantt .trace.bars").first.locator(".point")).to_have_count(len(bars))
    expect(page.locator(".rm-stops tbody tr")).to_have_count(orders)
    expect(page.locator(".st-key-curve .legendtext")).to_have_text(
        ["This plan", "Nearest site first", "No crew on duty"]
    )
    frame.get_by_role("slider").press("End")
    expect(frame.locator(".clock")).to_contain_text("Nobody is cut off")

    if result.plan.status != "optimal":
        button(page, "Keep improving").click()
        # A proof may end the search at any moment, and take the Stop button with it.
        expect(page.get_by_text("Best so far:").or_(page.get_by_text("Proven best", exact=True)).first).to_be_visible()
        page.get_by_role("button", name="Stop").evaluate_all("buttons => buttons.forEach(one => one.click())")
        expect(page.get_by_role("button", name="Stop")).to_have_count(0)
        improved = server.store.result(revision).plan
        assert (result.plan.bound or 0) <= (improved.bound or 0) <= improved.cost <= result.plan.cost * (1 + 1e-9)

    page.get_by_role("link", name="Situation").click()
    button(page, "Undo").click()
    expect(page.get_by_text("The plan is out of date")).to_be_visible()
    page.get_by_role("link", name="Plan").click()
    expect(page.get_by_text("This plan is out of date")).to_be_visible()
    assert server.revision(page).scenario_id == revision.scenario_id


def test_names_stay_text_on_every_page(server, page):
    """The fixture also fails the test if a name runs as a script or fetches anything."""
    document = valley(name=NAME).to_dict()
    for kind in KINDS:
        for member in document[kind]:
            member["name"] = NAME
    frame = server.open(page, valley(**document))
    shows_as_text(page, page.get_by_role("heading", level=1))
    frame.locator("[data-kind=sites]").first.hover()
    shows_as_text(page, frame.locator(".leaflet-tooltip strong"))
    shows_as_text(page, page.locator(".rm-rows"))
    frame.locator("[data-kind=depots]").click()
    expect(page.get_by_text("Selected depot")).to_be_visible()
    button(page, "Delete").click()
    shows_as_text(page, page.get_by_role("alert"))

    plan(page)
    shows_as_text(page, page.locator(".rm-order"))
    shows_as_text(page, page.locator(".rm-stops"))
    shows_as_text(page, drawn_map(page, "plan").locator(".legend .name"))
    expect(page.locator(".st-key-gantt .ytick").first).to_contain_text("</script><img")
    page.locator(".st-key-gantt .bars .point").first.hover(force=True)
    expect(page.locator(".st-key-gantt .hovertext")).to_contain_text("</script><img")

    page.get_by_role("link", name="What if").click()
    page.get_by_role("tab", name="Key repairs").click()
    button(page, "Rank the sites").click()
    shows_as_text(page, page.locator(".rm-answer"))

    page.get_by_role("link", name="Live").click()
    shows_as_text(page, page.locator(".st-key-live-orders"))
    expect(page.locator(".st-key-live-gantt .ytick").first).to_contain_text("</script><img")

    page.get_by_role("link", name="Export").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download .").click()
    assert re.fullmatch(r'roadmend-script-img[^<>:"/\\|?*.]+\.\w+', download.value.suggested_filename)
    shows_as_text(page, page.get_by_role("heading", level=1))

    page.goto(page.url.replace("/export", "/wall"))
    shows_as_text(page, page.locator(".rm-order"))
