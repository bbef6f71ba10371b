"""Prints a benchmark's figures as Markdown, row by row as they are measured."""

import argparse
from collections.abc import Callable, Iterable, Iterator, Sequence

Table = Iterator[Sequence[str]]


def print_table(rows: Iterable[Sequence[str]]) -> None:
    """The first row is the heading."""
    for number, row in enumerate(rows):
        print("| " + " | ".join(row) + " |", flush=True)
        if number == 0:
            print("| --- " * len(row) + "|")
    print()


def print_chosen_tables(description: str | None, *tables: Callable[[], Table]) -> None:
    """Prints those that the command line names, or all."""
    by_name = {table.__name__: table for table in tables}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(by_name)}; all if none is named")
    names = parser.parse_args().tables or list(by_name)
    if unknown := set(names) - set(by_name):
        parser.error(f"no such table: {', '.join(sorted(unknown))}")
    for name in names:
        print_table(by_name[name]())
