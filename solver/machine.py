"""What this computer offers."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def cache_folder() -> Path:
    """For whatever can be made again. It need not exist yet."""
    return Path(os.environ.get("ROADMEND_CACHE") or user_cache_path("roadmend", appauthor=False))
