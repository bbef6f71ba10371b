"""Prints a benchmark's figures as Markdown, row by row as they are measured."""

from collections.abc import Iterable, Iterator, Sequence

Table = Iterator[Sequence[str]]


def print_table(rows: Iterable[Sequence[str]]) -> None:
    """The first row is the heading."""
    for number, row in enumerate(rows):
        print("| " + " | ".join(row) + " |", flush=True)
        if number == 0:
            print("| --- " * len(row) + "|")
    print()
