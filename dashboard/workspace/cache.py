"""Remembers what was worked out for the last few scenarios."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from solver import Scenario

Value = TypeVar("Value")


class ScenarioCache(Generic[Value]):
    """A least-recently-used cache that compares scenarios by value, since they cannot be hashed."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._entries: list[tuple[Scenario, Value]] = []  # the latest first
        self._lock = threading.Lock()

    def get(self, scenario: Scenario, make: Callable[[Scenario], Value]) -> Value:
        """The value kept for an equal scenario, or else a new one from `make`, which runs outside the lock."""
        known = next((value for key, value in self._entries if key is scenario or key == scenario), None)
        value = make(scenario) if known is None else known
        with self._lock:
            others = [entry for entry in self._entries if entry[1] is not known]
            self._entries = [(scenario, value), *others][: self._size]
        return value
