"""What an import would do, and what the user should know of it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Literal, NamedTuple

from shapely.geometry.base import BaseGeometry

from solver.model.members import Located
from solver.model.scenario import Scenario

Kind = Literal["sites", "demands", "crews", "depots"]
NOUNS: dict[Kind, tuple[str, str]] = {
    "sites": ("site", "sites"),
    "demands": ("community", "communities"),
    "crews": ("crew", "crews"),
    "depots": ("depot", "depots"),
}
ESTIMATE = " (estimate)"  # ends the name of whatever was not observed, so that it shows on every map and table


class Note(NamedTuple):
    text: str
    option: str | None = None  # the field of Options that changes this
    warning: bool = False  # something was left out, or is likely wrong


@dataclass(frozen=True, eq=False)
class Outcome:
    scenario: Scenario
    summary: str
    notes: Sequence[Note] = ()
    kind: Kind = "sites"
    ids: Sequence[str] = ()  # the members of this kind that are new or updated
    shapes: Sequence[BaseGeometry] = field(default=(), repr=False)  # areas or lines to preview, in lon and lat


def counted(number: int, one: str, many: str | None = None) -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def listed(words: Iterable[str], shown: int = 12) -> str:
    every = list(words)
    return ", ".join(every[:shown]) + (f" and {len(every) - shown:,} more" if len(every) > shown else "")


def fresh_ids(stem: str, taken: Iterable[str]) -> Iterator[str]:
    used = set(taken)
    return (name for number in count(1) if (name := f"{stem}-{number}") not in used)


def members_of(scenario: Scenario, kind: Kind) -> tuple[Located, ...]:
    members: tuple[Located, ...] = getattr(scenario, kind)
    return members
