"""News names things as people do: by id or by name, in any case."""

import unicodedata
from collections.abc import Collection, Mapping
from itertools import count

from solver.errors import InputError
from solver.model.communities import communities_of
from solver.model.members import Located
from solver.model.record import suggest
from solver.model.scenario import Scenario


def matches(word: str | None, members: Mapping[str, Located]) -> list[str]:
    """The ids of the members that a word may mean. An exact id means only that member."""
    if word is None or word in members:
        return [] if word is None else [word]
    wanted = _folded(word)
    return [key for key, member in members.items() if wanted in (_folded(key), _folded(member.label))]


def resolved(word: str | None, members: Mapping[str, Located], noun: str) -> str:
    """The id of the one member that a word means. Raises InputError if there is none, or several."""
    found = matches(word, members)
    if not found:
        raise InputError(f"{word!r} is not among the {noun}. {suggest(word or '', list(members))}")
    if len(found) > 1:
        raise InputError(f"{len(found)} {noun} are called {word!r}. Give the id of one: {', '.join(found[:16])}.")
    return found[0]


def resolved_need(word: str | None, scenario: Scenario) -> str:
    """The id of the demand that a word means. A community's name means its main need."""
    if any(demand.id == word for demand in scenario.demands):
        return word or ""
    mains = {community.main.id: community.main for community in communities_of(scenario)}
    every = {demand.id: demand for demand in scenario.demands}
    return resolved(word, mains if matches(word, mains) else every, "communities")


def fresh_id(noun: str, taken: Collection[str]) -> str:
    """An id such as `site-4` that is not among the `taken`."""
    return next(name for number in count(len(taken) + 1) if (name := f"{noun}-{number}") not in taken)


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".")
