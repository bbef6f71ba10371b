from urllib.parse import urlsplit

import pytest

from benchmarks.browser import (
    TILE_HOST,
    chromium,
    dashboard,
    offline_page,
)
from dashboard.workspace.store import Store
from tests.dashboard.browsing import Server
from tests.roads.loopback import map_services


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "workspace")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dashboard")
    with pytest.MonkeyPatch.context() as patch, map_services(patch, folder) as services, dashboard(folder) as url:
        yield Server(url, Store(folder), services)


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser):
    yield from watched_page(browser)


@pytest.fixture
def other_page(browser):
    """Another person's, with cookies of its own."""
    yield from watched_page(browser)


def watched_page(browser):
    outside, faults = [], []
    page = offline_page(browser, outside)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    yield page
    faults += page.get_by_text("a fault of its own").all_inner_texts()
    page.context.close()
    assert {urlsplit(url).hostname for url in outside} <= {TILE_HOST}
    assert faults == []
