"""The seven neighbourhood operators on a giant tour (Moreno 2020, 5.3 and 7.3.5)."""

from solver.engine.compiled import inline, inner
from solver.engine.rng import Rng, randrange
from solver.methods.shared.giant_tour import GiantTourLayout, movable_length
from solver.model.graph import Ints

SWAP, TWO_OPT, OR_OPT_1, OR_OPT_2, OR_OPT_3, EXCHANGE, INSERTION = range(7)


@inline
def swap(vector: Ints, one: int, other: int) -> None:
    """Exchanges the entries at two positions."""
    vector[one], vector[other] = vector[other], vector[one]


@inner
def two_opt(vector: Ints, first: int, last: int) -> None:
    """Reverses the entries from `first` to `last`, both included."""
    for offset in range((last + 1 - first) // 2):
        swap(vector, first + offset, last - offset)


@inner
def or_opt(vector: Ints, origin: int, count: int, target: int) -> None:
    """Moves `count` entries so that they begin at `target`."""
    first = min(origin, target)
    last = max(origin, target) + count - 1
    cut = origin + count if origin < target else origin
    two_opt(vector, first, cut - 1)
    two_opt(vector, cut, last)
    two_opt(vector, first, last)


@inline
def next_pair(pair: Ints, length: int) -> tuple[int, int]:
    """Steps through all pairs of positions, round and round. `pair` begins as zeros."""
    pair[1] += 1
    if pair[1] >= length:
        pair[0] = pair[0] + 1 if pair[0] + 2 < length else 0
        pair[1] = pair[0] + 1
    return pair[0], pair[1]


@inline
def _other_than(rng: Rng, count: int, first: int, end: int) -> int:
    """A number below `count` and outside [first, end)."""
    number = randrange(rng, count - (end - first))
    return number if number < first else number + end - first


@inner
def apply(layout: GiantTourLayout, rng: Rng, vector: Ints, operator: int) -> bool:
    """Applies an operator at a random site. False if it has nothing to work on there."""
    length = movable_length(layout, vector)
    position = randrange(rng, length)
    while vector[position] >= layout.sites:
        position = randrange(rng, length)
    first = position
    end = position
    while first > 0 and vector[first - 1] < layout.sites:
        first -= 1
    while end < length and vector[end] < layout.sites:
        end += 1

    if operator == INSERTION and length > 1:
        or_opt(vector, position, 1, _other_than(rng, length, position, position + 1))
        return True
    if operator == EXCHANGE and end - first < length:
        other = _other_than(rng, length, first, end)
        if vector[other] < layout.sites:
            swap(vector, position, other)
            return True
    count = max(1, operator - TWO_OPT)
    if operator >= EXCHANGE or end - first <= count:
        return False
    position = min(position, end - count)
    other = first + _other_than(rng, end - first - count + 1, position - first, position - first + 1)
    if operator == SWAP:
        swap(vector, position, other)
    elif operator == TWO_OPT:
        two_opt(vector, min(position, other), max(position, other))
    else:
        or_opt(vector, position, count, other)
    return True


@inline
def mutate(layout: GiantTourLayout, rng: Rng, vector: Ints) -> bool:
    """Applies a random operator; False if that changed nothing. The unrepaired sites count as one more route."""
    has_several = layout.crews > 1 or movable_length(layout, vector) == len(vector)
    return apply(layout, rng, vector, randrange(rng, INSERTION + 1 if has_several else EXCHANGE))
