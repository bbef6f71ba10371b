"""Runs the many searches of a reduction on threads, reports how far they are, and hears Stop."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

Found = TypeVar("Found")
ARCS_WORTH_THREADS = 5000  # below this, a search is over before another thread could take the GIL
REPORTS = 20  # in one pass


class PreparationStoppedError(Exception):
    """Stop was asked for while the tables were being built."""


@dataclass(frozen=True)
class Preparation:
    """`report` takes the share of the whole preparation that is done. This part of it lies between two shares."""

    workers: int = 1
    report: Callable[[float], None] = lambda _: None
    stop: Callable[[], bool] = lambda: False
    begin: float = 0
    end: float = 1

    def part(self, begin: float, end: float) -> "Preparation":
        """The same, for a stage between two shares of this one."""
        length = self.end - self.begin
        return Preparation(self.workers, self.report, self.stop, self.begin + begin * length, self.begin + end * length)

    def split(self, count: int) -> list["Preparation"]:
        """So many stages of equal length."""
        return [self.part(stage / count, (stage + 1) / count) for stage in range(count)]

    def step(self, done: int, count: int) -> None:
        """Notes that so many of `count` steps are done. Raises PreparationStoppedError if it is to stop."""
        if self.stop():
            raise PreparationStoppedError
        if done % (1 + count // REPORTS) == 0:
            self.report(self.begin + (self.end - self.begin) * done / count)

    def from_each(self, sources: Sequence[int], search: Callable[[int], Found], arcs: int) -> list[Found]:
        """The result of a search from each source, on a graph of so many arcs."""
        pool = ThreadPoolExecutor(self.workers)
        try:
            results: list[Found] = []
            for result in (pool.map if self.workers > 1 and arcs >= ARCS_WORTH_THREADS else map)(search, sources):
                self.step(len(results), len(sources))
                results.append(result)
            return results
        finally:
            pool.shutdown(cancel_futures=True)
