"""Words, numbers and dates in the reader's language, for all that leaves the planning room."""

from dashboard.languages.catalogue import ENGLISH, known_language, language_names
from dashboard.languages.speaking import N_, _, current_language, date_text, ngettext, number, pgettext, speaking

__all__ = [
    "ENGLISH",
    "N_",
    "_",
    "current_language",
    "date_text",
    "known_language",
    "language_names",
    "ngettext",
    "number",
    "pgettext",
    "speaking",
]
