"""Reads on past a bad row, so that one message names them all."""

from collections.abc import Iterator
from contextlib import contextmanager

from solver.errors import InputError
from solver.intake.options import QuestionError
from solver.model.record import first_faults


class RowFaults:
    def __init__(self) -> None:
        self._found: list[str] = []

    @contextmanager
    def noting(self) -> Iterator[None]:
        """A question concerns the whole table, and so is asked at once."""
        try:
            yield
        except QuestionError:
            raise
        except InputError as error:
            self._found.append(str(error))

    def raise_any(self) -> None:
        if self._found:
            raise InputError(first_faults(self._found))
