"""Brings the catalogues up to date with the source: `python -m dashboard.languages.updating [--area A] [LANGUAGE]`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer
from babel import localedata
from babel.messages import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import write_po

from dashboard.languages.catalogue import CATALOGUES, ENGLISH, fault_of, key_of, language_names, read_catalogue

SOURCE = Path(__file__).parents[1]

# A text belongs to the first area that has its file. Each area has one catalogue in each language.
AREAS = {
    "common": ("views/wording.py", "views/clock.py"),
    "field": ("field/", "live/", "server/", "ui/live/", "ui/wall.py", "views/news.py"),
    "paper": ("",),
}
_KEYWORDS = {"_": None, "N_": None, "ngettext": (1, 2), "pgettext": ((1, "c"), 2)}
_EXTRACTORS = {".py": "python", ".html": "jinja2.ext:babel_extract"}


def source_texts(area: str, language: str) -> Catalog:
    """The texts that an area's source marks, as a catalogue with no translations."""
    texts = Catalog(language)
    for path in _files_of(area):
        found = extract_from_file(_EXTRACTORS[path.suffix], path, _KEYWORDS, ("Translators:",))
        for _line, text, comments, context in found:
            texts.add(text, auto_comments=comments, context=context)
    return texts


def update_catalogue(area: str, language: str) -> int:
    """Rewrites one catalogue, keeping what any area has translated. Returns how many texts still need work."""
    path = CATALOGUES / language / f"{area}.po"
    path.parent.mkdir(exist_ok=True)
    own_last = sorted(path.parent.glob("*.po"), key=lambda other: other == path)
    existing = [read_catalogue(other) for other in own_last]
    known = {key_of(old): old for catalogue in existing for old in catalogue if any(old.string or ())}
    texts = source_texts(area, language)
    if existing:
        texts.mime_headers = [("Plural-Forms", existing[-1].plural_forms)]
    messages = [message for message in texts if message.id]
    for message in messages:
        message.flags.discard("python-format")  # Babel takes any % for one
        if old := known.get(key_of(message)):
            message.string = old.string
            message.user_comments = old.user_comments
            message.flags |= old.flags & {"fuzzy"}
    with path.open("wb") as file:
        file.write(_header(texts).encode())
        write_po(file, texts, width=120, omit_header=True, sort_output=True)
    return sum(fault_of(message, texts.num_plurals) is not None for message in messages)


def _header(texts: Catalog) -> str:
    """Without the dates of Babel's own, which would change at each run."""
    fields = (
        f"Language: {texts.locale}",
        "Content-Type: text/plain; charset=utf-8",
        f"Plural-Forms: {texts.plural_forms}",
    )
    return 'msgid ""\nmsgstr ""\n' + "".join(f'"{field}\\n"\n' for field in fields) + "\n"


def _files_of(area: str) -> Iterator[Path]:
    for path in sorted(SOURCE.rglob("*")):
        name = path.relative_to(SOURCE).as_posix()
        owner = next(other for other, beginnings in AREAS.items() if name.startswith(beginnings))
        if owner == area and path.suffix in _EXTRACTORS and _marks_texts(path):
            yield path


def _marks_texts(path: Path) -> bool:
    """Only a module that imports the marks can use them, which spares parsing the rest."""
    if path.suffix != ".py":
        return True
    return path.parent != CATALOGUES.parent and "dashboard.languages" in path.read_text(encoding="utf-8")


def main(
    language: Annotated[str | None, typer.Argument(help="A code such as pt. A new one is begun. Default: all.")] = None,
    area: Annotated[str | None, typer.Option(help=f"One of {', '.join(AREAS)}. Default: all.")] = None,
) -> None:
    """Add the source's new texts to the catalogues, and drop those that are gone."""
    if language is not None and (language == ENGLISH or not localedata.exists(language)):
        raise typer.BadParameter("give the code of a language other than English, such as pt or pt_BR.")
    if area is not None and area not in AREAS:
        raise typer.BadParameter(f"the areas are {', '.join(AREAS)}.")
    for code in [language] if language else [code for code in language_names() if code != ENGLISH]:
        for name in [area] if area else AREAS:
            print(f"{CATALOGUES / code / name}.po: {update_catalogue(name, code)} to translate")


if __name__ == "__main__":
    typer.run(main)
