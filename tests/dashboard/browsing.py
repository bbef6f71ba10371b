"""What the browser tests share."""

import re
from contextlib import suppress
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import TimeoutError as PlaywrightTimeoutError
from playwright.sync_api import expect

from benchmarks.browser import COMPILE_SECONDS, PATIENCE_SECONDS, aim, drawn_map, figure, pick_tool

expect.set_options(timeout=PATIENCE_SECONDS * 1000)


class Server:
    def __init__(self, url, store, services):
        self.url = url
        self.store = store
        self.services = services

    def open(self, page, scenario):
        page.goto(f"{self.url}/?scenario={self.store.create(scenario).scenario_id}")
        return drawn_map(page, "situation")

    def revision(self, page):
        return self.store.latest(parse_qs(urlsplit(page.url).query)["scenario"][0])

    def wait_until(self, page, stored):
        for _ in range(PATIENCE_SECONDS * 10):
            if stored(self.revision(page).scenario):
                return
            page.wait_for_timeout(100)
        pytest.fail("The edit was not stored.")


def button(page, name):
    return page.get_by_role("button", name=re.compile(rf"\b{name}$")).filter(visible=True).first


def settle(page):
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")


def choose(page, label, option):
    """A list closes when the page scrolls or redraws, so it may need opening again."""
    box = page.get_by_role("combobox", name=label).first
    entry = page.get_by_role("option", name=option)
    for _ in range(PATIENCE_SECONDS // 3):
        settle(page)
        if not entry.count():
            box.click()
        with suppress(PlaywrightTimeoutError):
            entry.click(timeout=3000)
            return
    pytest.fail(f"{label} does not offer {option}.")


def enter(page, label, value):
    box = page.get_by_label(label, exact=True)
    box.fill(value)
    box.press("Enter")


def mark(page, tool, kind, lon, lat):
    pick_tool(page, tool, kind)
    markers = drawn_map(page, "situation").locator(f"[data-kind={kind}]")
    spot = aim(page, lon, lat, zoom=19)  # where no markers gather
    count = markers.count()
    page.mouse.click(*spot)
    expect(markers).to_have_count(count + 1)


def menu(page, name=None):
    settle(page)
    page.get_by_role("button", name="Scenarios").click()
    expect(page.get_by_label("Name of this scenario")).to_be_visible()
    if name:
        button(page, name).click()


def plan(page):
    button(page, "Plan repairs").click()
    expect(figure(page, "Repairs finished")).to_be_visible(timeout=COMPILE_SECONDS * 1000)
    expect(page.locator(".rm-notice.warning", has_text="out of date")).to_have_count(0)
    expect(page.get_by_role("button", name="Stop")).to_have_count(0)
