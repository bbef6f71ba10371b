import pytest
from playwright.sync_api import expect

from benchmarks.browser import figure
from tests.dashboard.browsing import button
from tests.intake.samples import scenario_on


@pytest.mark.thorough
def test_damage_with_a_long_way_round_is_explained_and_one_click_makes_it_count(server, page):
    nodes = {"yard": (10, 0), "ford": (10.01, 0), "mill": (10.02, 0), "hill": (10.01, 0.05)}
    roads = [("yard", "ford"), ("ford", "mill"), ("yard", "hill"), ("hill", "mill")]
    members = {
        "depots": [{"id": "yard", "node": "yard"}],
        "crews": [{"id": "digger", "depot": "yard"}],
        "sites": [{"id": "ford", "node": "ford", "repair_hours": 2}],
        "demands": [{"id": "mill", "node": "mill", "weight": 70}],
    }
    server.open(page, scenario_on(nodes, roads, **members))
    expect(page.get_by_text("This damage cuts nobody off")).to_be_visible()
    button(page, "as cut off").click()
    expect(figure(page, "People cut off")).to_have_text("70")
    expect(page.get_by_text("cuts nobody off")).to_have_count(0)
