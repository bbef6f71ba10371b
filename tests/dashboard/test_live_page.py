"""The Live page in Chromium."""

import json

import pytest
from playwright.sync_api import expect

from benchmarks.browser import COMPILE_SECONDS, dashboard, drawn_map, figure
from dashboard.workspace import library
from dashboard.workspace.store import PlanResult, WorkspaceStore
from tests.analysis.forks import by_day
from tests.dashboard.browsing import button, enter, settle
from tests.dashboard.valley import HOSTILE, valley, valley_plan
from tests.services.lifelines import lifelines, lifelines_plan


def type_choice(page, label, words):
    """By the keyboard alone."""
    settle(page)
    box = page.get_by_role("combobox", name=label)
    box.focus()
    box.press("ControlOrMeta+a")
    box.press_sequentially(words)
    expect(page.get_by_role("option").first).to_contain_text(words)
    box.press("Enter")


def orders(page):
    return page.locator(".st-key-live-orders")


def tab(page, name):
    settle(page)
    page.get_by_role("tab", name=name).click()


@pytest.mark.thorough
def test_a_response_is_followed_and_is_all_there_after_a_restart(tmp_path, page):
    store = WorkspaceStore(tmp_path)
    first = library.add(store, valley())
    store.save_result(PlanResult.untraced(first, valley_plan(valley()), None))
    with dashboard(tmp_path) as url:
        page.goto(f"{url}/live?scenario={first.scenario_id}")
        expect(orders(page)).to_contain_text("Repair Bridge (#1)")
        enter(page, "At (h from the start)", "3.5")
        expect(orders(page)).to_contain_text("No orders have changed", timeout=COMPILE_SECONDS * 1000)
        expect(figure(page, "People cut off now")).to_have_text("1,200")

        drawn_map(page, "live").evaluate("void map.setView([-0.005, 10], 16, {animate: false})")
        page.locator(".st-key-live-map iframe").click()
        page.get_by_label("Name", exact=True).fill(HOSTILE)
        enter(page, "Repair time (h)", "2")
        expect(orders(page).locator(".changed")).to_contain_text(f"Repair {HOSTILE} (#3)")
        expect(figure(page, "People cut off now")).to_have_text("1,700")

        type_choice(page, "What has happened?", "repair is finished")
        type_choice(page, "Site", "Slide")
        button(page, "Report and replan").click()
        expect(page.get_by_role("alert")).to_contain_text("work at 'Slide' has not started by 3.5 h")
        enter(page, "At (h from the start)", "5")
        expect(figure(page, "Sites open again")).to_have_text("2 of 3")

        page.get_by_text("From an events file").click()
        news = json.dumps([{"kind": "failed", "id": "Bridge", "at": 5.5, "hours": 1}]).encode()
        page.locator("input[type=file]").set_input_files({"name": "a.json", "mimeType": "text/plain", "buffer": news})
        button(page, "Enter 1 event and replan").click()
        expect(orders(page)).to_contain_text("Repair Bridge (#1)")
        tab(page, "The planner's word")
        button(page, "Leave it out").click()
        expect(page.get_by_text("The pins leave 1,230 people unreached")).to_be_visible()
        button(page, "Unpin").click()
        expect(orders(page)).to_contain_text("Repair Bridge (#1)")
        cost = figure(page, "The whole response").inner_text()
        said = orders(page).locator(".rm-notice").inner_text()
        page.goto("about:blank")

    with dashboard(tmp_path) as url:
        page.goto(f"{url}/live?scenario={first.scenario_id}")
        expect(page.locator(".rm-figure .value").first).to_have_text("5 h 30 min")
        expect(figure(page, "The whole response")).to_have_text(cost)
        expect(orders(page).locator(".rm-notice")).to_have_text(said)
        expect(drawn_map(page, "live").locator("[data-kind=sites]")).to_have_count(3)
        tab(page, "Earlier plans")
        expect(page.get_by_text("As it was made, it promised")).to_be_visible()
        tab(page, "Record")
        expect(page.locator(".rm-line")).to_contain_text(
            ["Bridge (#1) has failed", "Slide (#2) is finished", HOSTILE, "no news"]
        )
        button(page, "Correct").click()
        enter(page, "Repair time (h)", "4")
        expect(page.locator(".rm-line").first).to_contain_text("with 4 h of work")
        settle(page)
        button(page, "Undo").click()
        expect(page.locator(".rm-figure .value").first).to_have_text("5 h")


@pytest.mark.thorough
def test_overtime_is_granted_and_a_change_of_duty_is_reported(server, page):
    """The shift ends at 19:00, with an hour of the bridge left."""
    scenario = by_day(valley(), "17:00")
    first = server.store.create(scenario)
    server.store.save_result(PlanResult.untraced(first, valley_plan(scenario), None))
    page.goto(f"{server.url}/live?scenario={first.scenario_id}")
    expect(orders(page)).to_contain_text("On duty until Mon 19:00")
    offers = page.locator(".st-key-overtime")
    expect(offers).to_contain_text("Dozer stays until Mon 20:00 to finish Bridge", timeout=COMPILE_SECONDS * 1000)
    settle(page)
    button(page, "Grant and replan").click()
    server.wait_until(page, lambda latest: any(crew.overtime for crew in latest.crews))

    type_choice(page, "What has happened?", "shifts change")
    type_choice(page, "Crew", "digger")
    enter(page, "Shifts from now on", "7-31")
    expect(page.get_by_role("alert")).to_contain_text("no time of day")
    enter(page, "Shifts from now on", "7pm to 7am")
    server.wait_until(page, lambda latest: latest.crews[1].shifts == ("19:00-07:00",))

    type_choice(page, "What has happened?", "stood down")
    type_choice(page, "Crew", "Dozer")
    button(page, "Report and replan").click()
    expect(orders(page)).to_contain_text("Off duty until Tue 07:00")
    tab(page, "Record")
    expect(page.locator(".rm-line")).to_contain_text(["stood down until Tue 07:00", "now works 19:00-07:00", "until"])


@pytest.mark.thorough
def test_a_deadline_is_changed_and_each_service_is_told_on_live_and_the_wall(server, page):
    scenario = lifelines()
    first = server.store.create(scenario)
    server.store.save_result(PlanResult.untraced(first, lifelines_plan(scenario), None))
    page.goto(f"{server.url}/wall?scenario={first.scenario_id}")
    expect(page.locator(".rm-rows tr", has_text="10 people without power")).to_contain_text("until 12 h")
    page.goto(f"{server.url}/live?scenario={first.scenario_id}")
    expect(page.get_by_text("Power: 10 people without power.")).to_be_visible()
    type_choice(page, "What has happened?", "deadline changes")
    type_choice(page, "Site", "bridge")
    page.get_by_label("Work must start by").fill("6")
    enter(page, "Cost of an hour late", "40")
    server.wait_until(page, lambda latest: (latest.sites[1].start_by, latest.sites[1].late_weight) == (6, 40))
    tab(page, "Record")
    expect(page.locator(".rm-line")).to_contain_text("bridge (#2): work must start by 6 h, and an hour late costs 40.")
