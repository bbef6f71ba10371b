"""Prints text that may hold users' names."""

import re
import sys
from typing import TextIO

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(text: str) -> None:
    """Prints a result to standard output."""
    _print(text, sys.stdout)


def complain(text: str) -> None:
    """Prints a warning or an error to standard error."""
    _print(text, sys.stderr)


def _print(text: str, stream: TextIO) -> None:
    """A name must neither steer the terminal nor fail to encode."""
    encoding = stream.encoding or "utf-8"
    harmless = _CONTROL_CHARACTERS.sub(" ", text).encode(encoding, "backslashreplace").decode(encoding)
    print(harmless, file=stream, flush=True)
