"""How kernels are compiled and cached.

Kernels never allocate: their callers hand them every array. That lets Numba leave out reference
counting, which would otherwise cost more than a whole evaluation.
"""

# mypy: allow-untyped-calls

import hashlib
import logging
import os
import re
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

# Numba's stubs know neither its settings nor its lower-level repair sets.
_config: Any = numba.config
_njit: Any = numba.njit

PACKAGE_ROOT = Path(__file__).parents[2]
STALE_SECONDS = 30 * 24 * 3600
_IMPORT = re.compile(r"^from (solver\.(?:engine|methods|analysis)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _KernelCache(FunctionCache):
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
        "%s: the cached solver is damaged, so it is compiled again. That takes about a minute.", folder
    )


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls, and keeps the result on disk where it can."""
    dispatcher = _njit(**_OPTIONS)(function)
    if folder := kernel_folder(function.__module__):
        usual = _config.CACHE_DIR
        _config.CACHE_DIR = str(folder)
        try:
            dispatcher._cache = _KernelCache(function)
        finally:
            _config.CACHE_DIR = usual
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compiles a function that only kernels call. Calling it from Python is an error."""
    return cast(Function, _njit(no_cpython_wrapper=True, forceinline=False, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """As `inner`, for a function so small or so hot that a call would show."""
    return cast(Function, _njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def section(function: Function) -> Function:
    """As `inner`, for a long function that a kernel calls in one place. It is compiled as a part of its caller.

    Numba optimises a function together with all that it calls, so each level of calls would do their work again.
    """
    return cast(Function, _njit(inline="always", no_cpython_wrapper=True, **_OPTIONS)(function))


@cache
def _source(module: str) -> bytes:
    """Empty for a name that is no module's."""
    file = PACKAGE_ROOT.joinpath(*module.split(".")).with_suffix(".py")
    return file.read_bytes() if file.is_file() else b""


@cache
def _imports(module: str) -> set[str]:
    modules = set()
    for package, names in _IMPORT.findall(_source(module).decode()):
        modules |= {package, *(f"{package}.{name}" for name in re.findall(r"\b[a-z_]+\b", names))}
    return modules


def _with_callees(module: str) -> set[str]:
    """The module, and those that it imports from packages with kernels, directly or not."""
    found = {module}
    unread = [module]
    while unread:
        new = _imports(unread.pop()) - found
        found |= new
        unread += new
    return found


@cache
def kernel_folder(module: str) -> Path | None:
    """One folder for each version of a module and its imports, since Numba misses edits to a callee in another file."""
    digest = hashlib.sha256(repr(_config.BOUNDSCHECK).encode())
    for name in sorted(_with_callees(module)):
        digest.update(_source(name))
    root = Path(_config.CACHE_DIR or cache_folder())
    folder = root / "roadmend-kernels" / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        os.utime(folder)
        _delete_stale(folder.parent)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None


@cache
def _delete_stale(root: Path) -> None:
    for folder in root.iterdir():
        if folder.stat().st_mtime < time.time() - STALE_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)
