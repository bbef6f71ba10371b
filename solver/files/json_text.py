"""Parses JSON within the limits, with errors that name the line and the cure."""

import json
from collections import Counter
from collections.abc import Mapping
from typing import Any

from solver.errors import InputError
from solver.files import limits
from solver.files.json_size import check_json


def parse_json(content: bytes | str, lists: Mapping[str, limits.Limit] | None = None) -> Any:
    """Takes UTF-8, UTF-16 and UTF-32, with or without a byte-order mark. `lists` limits the lists of some names."""
    if not content or content.isspace():
        raise InputError("the file is empty. It should hold JSON.")
    try:
        if isinstance(content, bytes) and "utf-8" not in (encoding := json.detect_encoding(content)):
            content = content.decode(encoding)
        check_json(content, lists or {})
        return json.loads(content, object_pairs_hook=_without_twin_keys)
    except json.JSONDecodeError as error:
        cure = "Look there for a missing or extra comma, quote or bracket."
        if error.doc.startswith(("//", "/*", "#"), error.pos):
            cure = "JSON allows no comments: delete this one."
        raise InputError(
            f"line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg}). {cure}"
        ) from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: this is not UTF-8 text. Save the file as JSON in UTF-8.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds an endless number. Check the file.") from None


def _without_twin_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        twin = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f" of {fields['id']!r}" if "id" in fields else ""
        raise InputError(f"the field {twin!r}{owner} is given twice. Keep one.")
    return fields
