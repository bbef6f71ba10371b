"""The errors that users see. Their messages are plain text, fit to show as they are."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Something that the user gave cannot be used. The message names the place and the cure."""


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
