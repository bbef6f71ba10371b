"""The exported page from disk, and the Export page, in Chromium with no internet."""

import io
from urllib.parse import urlsplit

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from pypdf import PdfReader

from benchmarks.browser import PATIENCE_SECONDS, TILE_HOST, chromium, dashboard, drawn_map, figure, offline_page
from dashboard.example import example_scenario
from dashboard.exports.formats import render
from dashboard.exports.report import Report
from dashboard.workspace import library
from dashboard.workspace.store import Store
from solver import flatten, solve
from tests.dashboard.valley import valley_plan
from tests.exports.cases import CODE, SCRIPTS, exported, named, winding, without_coordinates

expect.set_options(timeout=PATIENCE_SECONDS * 1000)


@pytest.fixture(scope="module")
def chrome():
    with chromium() as running:
        yield running


@pytest.fixture
def tab(chrome):
    troubles = []
    tab = offline_page(chrome, troubles)
    tab.on("pageerror", lambda error: troubles.append(error.stack))
    tab.on("dialog", lambda dialog: troubles.append(dialog.message))
    yield tab
    tab.context.close()
    assert [trouble for trouble in troubles if urlsplit(trouble).hostname != TILE_HOST] == []


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workspace")
    with dashboard(folder) as url:
        yield url, Store(folder)


def open_export(tab, served, scenario):
    url, store = served
    revision = store.create(scenario)
    library.add_plan(store, revision, valley_plan(scenario), None)
    tab.goto(f"{url}/export?scenario={revision.scenario_id}")
    return revision


def download(tab, name, ending, folder):
    tab.get_by_role("radiogroup", name="Format").get_by_text(name, exact=True).click()
    with tab.expect_download() as started:
        tab.get_by_role("button", name=f"Download .{ending}").click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def test_the_page_opens_from_disk_with_its_map_slider_charts_and_tables(tab, tmp_path):
    requests = []
    tab.on("request", lambda request: requests.append(urlsplit(request.url).scheme))
    tab.goto(exported(tmp_path, winding(), "html").as_uri())
    tab.locator("[data-roads=drawn]").wait_for()
    expect(tab.locator("#gantt .bartext")).to_have_text(["A1", "B1"])
    expect(tab.locator("#curve .scatterlayer .js-line")).to_have_count(1)
    expect(tab.locator("#stops tbody tr").last).to_contain_text("B1diggerSlideSun 04:00Sun 04:00Sun 07:00")
    for minutes, time, caption in (
        (179, "Sun 28 Mar 01:59", "1,230 people"),
        (180, "Sun 28 Mar 03:00", "1,200 people"),
    ):
        tab.get_by_role("slider").fill(str(minutes))
        expect(tab.locator(".clock")).to_contain_text(time + caption)
    expect(tab.locator(".truck")).to_have_count(2)
    tab.locator(".legend label", has_text="Dozer").get_by_role("checkbox").uncheck()
    expect(tab.locator(".truck")).to_have_count(1)
    assert [scheme for scheme in requests if scheme not in ("blob", "data")] == ["file"]


def test_names_stay_their_text_on_the_page(tab, tmp_path):
    name = " ".join(["$x$ <b>", *CODE, *SCRIPTS, "<!--<script>"])
    tab.goto(exported(tmp_path, named(name), "html").as_uri())
    tab.locator("[data-roads=drawn]").wait_for()
    for place in ("h1", "#communities td", ".legend .name"):
        expect(tab.locator(place).first).to_have_text(name)
    expect(tab.locator("#gantt .ytick").first).to_contain_text("$x$ <b> </script>")
    expect(tab.locator("img, b")).to_have_count(0)


def test_without_coordinates_the_page_has_charts_and_no_map(tab, tmp_path):
    tab.goto(exported(tmp_path, without_coordinates(), "html").as_uri())
    expect(tab.locator("#gantt .bartext")).to_have_text(["A1", "B1"])
    expect(tab.locator("#map")).to_have_count(0)


def test_a_browser_draws_the_routes_of_the_svg(tab, tmp_path):
    tab.goto(exported(tmp_path, winding(), "svg").as_uri())
    above_the_legend = np.asarray(Image.open(io.BytesIO(tab.screenshot())).convert("RGB"))[:600]
    dozer = np.flatnonzero((above_the_legend == (0, 114, 178)).all(axis=2).any(axis=0))
    assert np.ptp(dozer) > 250


def test_the_examples_page_is_under_8_mb():
    flat = flatten(example_scenario())
    assert len(render(Report(flat, solve(flat, method="nearest")), "html").content) < 8e6


def test_the_export_page_previews_and_downloads_and_its_zip_brings_the_plan_back(tab, served, tmp_path):
    open_export(tab, served, winding())
    assert "Sun 07:00" in PdfReader(download(tab, "Briefing", "pdf", tmp_path)).pages[0].extract_text()
    expect(tab.locator(".st-key-export-preview img")).to_have_count(2)
    download(tab, "Web page", "html", tmp_path)
    tab.frame_locator(".st-key-export-preview iframe").locator("[data-roads=drawn]").wait_for()
    download(tab, "Workbook", "xlsx", tmp_path)
    expect(tab.get_by_role("tab", name="Assumptions")).to_be_visible()
    download(tab, "GeoPackage", "gpkg", tmp_path)
    expect(drawn_map(tab, "export").locator("[data-kind=sites]")).to_have_count(2)
    archive = download(tab, "Everything", "zip", tmp_path)

    tab.get_by_role("button", name="Scenarios").click()
    tab.locator("input[type=file]").set_input_files(archive)
    tab.get_by_role("button", name="Open the upload").click()
    expect(tab.locator(".rm-title")).to_have_text("Valley (2)")
    tab.get_by_role("link", name="Plan").click()
    expect(figure(tab, "Everyone reached by")).to_have_text("Sun 07:00")


def test_the_export_page_keeps_a_plan_through_a_new_clock_and_refuses_it_after_an_edit(tab, served):
    revision = open_export(tab, served, winding(name="Ravine", start=None))
    tab.get_by_role("radiogroup", name="Format").get_by_text("Web page").click()
    preview = tab.frame_locator(".st-key-export-preview iframe").locator("header")
    expect(preview).to_contain_text("Times count from the start")
    tab.get_by_role("button", name="Clock").click()
    zone = tab.get_by_role("combobox", name="Time zone")
    expect(zone).to_have_value("Europe/Madrid")
    for part, digits in {"year": "2027", "month": "03", "day": "27", "hour": "23", "minute": "10"}.items():
        tab.get_by_role("spinbutton", name=part).first.press_sequentially(digits)
    tab.keyboard.press("Enter")
    tab.get_by_text("With a start, pages").click()
    expect(preview).to_contain_text("Saturday 27 March 2027 at 23:10. Times are local to Europe/Madrid.")
    zone.fill("Asia/Kathmandu")
    tab.get_by_role("option", name="Asia/Kathmandu").click()
    expect(preview).to_contain_text("Saturday 27 March 2027 at 23:10. Times are local to Asia/Kathmandu.")

    served[1].edit(revision.scenario_id, "Delete a site", lambda old: old.replace(sites=old.sites[:1]))
    tab.reload()
    expect(tab.get_by_text("The plan is out of date")).to_be_visible()
    expect(tab.get_by_role("button", name="Download")).to_have_count(0)
