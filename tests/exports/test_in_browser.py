"""The exported page from disk, and the Export page, in Chromium with no internet."""

import io
from urllib.parse import urlsplit

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from pypdf import PdfReader

from benchmarks.browser import drawn_map, figure
from dashboard.example import example_scenario
from dashboard.exports.formats import render
from dashboard.exports.options import ExportOptions
from dashboard.exports.report import PlanReport
from dashboard.workspace.store import PlanResult
from solver import flatten, solve
from tests.dashboard.valley import valley_plan
from tests.exports.cases import CODE, SCRIPTS, exported, many_faults, named, winding, without_coordinates
from tests.services.lifelines import lifelines, lifelines_plan


def open_export(page, server, scenario):
    revision = server.store.create(scenario)
    server.store.save_result(PlanResult.untraced(revision, valley_plan(scenario), None))
    page.goto(f"{server.url}/export?scenario={revision.scenario_id}")
    return revision


def download(page, name, ending, folder):
    page.get_by_role("radiogroup", name="Format").get_by_text(name, exact=True).click()
    with page.expect_download() as started:
        page.get_by_role("button", name=f"Download .{ending}").click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def test_the_page_opens_from_disk_with_its_map_slider_charts_and_tables(page, tmp_path):
    requests = []
    page.on("request", lambda request: requests.append(urlsplit(request.url).scheme))
    page.goto(exported(tmp_path, winding(), "html").as_uri())
    page.locator("[data-roads=drawn]").wait_for()
    expect(page.locator("#gantt .bartext")).to_have_text(["A1", "B1"])
    expect(page.locator("#curve .scatterlayer .js-line")).to_have_count(1)
    expect(page.locator("#stops tbody tr").last).to_contain_text("B1diggerSlideSun 04:00Sun 04:00Sun 07:00")
    for minutes, time, caption in (
        (179, "Sun 28 Mar 01:59", "1,230 people"),
        (180, "Sun 28 Mar 03:00", "1,200 people"),
    ):
        page.get_by_role("slider").fill(str(minutes))
        expect(page.locator(".clock")).to_contain_text(time + caption)
    expect(page.locator(".truck")).to_have_count(2)
    page.locator(".legend label", has_text="Dozer").get_by_role("checkbox").uncheck()
    expect(page.locator(".truck")).to_have_count(1)
    assert [scheme for scheme in requests if scheme not in ("blob", "data")] == ["file"]


def open_page(page, folder, report, **options):
    (path := folder / "plan.html").write_bytes(render(report, "html", ExportOptions(**options)).content)
    page.goto(path.as_uri())


@pytest.mark.thorough
def test_the_page_opens_on_the_next_day_with_the_rest_a_click_away(page, tmp_path):
    open_page(page, tmp_path, many_faults(60))
    expect(page.locator("section tbody tr:visible")).to_have_count(24)
    page.locator("#orders-next [data-label=A2]").click()
    expect(page.locator("#orders-next tbody tr:not(.rm-aside)")).to_have_count(1)
    page.get_by_label("Whole plan").check()
    expect(page.locator("section tbody tr:visible")).to_have_count(60)
    expect(page.locator("#gantt .bartext")).to_have_text(["A1-24", "A25-48", "A49-60"])


@pytest.mark.thorough
def test_the_page_has_a_curve_for_each_service_in_its_language(page, tmp_path):
    scenario = lifelines()
    open_page(page, tmp_path, PlanReport(flatten(scenario), lifelines_plan(scenario)), language="es")
    expect(page.locator("html")).to_have_attribute("lang", "es")
    page.get_by_role("radio", name="Electricidad").check()
    expect(page.locator("[data-curve]:visible")).to_contain_text("10 personas sin electricidad")
    assert page.evaluate("document.getElementById('curve').data[0].x")[:2] == [0, 12]
    page.get_by_role("radio", name="Personas con un hospital a su alcance").check()
    expect(page.locator("#shares tbody tr:visible").last).to_contain_text("120 min100 %9 %")


