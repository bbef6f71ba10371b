"""Constants and array helpers for kernels, which cannot call NumPy's own."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.engine.compiled import inline

INF = np.inf
NONE = -1
widen: Callable[[Any], int] = np.int64  # type: ignore[assignment]  # or callees are compiled again for constants and 32 bits


@inline
def fill(array: NDArray[Any], value: float) -> None:
    for index in range(len(array)):
        array[index] = value


@inline
def copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    for index in range(len(source)):
        target[index] = source[index]
