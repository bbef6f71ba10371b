"""When a search ends."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class SearchLimits:
    """A search ends at whichever of these comes first."""

    seconds: float  # may be infinite
    iterations: int | None  # if given, the search is steered by this count and never by the clock
    stop: Callable[[], bool]


class Stopwatch:
    """Counts seconds from when it is made."""

    def __init__(self) -> None:
        self._began = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began


class Pacer:
    """Sizes calls into a kernel, which cannot look at the clock, so that each takes a moment."""

    def __init__(self, steps: int) -> None:
        self.steps = steps

    def run(self, work: Callable[[int], bool], seconds: float) -> None:
        """`work` tells whether it took every step. If not, its being quick is no reason to ask for more."""
        watch = Stopwatch()
        most_growth = 4 if work(self.steps) else 1
        self.steps = max(1, int(self.steps * min(most_growth, seconds / max(watch.seconds, 1e-6))))
