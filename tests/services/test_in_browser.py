"""From the Needs tab to the plan, in Chromium."""

import pytest
from playwright.sync_api import expect

from benchmarks.browser import drawn_map, figure
from solver.model.communities import communities_of
from tests.dashboard.browsing import button, choose, enter, plan, settle
from tests.dashboard.test_what_if_page import press, tab
from tests.dashboard.valley import valley
from tests.services.feeder import MAIN, SPUR, feeder, layer

pytestmark = pytest.mark.thorough


def upload(page, name, content):
    expect(button(page, "Close")).to_be_visible()
    settle(page)
    page.locator(".st-key-import-file input[type=file]").set_input_files(
        {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    )


def needs(scenario, service):
    return {one.id: need for one in communities_of(scenario) if (need := one.need(service))}


def steps(page, key):
    """The hour at which the plan's curve first reaches each number of people."""
    expect(page.locator(f".st-key-{key} .js-line").first).to_be_attached()
    traces = page.locator(f".st-key-{key} .js-plotly-plot").evaluate("plot => plot.data")
    (ours,) = (trace for trace in traces if trace.get("name") == "This plan")
    return dict(reversed(list(zip(ours["y"], ours["x"], strict=True))))


def test_hospitals_are_added_and_both_curves_are_read(server, page):
    """The clinic stands at Upper, so Near and Mill need the slide too: it is cleared at 7 h."""
    server.open(page, valley())
    tab(page, "Needs")
    page.get_by_text("Hospital", exact=True).click()
    expect(page.get_by_text("No place offers 'hospital' yet")).to_be_visible()
    press(page, "Dismiss")
    press(page, "Hospitals from a file")
    upload(page, "clinics.csv", b"name,lat,lon\nClinic,0,10.03")
    expect(page.get_by_text("Preview: 1 hospital added.")).to_be_visible()
    press(page, "Apply import")
    tab(page, "Needs")
    expect(page.get_by_text("Out of reach even with no damage")).to_contain_text("2 communities")
    enter(page, "Within (minutes' drive)", "240")
    server.wait_until(page, lambda scenario: {need.max_hours for need in needs(scenario, "hospital").values()} == {4})
    expect(figure(page, "People in need")).to_have_text("1,730")
    plan(page)
    services = page.locator(".st-key-services")
    expect(services).to_contain_text(f"Person-hours cut off: {1200 * 7 + 30 * 3:,}.")
    expect(services).to_contain_text(f"Person-hours without a hospital: {530 * 7:,}.")
    assert steps(page, "service-0") == {0: 0, 30: 3, 1230: 7}
    assert steps(page, "service-1") == {0: 0, 530: 7}
    expect(page.locator(".st-key-coverage .js-line").first).to_be_attached()


def test_lines_are_traced_and_a_need_is_weighed(server, page):
    server.open(page, feeder())
    tab(page, "Needs")
    press(page, r"Who waits for each fault\?")
    upload(page, "lines.geojson", layer(MAIN, SPUR, points=()).content)
    expect(page.get_by_text("it has lines, but no source")).to_be_visible()
    assert server.revision(page).scenario == feeder()
    sources = {"name": "sources.csv", "mimeType": "text/csv", "buffer": b"lat,lon\n0.001,10"}
    page.locator("input[type=file]").last.set_input_files(sources)
    expect(page.get_by_text("3 of them behind 4 faults")).to_be_visible()
    press(page, "Apply import")
    expect(figure(page, "People in need")).to_have_text("300")
    assert needs(server.revision(page).scenario, "power")["B"].waits_for == ("x", "y", "w")

    tab(page, "Goal and rules")
    drawn_map(page, "situation").get_by_label("A", exact=True).first.dispatch_event("click")
    choose(page, "Waits for", "z")
    server.wait_until(page, lambda scenario: needs(scenario, "power")["A"].waits_for == ("x", "z"))
    page.keyboard.press("Escape")
    choose(page, "An hour without it counts", "Twice as much")
    server.wait_until(page, lambda scenario: needs(scenario, None)["A"].weight == 200)
    expect(figure(page, "People in need")).to_have_text("300")
