"""Holds JSON to the limits before it is parsed, which would take ten times its size in memory."""

from collections.abc import Iterator, Mapping
from re import search

import numpy as np
from numpy.typing import NDArray

from solver.files import limits
from solver.files.limits import Limit

_CHUNK = 2**18
_QUOTE, _COMMA = b'",'
_UNMARKED = bytes(set(range(256)) - set(b'"[]{},'))
_STEPS = np.array([(byte in b"[{") - (byte in b"]}") for byte in range(256)], np.int8)


def check_json(content: bytes | str, lists: Mapping[str, Limit]) -> None:
    """Raises LimitError if UTF-8 JSON is too large or deep, or the first list of a name in `lists` too long."""
    for name, limit in lists.items():
        key = rf'"{name}"\s*:\s*(?=\[)'
        found = search(key, content) if isinstance(content, str) else search(key.encode(), content)
        if found:
            _check_list(content, found.end(), limit, name)
    values = 0
    for marks, depths in _structure(content, 0):
        limits.NESTING.check(depths.max(initial=0))
        values += int(np.count_nonzero(_STEPS[marks] >= 0))
        limits.VALUES.check(values)


def _check_list(content: bytes | str, start: int, limit: Limit, name: str) -> None:
    items = 1
    for marks, depths in _structure(content, start):
        limits.NESTING.check(depths.max(initial=0))
        ends = np.flatnonzero(depths == 0)
        commas = (marks == _COMMA) & (depths == 1)
        items += int(commas[: ends[0] if len(ends) else None].sum())
        limit.check(items, name)
        if len(ends):
            return


def _structure(content: bytes | str, start: int) -> Iterator[tuple[NDArray[np.uint8], NDArray[np.int32]]]:
    """A chunk at a time: the brackets and commas that are outside strings, and the depth after each."""
    in_string = False
    depth = 0
    escape = b""
    for at in range(start, len(content), _CHUNK):
        piece = content[at : at + _CHUNK]
        chunk = escape + (piece.encode(errors="replace") if isinstance(piece, str) else piece)
        if b"\\" in chunk:
            chunk = chunk.replace(b"\\\\", b"").replace(b'\\"', b"")
        escape = b"\\" * chunk.endswith(b"\\")
        marks = np.frombuffer(chunk.translate(None, _UNMARKED), np.uint8)
        quotes = marks == _QUOTE
        marks = marks[(np.logical_xor.accumulate(quotes) == in_string) & ~quotes]
        in_string ^= bool(np.count_nonzero(quotes) % 2)
        depths = depth + np.cumsum(_STEPS[marks], dtype=np.int32)
        depth = int(depths[-1]) if len(depths) else depth
        yield marks, depths
