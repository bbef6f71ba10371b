"""A priority queue for kernels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.engine.compiled import inner
from solver.model.graph import Floats, Ints


class Heap(NamedTuple):
    """A binary min-heap. The caller sees to it that there is room."""

    keys: Floats
    items: NDArray[np.int32]
    size: Ints  # one cell


def new_heap(capacity: int) -> Heap:
    return Heap(np.empty(capacity), np.empty(capacity, np.int32), np.zeros(1, np.int64))


@inner
def push(heap: Heap, key: float, item: int) -> None:
    hole = heap.size[0]
    heap.size[0] += 1
    while hole > 0 and heap.keys[(hole - 1) >> 1] > key:
        parent = (hole - 1) >> 1
        heap.keys[hole] = heap.keys[parent]
        heap.items[hole] = heap.items[parent]
        hole = parent
    heap.keys[hole] = key
    heap.items[hole] = item


@inner
def pop(heap: Heap) -> int:
    top = np.int64(heap.items[0])
    size = heap.size[0] = heap.size[0] - 1
    key = heap.keys[size]
    item = heap.items[size]
    hole = 0
    child = 1
    while child < size:
        child += heap.keys[child + 1] < heap.keys[child]  # the cell past the end still holds `key`
        if heap.keys[child] >= key:
            break
        heap.keys[hole] = heap.keys[child]
        heap.items[hole] = heap.items[child]
        hole = child
        child = 2 * child + 1
    heap.keys[hole] = key
    heap.items[hole] = item
    return int(top)
