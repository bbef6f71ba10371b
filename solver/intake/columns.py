"""Matches a table's headings to the fields that the caller wants."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import Literal, NamedTuple

from solver.errors import InputError
from solver.intake.options import Options, QuestionError
from solver.intake.outcome import listed
from solver.intake.table import InputTable, Recogniser
from solver.intake.words import words_in
from solver.model.record import suggest

ValueType = Literal["text", "number", "people", "hours", "km", "metres", "flag", "list", "hours_by_id", "position"]


class ColumnSpec(NamedTuple):
    """A field that a table may hold: the type of its values, and the headings that people give it."""

    value_type: ValueType
    synonyms: str = ""  # comma-separated, the likeliest first
    hxl: str = ""  # comma-separated tags
    pattern: str = ""  # finds it among the `heading_words` of a longer heading
    holds: Callable[[InputTable, str], bool] | None = None  # finds it by a column's values, under any heading
    doubt: Callable[[InputTable, str], str | None] | None = None  # says why a column only looks like it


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
METRES_IN = by_word(
    {
        1: "m metre metres meter meters metro metros",
        0.1: "dm",
        0.01: "cm centimetre centimetres centimeter centimeters centimetros",
        0.001: "mm millimetre millimetres millimeter millimeters",
        0.3048: "ft foot feet ftus pies pieds",
        0.0254: "inch inches",
    }
)
PEOPLE_IN = by_word(
    {
        1: "people persons personas personnes pessoas hab habitantes habitants",
        1000: "k 000 000s thousand thousands mil miles mille milliers milhares",
        100: "hundred hundreds cientos centaines centenas",
        100_000: "lakh lakhs",
        1_000_000: "million millions millones milhoes",
    }
)
UNITS: Mapping[str, Mapping[str, float]] = {"hours": HOURS_IN, "km": KM_IN, "metres": METRES_IN, "people": PEOPLE_IN}

_FILLERS = frozenset(["of", "the", "in", "to", "de", "del", "la", "el", "en", "du", "des", "da", "do", "em"])
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_QUALIFIERS = frozenset(["dd", "deg", "degrees", "decimal", "dms", "wgs84", "gps", "est", "estimated", "estimado"])
_QUALIFIERS |= {"estimada", "estimadas", "estime", "estimee", "approx"}
_SHAPEFILE_WIDTH = 10
# Kobo, ODK, SurveyCTO and Survey123 add these to every export.
_OF_FORMS = {"submissiondate", "submissiontime", "uuid", "instanceid", "metainstanceid", "deviceid", "globalid"}
# The ranks of the weaker ways to find a column. A lower rank is likelier.
_BY_SYNONYM = 100
_IN_A_GROUP = 1000
_BY_PATTERN = 3000
_BY_VALUES = 4000


def plain(text: str) -> str:
    """A heading or name without case, accents, spaces and small words, so that its spellings compare equal."""
    return "".join(word for word in words_in(text) if word not in _FILLERS)


def heading_words(heading: str) -> str:
    """A heading's words in lower case with spaces between, however they were joined: "StartLat", "start_lat"."""
    return " ".join(words_in(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)))


def is_form_export(table: InputTable) -> bool:
    """Whether a table holds the submissions of a survey form."""
    return not _OF_FORMS.isdisjoint(map(plain, table.headings)) or "KEY" in table.headings


def unit_in(heading: str, value_type: str) -> float | None:
    """How many hours, km or people one of the heading's unit is."""
    units = UNITS.get(value_type, {})
    words = words_in(re.sub(r"(?<=[a-z])((?=[A-Z])|\(s\))", " ", heading))  # "RepairHours", "Day(s)"
    found = [units[word] for word in words if word in units]
    return (max(found) if value_type == "people" else found[-1]) if found else None


def recogniser(fields: ColumnSpecs) -> Recogniser:
    """A function that counts the fields which a row of cells names, to tell headings from titles and data."""

    def recognise(headings: Sequence[str]) -> int:
        pairs = [(one, name) for one in headings for name in fields if _rank(one, "", name, fields[name]) is not None]
        return min(len({heading for heading, _ in pairs}), len({name for _, name in pairs}))

    return recognise


