"""Finds, among the system's fonts, one for each letter that is to be drawn."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache

from fontTools.unicodedata import script, script_name
from matplotlib.font_manager import FontPath, FontProperties, findSystemFonts, fontManager, get_font
from matplotlib.ft2font import FT2Font, LoadFlags

from dashboard.views import wording

BUNDLED = "DejaVu Sans"  # comes with Matplotlib
STAND_IN = "□"
_PREFERRED = ("Arial", "Liberation Sans")  # both have the widths of Helvetica
_MEASURED_AT = 100
_CJK_PUNCTUATION = ("KATAKANA", "IDEOGRAPHIC", "FULLWIDTH", "LEFT CORNER", "RIGHT CORNER")


class Fonts:
    """The fonts of one export. A family is added when a letter first needs it."""

    def __init__(self, embedded: bool, pdf: bool = False) -> None:
        self._pdf = pdf
        self.embedded = embedded  # or else the file keeps its text, and the reader's own fonts draw it
        installed = {entry.name for entry in fontManager.ttflist}
        self.families = [*[name for name in _PREFERRED if name in installed][:1], BUNDLED]
        self.missing: set[str] = set()  # letters that were drawn as boxes
        self._covered: dict[str, bool] = {}
        self._widths: dict[tuple[str, bool], float] = {}
        self._faces: dict[tuple[int, bool], FT2Font] = {}

    def covers(self, text: str) -> bool:
        """Whether some font has every letter of the text."""
        return all(map(self._has, text))

    def suits_helvetica(self, text: str) -> bool:
        """Whether the Helvetica of every PDF reader has these letters, at the widths that were measured."""
        return self._pdf and self.families[0] in _PREFERRED and len(text.encode("cp1252", "ignore")) == len(text)

    def drawable(self, text: str) -> str:
        """The text, with a box for each letter that no font has."""
        return text if self.covers(text) else "".join(letter if self._has(letter) else STAND_IN for letter in text)

    def note_missing(self, text: str) -> None:
        """Remembers the letters that no font has, for `warnings`."""
        self.missing.update(letter for letter in text if not self._has(letter))

    def properties(self, size: float, bold: bool) -> FontProperties:
        """Matplotlib's description of the families in use, at this size."""
        return _properties((*self.families, *([] if self.embedded else ["sans-serif"])), size, bold)

    def width(self, text: str, size: float, bold: bool = False) -> float:
        """How many points across one line of text takes."""
        words = text.split(" ")
        return size * (sum(self._width(word, bold) for word in words) + (len(words) - 1) * self._width(" ", bold))

    def warnings(self, names: Iterable[str]) -> Iterator[str]:
        """One for each script that had to be drawn as boxes, with those of the names that use it."""
        scripts = defaultdict(set)
        names = list(dict.fromkeys(names))
        for letter in self.missing:
            scripts[_script_of(letter)].add(letter)
        for name, letters in sorted(scripts.items()):
            hurt = [f"“{one}”" for one in names if letters & set(one)] or [f"“{''.join(sorted(letters)[:12])}”"]
            yield (
                f"No font on this computer covers {name}, so boxes stand in {wording.listing(hurt, 8)}. "
                "Install one that does, such as its Noto Sans, and export again."
            )

    def _width(self, word: str, bold: bool) -> float:
        if (word, bold) not in self._widths:
            text = self.drawable(word)
            key = len(self.families), bold
            if key not in self._faces:
                self._faces[key] = get_font([_file_of(family, bold) for family in self.families])
            face = self._faces[key]
            face.set_size(_MEASURED_AT, 72)
            # Ink alone would leave out spaces and side bearings, so the word is measured between two bars.
            spans = []
            for inside in (text, ""):
                face.set_text(f"|{inside}|", flags=LoadFlags.NO_HINTING)
                spans.append(face.get_width_height()[0] / 64 / _MEASURED_AT)
            self._widths[word, bold] = spans[0] - spans[1]
        return self._widths[word, bold]

    def _has(self, letter: str) -> bool:
        if letter not in self._covered:
            code = ord(letter)
            if not any(code in _letters_of(_file_of(family, False)) for family in self.families):
                self.families += _family_with(code)
            self._covered[letter] = all(
                any(code in _letters_of(_file_of(family, bold)) for family in self.families) for bold in (False, True)
            )
        return self._covered[letter]


def _script_of(letter: str) -> str:
    name: str = script_name(script(letter))
    if name in ("Han", "Hiragana", "Katakana") or unicodedata.name(letter, "").startswith(_CJK_PUNCTUATION):
        return "Japanese or Chinese (CJK)"
    return "some symbols" if name in ("Common", "Inherited", "Unknown") else name


def _family_with(code: int) -> list[str]:
    """At most one: upright, and without serifs if there is a choice."""
    _notice_new_fonts()
    entries = [one for one in fontManager.ttflist if one.style == "normal" and "Last" not in one.name]
    entries.sort(key=lambda one: ("Sans" not in one.name, "Mono" in one.name, one.weight != 400, one.name))
    for entry in entries:
        if code in _letters_of(FontPath(entry.fname, entry.index)) and code in _letters_of(_file_of(entry.name, False)):
            return [entry.name]
    return []


@cache
def _notice_new_fonts() -> None:
    """Matplotlib lists the system's fonts once, and would never see the one that our warning asks for."""
    for path in set(findSystemFonts()) - {entry.fname for entry in fontManager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):  # such as bitmaps of emoji
            fontManager.addfont(path)


def helvetica(size: float, bold: bool) -> FontProperties:
    """The font that every PDF reader has, and that so needs no embedding."""
    return _properties(("Helvetica",), size, bold)


@cache
def _properties(families: tuple[str, ...], size: float, bold: bool) -> FontProperties:
    return FontProperties(family=list(families), size=size, weight="bold" if bold else "normal")


@cache
def _file_of(family: str, bold: bool) -> FontPath:
    return fontManager.findfont(FontProperties(family=[family], weight="bold" if bold else "normal"))


@cache
def _letters_of(file: FontPath) -> frozenset[int]:
    try:
        return frozenset(FT2Font(file.path, face_index=file.face_index).get_charmap())
    except (OSError, RuntimeError):  # removed since it was listed
        return frozenset()
