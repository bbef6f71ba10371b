"""Compiles the engine's kernels in child processes, the most urgent first. Numba compiles on one thread only."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from enum import StrEnum, auto
from functools import cache
from pathlib import Path

import numba

from solver.engine.compiled import kernel_folder
from solver.machine import cores

COMPILER = "solver.engine.warm"
POLL_SECONDS = 0.05


class KernelSet(StrEnum):
    """Kernels that are needed together."""

    PLANS = auto()  # preparing a scenario, and building and pricing one plan
    STARTS = auto()
    SEARCH = auto()
    RUINS = auto()
    TREES = auto()
    PROOFS = auto()
    PRICES = auto()


# By the number of cores. Each lane compiles the evaluator again, so a fourth would gain nothing.
LANES = {
    1: [list(KernelSet)],
    2: [
        [KernelSet.SEARCH, KernelSet.RUINS, KernelSet.PROOFS],
        [KernelSet.PLANS, KernelSet.STARTS, KernelSet.TREES, KernelSet.PRICES],
    ],
    3: [
        [KernelSet.SEARCH],
        [KernelSet.PLANS, KernelSet.TREES, KernelSet.RUINS, KernelSet.PRICES],
        [KernelSet.STARTS, KernelSet.PROOFS],
    ],
}


class Compilation:
    """The children of this process. They outlive it unless it stops them, so that a short run fills the cache too."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._lanes: dict[KernelSet, subprocess.Popen[bytes]] = {}

    def start(self) -> None:
        """Begins on what is neither in the cache nor in hand. With no cache, kernels compile as they are called."""
        with self._lock:
            for lane in LANES[min(cores(), max(LANES))]:
                missing = [kernels for kernels in lane if kernels not in self._lanes and not is_cached(kernels)]
                if missing and _receipt(missing[0]):
                    with suppress(OSError):
                        self._lanes |= dict.fromkeys(missing, _compile_in_a_child(missing))

    def is_over(self, *sets: KernelSet) -> bool:
        """Whether there is nothing to wait for. Where a child has failed, the fault shows once a kernel is called."""
        lanes = self._lanes
        return all(
            kernels not in lanes or lanes[kernels].returncode is not None or is_cached(kernels) for kernels in sets
        )

    def wait_for(self, *sets: KernelSet) -> None:
        """Starts, if need be."""
        self.start()
        while not self.is_over(*sets):
            time.sleep(POLL_SECONDS)

    def stop(self) -> None:
        """Ends the children. What they have finished stays in the cache."""
        with self._lock:
            children, self._lanes = set(self._lanes.values()), {}
        for child in children:
            child.terminate()
            child.wait()


compilation = Compilation()


def note_cached(kernels: KernelSet) -> None:
    """Says to every process that a set has been compiled."""
    if receipt := _receipt(kernels):
        with suppress(OSError):
            receipt.touch()


def is_cached(kernels: KernelSet) -> bool:
    """Whether some process has compiled it."""
    receipt = _receipt(kernels)
    return receipt is not None and receipt.exists()


@cache
def _receipt(kernels: KernelSet) -> Path | None:
    """Its name changes with whatever makes Numba compile again: a new version, or newly installed files."""
    folder = kernel_folder(COMPILER)
    installed = int(Path(__file__).stat().st_mtime)
    return folder and folder / f"{kernels}-{numba.__version__}-{sys.implementation.cache_tag}-{installed}"


def _compile_in_a_child(sets: list[KernelSet]) -> subprocess.Popen[bytes]:
    quiet = subprocess.DEVNULL
    same_code = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-P", "-m", COMPILER, *sets]
    child = subprocess.Popen(command, env=same_code, stdin=quiet, stdout=quiet, stderr=quiet)
    threading.Thread(target=child.wait, name="compiling", daemon=True).start()
    return child
