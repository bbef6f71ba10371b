import pytest

from dashboard.workspace.store import Store


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "workspace")
