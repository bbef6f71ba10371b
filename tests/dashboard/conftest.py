import pytest

from dashboard.workspace.store import WorkspaceStore


@pytest.fixture
def store(tmp_path):
    return WorkspaceStore(tmp_path / "workspace")
