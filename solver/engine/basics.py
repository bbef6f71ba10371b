"""Random numbers, bit sets and a heap, for kernels."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from solver.engine.compiled import inline, inner
from solver.model.graph import Floats, Ints

INF = np.inf
NONE = -1
Dice = NDArray[np.uint64]
widen: Callable[[Any], int] = np.int64  # type: ignore[assignment]  # or callees are compiled again for 32 bits
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def new_dice(*seeds: int) -> Dice:
    return np.random.SeedSequence([seed % 2**64 for seed in seeds]).generate_state(1, np.uint64).astype(np.uint64)


@inline
def scramble(word: Any) -> Any:
    """The SplitMix64 finaliser."""
    word = np.uint64(word)
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inline
def fraction_of(word: Any) -> float:
    """A number in [0, 1) that depends only on `word`."""
    return float(np.int64(scramble(word) >> np.uint64(11))) * 2.0**-53


@inline
def uniform(dice: Dice) -> float:
    dice[0] += _GOLDEN
    return fraction_of(dice[0])


@inline
def below(dice: Dice, count: int) -> int:
    return int(uniform(dice) * count)


@inline
def mostly_small(dice: Dice, most: int) -> int:
    """From 1 to `most`; each doubling is about as likely as the last."""
    return int(np.exp(uniform(dice) * np.log(most + 1.0)))


def words_for(bits: int) -> int:
    return bits // 64 + 1


@inline
def has_bit(words: Ints, bit: int) -> bool:
    return bool(words[bit >> 6] >> (bit & 63) & 1)


@inline
def set_bit(words: Ints, bit: int) -> None:
    words[bit >> 6] |= 1 << (bit & 63)


@inline
def clear_bit(words: Ints, bit: int) -> None:
    words[bit >> 6] &= ~(1 << (bit & 63))


@inline
def lowest_bit(word: int) -> int:
    return int(trailing_zeros(word))  # type: ignore[call-arg]


@inline
def is_subset(small: Ints, large: Ints) -> bool:
    outside = 0
    for word in range(len(small)):
        outside |= small[word] & ~large[word]
    return outside == 0


@inline
def fill(array: NDArray[Any], value: float) -> None:
    for index in range(len(array)):
        array[index] = value


@inline
def copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    for index in range(len(source)):
        target[index] = source[index]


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
