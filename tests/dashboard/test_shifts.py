"""Giving crews shifts: the edits, and then the page."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from benchmarks.browser import COMPILE_SECONDS, PATIENCE_SECONDS, drawn_map
from dashboard.views import sheets
from dashboard.views.clock import ScenarioClock
from dashboard.views.fields import FIELDS
from dashboard.views.plan_view import PlanView
from dashboard.workspace import edits, library
from dashboard.workspace.edits import FieldChange
from dashboard.workspace.shifts import DAY_SHIFT, NIGHT_SHIFT, ShiftPattern, apply_pattern, daylight, started_now
from solver import InputError, Scenario, flatten
from tests.dashboard.browsing import button, enter, menu, plan, settle
from tests.dashboard.valley import valley, valley_plan

CLOCK = {"start": "2027-03-08T17:30", "time_zone": "UTC"}
BOTH = ["dozer", "digger"]


def shifts(scenario):
    return [crew.shifts for crew in scenario.crews]


def test_a_pattern_goes_to_the_chosen_crews_and_starts_a_scenario_that_has_no_start():
    days = apply_pattern(valley(), ShiftPattern.DAYS, ["digger"], "Asia/Kathmandu")
    assert (shifts(days), days.time_zone) == ([(), DAY_SHIFT], "Asia/Kathmandu")
    assert datetime.now(UTC) - ScenarioClock(days, 0).start < timedelta(hours=1)
    turns = apply_pattern(valley(**CLOCK), ShiftPattern.DAY_AND_NIGHT, BOTH, "Asia/Kathmandu")
    assert (shifts(turns), turns.start, turns.time_zone) == ([DAY_SHIFT, NIGHT_SHIFT], *CLOCK.values())
    assert apply_pattern(turns, ShiftPattern.ROUND_THE_CLOCK, BOTH, "UTC") == valley(**CLOCK)
    with pytest.raises(InputError, match="two crews or more"):
        apply_pattern(turns, ShiftPattern.DAY_AND_NIGHT, ["dozer"], "UTC")


def test_now_is_told_apart_in_the_hour_that_comes_twice():
    for hour in (0, 1):
        now = datetime(2027, 10, 31, hour, 30, tzinfo=UTC)
        assert ScenarioClock(started_now(valley(), "Europe/Madrid", now), 0).start == now


def test_daylight_follows_the_place_and_the_date():
    """London's sun is up from 04:43 to 21:21 at midsummer, and from 08:04 to 15:53 at midwinter."""
    london = ZoneInfo("Europe/London")
    assert daylight(-0.13, 51.51, date(2027, 6, 21), london) == ("04:45-21:15",)
    assert daylight(-0.13, 51.51, date(2027, 12, 21), london) == ("08:15-15:45",)
    assert daylight(-0.13, 51.51, date(2027, 6, 21), ZoneInfo("Asia/Tokyo")) == ("12:45-05:15",)
    assert daylight(15.6, 78.2, date(2027, 6, 21), ZoneInfo("Europe/Oslo")) == ()
    with pytest.raises(InputError, match="no daylight to work by here on 21 December"):
        daylight(15.6, 78.2, date(2027, 12, 21), ZoneInfo("Europe/Oslo"))
    assert shifts(apply_pattern(valley(**CLOCK), ShiftPattern.DAYLIGHT, BOTH, "UTC")) == [("05:30-17:30",)] * 2


def test_a_new_scenario_starts_now_and_its_crews_work_twelve_hour_days(store):
    blank = library.add_blank(store, "America/Lima").scenario
    assert blank.time_zone == "America/Lima"
    staffed = edits.add(edits.add(blank, "depots", {"lon": 10, "lat": 0}), "crews", {})
    assert shifts(staffed) == [DAY_SHIFT, DAY_SHIFT]
    assert shifts(edits.add(valley(**CLOCK), "crews", {})) == [(), (), ()]


def test_a_new_start_or_zone_puts_a_plan_out_of_date_only_if_crews_have_shifts(store):
    for scenario, fits in (
        (valley(**CLOCK), True),
        (apply_pattern(valley(**CLOCK), ShiftPattern.DAYS, BOTH, ""), False),
    ):
        for change in ({"start": "2027-03-08T09:00"}, {"time_zone": "Africa/Lagos"}):
            assert store.create(scenario).fits(scenario.replace(**change)) is fits


@pytest.mark.parametrize(
    ("lon", "zone", "words"),
    [
        (10, "America/Lima", "about 6 h behind the sun"),
        (-71, "Asia/Kathmandu", "about 10 h ahead of the sun"),
        (76, "Asia/Shanghai", None),
        (-172, "Pacific/Apia", None),  # a day ahead, across the date line
    ],
)
def test_a_plan_warns_of_shifts_on_another_regions_clock(lon, zone, words):
    document = valley(**CLOCK | {"time_zone": zone}).to_dict()
    for node in document["network"]["nodes"]:
        node["lon"] += lon - 10
    unlimited = Scenario.from_dict(document)
    days = apply_pattern(unlimited, ShiftPattern.DAYS, BOTH, "UTC")
    assert PlanView(flatten(unlimited), valley_plan(unlimited)).warnings == []
    warnings = PlanView(flatten(days), valley_plan(days)).warnings
    assert [words in warning for warning in warnings] == [True] * bool(words)


