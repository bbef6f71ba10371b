"""Calls Typst, which wraps, pages, shapes text in any script, and finds a font for each letter.

Users' text reaches it only as data, never as source, so none is read as markup.
"""

import json
import re
from functools import cache
from pathlib import Path
from typing import Any

import typst

# The first that is installed is used. Typst brings fonts of its own for a computer that has none.
FAMILIES = ("Arial", "Liberation Sans", "Helvetica", "Noto Sans", "DejaVu Sans")

_TEMPLATE = Path(__file__).parents[1] / "static" / "briefing.typ"
_PICTURE = b'#set page(width: auto, height: auto, margin: 0pt)\n#image(bytes(sys.inputs.svg), format: "svg")'
_UNPRINTABLE = re.compile("[ \t-\r\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufffe\uffff]+")


def one_line(words: str) -> str:
    """The words with a space for each line break, control character and change of direction."""
    return _UNPRINTABLE.sub(" ", words).strip()


@cache
def installed_fonts() -> typst.Fonts:
    """The computer's fonts and Typst's own, as they were when first asked for."""
    return typst.Fonts()


def pdf_of(document: dict[str, Any]) -> bytes:
    """The document that `briefing.typ` describes, as a PDF."""
    pdf: bytes = typst.compile(_TEMPLATE.read_bytes(), pdf_tags=False, **_given(document))
    return pdf


def pictures_of(document: dict[str, Any], dpi: int) -> list[bytes]:
    """Each page of the document as a PNG."""
    pages: bytes | list[bytes] = typst.compile(_TEMPLATE.read_bytes(), format="png", ppi=dpi, **_given(document))
    return pages if isinstance(pages, list) else [pages]


def room_in(document: dict[str, Any]) -> float:
    """The height, in points, that the rest of its page leaves for the document's one `Filler`."""
    found = typst.query(_TEMPLATE.read_bytes(), "<room>", field="value", one=True, **_given(document))
    return float(json.loads(found))


def png_of(svg: str, dpi: int) -> bytes:
    """A drawing as a PNG."""
    return typst.compile(_PICTURE, format="png", ppi=dpi, font_paths=installed_fonts(), sys_inputs={"svg": svg})


def can_print(words: str) -> bool:
    """Whether some font has each letter. Typst tells only when it is asked for an archival PDF."""
    if words.isascii():
        return True
    inputs = {"words": one_line(words)}
    try:
        typst.compile(
            b"#sys.inputs.words", font_paths=installed_fonts(), sys_inputs=inputs, pdf_standards=["a-2b"], timestamp=0
        )
    except typst.TypstError:
        return False
    return True


def _given(document: dict[str, Any]) -> dict[str, Any]:
    text = json.dumps(document | {"fonts": FAMILIES}, ensure_ascii=False)
    return {"font_paths": installed_fonts(), "sys_inputs": {"document": text}}
