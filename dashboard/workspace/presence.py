"""The browsers that share a server: how many are looking, and which made each edit."""

import threading
import time

PRESENT_SECONDS = 10.0


class Presence:
    """Which browsers have been heard from lately, and which of them made each revision."""

    def __init__(self) -> None:
        self.authors: dict[int, str] = {}  # by revision, since the server started
        self._heard: dict[str, float] = {}
        self._lock = threading.Lock()

    def hear(self, browser: str) -> None:
        """Notes that a browser is still looking."""
        with self._lock:
            self._heard = self._present() | {browser: time.monotonic()}

    def is_shared(self) -> bool:
        """Whether more than one browser is looking."""
        return len(self._present()) > 1

    def _present(self) -> dict[str, float]:
        return {browser: then for browser, then in self._heard.items() if time.monotonic() - then < PRESENT_SECONDS}
