"""Matches a table's headings to the fields that the caller wants."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Literal, NamedTuple

from solver.errors import InputError
from solver.intake.options import Options, QuestionError
from solver.intake.outcome import listed
from solver.intake.table import InputTable, Recogniser
from solver.intake.words import words_in
from solver.model.record import suggest

ValueType = Literal["text", "number", "people", "hours", "km", "flag", "list", "hours_by_id", "position"]


class ColumnSpec(NamedTuple):
    """A field that a table may hold: the type of its values, and the headings that people give it."""

    value_type: ValueType
    synonyms: str = ""  # comma-separated, the likeliest first
    hxl: str = ""  # comma-separated tags


ColumnSpecs = Mapping[str, ColumnSpec]


def by_word(meanings: Mapping[float, str]) -> dict[str, float]:
    """Turns a table from each meaning to its space-separated words into one from each word to its meaning."""
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


HOURS_IN = by_word(
    {
        1 / 3600: "s sec secs second seconds segundos secondes",
        1 / 60: "m mn min mins minute minutes minuto minutos",
        1: "h hr hrs hs hour hours hora horas heure heures",
        24: "d j day days dia dias jour jours",
        168: "week weeks semana semanas semaine semaines",
    }
)
KM_IN = by_word({1: "km kms kilometres kilometers", 0.001: "m metres meters metros", 1.609344: "mi mile miles"})
PEOPLE_IN = by_word(
    {
        1: "people persons personas personnes pessoas hab habitantes habitants",
        1000: "k 000 000s thousand thousands mil miles mille milliers milhares",
    }
)
UNITS: Mapping[str, Mapping[str, float]] = {"hours": HOURS_IN, "km": KM_IN, "people": PEOPLE_IN}

_FILLERS = frozenset(["of", "the", "in", "to", "de", "del", "la", "el", "en", "du", "des", "da", "do", "em"])
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_QUALIFIERS = frozenset(["dd", "deg", "degrees", "decimal", "dms", "wgs84", "gps", "est", "estimated", "estimado"])
_QUALIFIERS |= {"estimada", "estimadas", "estime", "estimee", "approx"}
_SHAPEFILE_WIDTH = 10


def plain(text: str) -> str:
    """A heading or name without case, accents, spaces and small words, so that its spellings compare equal."""
    return "".join(word for word in words_in(text) if word not in _FILLERS)


def unit_in(heading: str, value_type: str) -> float | None:
    """How many hours, km or people one of the heading's unit is."""
    units = UNITS.get(value_type, {})
    words = words_in(re.sub(r"(?<=[a-z])((?=[A-Z])|\(s\))", " ", heading))  # "RepairHours", "Day(s)"
    found = [units[word] for word in words if word in units]
    return (max(found) if value_type == "people" else found[-1]) if found else None


def recogniser(fields: ColumnSpecs) -> Recogniser:
    """A function that counts the fields which a row of cells names, to tell headings from titles and data."""

    def recognise(headings: Sequence[str]) -> int:
        return sum(any(_rank(heading, "", *named) is not None for heading in headings) for named in fields.items())

    return recognise


def match_columns(table: InputTable, fields: ColumnSpecs, options: Options) -> dict[str, str]:
    """The heading for each field that has one. The user's own choices come first."""
    matched = {name: _chosen(table, fields, name, heading) for name, heading in options.column.items()}
    tags = table.tags or {}
    ranked = sorted(
        (rank, at, name)
        for at, heading in enumerate(table.headings)
        for name, field in fields.items()
        if (rank := _rank(heading, tags.get(heading, ""), name, field)) is not None
    )
    for rank, at, name in ranked:
        if name in matched or table.headings[at] in matched.values():
            continue
        rivals = [table.headings[other] for same, other, field in ranked if (same, field) == (rank, name)]
        if len({tuple(row.cells.get(rival) for row in table.rows) for rival in rivals}) > 1:
            raise QuestionError(
                f"{table.name}: {len(rivals)} columns could hold {name}. Which is it?",
                "column",
                {f"{name}={rival}": rival for rival in rivals},
            )
        matched[name] = table.headings[at]
    return {name: matched[name] for name in fields if matched.get(name)}


def _chosen(table: InputTable, fields: ColumnSpecs, name: str, heading: str) -> str:
    if name not in fields:
        raise InputError(f"{table.name}: there is no field {name!r} to fill. {suggest(name, list(fields))}")
    if not heading or heading in table.headings:
        return heading
    for found in (known for known in table.headings if plain(known) == plain(heading)):
        return found
    raise InputError(f"{table.name}: there is no column {heading!r}. Choose from: {listed(table.headings, 40)}.")


def _rank(heading: str, tag: str, name: str, field: ColumnSpec) -> int | None:
    """Lower is likelier: the field's own name, then its HXL tag, then each synonym in turn."""
    synonyms = _synonyms(name, field.synonyms)
    spellings = _spellings(heading, field.value_type)
    if plain(name) in spellings or heading.lower() == name[:_SHAPEFILE_WIDTH]:
        return 0
    if tag or heading.startswith("#"):
        hashtag, *attributes = re.findall(r"#?\w+", (tag or heading).lower()) or [""]
        for at, known in enumerate(field.hxl.split(", ")):
            if known and hashtag == known.split("+")[0] and set(known.split("+")[1:]) <= set(attributes):
                return 1 + at
    return min((100 + synonyms[spelling] for spelling in spellings if spelling in synonyms), default=None)


def _spellings(heading: str, value_type: str) -> set[str]:
    """The heading as it is, and without what is in brackets, its unit and words such as "estimated"."""
    words = [word for word in words_in(_BRACKETS.sub(" ", heading)) if word not in _FILLERS and word not in _QUALIFIERS]
    unitless = [word for word in words if word not in UNITS.get(value_type, ())]
    spellings = {plain(heading), "".join(words), "".join(unitless)}
    if value_type == "hours" and unitless != words:  # "repair minutes" is "repair hours" in another unit
        spellings.add("".join(unitless) + "hours")
    return spellings - {""}


@cache
def _synonyms(name: str, synonyms: str) -> dict[str, int]:
    return {plain(word): at for at, word in reversed(list(enumerate([name, *synonyms.split(",")])))}
