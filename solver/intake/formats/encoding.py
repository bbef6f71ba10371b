"""From bytes to text."""

import codecs
import re

from solver.errors import InputError
from solver.intake.options import QuestionError
from solver.intake.outcome import Note

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
CODE_PAGES = {
    "cp1252": "Western",
    "mac_roman": "old Mac",
    "cp850": "DOS",
    "cp1250": "Central European",
    "cp1254": "Turkish",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1256": "Arabic",
    "cp932": "Japanese",
    "cp949": "Korean",
    "gb18030": "Chinese",
}
# Other code pages, read as Western, give rare signs, long runs of accents, or a quotation mark inside a word.
_NOT_WESTERN = re.compile(
    r"(?i:[^\x00-\x7fàáâãäåæçèéêëíîïñòóôõöøùúûüœß°ºª¿¡«»‘’“”–—…€·×²½¼¾´\xa0])|[À-ÿ]{4}|[A-Za-z][“”–—…‘¡¿][a-z]"
)


def decode(name: str, content: bytes, chosen: str | None) -> tuple[str, list[Note]]:
    """A file's text, and a note if its encoding was guessed. `chosen` is the encoding that the user named."""
    encoding, notes = encoding_of(name, content, chosen)
    try:
        return content.decode(encoding).lstrip("\ufeff"), notes
    except UnicodeError:
        raise InputError(f"{name}: this is not {encoding} text throughout. Save the file in UTF-8.") from None


def encoding_of(name: str, content: bytes, chosen: str | None) -> tuple[str, list[Note]]:
    """A file's encoding. What it marks or proves beats the user's choice, which may be meant for another file."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding, []
    start = content[:400]
    for encoding, padding, letters in (("utf-16-le", start[1::2], start[::2]), ("utf-16-be", start[::2], start[1::2])):
        if padding.count(0) > len(padding) / 2 and not letters.count(0):
            return encoding, []
    if _read(content, "utf-8") is not None:
        return "utf-8", []
    if chosen:
        try:
            b"a".decode(chosen, "ignore")
        except (LookupError, ValueError):
            raise InputError(f"{chosen!r} is not an encoding. Name one such as cp1252 or utf-8.") from None
        return chosen, []
    mended = content.decode("utf-8", "replace")
    if len(re.findall("[^\x00-\x7f\ufffd]", mended)) >= 2 * mended.count("\ufffd"):
        line = mended.count("\n", 0, mended.index("\ufffd")) + 1
        raise InputError(f"{name}, line {line}: one character is not UTF-8, as the rest is. Type it again, and save.")
    western = _read(content, "cp1252")
    if western is not None and not _NOT_WESTERN.search(western):
        note = f"The text is not UTF-8, and was read as Western (cp1252). Check that {_sample(western)!r} is right."
        return "cp1252", [Note(note, "encoding")]
    readings = {page: text for page in CODE_PAGES if (text := _read(content, page))}
    line = content.count(b"\n", 0, next(at for at, byte in enumerate(content) if byte > 127)) + 1
    raise QuestionError(
        f"{name}, line {line}: the text is not UTF-8, and does not name its encoding. Which of these reads right?",
        "encoding",
        {page: f"{CODE_PAGES[page]}: {_sample(text)}" for page, text in readings.items()},
    )


def _read(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeError:
        return None


def _sample(text: str) -> str:
    found = re.search(r"[A-Za-z]{0,12}[^\x00-\x7f][^\x00-\x40]{0,12}", text)
    return found[0] if found else ""
