import os
import signal
import tempfile
from pathlib import Path

import pytest

pytest_plugins = ["tests.browsers"]

ROOT = Path(__file__).resolve().parent.parent
_road_cache = tempfile.TemporaryDirectory(prefix="roadmend-tests-")

# Set before Numba is imported, and inherited by every command and server that a test starts.
# The kernels stay between runs, since compiling them takes about a minute.
os.environ.setdefault("NUMBA_CACHE_DIR", str(ROOT / ".pytest_cache" / "numba"))
os.environ["ROADMEND_CACHE"] = _road_cache.name

# A shell starts background jobs with Ctrl-C ignored, and the tests of Ctrl-C would then wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_make_parametrize_id(val, argname):
    """A packed file holds the time of its packing, and every test process must list the same ids."""
    return argname if isinstance(val, bytes) else None


def pytest_unconfigure():
    _road_cache.cleanup()


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "cases").is_dir():
        pytest.skip("the reference cases are not beside the project")
    return folder
