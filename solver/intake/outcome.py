"""What an import would do, and what the user should know of it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from shapely.geometry.base import BaseGeometry

from solver.intake.options import QuestionError, Status
from solver.model.members import Kind
from solver.model.scenario import Scenario

ESTIMATE = " (estimate)"  # ends the name of whatever was not observed, so that it shows on every map and table


class Note(NamedTuple):
    """Something that the user should know about an import."""

    text: str
    option: str | None = None  # the field of Options that changes this
    warning: bool = False  # something was left out, or is likely wrong


class StatusWord(NamedTuple):
    """One of the distinct words in a file's status columns, and how it was read."""

    word: str
    rows: int  # how many rows, features or raster cells have it
    meaning: Status
    understood: bool = True  # False if the meaning is only the default for an unknown word


class StatusQuestionError(QuestionError):
    """A file has words or classes of which none is known to close a road."""

    def __init__(self, question: str, words: Sequence[StatusWord]) -> None:
        super().__init__(question, "status", {f"{one.word}=closed": f"{one.word} closes a road" for one in words})
        self.words = words


@dataclass(frozen=True, eq=False)
class Outcome:
    """The scenario as an import would leave it, with a summary and notes. Nothing has been stored."""

    scenario: Scenario
    summary: str
    notes: Sequence[Note] = ()
    kind: Kind = "sites"
    ids: Sequence[str] = ()  # the members of this kind that are new or updated
    shapes: Sequence[BaseGeometry] = field(default=(), repr=False)  # areas or lines to preview, in lon and lat
    statuses: Sequence[StatusWord] = ()


def listed(words: Iterable[str], shown: int = 12) -> str:
    """The first few words, separated by commas, and a count of the rest."""
    every = list(words)
    return ", ".join(every[:shown]) + (f" and {len(every) - shown:,} more" if len(every) > shown else "")


def fresh_ids(stem: str, taken: Iterable[str]) -> Iterator[str]:
    """Yields the ids `stem-1`, `stem-2` and so on, except those that are taken."""
    used = set(taken)
    return (name for number in count(1) if (name := f"{stem}-{number}") not in used)
