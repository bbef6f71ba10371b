import pytest

from dashboard.workspace.workspace import Workspace


@pytest.fixture
def workspace(tmp_path):
    shared = Workspace(tmp_path)
    shared.kernels.ready.set()
    yield shared
    shared.close()