@pytest.mark.parametrize(
    ("clock", "field", "typed", "written"),
    [
        ({}, "shifts", "7-19", ["07:00-19:00"]),
        (CLOCK, "rest", "0-99999", [[0, 99999]]),
    ],
)
def test_bad_duty_is_refused_in_the_same_words_as_in_a_file(clock, field, typed, written):
    scenario = valley(**clock)
    document = scenario.to_dict()
    document["crews"][0][field] = written
    with pytest.raises(InputError) as from_file:
        Scenario.from_dict(document)
    value = sheets.from_cells(FIELDS["crews"], {field: typed}, ScenarioClock(scenario, 0))[field]
    with pytest.raises(InputError) as from_page:
        edits.update(scenario, "crews", "dozer", {field: FieldChange([], value)})
    assert str(from_page.value) == str(from_file.value)


def test_a_span_that_ends_before_it_begins_gets_the_same_reason_and_a_cure_for_a_cell():
    reason = "ends at 12 h, before it begins at 14 h"
    with pytest.raises(InputError, match=reason):
        valley(crews=[{"id": "dozer", "depot": "base", "rest": [[14, 12]]}])
    with pytest.raises(InputError, match=f"rest: '14-12' {reason}. .*the earlier first"):
        sheets.from_cells(FIELDS["crews"], {"rest": "14-12"}, ScenarioClock(valley(), 0))


def test_from_the_warning_to_orders_by_day(server, page):
    server.open(page, valley(sites=[site.replace(repair_hours=20) for site in valley().sites], **CLOCK))
    plan(page)
    expect(page.locator(".st-key-overwork")).to_contain_text("over 16 h on end")
    button(page, "Plan with twelve-hour days").click()
    expect(page.get_by_role("tab", name="By day")).to_be_visible(timeout=COMPILE_SECONDS * 1000)
    expect(page.get_by_role("button", name="Stop")).to_have_count(0)
    page.get_by_role("tab", name="By day").click()
    days = page.locator(".rm-stops.days")
    expect(days).to_contain_text("17:30 to 19:00")
    expect(days).to_contain_text("% of the repair left")
    expect(page.locator(".st-key-overwork")).to_have_count(0)
    expect(page.locator(".st-key-gantt .legendtext").last).to_have_text("Off duty")
    expect(page.locator(".st-key-curve .legendtext").last).to_have_text("No crew on duty")
    frame = drawn_map(page, "plan")
    frame.get_by_role("slider").fill("120")
    expect(frame.locator(".clock .night")).to_have_text("Mon 8 Mar 19:30")
    expect(frame.locator(".nights div").first).to_be_visible()

    page.get_by_role("link", name="Situation").click()
    page.get_by_role("tab", name="Shifts").click()
    button(page, "Day and night crews").click()
    expect(page.get_by_label("Shifts of crew B")).to_have_value("19:00-07:00")
    expect(page.get_by_text("The plan is out of date")).to_be_visible()
    settle(page)
    enter(page, "Shifts of crew A", "6am to 2pm")
    expect(page.get_by_label("Shifts of crew A")).to_have_value("06:00-14:00")
    settle(page)
    enter(page, "Shifts of all crews", "7-25")
    expect(page.get_by_role("alert")).to_contain_text("shifts: '7-25'")
    assert shifts(server.revision(page).scenario) == [("06:00-14:00",), NIGHT_SHIFT]


@pytest.mark.thorough
def test_a_browser_abroad_enters_dates_on_the_scenarios_clock_and_starts_new_ones_on_its_own(server, users):
    with users[0].browser.new_context(viewport={"width": 1366, "height": 1200}, timezone_id="Asia/Tokyo") as user:
        user.set_default_timeout(PATIENCE_SECONDS * 1000)
        page = user.new_page()
        sites = [site.replace(start_by=1) for site in valley().sites]
        frame = server.open(page, valley(sites=sites, start="2027-03-27T23:00", time_zone="Europe/Madrid"))
        frame.get_by_label("Bridge").click()
        page.locator(".st-key-side").get_by_text("Advanced").click()
        page.get_by_role("spinbutton", name="hour, Start by (date)").press_sequentially("07")
        page.keyboard.press("Enter")
        server.wait_until(page, lambda scenario: scenario.sites[0].start_by == 7)  # the clocks go forward that night

        page.get_by_role("tab", name="Crews").click()
        settle(page)
        grid = page.locator(".stDataFrame .dvn-scroller")
        grid.click(position={"x": 80, "y": 50})
        for key in ("ArrowRight", "ArrowRight", "Enter"):
            page.keyboard.press(key, delay=200)
        cell = page.locator("#portal input")
        expect(cell).to_have_value("2027-03-27T23:00")
        cell.fill("2027-03-28T09:30")
        cell.press("Enter")
        server.wait_until(page, lambda scenario: scenario.crews[0].available == 9.5)

        menu(page, "New scenario")
        expect(page.get_by_label("Town, district or province")).to_be_visible()
        assert server.revision(page).scenario.time_zone == "Asia/Tokyo"
