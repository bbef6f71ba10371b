"""Gets the compiled search ready in the background."""

import os
import subprocess
import sys
import threading

_COMPILE = "from solver.planning import warm_up; warm_up()"


class Kernels:
    def __init__(self) -> None:
        self.ready = threading.Event()
        self._closed = False
        self._child: subprocess.Popen[bytes] | None = None

    def prepare(self) -> None:
        # Compiling holds the GIL and would freeze the pages, so a child fills the cache and a thread only loads it.
        # Should the child fail, the thread compiles, and a fault shows when a plan is asked for.
        quiet = subprocess.DEVNULL
        same_code = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        command = [sys.executable, "-P", "-c", _COMPILE]
        self._child = subprocess.Popen(command, env=same_code, stdin=quiet, stdout=quiet, stderr=quiet)
        threading.Thread(target=self._load, args=(self._child,), name="kernels", daemon=True).start()

    def close(self) -> None:
        self._closed = True
        if self._child is not None:
            self._child.terminate()
            self._child.wait()

    def _load(self, child: subprocess.Popen[bytes]) -> None:
        try:
            child.wait()
            if not self._closed:
                from solver.planning import warm_up

                warm_up()
        finally:
            self.ready.set()
