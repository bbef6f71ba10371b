import os

import pytest

from dashboard.workspace.store import Store


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROADMEND_CACHE", os.environ.get("ROADMEND_CACHE") or str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "workspace")
