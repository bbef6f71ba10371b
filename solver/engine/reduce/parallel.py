"""Runs one search from each of many sources."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Result = TypeVar("Result")
ARCS_WORTH_THREADS = 5000  # below this, a search is over before another thread could take the GIL


def from_each(sources: Sequence[int], search: Callable[[int], Result], arcs: int, workers: int) -> list[Result]:
    if workers == 1 or arcs < ARCS_WORTH_THREADS:
        return [search(source) for source in sources]
    pool = ThreadPoolExecutor(workers)
    try:
        return list(pool.map(search, sources))
    finally:
        pool.shutdown(cancel_futures=True)
