"""Tells a column that only looks right by its heading: the time of a report is no repair time.

Each `doubt` function gives the reason to pass a column over, or None.
"""

import re

from solver.intake.cells import typed
from solver.intake.columns import heading_words, is_form_export, unit_in
from solver.intake.coordinates import is_link, pair_in
from solver.intake.table import InputTable, text_of
from solver.intake.words import is_blank, yes_or_no

STARTS = "start|starting|from|begin|beg|origin|inicio|inicial|ini|desde|debut|depart|origen|origem"
ENDS = "end|ending|to|finish|destination|fin|final|fim|hasta|ate|arrivee|destino"
_OF_SHIFT = r"(?:(?:shift|work|duty|time|hours?|turno|jornada|horas?|heures?|poste|quart|of|de|del|d[ouae]) ?)*"
SHIFT_STARTS = rf"^{_OF_SHIFT}(starts?|begins?|from|inicio|desde|entrada|debut) ?{_OF_SHIFT}$"
SHIFT_ENDS = rf"^{_OF_SHIFT}(ends?|finish|to|until|fin|final|hasta|salida|termino|fim|ate|saida) ?{_OF_SHIFT}$"

_SAMPLE = 50
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}")
_CLOCK = re.compile(r"\d\d?[:h]\d\d(:\d\d)?( ?[ap]\.?m\.?)?|\d\d? ?[ap]\.?m\.?|[0-2]?\d[0-5]\d")
_TIME_OF_DAY = re.compile(rf"{_CLOCK.pattern}|[0-2]?\d ?h?")
_TWO_NUMBERS = re.compile(r"\d(?![\d.,:]).{0,20}\d|\d, ?\d.*\]")
_ANY_TIME = re.compile("time|tiempo|temps|tempo|hours?|horas?|heures?")
_A_MOMENT = re.compile("day|dia|jour|week|semana|semaine|hora|heure|[a-gi-z]|min|sec")
_A_DATE = re.compile(r"\b(date|fecha|data|day|dia|jour)\b")
_NOT_EVERYBODY = re.compile(
    r"\b(households?|hhs?|homes|famil\w+|hogares|viviendas|menages?|foyers|domicilios|houses|dwellings"
    r"|dead|deaths?|killed|injured|missing|muertos|fallecidos|heridos|morts|deces|blesses|mortos|feridos"
    r"|desaparecid\w+|disparue?s|decedee?s|obitos|fallecidas|(under|over|aged?) \d+|years|anos|ans|criancas|idosos"
    r"|f|females?|males?|wom[ae]n|men|children|infants|elderly|mujeres|hombres|ninos|femmes|hommes|enfants"
    r"|densi\w+|km2|pct|percent\w*|kg|tons?|tonnes|t)\b|%"
)
_OF_THE_REPORTER = re.compile(
    r"\b(reporter|enumerator|surveyor|interviewer|observer|inspector|respondent|contact|user)"
)


def doubt_duration(table: InputTable, heading: str) -> str | None:
    """For a length of work."""
    title = heading_words(heading)
    values = _values(table, heading)
    if heading.startswith("_") or (title == "duration" and is_form_export(table)):
        return "the time that the form took to fill in"
    if values and all(map(_DATE.match, values)):
        return "dates, not hours"
    dated = any(_A_DATE.search(heading_words(other)) for other in table.headings if other != heading)
    bare = not unit_in(heading, "hours") and not any(re.search("[a-z]", value) for value in values)
    if _ANY_TIME.fullmatch(title) and values:
        is_clock = all(map(_CLOCK.fullmatch, values)) and not title.endswith(("hours", "horas", "heures"))
        if is_clock or (dated and bare):
            return "the time of the report"
    is_moment = _A_MOMENT.fullmatch(title) and not any(re.search("[a-z]", value) for value in values)
    return "not plainly a length of time" if is_moment else None


def doubt_people(table: InputTable, heading: str) -> str | None:
    """For the whole of a population."""
    tag = (table.tags or {}).get(heading, "")
    if found := _NOT_EVERYBODY.search(f"{heading_words(heading)} {heading_words(tag)} {'%' * ('%' in heading)}"):
        return f"{found[0]!r} is not all the people"
    if re.search(r"(?<!\d)\d\d? ?(\+|- ?\d\d?\b)", heading):
        return "one age group"
    return "yes and no, not people" if _holds_answers(table, heading) else None


def doubt_area(table: InputTable, heading: str) -> str | None:
    """For the name of a crew's area of work."""
    measured = re.search(r"\b(ha|m2|km2|sq\w*|hectares|acres)\b", heading_words(heading))
    sizes = any(re.fullmatch(r"\d+[.,]\d{2,}", value) for value in _values(table, heading))
    return "a size, not an area of work" if measured or sizes else None


def doubt_name(table: InputTable, heading: str) -> str | None:
    """For the name of what a row describes."""
    values = _values(table, heading) if heading_words(heading) == "nombre" else []
    if values and all(map(str.isdecimal, values)):
        return "a count, as in French"
    return "who reported it" if _OF_THE_REPORTER.search(heading_words(heading)) else None


