"""Two browsers on one server."""

import urllib.error
import urllib.request

import pytest
from playwright.sync_api import expect

from benchmarks.browser import COMPILE_SECONDS, drawn_map, figure
from benchmarks.generate import generate
from tests.dashboard.browsing import button, enter, mark, settle
from tests.dashboard.valley import valley

HOURS = "Repair time (h)"


@pytest.mark.thorough
def test_edits_show_unasked_wait_for_typing_and_are_never_overwritten_unseen(server, page, other_page):
    ana = page
    ben = other_page
    server.open(ana, valley()).get_by_label("Bridge").click()
    ben.goto(ana.url)
    drawn_map(ben, "situation").get_by_label("Bridge").click()
    typing = ben.get_by_label(HOURS, exact=True)
    enter(ana, HOURS, "4")
    expect(typing).to_have_value("4")

    settle(ben)
    typing.fill("9")
    enter(ana, HOURS, "5")
    expect(ben.get_by_text("There are changes from elsewhere")).to_be_visible()
    expect(typing).to_have_value("9")
    typing.press("Enter")
    expect(ben.get_by_role("alert")).to_contain_text("changed to 5.0 in another window")
    expect(typing).to_have_value("5")

    settle(ben)
    button(ben, "Undo").click()
    expect(ben.get_by_role("alert")).to_contain_text("was made in another window")
    assert server.revision(ben).scenario.sites[0].repair_hours == 5
    settle(ben)
    button(ben, "Undo").click()
    expect(ana.get_by_label(HOURS, exact=True)).to_have_value("4")


@pytest.mark.thorough
def test_a_long_search_queues_the_next_and_leaves_the_map_alive(server, page, other_page):
    ana = page
    ben = other_page
    hard = generate(150, crews=3).replace(name="Too large to prove")
    ana.goto(f"{server.url}/?scenario={server.store.create(hard).scenario_id}")
    ana.get_by_text("Advanced rules, weights and search").click()
    enter(ana, "Cores", "1")
    enter(ana, "Search time (s)", "9999")
    settle(ana)
    button(ana, "Plan repairs").click()
    expect(button(ana, "Stop")).to_be_visible()

    server.open(ben, valley())
    mark(ben, "Damage", "sites", 10, -0.005)
    expect(figure(ben, "People cut off")).to_have_text("1,730")
    button(ben, "Plan repairs").click()
    expect(ben.get_by_text("In the queue, behind 1 other job")).to_contain_text(hard.name)
    button(ana, "Stop").click()
    expect(figure(ben, "Everyone reached in")).to_be_visible(timeout=COMPILE_SECONDS * 1000)


@pytest.mark.parametrize("header", [{"Host": "evil.invalid"}, {"Origin": "http://evil.invalid"}])
def test_a_server_with_no_token_refuses_foreign_names_too(server, header):
    with pytest.raises(urllib.error.HTTPError, match="403"):
        urllib.request.urlopen(urllib.request.Request(server.url, headers=header))
