"""Finding a place by name, and marking it from the keyboard."""

import pytest
from playwright.sync_api import expect

from dashboard.views.finding import described, find
from dashboard.workspace.roads import Upload, keep_roads
from solver import Scenario, flatten
from tests.dashboard.browsing import button, enter, settle
from tests.dashboard.valley import HOSTILE
from tests.intake.samples import coast
from tests.roads.town import as_xml, elements, town_elements


def village(number, name, lon, kind="village"):
    return {"type": "node", "id": number, "lon": lon, "lat": 0.002, "tags": {"place": kind, "name": name}}


def town(store, **members):
    places = [village(31, "Sévaré", 10.029, "hamlet"), village(32, "Sévaré", 10.0, "town")]
    places += [village(33, "Haut-Sévaré", 10.02), village(34, f"Odd {HOSTILE}", 10.005)]
    far = elements({40: (10.2, 0), 41: (10.201, 0)}, {140: ([40, 41], {"highway": "road", "name": "Mill Lane"})})
    content = as_xml([*places, *town_elements(), *far]).encode()
    return Scenario(network=keep_roads(store, Upload("town.osm", content)), **members)


def found(scenario, query):
    return [(match.name, match.what) for match in find(flatten(scenario), query)]


@pytest.mark.parametrize("query", ["Sévaré", " SEVARE ", "seva"])
def test_the_whole_name_and_the_larger_place_come_first(store, query):
    assert found(town(store), query) == [("Sévaré", "town"), ("Sévaré", "hamlet"), ("Haut-Sévaré", "village")]


def test_a_misspelling_is_found_and_nonsense_is_not(store):
    assert found(town(store), "lowtwon") == [("Lowtown", "village")]
    assert found(town(store), "zzz") == found(town(store), " ? ") == []


def test_namesakes_are_told_apart_by_what_is_near(store):
    snapped = flatten(town(store))
    assert described(snapped, find(snapped, "sevare")[1]) == "Sévaré: hamlet, 1 km from Haut-Sévaré"
    assert [round(match.lon, 1) for match in find(snapped, "mill lane")] == [10.0, 10.2]


def test_a_community_stands_in_for_its_place(store):
    scenario = town(store, demands=[{"id": "d", "name": "Lowtown (estimate)", "lon": 10.011, "lat": 0.001}])
    assert [match.member for match in find(flatten(scenario), "lowtown")] == [("demands", "d")]


@pytest.mark.parametrize("query", ["-30, -71.25", "30°S 71°15'W", "71.25 W 30 S"])
def test_coordinates_are_a_place_too(query):
    assert [(match.lon, match.lat) for match in find(flatten(coast()), query)] == [(-71.25, -30)]


@pytest.mark.thorough
def test_a_situation_is_marked_without_the_mouse(server, page):
    frame = server.open(page, town(server.store))

    def add(query, seen, noun):
        settle(page)
        enter(page, "Find a place", query)
        expect(page.get_by_text(seen)).to_be_visible()
        settle(page)
        button(page, f"Add {noun}").press("Enter")
        expect(page.get_by_label("Find a place")).to_have_value("")

    add("odd", f"Odd {HOSTILE}: village", "depot")
    frame.wait_for_function("Math.abs(map.getCenter().lng - 10.005) < 0.001 && map.getZoom() >= 13")
    add("lowtown", "Lowtown: village", "community")
    add("0, 10.008", "0.00000, 10.00800: position", "damage")
    scenario = server.revision(page).scenario
    assert [one.name for one in (*scenario.depots, *scenario.sites)] == [f"Odd {HOSTILE}", "Main Street"]
    assert [(one.name, one.weight) for one in scenario.demands] == [("Lowtown", 1200)]

    button(page, "Region").press("Enter")
    page.get_by_role("radio", name="Draw").click()
    for count, corner in enumerate(("lowtown", "0.01, 10.02", "haut sevare"), 1):
        settle(page)
        enter(page, "Or type each corner", corner)
        expect(page.get_by_text(f"{count} so far")).to_be_visible()
