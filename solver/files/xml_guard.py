"""Looks XML over before a library parses it: no entities, and a size and depth within the limits."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from xml.parsers import expat

from solver.errors import InputError
from solver.files import limits

CHUNK = 2**20


def check_xml(content: bytes | str) -> None:
    """Raises InputError if the XML defines entities, or is too large or too deeply nested."""

    def chunks() -> Iterator[bytes | str]:
        return (content[at : at + CHUNK] for at in range(0, len(content), CHUNK))

    check_xml_stream(chunks)


def check_xml_stream(chunks: Callable[[], Iterable[bytes | str]]) -> None:
    """As `check_xml`, for XML in pieces. `chunks` starts anew at each call. Damage is left to the real parser."""
    values = 0
    for chunk in chunks():
        marks = chunk.encode(errors="replace") if isinstance(chunk, str) else chunk
        values += len(marks) - len(marks.translate(None, b"<=,")) - marks.count(b"</")
        limits.VALUES.check(values)
    depth = 0

    def enter(*_: object) -> None:
        nonlocal depth
        depth += 1
        limits.NESTING.check(depth)

    def leave(_: str) -> None:
        nonlocal depth
        depth -= 1

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = _doctype
    parser.StartElementHandler = enter
    parser.EndElementHandler = leave
    with suppress(expat.ExpatError, LookupError):
        try:
            for chunk in chunks():
                parser.Parse(chunk)
        except InputError:
            raise
        except ValueError:  # an encoding that expat lacks
            return


def _doctype(_name: str, _system: str | None, _public: str | None, has_definitions: bool) -> None:
    if has_definitions:
        raise InputError("it defines XML entities or defaults, which are not read. Export it again.")
