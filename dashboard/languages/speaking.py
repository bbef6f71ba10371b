"""The language of the running thread or task, and text in it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from typing import Literal

from babel.dates import format_datetime, format_skeleton
from babel.numbers import format_decimal

from dashboard.languages.catalogue import ENGLISH, Language, known_language, load_language
from solver.model import counting

DateStyle = Literal["weekday", "day", "date", "full"]

# Each style's pattern in English, and the CLDR skeleton from which other languages take their own order and marks.
_DATE_STYLES: dict[DateStyle, tuple[str, str]] = {
    "weekday": ("EEE", "E"),
    "day": ("EEE d MMM", "MMMEd"),
    "date": ("d MMM y", "yMMMd"),
    "full": ("EEEE d MMMM y", ""),
}

_code: ContextVar[str] = ContextVar("language", default=ENGLISH)


@contextmanager
def speaking(code: str) -> Iterator[None]:
    """Within the block, and in this thread alone, text is in this language. Raises InputError for an unknown one."""
    previous = _code.set(known_language(code))
    try:
        yield
    finally:
        _code.reset(previous)


def current_language() -> str:
    """The code of the language being spoken. Whatever caches text must have it in its key."""
    return _code.get()


def _(message: str, /, **values: object) -> str:
    """A message in the current language, with its {placeholders} filled."""
    return _translated(None, message).format(**values)


def pgettext(context: str, message: str, /, **values: object) -> str:
    """As `_`, for an English text that has more than one meaning."""
    return _translated(context, message).format(**values)


def ngettext(singular: str, plural: str, count: float, /, **values: object) -> str:
    """The form of a message that fits `count`, which fills {count}."""
    language = _language()
    forms = language.translations.get((None, singular, True))
    if forms is None:
        form = singular if count == 1 else plural
    else:
        form = forms[language.plural_form(_whole_stand_in(count, language))]
    return form.format(**{"count": number(count)} | values)


def N_(message: str) -> str:  # noqa: N802 (gettext's own name)
    """Marks a text in a constant for the catalogues. Pass it through `_` where it is shown."""
    return message


def number(value: float, decimals: int | None = None) -> str:
    """A number with the language's separators: to so many decimals, or else whole from 100 up and to three digits."""
    english = counting.number(value) if decimals is None else f"{value:,.{decimals}f}"
    if current_language() == ENGLISH or not english[-1].isdigit() or "e" in english:
        return english
    places = len(english.partition(".")[2])
    pattern = "#,##0" + f".{'0' * places}" * bool(places)
    return format_decimal(english.replace(",", ""), pattern, locale=_language().locale)


def date_text(moment: datetime, style: DateStyle) -> str:
    """A day as "Tue" (weekday), "Tue 9 Mar" (day), "9 Mar 2027" (date) or "Tuesday 9 March 2027" (full)."""
    locale = _language().locale
    pattern, skeleton = _DATE_STYLES[style]
    if current_language() == ENGLISH:
        return format_datetime(moment, pattern, locale=locale)
    if not skeleton:
        return format_datetime(moment, locale.date_formats["full"].pattern, locale=locale)
    return format_skeleton(skeleton, moment, locale=locale)


def _language() -> Language:
    return load_language(_code.get())


def _translated(context: str | None, message: str) -> str:
    return _language().translations.get((context, message, False), (message,))[0]


def _whole_stand_in(count: float, language: Language) -> int:
    """gettext's rules know only whole numbers. CLDR says whether a fraction goes with one: in French, 1.5 does."""
    if float(count).is_integer():
        return abs(int(count))
    return 1 if language.locale.plural_form(count) == "one" else 2
