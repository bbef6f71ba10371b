"""Reads the gettext catalogues. A language is a folder of .po files, which need no compiling."""

import gettext
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from string import Formatter

from babel import Locale, localedata
from babel.messages import Catalog, Message
from babel.messages.pofile import PoFileError, read_po

from solver.errors import InputError
from solver.model.record import suggest

ENGLISH = "en"
CATALOGUES = Path(__file__).parent / "catalogues"

MessageKey = tuple[str | None, str, bool]  # the context, the English text in the singular, and whether it has plurals


@dataclass(frozen=True)
class Language:
    """A language's translations, each with all its plural forms, and its rules for numbers and dates."""

    code: str
    locale: Locale
    translations: dict[MessageKey, tuple[str, ...]]
    plural_form: Callable[[int], int]


def language_names() -> dict[str, str]:
    """The languages on offer, English first: each one's code, and its name for itself."""
    codes = sorted(folder.name for folder in CATALOGUES.iterdir() if localedata.exists(folder.name))
    return {code: _own_name(code) for code in (ENGLISH, *codes)}


def known_language(code: str, place: str = "language") -> str:
    """The code of the language that "es", "ES" or "es-CL" asks for. `place` names the field in an InputError."""
    codes = {known.lower(): known for known in language_names()}
    wanted = code.strip().lower().replace("-", "_")
    if found := codes.get(wanted) or codes.get(wanted.partition("_")[0]):
        return found
    raise InputError(f"{place}: {code!r} is not known. {suggest(code, list(codes.values()))}")


@cache
def load_language(code: str) -> Language:
    """A language, less its faulty translations: English is better than a lost name or time."""
    catalogues = [read_catalogue(path) for path in sorted((CATALOGUES / code).glob("*.po"))]
    translations = {
        key_of(message): forms_of(message.string)
        for catalogue in catalogues
        for message in catalogue
        if message.id and fault_of(message, catalogue.num_plurals) is None
    }
    plural_form = gettext.c2py(catalogues[0].plural_expr if catalogues else "n != 1")
    return Language(code, Locale.parse(code), translations, plural_form)


def read_catalogue(path: Path) -> Catalog:
    """One .po file, in the language that its folder names."""
    try:
        with path.open("rb") as file:
            return read_po(file, locale=path.parent.name, abort_invalid=True)
    except (PoFileError, ValueError) as error:
        raise InputError(f"{path}: this catalogue cannot be read ({error}). Mend it, or remove it.") from None


def fault_of(message: Message, plural_count: int) -> str | None:
    """Why a translation cannot be used, if it cannot."""
    forms = forms_of(message.string)
    if not all(forms) or len(forms) != (plural_count if message.pluralizable else 1):
        return "it is not translated"
    if message.fuzzy:
        return "it is marked as fuzzy"
    wanted = _placeholders(forms_of(message.id)[-1])
    optional = {"{count}"} if message.pluralizable else set()
    for index, form in enumerate(forms):
        found = _placeholders(form)
        may_lack = optional if index < len(forms) - 1 else set()
        if found - wanted or wanted - found - may_lack:
            return f"it needs the placeholders {sorted(wanted)}, and has {sorted(found)}"
    return None


def key_of(message: Message) -> MessageKey:
    """What a message is looked up by."""
    return message.context, forms_of(message.id)[0], message.pluralizable


def forms_of(text: str | tuple[str, ...] | list[str] | None) -> tuple[str, ...]:
    """A text's plural forms, or itself alone."""
    return tuple(text) if isinstance(text, tuple | list) else (text or "",)


def _placeholders(text: str) -> set[str]:
    try:
        fields = [(name, spec, conversion) for _, name, spec, conversion in Formatter().parse(text) if name is not None]
    except ValueError:
        return {"an unmatched brace"}
    return {
        "{" + name + f"!{conversion}" * bool(conversion) + f":{spec}" * bool(spec) + "}"
        for name, spec, conversion in fields
    }


def _own_name(code: str) -> str:
    name = Locale.parse(code).get_display_name() or code
    return name[0].upper() + name[1:]
