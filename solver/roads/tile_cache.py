"""Keeps the tiles of a download until the last has arrived, so that a second try fetches only the rest."""

import gzip
import hashlib
import json
import time
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from solver.errors import InputError
from solver.files.disk import replacing
from solver.machine import cache_folder
from solver.roads.overpass import Element

_FRESH_SECONDS = 6 * 3600  # older tiles would make a patchwork with newer ones


def kept_tile(query: str) -> list[Element] | None:
    """The elements that an earlier try got for this query, unless they are stale or damaged."""
    path = _path(query)
    with suppress(OSError, EOFError, ValueError, TypeError, zlib.error):
        if not _is_stale(path):
            return list(json.loads(gzip.decompress(path.read_bytes())))
    return None


def keep_tile(query: str, elements: list[Element]) -> None:
    """Stores a tile, if the cache can be written."""
    path = _path(query)
    with suppress(OSError, InputError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            draft.write_bytes(gzip.compress(json.dumps(elements).encode(), compresslevel=1))


def discard_tiles(queries: Iterable[str]) -> None:
    """Deletes the tiles of a finished download, and the stale ones of any that was given up."""
    finished = set(map(_path, queries))
    with suppress(OSError):
        for path in list(_folder().iterdir()):
            if path in finished or _is_stale(path):
                path.unlink()


def _is_stale(path: Path) -> bool:
    return time.time() - path.stat().st_mtime > _FRESH_SECONDS


def _folder() -> Path:
    return cache_folder() / "tiles"


def _path(query: str) -> Path:
    return _folder() / f"{hashlib.sha256(query.encode()).hexdigest()[:32]}.json.gz"
