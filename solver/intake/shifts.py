"""Reads daily shifts, overtime and rest as people write them, in English, Spanish, French and Portuguese."""

import re
from typing import NamedTuple

from solver.errors import InputError
from solver.intake.words import folded, is_blank

_DAY = 24 * 60
_HALF_DAY = 12 * 60
_EXAMPLES = "07:00-19:00, 7am to 7pm, or 7-12; 13-19"
_ALWAYS = re.compile(
    r"24 ?(h|hrs?|hs|hours?|horas?|heures?)?( ?(/|x|sur) ?(7|24))?|(a?round|24 ?h) the clock|always|all day|continuous"
    r"|day and night|siempre|todo el dia|dia y noche|jour et nuit|en continu|toujours|sempre|o dia todo|dia e noite"
)
_NAMED_TIMES = {
    r"(12 ?)?\b(noon|midday|mediodia|midi|meio[- ]dia)\b": "12:00",
    r"(12 ?)?\b(midnight|medianoche|minuit|meia[- ]noite)\b": "00:00",
    r"(?<![a-z])a\.? ?m\b\.?|\b(de la|da|du) (manana|madrugada|manha|matin)\b": "am",
    r"(?<![a-z])p\.? ?m\b\.?|\b(de la|da|du|de l['’] ?) ?(tarde|noche|noite|soir|apres[- ]midi)\b": "pm",
}
_TIME = r"(\d\d?)(?:(?:[:.]| ?h ?)?(\d\d)(?::00|min|m\b)?)? ?(?:h(?:oras?|eures?|ours|rs?|s)?\b\.?)? ?(am|pm)?"
_TO = r"(?:-+|~|->|→|to|till?|until|a|as|ao?|al|hasta|ate|jusqu['’]a)(?: (?:las?|as|el|o))?"
_SPAN = re.compile(rf"(?<![\d:.]){_TIME} ?{_TO} ?{_TIME}(?![\d:])")
_HOURS = r"(\d{1,9}(?:[.,]\d*)?)(?: ?h)?"
_HOUR_SPAN = re.compile(rf"{_HOURS} *{_TO} *{_HOURS}", re.ASCII)
# What may stand between spans, or label them.
_BETWEEN = re.compile(
    r"[\s,;/|&+().:\[\]\"']|\b(and|y|et|e|then|from|de|desde|das?|las?|du|do|daily|every day|shifts?|turnos?|poste"
    r"|day|night|morning|afternoon|dia|noche|manana|tarde|jour|nuit|matin|noite|manha|diurno|not?c?turno)\b"
)


class _ClockTime(NamedTuple):
    """A time of day as it was written."""

    hour: str
    minute: str | None
    half: str | None  # am or pm

    @property
    def is_twofold(self) -> bool:
        """Whether it may be on a twelve-hour clock, as 7 and 7:30 may, and 07:30 and 19 may not."""
        return self.half is None and 1 <= int(self.hour) <= 12 and not self.hour.startswith("0")

    def minutes(self, text: str) -> int:
        """Since midnight."""
        hour = int(self.hour)
        minute = int(self.minute or 0)
        if minute > 59 or 60 * hour + minute > _DAY or (self.half == "am" and hour > 12):
            written = f"{self.hour}:{minute:02}{self.half or ''}"
            raise InputError(
                f"{text!r:.80} holds {written}, which is no time of day. Write shifts such as {_EXAMPLES}."
            )
        if self.half and hour <= 12:
            hour = hour % 12 + 12 * (self.half == "pm")
        return 60 * hour + minute


def read_shifts(text: str) -> tuple[str, ...]:
    """The spans in a text such as "7-12; 13h-19h" or "7pm to 7am", each as "HH:MM-HH:MM".

    There are none for an empty text or for "24 h", which mean round the clock. Raises InputError, starting with the
    quoted text, for a time that is no time and for a span that can be read in two ways, such as "9-5".
    """
    written = " ".join(re.sub("[‐‑‒–—−]", "-", folded(text[:400])).split())
    if is_blank(text) or _ALWAYS.fullmatch(written):
        return ()
    if re.fullmatch(r"\d{4}-\d\d-\d\d.*|\d\d?-[a-z]{3}|[a-z]{3}-\d\d?", written):
        raise InputError(f"{text!r:.80} is a date, as a spreadsheet makes of 7-19. Write shifts such as 07:00-19:00.")
    for pattern, time in reversed(_NAMED_TIMES.items()):
        written = re.sub(pattern, time, written)
    found = list(_SPAN.finditer(written))
    if not found or _BETWEEN.sub("", _SPAN.sub(" ", written)):
        raise InputError(f"{text!r:.80} is not a list of daily times on duty. Write shifts such as {_EXAMPLES}.")
    spans = [_span(text, _ClockTime(*one.groups()[:3]), _ClockTime(*one.groups()[3:])) for one in found]
    if (0, _DAY) in spans:
        return ()
    return tuple(dict.fromkeys(f"{_clock(start)}-{_clock(end)}" for start, end in spans))


def read_hour_spans(text: str) -> tuple[tuple[float, float], ...]:
    """The spans of hours from the start in a text such as "12-20; 40-48.5" or "[[12, 20]]", for overtime or rest.

    Raises InputError, starting with the quoted text, for anything else and for a span that runs backwards.
    """
    spans = []
    for part in _listed_spans(text):
        if not (found := _HOUR_SPAN.fullmatch(part)):
            raise InputError(f"{text!r:.80} is not a list of hours from the start. Write it as: 12-20; 40-48.5")
        begin, end = (float(hour.replace(",", ".")) for hour in found.groups())
        if end < begin:
            raise InputError(
                f"{text!r:.80} ends at {end:g} h, before it begins at {begin:g} h. "
                "Write hours from the start, the earlier first."
            )
        spans.append((begin, end))
    return tuple(spans)


def has_hour_span(text: str) -> bool:
    """Whether a text holds something written as "12-20", be it in order or not."""
    return any(map(_HOUR_SPAN.fullmatch, _listed_spans(text)))


def _listed_spans(text: str) -> list[str]:
    written = "" if is_blank(text) else re.sub("[‐‑‒–—−]", "-", folded(text))
    written = re.sub(r"\[ ?([\d.]+), ?([\d.]+) ?\]", r"\1-\2", written)
    return list(filter(None, map(str.strip, re.split(r"[;|\n]|,\s", written.strip("[]")))))


def _span(text: str, first: _ClockTime, last: _ClockTime) -> tuple[int, int]:
    """Its start and end in minutes. Where only one end says am or pm, the other makes the shortest shift."""
    start = first.minutes(text)
    end = last.minutes(text)
    if first.is_twofold and last.half:
        start = (end - ((end - start) % _HALF_DAY or _HALF_DAY)) % _DAY
    elif last.is_twofold and first.half:
        end = (start + ((end - start) % _HALF_DAY or _HALF_DAY)) % _DAY
    elif first.is_twofold and last.is_twofold and (end <= start or start < 4 * 60):
        raise InputError(f"{text!r:.80} may mean morning or afternoon. Write 24-hour times, or add am and pm.")
    if start % _DAY == end % _DAY and (start, end) != (0, _DAY):
        raise InputError(f"{text!r:.80} has a shift that ends as it begins. For round the clock, leave it empty.")
    return start, end


def _clock(minutes: int) -> str:
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}"