def match_columns(table: InputTable, fields: ColumnSpecs, options: Options) -> dict[str, str]:
    """The heading for each field that has one. The user's own choices come first."""
    matched = {name: _chosen(table, fields, name, heading) for name, heading in options.column.items()}
    ranked = sorted(one for one in _candidates(table, fields) if not _doubt(table, one[1], fields[one[2]]))
    for rank, at, name in ranked:
        if name in matched or table.headings[at] in matched.values():
            continue
        rivals = [table.headings[other] for same, other, field in ranked if (same, field) == (rank, name)]
        if rank >= _BY_PATTERN:
            rivals = [rival for rival in rivals if rival not in matched.values()]
        if len({tuple(row.cells.get(rival) for row in table.rows) for rival in rivals}) > 1:
            raise QuestionError(
                f"{table.name}: {len(rivals)} columns could hold {name}. Which is it?",
                "column",
                {f"{name}={rival}": rival for rival in rivals},
            )
        matched[name] = table.headings[at]
    return {name: matched[name] for name in fields if matched.get(name)}


def doubted_columns(table: InputTable, fields: ColumnSpecs) -> dict[str, str]:
    """The headings that name a field but do not hold it, each with the reason."""
    named = (one for one in _candidates(table, fields) if one[0] < _BY_PATTERN)
    return {table.headings[at]: why for _, at, name in named if (why := _doubt(table, at, fields[name]))}


def _candidates(table: InputTable, fields: ColumnSpecs) -> Iterator[tuple[int, int, str]]:
    """The rank, the column and the field of each match."""
    tags = table.tags or {}
    in_form = is_form_export(table)
    for at, heading in enumerate(table.headings):
        # A form puts the names of its groups first: "report/name", "report-name".
        question = re.split("[/:-]", heading)[-1] if in_form else heading
        for name, field in fields.items():
            rank = _rank(heading, tags.get(heading, ""), name, field)
            if rank is None and question != heading and (own := _rank(question, "", name, field)) is not None:
                rank = _IN_A_GROUP + own
            if rank is None and field.holds and not table.has_geometry and field.holds(table, heading):
                rank = _BY_VALUES
            if rank is not None:
                yield rank, at, name


def _doubt(table: InputTable, at: int, field: ColumnSpec) -> str | None:
    return field.doubt(table, table.headings[at]) if field.doubt else None


def _chosen(table: InputTable, fields: ColumnSpecs, name: str, heading: str) -> str:
    if name not in fields:
        raise InputError(f"{table.name}: there is no field {name!r} to fill. {suggest(name, list(fields))}")
    if not heading or heading in table.headings:
        return heading
    for found in (known for known in table.headings if plain(known) == plain(heading)):
        return found
    raise InputError(f"{table.name}: there is no column {heading!r}. Choose from: {listed(table.headings, 40)}.")


def _rank(heading: str, tag: str, name: str, field: ColumnSpec) -> int | None:
    """Lower is likelier: the field's own name, then its HXL tag, then each synonym in turn, then its pattern."""
    synonyms = _synonyms(name, field.synonyms)
    spellings = _spellings(heading, field.value_type)
    if plain(name) in spellings or heading.lower() == name[:_SHAPEFILE_WIDTH]:
        return 0
    if tag or heading.startswith("#"):
        hashtag, *attributes = re.findall(r"#?\w+", (tag or heading).lower()) or [""]
        for at, known in enumerate(field.hxl.split(", ")):
            if known and hashtag == known.split("+")[0] and set(known.split("+")[1:]) <= set(attributes):
                return 1 + at
    if listed_as := spellings & synonyms.keys():
        return _BY_SYNONYM + min(map(synonyms.__getitem__, listed_as))
    words = heading_words(re.sub(r" \[\d+\]$", "", heading[:200]))  # without the number of a doubled heading
    return _BY_PATTERN if field.pattern and re.search(field.pattern, words) else None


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
