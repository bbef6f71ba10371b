"""Reading JSON with clear errors, and writing files whole or not at all."""

import json
import os
import secrets
import shutil
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from solver.model import limits
from solver.model.errors import InputError
from solver.model.json_size import check_json


def read_bytes(path: Path) -> bytes:
    try:
        limits.UNPACKED.check(path.stat().st_size, str(path))
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Name a file that you may read.") from None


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
        raise InputError(
            f"line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg}). "
            "Look there for a missing or extra comma, quote or bracket."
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


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a draft beside `path`, which takes its place only if the block ends well."""
    target = path.resolve()
    draft = target.parent / f".{secrets.token_hex(6)}{target.suffix}"
    try:
        yield draft
        if target.exists() and not target.is_file():
            # A pipe or device must be written to, not replaced.
            path.write_bytes(draft.read_bytes())
            return
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror or error}). "
            "Choose a file in a folder that exists, is writable and has room."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")
