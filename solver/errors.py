"""The errors that users see. Their messages are plain text, fit to show as they are."""

from collections.abc import Iterator
from contextlib import contextmanager

_HEAD, _TAIL = 900, 300  # how much of a line is kept: the place comes first, and the cure last


class InputError(ValueError):
    """Something that the user gave cannot be used. The message names the place and the cure."""

    def __str__(self) -> str:
        """It quotes the user's values, which may be endless or broken Unicode."""
        lines = super().__str__().encode(errors="backslashreplace").decode().split("\n")
        return "\n".join(one if len(one) <= _HEAD + _TAIL else f"{one[:_HEAD]} … {one[-_TAIL:]}" for one in lines)


class BrokenRuleError(ValueError):
    """A plan does not keep the rules of its scenario."""

    def __init__(self, *rules: str) -> None:
        super().__init__("\n".join(rules))
        self.rules = rules


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Starts each line of an InputError with the place, such as the file that it is about."""
    try:
        yield
    except InputError as error:
        if place:
            error.args = ("\n".join(f"{place}: {line}" for line in str(error).split("\n")),)
        raise
