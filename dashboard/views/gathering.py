"""Makes one line of many that say the same of different things."""

import re
from collections.abc import Iterable

from dashboard.languages import ngettext

FEW = 3  # so many alike are all shown
_PARTICULARS = re.compile(r"""(?<!\w)'.*?'(?!\w)|".*?"|\d[\d,.]*""")


def gathered(lines: Iterable[str]) -> list[str]:
    """Lines that differ only in quoted names and in numbers become the first of them, with a count of the rest."""
    groups: dict[str, list[str]] = {}
    for line in lines:
        groups.setdefault(_PARTICULARS.sub("", line), []).append(line)
    return [line for alike in groups.values() for line in (alike if len(alike) <= FEW else [_first_of(alike)])]


def _first_of(alike: list[str]) -> str:
    rest = ngettext("There is {count} more like this.", "There are {count} more like this.", len(alike) - 1)
    return f"{alike[0]} {rest}"
