"""Gets the compiled search ready in the background."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable

_COMPILE = "import sys; from solver.planning import warm_up; warm_up(sys.argv[1])"


class Kernels:
    """Has Numba compile the search in the background, so that pages stay quick meanwhile."""

    def __init__(self) -> None:
        self.ready = threading.Event()  # for the engine's own methods
        self._started: dict[str, threading.Event] = {}
        self._closed = False
        self._stop_engine: Callable[[], None] | None = None
        self._children: list[subprocess.Popen[bytes]] = []

    def prepare(self, method: str = "auto") -> threading.Event:
        """Returns at once, with an event that is set when the method is ready."""
        ready = self.ready if method == "auto" else threading.Event()
        if method in self._started:
            return self._started[method]
        self._started[method] = ready
        if method == "auto":
            threading.Thread(target=self._load_engine, name="kernels", daemon=True).start()
            return ready
        # Compiling holds the GIL and would freeze the pages, so a child fills the cache and a thread only loads it.
        # Should the child fail, the thread compiles, and a fault shows when a plan is asked for.
        quiet = subprocess.DEVNULL
        same_code = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        command = [sys.executable, "-P", "-c", _COMPILE, method]
        child = subprocess.Popen(command, env=same_code, stdin=quiet, stdout=quiet, stderr=quiet)
        self._children.append(child)
        threading.Thread(target=self._load, args=(child, method, ready), name="kernels", daemon=True).start()
        return ready

    def close(self) -> None:
        """Ends any process that is still compiling."""
        self._closed = True
        if self._stop_engine:
            self._stop_engine()
        for child in self._children:
            child.terminate()
            child.wait()

    def _load_engine(self) -> None:
        """The engine has children of its own. It is ready as soon as it can search; its provers follow."""
        try:
            from solver.engine.compilation import KernelSet, compilation

            self._stop_engine = compilation.stop
            for sets in ((KernelSet.PLANS, KernelSet.STARTS, KernelSet.SEARCH), KernelSet):
                if not self._closed:
                    compilation.wait_for(*sets)
                if not self._closed:
                    from solver.engine.warm import load_kernels

                    load_kernels(*(KernelSet if compilation.is_over(*KernelSet) else sets))
                self.ready.set()
        finally:
            self.ready.set()

    def _load(self, child: subprocess.Popen[bytes], method: str, ready: threading.Event) -> None:
        try:
            child.wait()
            if not self._closed:
                from solver.planning import warm_up

                warm_up(method)
        finally:
            ready.set()
