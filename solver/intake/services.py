"""Reads the columns that tell of services: what a row needs, and what a depot offers."""

from collections.abc import Mapping
from typing import Any

from solver.errors import InputError
from solver.intake.columns import plain
from solver.intake.outcome import Note, listed
from solver.intake.table import InputTable, text_of
from solver.model.communities import HOSPITAL, POWER, WATER, ServiceId
from solver.model.members import Demand
from solver.model.needs import UTILITIES, with_people
from solver.model.scenario import Scenario

_WORDS: Mapping[ServiceId, str] = {
    None: "relief, ayuda, socorro, secours, ajuda",
    HOSPITAL: "hospital, hospitals, clinic, health care, hopital, clinica, clinique, salud, sante, saude",
    POWER: "power, electricity, electric, electricidad, energia, luz, electricite, eletricidade",
    WATER: "water, drinking water, agua, agua potable, eau, eau potable",
}
SERVICE_BY_WORD = {plain(word): service for service, words in _WORDS.items() for word in words.split(",")}
_BESIDE_SERVICES = {"byroad", "waitsfor"}  # headings, as `plain` gives them


def doubt_service(table: InputTable, heading: str) -> str | None:
    """A list of villages may have a column "Service" of quite another meaning."""
    if not _BESIDE_SERVICES.isdisjoint(map(plain, table.headings)):
        return None
    words = {plain(text_of(row.cells.get(heading))) for row in table.rows} - {""}
    return (
        "it names no service such as hospital, power or water" if words and words.isdisjoint(SERVICE_BY_WORD) else None
    )


def doubt_community(table: InputTable, heading: str) -> str | None:
    """Where no row is one of several needs, a column "Community" holds names."""
    services = (other for other in table.headings if plain(other) == "service")
    return None if any(doubt_service(table, other) is None for other in services) else "there is no column of services"


class ServiceReader:
    """Turns a table's words into the scenario's services, and fills in what a row of a need leaves out."""

    def __init__(self, scenario: Scenario) -> None:
        self._offered = {service for depot in scenario.depots for service in depot.offers}
        self.words = self._offered | {demand.service for demand in scenario.demands if demand.service}
        self._respelt: dict[str, ServiceId] = {}
        self._by_line: list[str] = []
        self._spellings: dict[tuple[Any, ...], str] = {}  # of each community, by its plain name and position
        self._merged: dict[str, str] = {}
        self._places: dict[tuple[str, ServiceId], str] = {}  # the row of each community's need

    def service(self, word: str | None) -> ServiceId:
        """The service that a word means. None is relief."""
        if word is None or word in self.words:
            return word
        known = {plain(service): service for service in sorted(self.words)}
        service = (SERVICE_BY_WORD | known).get(plain(word), word)
        if service != word and plain(word) != "relief":
            self._respelt[word] = service
        return service

    def completed(self, own: Mapping[str, Any], was: Mapping[str, Any], place: str) -> dict[str, Any]:
        """A demand's values from a row, with those that follow from them. `was` is the demand so far, if any."""
        values = dict(own)
        if values.get("weight") is None and values.get("headcount") is not None and not was:
            values |= {"weight": values["headcount"], "headcount": None}
        elif values.get("weight") is not None and "headcount" not in values and "headcount" in was:
            recounted = with_people(Demand.from_dict(was), values["weight"])
            values |= {"weight": recounted.weight, "headcount": recounted.headcount}
        if "name" not in values and "name" not in was and values.get("community"):
            values["name"] = values["community"]
        if values.get("community"):
            values["community"] = self._community(values)
        service = values.get("service")
        if service in UTILITIES and service not in self._offered and values.get("by_road") is None:
            values["by_road"] = False
            self._by_line.append(place)
        return values

    def check(self, need: Demand, place: str) -> None:
        """Refuses what the scenario would, while the row can still be named."""
        if need.by_road and need.service is not None and need.service not in self._offered:
            raise InputError(
                f"no depot offers {need.service!r:.60}. Add it to a depot's offers first, "
                "or put no under by_road if it comes by a line or a pipe."
            )
        community = need.community or need.id
        if (first := self._places.setdefault((community, need.service), place)) != place:
            raise InputError(
                f"{community!r:.60} already has a need of {need.service or 'relief'}, in {first}. "
                "Give one of them another service or community."
            )

    def _community(self, values: Mapping[str, Any]) -> str:
        """Two spellings of a name at one position are the same people, who must not be counted twice."""
        word: str = values["community"]
        position = tuple(values.get(field) for field in ("node", "lon", "lat"))
        if not plain(word) or position == (None, None, None):
            return word
        first = self._spellings.setdefault((plain(word), *position), word)
        if first != word:
            self._merged[word] = first
        return first

    def notes(self) -> list[Note]:
        """Says what was read otherwise than it was written."""
        pairs = listed(f"{word!r:.60} as {service or 'relief'}" for word, service in self._respelt.items())
        notes = [Note(f"Services were read so: {pairs}.")] if pairs else []
        if self._merged:
            merged = listed(f"{word!r:.60} and {first!r:.60}" for word, first in self._merged.items())
            notes.append(Note(f"Taken for one community, since they lie at one position: {merged}."))
        if self._by_line:
            notes.append(
                Note(f"No depot offers their service, so it comes by a line or pipe: {listed(self._by_line)}.")
            )
        return notes
