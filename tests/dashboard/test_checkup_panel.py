"""The check-up, and newer roads, in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.browser import figure
from solver import Network, Scenario
from tests.checkup.river import ford, lane, river
from tests.dashboard.browsing import button, enter, plan, settle
from tests.dashboard.valley import HOSTILE
from tests.roads.loopback import Reply, place_hit, town_outline
from tests.roads.town import town_with_bridge_down


def test_a_finding_is_shown_on_the_map_and_one_click_cures_it(server, page):
    frame = server.open(page, river([lane(1)], sites=[ford(name=HOSTILE)]))
    expect(page.locator(".rm-notice.error", has_text="on a twin of its road")).to_contain_text("<img src=")
    button(page, "Show").click()
    expect(frame.locator(".leaflet-marker-icon.ring")).to_have_count(1)
    expect(page.get_by_text("Selected site")).to_be_visible()
    settle(page)
    button(page, "Close both").click()
    expect(figure(page, "People cut off")).to_have_text("70")
    expect(page.get_by_text("nothing looks wrong")).to_be_visible()
    expect(frame.locator(".ring")).to_have_count(0)


@pytest.mark.thorough
def test_damage_with_a_long_way_round_stands_beside_proven_best_and_one_click_makes_it_count(server, page):
    server.open(page, river([("yard", "hill"), ("hill", "mill")], {"hill": (1000, 5000)}))
    expect(page.get_by_text("This damage cuts nobody off")).to_be_visible()
    plan(page)
    expect(page.locator(".rm-figure.bad", has_text="Proven best")).to_contain_text("1 serious finding")
    button(page, "as cut off").click()
    server.wait_until(page, lambda scenario: scenario.rules.max_detour == 0.5)


@pytest.mark.thorough
def test_the_matched_place_is_named_and_newer_roads_bring_their_closures(server, page, monkeypatch):
    hit = place_hit(town_outline()) | {"display_name": "Fordham, Mill District"}
    monkeypatch.setattr(server.services, "nominatim", [Reply([hit])])
    server.services.nominatim[:0] = [
        Reply(status=429, headers={"Retry-After": 120}),
        Reply([hit | {"class": "tourism", "type": "hotel"}]),
    ]
    server.open(page, Scenario(network=Network(nodes=(), roads=())))
    enter(page, "Town, district or province", "Fordham")
    button(page, "Load roads").click()
    expect(page.get_by_text("will be asked again after 120 s")).to_be_visible()
    button(page, "Stop").click()
    expect(button(page, "Load roads")).to_be_visible()
    settle(page)
    button(page, "Load roads").click()
    expect(page.locator(".rm-notice.error")).to_contain_text(re.compile("^'Fordham': the best match is .*hotel"))
    settle(page)
    button(page, "Load roads").click()
    expect(page.get_by_text("Roads of Fordham, Mill District, fetched")).to_be_visible()
    assert server.revision(page).scenario.sites == ()

    monkeypatch.setattr(server.services, "overpass", [Reply({"elements": town_with_bridge_down()})])
    settle(page)
    button(page, "Region").click()
    button(page, "Fetch newer roads").click()
    server.wait_until(page, lambda scenario: scenario.sites)
    assert [site.name for site in server.revision(page).scenario.sites] == ["Collapsed bridge, Pont de l'Église"]
