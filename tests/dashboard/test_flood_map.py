"""A flood on the map: what the scene holds, and what a browser makes of it."""

import io
from itertools import combinations

import pytest
from PIL import Image
from playwright.sync_api import expect

from benchmarks.browser import aim, drawn_map, figure, pick_tool, server_process
from benchmarks.generate import mapped_flood
from dashboard.languages import speaking
from dashboard.maps.scene import plan_scene, situation_scene
from dashboard.views import charts, tables
from dashboard.workspace.roads import keep_roads
from dashboard.workspace.store import PlanResult, WorkspaceStore
from solver import flatten, solve
from tests.dashboard.browsing import Server, button, enter
from tests.dashboard.street import DEGREES_A_STEP, street, street_plan, street_report
from tests.dashboard.test_background import mbtiles
from tests.dashboard.valley import valley, valley_plan

# The lane's work begins on the second day.
SLOW = street(sites=[site.replace(repair_hours=8) for site in street().sites])
BOXES = """selector => [...document.querySelectorAll(selector)]
    .map((one) => one.getBoundingClientRect().toJSON()).filter(({ width }) => width)"""
TEXTS = ".marker .badges, .marker .count, .marker .tag, .place span"


def open_plan(server, page, scenario, plan):
    revision = server.store.create(scenario.replace(network=keep_roads(server.store, scenario.network)))
    server.store.save_result(PlanResult.untraced(revision, plan))
    page.goto(f"{server.url}/plan?scenario={revision.scenario_id}")
    return drawn_map(page, "plan")


def overlap(one, other):
    across = one["left"] < other["right"] and other["left"] < one["right"]
    return across and one["top"] < other["bottom"] and other["top"] < one["bottom"]


def test_later_work_is_faint_and_off_the_chart_unless_the_whole_plan_is_asked_for():
    report = street_report(SLOW)
    scene = plan_scene(report)
    sites = [marker for marker in scene.markers if marker.kind == "sites"]
    assert [(one.tag, one.badges[0].text, one.badges[0].order, one.faint) for one in sites] == [
        ("#1", "A1", "A1-3", False),
        ("#2", "A2", "A1-3", False),
        ("#3", "A3", "A1-3", False),
        ("#4", "A4", "A4-5", True),
        ("#5", "A5", "A4-5", True),
    ]
    assert scene.crews[0].faint_from == 24.25
    assert charts.gantt(report, whole=False).layout.xaxis.range[1] < 30 < charts.gantt(report).layout.xaxis.range[1]
    whole = plan_scene(report, whole=True)
    assert whole.crews[0].faint_from is None
    assert not any(marker.faint for marker in whole.markers)


def test_the_list_by_day_tells_of_orders_and_not_of_each_stop():
    crews = [crew.replace(rest=[(2.5, 12)]) for crew in street().crews]
    table, _styles = tables.by_day(street_report(street(crews=crews)))
    first_day, second_day = (row[4].splitlines() for row in table.rows)
    avenue = "A1-3 (Clear Avenida Mar from First Street (#1) to Last Street (#3))"
    assert first_day == [f"Works on {avenue}."]
    assert [line.partition(" at ")[0] for line in second_day] == [
        f"Finishes {avenue}",
        "Finishes A4-5 (Clear the road from #4 to #5)",
    ]


def test_a_scene_has_the_closed_roads_and_the_hazard_as_lat_and_lon():
    scenario = street(hazards=[{"areas": [[[(0, 1), (2, 1), (2, 3), (0, 1)]]]}])
    scene = situation_scene(flatten(scenario), ())
    assert scene.hazard_areas == [[[(1, 0), (1, 2), (3, 2), (1, 0)]]]
    stretch = next(marker.stretch for marker in scene.markers if marker.id == "n3")
    assert {round(lon / DEGREES_A_STEP) for line in stretch for _lat, lon in line} == {2, 3, 4}


def test_a_scene_speaks_the_language_of_its_reader():
    with speaking("es"):
        scene = plan_scene(street_report())
    assert (scene.language, scene.words["showAll"], scene.steps[-1][1]) == ("es", "Mostrar todo", "Nadie está aislado")


@pytest.mark.thorough
def test_a_click_on_an_order_a_bar_or_a_label_shows_it_alone_in_all_three(server, page):
    frame = open_plan(server, page, SLOW, street_plan(SLOW))
    labels = frame.locator(".marker .badge")
    expect(page.locator(".rm-stops tbody tr")).to_have_count(1)
    page.get_by_role("radio", name="Whole plan").click()
    rows = page.locator(".rm-stops tbody tr")
    expect(rows).to_have_count(2)
    bars = page.locator(".st-key-gantt .trace.bars").first.locator(".point path")
    expect(frame.locator(".marker .faint")).to_have_count(0)
    for target, shown, other in ((rows.last, 2, 0), (bars.first, 3, 1), (labels.filter(has_text="A4-5"), 2, 0)):
        target.scroll_into_view_if_needed()
        target.hover(force=True)
        target.click(force=True)
        expect(frame.locator(".show-all")).to_be_visible()
        expect(labels).to_have_count(shown)
        expect(rows.nth(other)).to_contain_class("rm-aside")
        expect(bars.nth(other)).to_have_css("opacity", "0.12")
        frame.locator(".show-all").click()
        expect(page.locator(".rm-aside")).to_have_count(0)
        expect(bars.nth(other)).to_have_css("opacity", "1")


