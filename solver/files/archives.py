"""Unpacks zip archives in memory, within the limits. A member's name is never used as a path, nor a link followed."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import PurePosixPath

from solver.errors import InputError
from solver.files import limits

_ENTRY = b"PK\x01\x02"  # starts each member's record in the table of contents
_LOCKED = 1


class DamagedArchiveError(InputError):
    """A zip archive that cannot be unpacked."""

    def __init__(self) -> None:
        super().__init__("the zip is damaged or cut short. Get or save it again.")


def is_zip(content: bytes) -> bool:
    """Whether the bytes are a zip archive. Told by their end, since a downloader may leave a web page in front."""
    try:
        return zipfile.is_zipfile(io.BytesIO(content))
    except zipfile.BadZipFile:
        return True


def stated_sizes(content: bytes) -> dict[str, int]:
    """How large each member is unpacked, without unpacking any."""
    with _opened(content) as archive:
        return {member.filename: member.file_size for member in _members(archive)}


def unpacked(content: bytes) -> dict[str, bytes]:
    """A zip archive's files, by name. What the archives among them hold counts towards the same limits."""
    with _opened(content) as archive:
        members = _members(archive)
        files = {}
        count = len(members)
        size = sum(member.file_size for member in members)
        limits.UNPACKED.check(size)
        for member in members:
            files[member.filename] = file = _read(archive, member)
            if is_zip(file):
                with suppress(DamagedArchiveError):  # that is said if it is ever opened
                    inner = stated_sizes(file)
                    count = count + len(inner)
                    size = size + sum(inner.values())
                limits.MEMBERS.check(count)
                limits.UNPACKED.check(size)
        return files


@contextmanager
def _opened(content: bytes) -> Iterator[zipfile.ZipFile]:
    limits.MEMBERS.check(content.count(_ENTRY))  # zipfile would first make an object of each
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            yield archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, OverflowError, RuntimeError, ValueError):
        raise DamagedArchiveError from None


def _members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    return [member for member in archive.infolist() if not _is_litter(member.filename)]


def _is_litter(name: str) -> bool:
    """Folders, and the hidden twin that macOS adds to each file."""
    return name.endswith(("/", "\\")) or "__MACOSX" in name or PurePosixPath(name).name.startswith("._")


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.flag_bits & _LOCKED:
        raise InputError("the zip has a password. Unpack it, and use the files inside.")
    # Only for these two does zipfile stop inflating at the size asked for, should a member lie about its own.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("the zip is packed by an unusual method. Unpack it, and use the files or zip them again.")
    with archive.open(member) as file:
        return file.read(member.file_size + 1)
