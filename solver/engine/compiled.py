"""How kernels are compiled and cached.

Kernels never allocate: their callers hand them every array. That lets Numba leave out reference
counting, which would otherwise cost more than a whole evaluation.
"""

# mypy: allow-untyped-calls

import hashlib
import logging
import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

from solver.machine import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
Table = Any  # a NumPy record array; kernels read its fields as attributes

# Numba's stubs know neither its settings nor its lower-level options.
_config: Any = numba.config
_njit: Any = numba.njit

ENGINE = Path(__file__).parent
STALE_SECONDS = 30 * 24 * 3600
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Cache(FunctionCache):
    """Numba's cache, but quicker to load, and never a reason to fail."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first import all of its compiler, which takes half a second. Our kernels need none of it.
        try:
            return self._load_overload(sig, target_context)
        except Exception:  # noqa: BLE001  # a damaged pickle can raise anything
            _tell_of_damage(self.cache_path)
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


@cache
def _tell_of_damage(folder: str) -> None:
    logging.getLogger(__name__).warning(
        "%s: the cached solver is damaged, so it is compiled again. That takes a minute or two.", folder
    )


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls, and keeps the result on disk where it can."""
    dispatcher = _njit(**_OPTIONS)(function)
    if folder := _kernel_folder(Path(function.__code__.co_filename).parent):
        usual = _config.CACHE_DIR
        _config.CACHE_DIR = str(folder)
        try:
            dispatcher._cache = _Cache(function)
        finally:
            _config.CACHE_DIR = usual
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compiles a function that only kernels call. Calling it from Python is an error."""
    return cast(Function, _njit(no_cpython_wrapper=True, forceinline=False, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """As `inner`, for a function so small or so hot that a call would show."""
    return cast(Function, _njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


@cache
def _engine_source() -> bytes:
    return b"".join(source.read_bytes() for source in sorted(ENGINE.rglob("*.py")))


@cache
def _kernel_folder(package: Path) -> Path | None:
    """One folder for each version of the source, since Numba misses edits to a callee in another file.

    A kernel outside the engine may call the engine, and the compiled code of its own package.
    """
    digest = hashlib.sha256(repr(_config.BOUNDSCHECK).encode() + _engine_source())
    if not package.is_relative_to(ENGINE):
        for source in sorted(package.glob("*.py")):
            if __name__.encode() in (code := source.read_bytes()):
                digest.update(code)
    root = Path(_config.CACHE_DIR or cache_folder())
    folder = root / "roadmend-kernels" / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        os.utime(folder)
        for other in folder.parent.iterdir():
            if other.stat().st_mtime < time.time() - STALE_SECONDS:
                shutil.rmtree(other, ignore_errors=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None
