import pytest
from playwright.sync_api import expect

from benchmarks.browser import COMPILE_SECONDS, drawn_map, figure
from dashboard.example import EXAMPLES
from dashboard.race.racing import Race, RaceEntrant, found_after
from dashboard.views.plan_view import PlanView
from dashboard.workspace import library
from dashboard.workspace.store import SearchSample
from solver import flatten, solve
from tests.dashboard.browsing import button, choose, enter, plan, settle
from tests.dashboard.valley import valley


def test_a_plan_that_abandons_people_does_not_win_and_ties_go_to_the_quicker(store):
    revision = store.create(valley())
    whole = solve(revision.scenario, iterations=100)
    abandoning = whole.replace(cost=0, demands=[one.replace(opens=None, path=None) for one in whole.demands])

    def runner(method, plan, *seconds):
        return RaceEntrant(
            method, tuple(SearchSample(moment, plan.cost, None) for moment in seconds), plan.replace(method=method)
        )

    race = Race(
        revision,
        whole,
        (
            runner("a", abandoning, 0),
            runner("b", whole, 2, 3),
            runner("c", whole, 1, 9),
            RaceEntrant("d", refusal="No."),
        ),
    )
    assert [(one.plan.method, found_after(one)) for one in race.standings()] == [("c", 1), ("b", 2), ("a", 0)]


@pytest.mark.thorough
def test_a_method_is_chosen_tuned_and_raced(server, page):
    server.open(page, valley())
    plan(page)
    page.get_by_role("tab", name="Advanced").click()
    choose(page, "Method", "annealing")
    enter(page, "Cooling rate", "2")
    expect(page.locator(".rm-notice.warning")).to_contain_text("cooling_rate")
    enter(page, "Cooling rate", "0.5")
    expect(page.locator(".rm-notice.warning")).to_have_count(0)
    enter(page, "Search time (s)", "0.2")
    settle(page)
    button(page, "Race").click()
    expect(button(page, "Use the best plan")).to_be_visible(timeout=COMPILE_SECONDS * 1000)
    assert sorted(page.locator(".st-key-race .legendtext").all_text_contents()) == ["annealing", "ants", "auto"]
    expect(page.get_by_test_id("stTable").locator("tr", has_text="auto")).to_contain_text("8,490")
    before = server.store.result(server.revision(page))
    button(page, "Use the best plan").click()
    server.wait_until(page, lambda _: server.store.result(server.revision(page)).trace != before.trace)


@pytest.mark.parametrize("name", list(EXAMPLES)[1:])
@pytest.mark.thorough
def test_each_papers_example_opens_and_is_planned(server, page, name):
    revision = library.add_example(server.store, name)
    page.goto(f"{server.url}/?scenario={revision.scenario_id}")
    drawn_map(page, "situation")
    expect(figure(page, "Sites to repair")).to_have_text(str(len(revision.scenario.sites)))
    plan(page)
    planned = server.store.result(revision)
    assert PlanView(flatten(revision.scenario), planned.plan).warnings == []  # but for working round the clock
    assert planned.plan.cost < planned.baseline.cost
