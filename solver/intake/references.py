"""Matches the names in a table to what the scenario already has: its depots, crews, skills and areas."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from solver.errors import InputError
from solver.intake.cells import CellReader
from solver.intake.columns import plain
from solver.intake.outcome import Note, listed
from solver.intake.services import ServiceReader
from solver.intake.sites import line_of
from solver.intake.table import InputRow
from solver.intake.words import folded
from solver.model.members import Kind, Located
from solver.model.record import suggest
from solver.model.scenario import Scenario, bases_of


class ReferenceResolver:
    """Turns what a row calls a depot, crew, skill or area into the scenario's own id or spelling."""

    def __init__(self, scenario: Scenario, kind: Kind, cells: CellReader) -> None:
        self._scenario = scenario
        self._cells = cells
        of_crews = [word for crew in scenario.crews for word in (*crew.skills, crew.area) if word]
        of_sites = [word for site in scenario.sites for word in (*site.needs, site.area) if word]
        # A site's needs must be spelt as the crews' skills are, and the other way round.
        others, own = (of_sites, of_crews) if kind == "crews" else (of_crews, of_sites)
        self.words = {*others, *own}
        self._exact = set(others)
        self._spellings = {_key(word): word for word in (*own, *others)}
        self._respelt: dict[str, str] = {}
        self.services = ServiceReader(scenario)

    def resolved(self, row: InputRow, name: str, value: Any) -> Any:
        """The value of a row's field, with any names in it matched."""
        if not value:
            return value
        match name:
            case "pinned_crew":
                return self._crew(row, name, value)
            case "not_crews":
                return [self._crew(row, name, one) for one in value]
            case "needs" | "skills":
                return list(dict.fromkeys(map(self._spelling, value)))
            case "area":
                return self._spelling(value)
            case "service":
                return self.services.service(value)
            case "offers":
                return list(dict.fromkeys(filter(None, map(self.services.service, value))))
            case "waits_for":
                return list(dict.fromkeys(part for one in value for part in self._sites(row, name, one)))
        return value

    def depot(self, row: InputRow, wanted: str | None) -> str:
        """The id of the depot that a crew's row names, or else of the only one."""
        depots = bases_of(self._scenario) if wanted is None else _called_so(self._scenario.depots, wanted)
        if len(depots) == 1:
            return depots[0].id
        cure = suggest(wanted or "", [depot.id for depot in self._scenario.depots])
        if wanted is None:
            raise InputError(f"{self._cells.table.name}, {row.place}: the crew names no depot. {cure}")
        raise self._cells.fault(row, "depot", f"does not name one of the depots. {cure}")

    def notes(self) -> list[Note]:
        """Says which words were taken for others."""
        pairs = listed(f"{word!r:.60} as {spelling!r:.60}" for word, spelling in self._respelt.items())
        notes = [Note(f"Matched whatever their case and accents: {pairs}.")] if pairs else []
        return [*notes, *self.services.notes()]

    @cached_property
    def _parts(self) -> dict[str, list[str]]:
        """By a site's id: that site, or all the parts of the line that it begins."""
        parts = {site.id: [site.id] for site in self._scenario.sites}
        for site in self._scenario.sites:
            if line_of(site.id) != site.id and line_of(site.id) in parts:
                parts[line_of(site.id)].append(site.id)
        return parts

    def _sites(self, row: InputRow, name: str, wanted: str) -> list[str]:
        if wanted in self._parts:
            return self._parts[wanted]
        sites = _called_so(self._scenario.sites, wanted)
        if len(sites) != 1:
            cure = "Give its id." if sites else suggest(wanted, list(self._parts))
            count = "several sites" if sites else "no site"
            raise self._cells.fault(row, name, f"holds {wanted!r:.60}, which names {count}. {cure}")
        return self._parts[sites[0].id]

    def _crew(self, row: InputRow, name: str, wanted: str) -> str:
        crews = _called_so(self._scenario.crews, wanted)
        if len(crews) != 1:
            cure = suggest(wanted, [crew.id for crew in self._scenario.crews])
            raise self._cells.fault(row, name, f"does not name one of the crews. {cure}")
        return crews[0].id

    def _spelling(self, word: str) -> str:
        spelling = word if word in self._exact else self._spellings.setdefault(_key(word), word)
        if spelling != word:
            self._respelt[word] = spelling
        return spelling


def _key(word: str) -> str:
    return " ".join(folded(word).replace("_", " ").replace("-", " ").split())


def _called_so(members: Iterable[Located], wanted: str) -> Sequence[Located]:
    """By id, or else by name."""
    return [member for member in members if member.id == wanted] or [
        member for member in members if plain(wanted) in (plain(member.id), plain(member.label))
    ]