def doubt_start_time(table: InputTable, heading: str) -> str | None:
    """For the hour at which a crew is available."""
    return "yes and no, not hours" if _holds_answers(table, heading) else None


def doubt_shifts(table: InputTable, heading: str) -> str | None:
    """For daily times on duty. "Hours" may be a count, but whatever stands under "Shift" must be read or refused."""
    if re.search(r"\b(shifts?|turnos?|horarios?|horaires?)\b", heading_words(heading)):
        return None
    return None if any(map(_TWO_NUMBERS.search, _values(table, heading))) else "no times of day"


def doubt_shift_limit(table: InputTable, heading: str) -> str | None:
    """For the time of day at which a shift starts or ends. Another column must hold its other end."""

    def holds_times(column: str) -> bool:
        values = _values(table, column)
        return bool(values) and not any(map(_DATE.match, values)) and any(map(_TIME_OF_DAY.fullmatch, values))

    other_end = SHIFT_ENDS if re.search(SHIFT_STARTS, heading_words(heading)) else SHIFT_STARTS
    paired = any(re.search(other_end, heading_words(other)) and holds_times(other) for other in table.headings)
    return None if paired and holds_times(heading) else "not one end of a daily shift"


def doubt_spans(table: InputTable, heading: str) -> str | None:
    """For spans of overtime or rest, under a heading that may hold yes, no or a count."""
    values = _values(table, heading)
    return None if not values or any(map(_TWO_NUMBERS.search, values)) else "no spans of hours, such as 12-20"


def doubt_answers(table: InputTable, heading: str) -> str | None:
    """For yes or no, under a heading that may hold hours too."""
    values = _values(table, heading)
    return None if values and all(yes_or_no(value) is not None for value in values) else "not yes and no"


def doubt_blocks(table: InputTable, heading: str) -> str | None:
    """For whether a site blocks its road. "Blocked: partly" is read as a status instead."""
    answers = heading_words(heading) == "blocks" or not _values(table, heading) or not doubt_answers(table, heading)
    return None if answers else "not yes and no"


def doubt_coordinate(_: InputTable, heading: str) -> str | None:
    """For a row's own lat or lon."""
    return "one end of a stretch" if re.search(rf"\b({STARTS}|{ENDS})\b", heading_words(heading)) else None


def doubt_longitude(table: InputTable, heading: str) -> str | None:
    """For a row's own lon. "Longitud" is also Spanish for length."""
    is_length = re.match(r"longitud .*\b(km|m|mts?|metros|afectada|tramo)\b", heading_words(heading))
    return "a length" if is_length else doubt_coordinate(table, heading)


def doubt_single(table: InputTable, heading: str) -> str | None:
    """For one coordinate of a stretch's end, which "From (lat, lon)" is not."""
    if holds_positions(table, heading):
        return "both coordinates"
    values = _values(table, heading)
    return "no coordinates" if values and not any(re.search(r"\d", value) for value in values) else None


def doubt_position(table: InputTable, heading: str) -> str | None:
    """For both coordinates in one cell. "Location" often holds a description, with the position beside it."""
    if heading in table.shape_headings or _parses(table, heading):
        return doubt_coordinate(table, heading)
    described = not any(re.search(r"\d", value) or is_link(value) for value in _values(table, heading))
    placed = any(holds_positions(table, other) for other in table.headings)
    return "no coordinates" if described or placed else None


def doubt_end(table: InputTable, heading: str) -> str | None:
    """For the position of one end of a stretch. Forms call their times "start" and "end"."""
    return None if holds_positions(table, heading) else "no coordinates"


def holds_positions(table: InputTable, heading: str) -> bool:
    """Whether most of a column plainly holds positions, whatever its heading: not just any two numbers."""
    values = _values(table, heading)
    plain = (value for value in values if re.search(r"\d[.,]\d\d.*\d[.,]\d|°|\w\+\w|\d ?[a-z] ?[a-z]{2} ?\d", value))
    return 2 * sum(map(_is_position, plain)) > len(values)


def _parses(table: InputTable, heading: str) -> bool:
    return any(map(_is_position, _values(table, heading)))


def _is_position(text: str) -> bool:
    return pair_in(text, lon_first=False, region=(0, 0, 0, 0)) is not None


def _holds_answers(table: InputTable, heading: str) -> bool:
    """Words for yes and no, which 1 and 0 alone need not be."""
    values = _values(table, heading)
    return doubt_answers(table, heading) is None and not all(re.fullmatch("[01.,]+", value) for value in values)


def _values(table: InputTable, heading: str) -> list[str]:
    """The column's first few values."""
    values = []
    for row in table.rows:
        if not is_blank(cell := row.cells.get(heading)):
            values.append(typed(text_of(cell)[:2000]))
            if len(values) == _SAMPLE:
                break
    return values
