import pytest


@pytest.fixture(autouse=True)
def _own_cache(monkeypatch, tmp_path_factory):
    monkeypatch.setenv("ROADMEND_CACHE", str(tmp_path_factory.getbasetemp() / "intake-cache"))