@pytest.mark.thorough
def test_in_a_flood_no_texts_overlap_and_every_site_is_drawn_or_counted(server, page):
    scenario = mapped_flood(400, crews=6, repair_all=True)
    frame = open_plan(server, page, scenario, solve(scenario, method="nearest"))
    expect(frame.locator(".next .badge")).to_have_count(6)
    for step in (-2, 1, 1, 1.5, 1.5):
        frame.evaluate(f"void map.setZoom(map.getZoom() + {step}, {{animate: false}})")
        boxes = frame.evaluate(BOXES, TEXTS)
        assert len(boxes) > 3
        assert [pair for pair in combinations(boxes, 2) if overlap(*pair)] == []

    page.get_by_role("link", name="Live").click()
    frame = drawn_map(page, "live")
    expect(frame.locator(".truck .badge")).to_have_count(6)
    boxes = frame.evaluate(BOXES, f"{TEXTS}, .truck .badge")
    assert [pair for pair in combinations(boxes, 2) if overlap(*pair)] == []

    page.get_by_role("link", name="Situation").click()
    frame = drawn_map(page, "situation")
    counts = frame.locator("[data-gathers=sites]")
    expect(counts.first).to_be_visible()
    assert sum(map(int, counts.all_inner_texts())) + frame.locator("[data-kind=sites]").count() == 400
    legend = frame.evaluate(BOXES, ".legend")[0]
    assert not any(overlap(legend, box) for box in frame.evaluate(BOXES, "[data-kind=sites], [data-gathers=sites]"))
    zoom = frame.evaluate("map.getZoom()")
    counts.first.click()
    frame.wait_for_function(f"map.getZoom() >= {zoom + 1}")


@pytest.mark.thorough
def test_sites_are_selected_by_drawing_and_then_edited_merged_and_deleted_together(server, page):
    def draw_round(x, y, right, down):
        middle_x, middle_y = aim(page, x * DEGREES_A_STEP, y * DEGREES_A_STEP, zoom=16)  # a step is 42 pixels
        page.mouse.move(middle_x - right, middle_y - down)
        page.mouse.down()
        for east, south in ((1, -1), (1, 1), (-1, 1)):
            page.mouse.move(middle_x + east * right, middle_y + south * down)
        page.mouse.up()

    frame = server.open(page, street())
    pick_tool(page, "Many", "lasso")
    draw_round(4, 0, 60, 20)
    expect(page.get_by_text("3 sites selected")).to_be_visible()
    expect(frame.locator(".marker .picked")).to_have_count(3)
    enter(page, "Repair time (h)", "2")
    expect(page.get_by_text("8 h for 1 crew")).to_be_visible()
    button(page, "Merge into one site").click()
    expect(page.get_by_text("Selected site #2")).to_be_visible()
    draw_round(6, -2.5, 20, 40)
    expect(page.get_by_text("2 sites selected")).to_be_visible()
    button(page, "Delete").click()
    expect(figure(page, "Sites to repair")).to_have_text("1")
    assert [(site.id, site.repair_hours) for site in server.revision(page).scenario.sites] == [("n4", 6)]


@pytest.mark.thorough
def test_each_service_has_its_curve_and_colours_the_map_at_the_sliders_time(server, page):
    """Upper has power again at 3 h, and its road and its hospital at 7 h. Mill needs only its road."""
    of_upper = {"node": "upper", "community": "upper", "weight": 1200}
    needs = [
        {"id": "upper/hospital", "service": "hospital", **of_upper},
        {"id": "upper/power", "service": "power", "by_road": False, "waits_for": ["bridge"], **of_upper},
    ]
    clinic = {"id": "clinic", "node": "near", "supply": False, "offers": ["hospital"]}
    scenario = valley(depots=[*valley().depots, clinic], demands=[*valley().demands, *needs])
    frame = open_plan(server, page, scenario, valley_plan(scenario))
    expect(page.locator(".st-key-services .rm-heading")).to_have_text(["Relief", "Hospital", "Power"])
    expect(page.locator(".st-key-services .scatterlayer .js-line")).to_have_count(3)
    expect(page.locator(".st-key-services .rm-note").last).to_contain_text("Customer-hours lost: 3,600.")
    expect(page.locator(".rm-shares tbody tr").first.locator("td")).to_have_text(["30 min", *["29%"] * 4])
    expect(frame.locator(".marker .hospital")).to_have_count(1)
    frame.get_by_role("slider").fill("240")
    upper = frame.get_by_label("Upper").locator(".symbol")
    for service, communities, caption, look in (
        ("All needs", 3, "1,200 people in need", "symbol cut"),
        ("Power", 1, "Nobody waits", "symbol cut done"),
        ("Hospital", 1, "1,200 people too far from a hospital", "symbol cut"),
    ):
        frame.get_by_label("Colour communities by").select_option(service)
        expect(frame.locator(".clock")).to_contain_text(caption)
        expect(frame.locator("[data-kind=demands]")).to_have_count(communities)
        expect(upper).to_have_class(look)


@pytest.mark.thorough
def test_an_offices_own_tiles_lie_under_the_map_with_their_credit(tmp_path, page):
    Image.new("RGB", (256, 256), "green").save(picture := io.BytesIO(), "PNG")
    around = (2**14 - 1, 2**14)  # the street lies where the equator meets the prime meridian
    tiles = mbtiles(tmp_path / "own.mbtiles", [(15, x, y, picture.getvalue()) for x in around for y in around])
    with server_process(tmp_path / "workspace", "--tiles", tiles) as (url, _process):
        frame = Server(url, WorkspaceStore(tmp_path / "workspace"), None).open(page, street())
        expect(frame.locator("[data-tiles=own] .leaflet-tile-loaded").first).to_be_visible()
        expect(frame.locator(".leaflet-control-attribution")).to_contain_text("Roads & Rivers Office")
        page.goto("about:blank")
