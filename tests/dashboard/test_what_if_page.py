"""The What if page in Chromium."""

import pytest
from playwright.sync_api import expect

from benchmarks.browser import COMPILE_SECONDS, drawn_map, figure
from tests.analysis.forks import by_day
from tests.dashboard.browsing import button, enter, settle
from tests.dashboard.valley import HOSTILE, valley


def lone_crew():
    """It opens the bridge at 3 h and the slide at 7 h. Every name is hostile."""
    scenario = valley(crews=[{"id": "dozer", "name": HOSTILE, "depot": "base"}], name=HOSTILE)
    return scenario.replace(
        depots=[scenario.depots[0].replace(name=HOSTILE)],
        sites=[site.replace(name=f"{site.name} {HOSTILE}", overrun_hours=2) for site in scenario.sites],
        demands=[demand.replace(name=f"{demand.name} {HOSTILE}", golden_hours=8) for demand in scenario.demands],
    )


def visit(server, page, scenario):
    revision = server.store.create(scenario)
    page.goto(f"{server.url}/what_if?scenario={revision.scenario_id}")
    return revision


def tab(page, name):
    settle(page)
    page.get_by_role("tab", name=name).click()


def press(page, name):
    expect(button(page, name)).to_be_visible()
    settle(page)
    button(page, name).click()


def answered(page, words):
    expect(page.locator(".rm-answer").filter(visible=True)).to_contain_text(words, timeout=COMPILE_SECONDS * 1000)
    settle(page)
    expect(page.get_by_test_id("stException")).to_have_count(0)


def test_an_empty_scenario_is_told_what_to_do_first(server, page):
    visit(server, page, valley(depots=[], crews=[]))
    expect(page.locator(".rm-empty")).to_contain_text("Pick the Depot tool")
    tab(page, "Depots")
    expect(page.locator(".rm-empty", has_text="where should the depot be")).to_contain_text("Pick the Depot tool")


@pytest.mark.thorough
def test_a_copy_is_edited_compared_and_deleted(server, page):
    base = visit(server, page, lone_crew())
    press(page, "Copy and edit")
    drawn_map(page, "situation").get_by_label("Slide").click()
    enter(page, "Repair time (h)", "1")
    server.wait_until(page, lambda scenario: scenario.sites[1].repair_hours == 1)
    page.get_by_role("link", name="What if").click()
    press(page, "Plan and compare")
    answered(page, "“Variant” is best, and costs 28% less: it reconnects 1,200 people 2 h sooner.")
    expect(page.locator(".rm-differences")).to_have_text(f"Repair time (h) of Slide {HOSTILE}: 3 → 1")
    expect(drawn_map(page, "winners").locator(".marker .sooner")).to_have_count(1)
    expect(page.locator(".js-plotly-plot").filter(visible=True)).to_have_count(3)
    assert server.store.latest(base.scenario_id).scenario == base.scenario

    page.get_by_role("button", name="New variant").click()
    press(page, "Finish soonest")
    expect(page.get_by_text("Price all by the goal of")).to_be_visible(timeout=COMPILE_SECONDS * 1000)
    press(page, "Delete")
    answered(page, "“Finish soonest” does as well as “The original”.")
    assert server.revision(page).scenario_id == base.scenario_id


@pytest.mark.thorough
def test_every_study_answers_in_a_sentence_and_then_draws(server, page):
    visit(server, page, lone_crew())
    for name, action, words in (
        ("More crews", "Try more crews", "A second crew changes little; a third changes little."),
        ("Finish sooner", "Find the trade-off", "No plan was found that finishes sooner than yours, which takes 7 h."),
        (
            "Key repairs",
            "Rank the sites",
            f"A delay hurts most at “Bridge {HOSTILE}”: 4 h there holds up 1,230 people.",
        ),
        ("Fairness", "Find a fairer plan", "The longest wait is 7 h, and no fairer plan was found."),
        ("Weak roads", "Find the weak roads", "along 1.1 km of it leaves 1,230 people without relief."),
        ("Depots", "Compare the depots", f"“Upper {HOSTILE}” is the best base"),
        ("Risk", "Test the plan", "In every run some community is reached later than promised."),
    ):
        tab(page, name)
        press(page, action)
        answered(page, words)
        expect(page.locator(".js-plotly-plot").filter(visible=True).first).to_be_visible()

    page.reload()
    answered(page, "In every run")
    press(page, "Use this plan")
    expect(figure(page, "Everyone reached in")).to_have_text("11 h")
    page.get_by_role("link", name="What if").click()
    tab(page, "More crews")
    expect(page.locator(".rm-notice.warning")).to_contain_text("out of date")


def test_a_long_study_is_stopped_and_keeps_its_rows(server, page):
    visit(server, page, lone_crew())
    tab(page, "Depots")
    enter(page, "Disasters", "1000")
    press(page, "Compare the depots")
    expect(page.get_by_role("progressbar")).not_to_have_attribute("aria-valuenow", "0", timeout=COMPILE_SECONDS * 1000)
    button(page, "Stop").click()
    answered(page, "sampled disaster")
    expect(page.locator(".rm-notice")).to_contain_text("This is what was finished.")


@pytest.mark.thorough
def test_shifts_are_compared_and_overtime_is_granted(server, page):
    """The shift ends at 2 h 20 min, and the bridge would be finished at 3 h."""
    revision = visit(server, page, by_day(lone_crew(), "16:40"))
    tab(page, "Shifts")
    press(page, "Compare the shifts")
    answered(page, "a night shift of as many crews again saves")
    press(page, "Keep as a variant")
    expect(button(page, "Plan and compare").or_(page.locator(".rm-differences")).first).to_be_visible()

    page.goto(f"{server.url}/plan?scenario={revision.scenario_id}")  # the study has stored a plan
    offers = page.locator(".st-key-overtime")
    expect(offers).to_contain_text("40 more minutes on Monday reconnects 1,230 people 40 min sooner.")
    expect(offers).to_contain_text(f"{HOSTILE} stays until Mon 19:40")
    press(page, "Grant and replan")
    expect(offers).to_contain_text("stays until Mon 23:40")
    assert server.revision(page).scenario.crews[0].overtime == (pytest.approx((7 / 3, 3)),)
