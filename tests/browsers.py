"""One Chromium and one server for each test process. Starting them, and a cold cache, cost more than most tests."""

from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest

from benchmarks.browser import TILE_HOST, chromium, dashboard, new_user, watched_page
from dashboard.workspace.store import WorkspaceStore
from tests.dashboard.browsing import Server
from tests.roads.loopback import map_services


@pytest.fixture(scope="session")
def server(tmp_path_factory, pytestconfig):
    folder = tmp_path_factory.mktemp("dashboard")
    with ExitStack() as running:
        with pytest.MonkeyPatch.context() as patch:  # only the server keeps these settings
            services = running.enter_context(map_services(patch, folder))
            if pytestconfig.getoption("--cov", None):
                patch.setenv("COVERAGE_PROCESS_START", str(pytestconfig.inipath))  # the pages run in the server
            url = running.enter_context(dashboard(folder))
        yield Server(url, WorkspaceStore(folder), services)


@pytest.fixture(scope="session")
def users():
    with chromium() as browser:
        yield new_user(browser), new_user(browser)


@pytest.fixture
def page(users):
    yield from _faultless_page(users[0])


@pytest.fixture
def other_page(users):
    """Another person's, with cookies of its own."""
    yield from _faultless_page(users[1])


def _faultless_page(user):
    outside = []
    faults = []
    page = watched_page(user, outside)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    yield page
    faults += page.get_by_text("a fault of its own").all_inner_texts()
    page.close()
    user.clear_cookies()
    assert {urlsplit(url).hostname for url in outside} <= {TILE_HOST}
    assert faults == []
