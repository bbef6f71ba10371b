"""Sets of small numbers, as the bits of an array of words."""

from numba.cpython.unsafe.numbers import trailing_zeros

from solver.engine.compiled import inline
from solver.model.graph import Ints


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
