"""Holds a packed road file to the limit on unpacked size, before its reader sees it."""

import bz2
import gzip
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from solver.errors import InputError
from solver.files import limits

COMPRESSIONS = {".gz": b"\x1f\x8b", ".bz2": b"BZh"}
_CHUNK = 2**18
_SAMPLE = 16 * limits.MEGABYTE
_LONGEST_HEADER = 2**16  # of a PBF block
_DATA_SIZE = 3  # the number of this field in a PBF block's header
_RAW_SIZE = 2  # and of this one in its body


def decompressed_chunks(file: BinaryIO, compression: str) -> Iterator[bytes]:
    """The content of a .gz or .bz2 file, a chunk at a time."""
    try:
        with gzip.GzipFile(fileobj=file) if compression == ".gz" else bz2.BZ2File(file) as stream:
            while chunk := stream.read(_CHUNK):
                yield chunk
    except (EOFError, OSError, zlib.error):
        raise InputError("the file is damaged or cut short. Download or copy it again.") from None


def checked_chunks(path: Path, compression: str) -> Iterator[bytes]:
    """The content of a file that is plain (""), .gz or .bz2.

    Neither compression states its size. It is projected from what is unpacked so far, so a refusal comes early.
    """
    packed = path.stat().st_size
    size = 0
    with path.open("rb") as file:
        for chunk in decompressed_chunks(file, compression) if compression else iter(lambda: file.read(_CHUNK), b""):
            size += len(chunk)
            if size > _SAMPLE:
                limits.UNPACKED.check(size * packed / file.tell())
            yield chunk


def pbf_size(path: Path) -> int:
    """The unpacked size of a PBF file, as its blocks state it. Refuses one past the limit; osmium words damage."""
    size = 0
    with path.open("rb") as file:
        while 0 < (length := int.from_bytes(file.read(4))) <= _LONGEST_HEADER:
            packed = _numbers(file.read(length)).get(_DATA_SIZE, 0)
            if not 0 < packed < 2**31:
                break
            size += max(packed, _numbers(file.read(packed)).get(_RAW_SIZE, 0))
            limits.UNPACKED.check(size)
    return size


def _numbers(message: bytes) -> dict[int, int]:
    """The whole numbers in a protocol buffer, by field."""
    numbers = {}
    at = 0
    while at < len(message):
        key, at = _varint(message, at)
        if skipped := {1: 8, 5: 4}.get(key & 7):
            at += skipped
            continue
        value, at = _varint(message, at)
        if key & 7:
            at += value
        else:
            numbers[key >> 3] = value
    return numbers


def _varint(message: bytes, at: int) -> tuple[int, int]:
    value = count = 0
    for count, byte in enumerate(message[at : at + 10], 1):
        value |= (byte & 0x7F) << 7 * (count - 1)
        if byte < 0x80:
            break
    return value, at + count
