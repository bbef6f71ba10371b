"""Holds a packed road file to the limit on unpacked size, before its reader sees it."""

import bz2
import gzip
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from solver.errors import InputError
from solver.files import limits

PACKINGS = {".gz": b"\x1f\x8b", ".bz2": b"BZh"}
_CHUNK = 2**18
_SAMPLE = 16 * limits.MEGABYTE
_LONGEST_HEADER = 2**16  # of a PBF block
_DATA_SIZE, _RAW_SIZE = 3, 2  # the numbers of these fields in a PBF block's header and body


def unpacking(file: BinaryIO, packing: str) -> Iterator[bytes]:
    try:
        with gzip.GzipFile(fileobj=file) if packing == ".gz" else bz2.BZ2File(file) as stream:
            while chunk := stream.read(_CHUNK):
                yield chunk
    except (EOFError, OSError, zlib.error):
        raise InputError("the file is damaged or cut short. Download or copy it again.") from None


def check_stream(path: Path, packing: str) -> None:
    """Neither packing states its size. It is projected from what is unpacked so far, so a refusal comes early."""
    packed = path.stat().st_size
    size = 0
    with path.open("rb") as file:
        for chunk in unpacking(file, packing):
            size += len(chunk)
            if size > _SAMPLE:
                limits.UNPACKED.check(size * packed / file.tell())


def check_pbf(path: Path) -> None:
    """Each block states its size, and osmium holds it to that. Damage is left for osmium to word."""
    size = 0
    with path.open("rb") as file:
        while 0 < (length := int.from_bytes(file.read(4))) <= _LONGEST_HEADER:
            packed = _numbers(file.read(length)).get(_DATA_SIZE, 0)
            if not 0 < packed < 2**31:
                return
            size += max(packed, _numbers(file.read(packed)).get(_RAW_SIZE, 0))
            limits.UNPACKED.check(size)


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
