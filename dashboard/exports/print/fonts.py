"""How wide a label is, and which names no font can print."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

from fontTools.ttLib import TTFont
from fontTools.unicodedata import script, script_name

from dashboard.exports.print.typesetting import FAMILIES, can_print, installed_fonts
from dashboard.views import wording

_USUAL_WIDTH = 0.62  # of a letter from another font, in ems
_CJK_PUNCTUATION = ("KATAKANA", "IDEOGRAPHIC", "FULLWIDTH", "LEFT CORNER", "RIGHT CORNER")


def text_width(words: str, size: float, bold: bool) -> float:
    """How many points across a label takes, near enough to keep labels apart."""
    widths = _letter_widths(bold)
    return size * sum(widths.get(letter) or _guessed_width(letter) for letter in words)


def font_warnings(printed: str, names: Iterable[str]) -> Iterator[str]:
    """One for each script in the `printed` text that no font covers, with those of the names that use it."""
    letters = {letter for letter in set(printed) if not letter.isascii()}
    if can_print(" ".join(letters)):
        return
    scripts = defaultdict(set)
    for letter in letters:
        if not can_print(letter):
            scripts[_script_of(letter)].add(letter)
    names = list(dict.fromkeys(names))
    for name, missing in sorted(scripts.items()):
        hurt = [f"“{one}”" for one in names if missing & set(one)] or [f"“{''.join(sorted(missing)[:12])}”"]
        yield (
            f"No font on this computer covers {name}, so boxes stand in {wording.listing(hurt, 8)}. "
            "Install one that does, such as its Noto Sans, and export again."
        )


@cache
def _letter_widths(bold: bool) -> dict[str, float]:
    """In ems, from the font that Typst will take."""
    upright = [
        one for one in installed_fonts().fonts() if one.family in FAMILIES and one.style == "normal" and one.path
    ]
    if not upright:
        return {}
    weight = 700 if bold else 400
    face = min(upright, key=lambda one: (FAMILIES.index(one.family), abs(one.stretch - 1), abs(one.weight - weight)))
    with TTFont(face.path, fontNumber=face.index, lazy=True) as font:
        em = font["head"].unitsPerEm
        advances = font["hmtx"].metrics
        return {chr(code): advances[glyph][0] / em for code, glyph in (font.getBestCmap() or {}).items()}


def _guessed_width(letter: str) -> float:
    if unicodedata.combining(letter):
        return 0
    return 1 if unicodedata.east_asian_width(letter) in "WF" else _USUAL_WIDTH


def _script_of(letter: str) -> str:
    name: str = script_name(script(letter))
    if name in ("Han", "Hiragana", "Katakana") or unicodedata.name(letter, "").startswith(_CJK_PUNCTUATION):
        return "Japanese or Chinese (CJK)"
    return "some symbols" if name in ("Common", "Inherited", "Unknown") else name
