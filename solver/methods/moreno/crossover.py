"""Three crossovers of permutations (Moreno 2020, 5.3.1). `where` is a buffer with a cell for each entry."""

from solver.engine.arrays import NONE, copy, fill
from solver.engine.compiled import inline, inner
from solver.model.graph import Ints


@inline
def _locate(order: Ints, first: int, end: int, where: Ints) -> None:
    for position in range(first, end):
        where[order[position]] = position


@inner
def partially_mapped(mother: Ints, father: Ints, cuts: tuple[int, int], child: Ints, where: Ints) -> None:
    """PMX: the mother's entries between the cuts; elsewhere the father's, or what they were displaced by."""
    fill(where, NONE)
    _locate(mother, cuts[0], cuts[1], where)
    for position in range(len(child)):
        if cuts[0] <= position < cuts[1]:
            child[position] = mother[position]
        else:
            child[position] = father[position]
            while where[child[position]] != NONE:
                child[position] = father[where[child[position]]]


@inner
def ordered(mother: Ints, father: Ints, cuts: tuple[int, int], child: Ints, where: Ints) -> None:
    """OX: the mother's entries between the cuts; the rest in the father's order, going round from the second cut."""
    fill(where, NONE)
    _locate(mother, cuts[0], cuts[1], where)
    copy(mother, child)
    position = cuts[1]
    for offset in range(len(father)):
        entry = father[(cuts[1] + offset) % len(father)]
        if where[entry] == NONE:
            child[position % len(child)] = entry
            position += 1


@inner
def cycle(mother: Ints, father: Ints, child: Ints, where: Ints) -> None:
    """CX: each entry stays where one parent has it. The cycles of positions come from the parents in turn."""
    _locate(mother, 0, len(child), where)
    fill(child, NONE)
    from_mother = True
    for first in range(len(child)):
        if child[first] == NONE:
            position = first
            while child[position] == NONE:
                child[position] = mother[position] if from_mother else father[position]
                position = where[father[position]]
            from_mother ^= mother[first] != father[first]  # a position where they agree takes no turn
