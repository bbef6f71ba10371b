"""Reads files with clear errors, and writes them whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from solver.errors import InputError
from solver.files import limits


def read_bytes(path: Path) -> bytes:
    """A file's content. Raises InputError if it is missing, unreadable or over the size limit."""
    try:
        limits.UNPACKED.check(path.stat().st_size, str(path))
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Name a file that you may read.") from None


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
    """Writes text as UTF-8, so that the file is either whole or as it was before."""
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")