def test_names_stay_their_text_on_the_page(page, tmp_path):
    name = " ".join(["$x$ <b>", *CODE, *SCRIPTS, "<!--<script>"])
    page.goto(exported(tmp_path, named(name), "html").as_uri())
    page.locator("[data-roads=drawn]").wait_for()
    for place in ("h1", "#communities td", ".legend .name"):
        expect(page.locator(place).first).to_have_text(name)
    expect(page.locator("#gantt .ytick").first).to_contain_text("$x$ <b> </script>")
    expect(page.locator("img, b")).to_have_count(0)


def test_without_coordinates_the_page_has_charts_and_no_map(page, tmp_path):
    page.goto(exported(tmp_path, without_coordinates(), "html").as_uri())
    expect(page.locator("#gantt .bartext")).to_have_text(["A1", "B1"])
    expect(page.locator("#map")).to_have_count(0)


def test_a_browser_draws_the_routes_of_the_svg(page, tmp_path):
    page.goto(exported(tmp_path, winding(), "svg").as_uri())
    above_the_legend = np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB"))[:600]
    dozer = np.flatnonzero((above_the_legend == (0, 114, 178)).all(axis=2).any(axis=0))
    assert np.ptp(dozer) > 250


def test_the_examples_page_is_under_8_mb():
    snapped = flatten(example_scenario())
    assert len(render(PlanReport(snapped, solve(snapped, method="nearest")), "html").content) < 8e6


def test_the_export_page_previews_and_downloads_and_its_zip_brings_the_plan_back(page, server, tmp_path):
    open_export(page, server, winding(name="Gorge"))
    assert "Sun 07:00" in PdfReader(download(page, "Briefing", "pdf", tmp_path)).pages[0].extract_text()
    expect(page.locator(".st-key-export-preview img")).to_have_count(2)
    download(page, "Web page", "html", tmp_path)
    page.frame_locator(".st-key-export-preview iframe").locator("[data-roads=drawn]").wait_for()
    download(page, "Workbook", "xlsx", tmp_path)
    expect(page.get_by_role("tab", name="Assumptions")).to_be_visible()
    download(page, "GeoPackage", "gpkg", tmp_path)
    expect(drawn_map(page, "export").locator("[data-kind=sites]")).to_have_count(2)
    archive = download(page, "Everything", "zip", tmp_path)

    page.get_by_role("button", name="Scenarios").click()
    page.locator("input[type=file]").set_input_files(archive)
    page.get_by_role("button", name="Open the upload").click()
    expect(page.locator(".rm-title")).to_have_text("Gorge (2)")
    page.get_by_role("link", name="Plan").click()
    expect(figure(page, "Everyone reached by")).to_have_text("Sun 07:00")


@pytest.mark.thorough
def test_the_export_page_keeps_a_plan_through_a_new_clock_and_refuses_it_after_an_edit(page, server):
    revision = open_export(page, server, winding(name="Ravine", start=None))
    page.get_by_role("radiogroup", name="Format").get_by_text("Web page").click()
    preview = page.frame_locator(".st-key-export-preview iframe").locator("header")
    expect(preview).to_contain_text("Times count from the start")
    page.get_by_role("button", name="Clock").click()
    zone = page.get_by_role("combobox", name="Time zone")
    expect(zone).to_have_value("Europe/Madrid")
    for part, digits in {"year": "2027", "month": "03", "day": "27", "hour": "23", "minute": "10"}.items():
        page.get_by_role("spinbutton", name=part).first.press_sequentially(digits)
    page.keyboard.press("Enter")
    page.get_by_text("With a start, pages").click()
    expect(preview).to_contain_text("Saturday 27 March 2027 at 23:10. Times are local to Europe/Madrid.")
    zone.fill("Asia/Kathmandu")
    page.get_by_role("option", name="Asia/Kathmandu").click()
    expect(preview).to_contain_text("Saturday 27 March 2027 at 23:10. Times are local to Asia/Kathmandu.")

    server.store.edit(revision.scenario_id, "Delete a site", lambda old: old.replace(sites=old.sites[:1]))
    page.reload()
    expect(page.get_by_text("The plan is out of date")).to_be_visible()
    expect(page.get_by_role("button", name="Download")).to_have_count(0)
